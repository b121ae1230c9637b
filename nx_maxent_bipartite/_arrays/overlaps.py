"""Counts of common neighbours between the rows of a binary matrix, computed in blocks."""

from collections.abc import Callable, Iterator
from math import comb

import numpy as np
from scipy.sparse import csr_array

from . import Ints
from .chunking import uneven_blocks


def overlap_blocks(matrix: csr_array, min_row_cells: int = 1) -> Iterator[tuple[slice, csr_array]]:
    """Yield M @ M.T in blocks of rows, never in full. Sparser rows form larger blocks."""
    transposed = matrix.T.tocsr()
    # A row overlaps with at most the sum of its columns' degrees, and with at most all rows.
    max_entries = np.minimum(matrix @ np.diff(transposed.indptr), matrix.shape[0])
    for block in uneven_blocks(np.maximum(max_entries, min_row_cells)):
        yield block, matrix[block] @ transposed


def max_overlapping_pairs(matrix: csr_array) -> int:
    """Bound the number of overlapping pairs cheaply, counting each once per common neighbour."""
    degrees = np.bincount(matrix.indices).astype(float)
    return int(min(degrees @ (degrees - 1) / 2, comb(matrix.shape[0], 2)))


def overlapping_pairs(
    matrix: csr_array, advance: Callable[[int], object]
) -> Iterator[tuple[Ints, Ints, Ints]]:
    """Yield the pairs of rows i < j that have common neighbours, and how many they have.

    `advance` is a progress callback that receives the number of rows in each finished block.
    """
    for block, overlaps in overlap_blocks(matrix):
        first = np.repeat(np.arange(block.start, block.stop), np.diff(overlaps.indptr))
        upper = np.flatnonzero(overlaps.indices > first)
        second = overlaps.indices[upper]
        shared = overlaps.data[upper]
        yield first[upper], second.astype(np.intp), shared.astype(np.intp)
        advance(block.stop - block.start)
