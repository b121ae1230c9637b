"""Edge crossing reduction in a two-layer drawing, by the barycenter heuristic."""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from .._arrays import Floats, Ints
from .._arrays.sparse import components
from .._arrays.spectral import second_eigenvector

_SWEEPS = 20


def barycenter_order(matrix: csr_array) -> tuple[Ints, Ints]:
    """Order the rows and the columns from left to right. No row or column may be empty."""
    n_rows = matrix.shape[0]
    component = components(matrix)
    size = np.bincount(component[:n_rows], matrix.sum(axis=1))
    # Components are drawn one after another, from the heaviest. `rank` is that of a node's
    # component.
    rank = np.argsort(np.argsort(-size, kind="stable"))[component]
    rows = np.flatnonzero(rank[:n_rows] == 0)
    columns = np.flatnonzero(rank[n_rows:] == 0)
    # Start from the main correspondence analysis axis: sweeps alone can leave the order folded.
    gradient = second_eigenvector(matrix[rows][:, columns].sign())
    column_x: Floats = np.arange(matrix.shape[1], dtype=float)
    if gradient is not None:
        column_x[columns] = gradient
    for _ in range(_SWEEPS):
        row_x = _barycenters(matrix, _positions(column_x))
        column_x = _barycenters(matrix.T, _positions(row_x))
    return np.lexsort((row_x, rank[:n_rows])), np.lexsort((column_x, rank[n_rows:]))


def _barycenters(matrix: csr_array, positions: Floats) -> Floats:
    """Return the weighted mean position of each row's neighbours."""
    return matrix @ positions / matrix.sum(axis=1)


def _positions(x: Floats) -> Floats:
    """Rank the values, with ties at their mean rank. scipy.stats would be slow to import."""
    return pd.Series(x).rank().to_numpy()
