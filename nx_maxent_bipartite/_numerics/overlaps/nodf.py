"""NODF from the edges alone, without forming the overlap of any pair."""

from math import comb

import numpy as np
from scipy.sparse import csr_array

from .. import Ints


def nodf(matrix: csr_array, *, stable: bool) -> float:
    n_pairs = sum(comb(size, 2) for size in matrix.shape)
    if not (n_pairs and matrix.nnz):
        return 0.0
    rows, columns = (positions.astype(np.intp) for positions in matrix.nonzero())
    total = _side_total(rows, columns, stable) + _side_total(columns, rows, stable)
    return min(total / n_pairs, 1.0)


def _side_total(nodes: Ints, neighbours: Ints, stable: bool) -> float:
    """Sum by shared neighbour: each edge adds 1 / degree for every larger node that shares it."""
    degree = np.bincount(nodes)[nodes]
    span = degree.max() + 1
    # By neighbour, then by falling degree, so that the larger nodes are the earlier entries.
    keys = np.sort(neighbours * span + (span - degree))
    first = np.searchsorted(keys, keys - keys % span)
    place = np.arange(len(keys)) if stable else np.searchsorted(keys, keys)
    return float(((place - first) / (span - keys % span)).sum())
