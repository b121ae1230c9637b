"""Small operations on lists of edges, and on a biadjacency matrix with no stored zeros."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import block_array, csr_array
from scipy.sparse.csgraph import connected_components

from . import Floats, Ints


def degrees(matrix: csr_array) -> tuple[Ints, Ints]:
    """Count the stored entries in each row and in each column."""
    rows = np.diff(matrix.indptr).astype(np.intp)
    return rows, np.bincount(matrix.indices, minlength=matrix.shape[1])


def drop_empty(matrix: csr_array) -> tuple[Ints, Ints, csr_array]:
    """Return the indices of the non-empty rows and columns, and the submatrix that they form."""
    rows, columns = map(np.flatnonzero, degrees(matrix))
    return rows, columns, matrix[rows][:, columns]


def components(matrix: csr_array) -> Ints:
    """Label each node with its connected component, listing the rows before the columns."""
    adjacency = block_array([[None, matrix], [matrix.T, None]])
    _, labels = connected_components(adjacency, directed=False)
    return labels


def stable_order(positions: Ints, size: int) -> Ints:
    """Stably argsort integers below `size`. NumPy sorts small integer types in linear time."""
    return np.argsort(positions.astype(np.min_scalar_type(size)), kind="stable")


class DistinctPairs(NamedTuple):
    first: Ints
    second: Floats
    counts: Floats
    inverse: Ints


def distinct_pairs(first: Ints, second: Floats) -> DistinctPairs:
    """Find the unique (first, second) pairs, as `np.unique_all` does for a single key."""
    order = np.lexsort((second, first))
    first = first[order]
    second = second[order]
    new = np.append(True, (first[1:] != first[:-1]) | (second[1:] != second[:-1]))
    inverse = np.empty_like(order)
    inverse[order] = np.cumsum(new) - 1
    return DistinctPairs(first[new], second[new], np.bincount(inverse).astype(float), inverse)
