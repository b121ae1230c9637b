"""The neighbours that pairs of rows share, in a 0/1 matrix, a block of rows at a time."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from .. import Ints
from ..blocks import uneven_blocks


def overlap_blocks(
    matrix: csr_array, least_row_cells: int = 1
) -> Iterator[tuple[slice, csr_array]]:
    """Rows of M M', which is never held whole. Sparse rows come many at a time."""
    transposed = matrix.T.tocsr()
    most_entries = np.minimum(matrix @ np.diff(transposed.indptr), matrix.shape[0])
    for block in uneven_blocks(np.maximum(most_entries, least_row_cells)):
        yield block, matrix[block] @ transposed


def overlapping_pairs(matrix: csr_array) -> Iterator[tuple[Ints, Ints, Ints]]:
    """Each pair i < j that shares a neighbour, with the number that it shares."""
    for block, overlaps in overlap_blocks(matrix):
        first = np.repeat(np.arange(block.start, block.stop), np.diff(overlaps.indptr))
        upper = np.flatnonzero(overlaps.indices > first)
        second, shared = overlaps.indices[upper], overlaps.data[upper]
        yield first[upper], second.astype(np.intp), shared.astype(np.intp)
