"""Two-way fixed effects: fit each link's value by a row effect plus a column effect."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator, cg

from ..._arrays import Floats, Ints, PerSide
from ..._arrays.sparse import components

_TARGET_RESIDUAL = 1e-13
# Iterative refinement: each pass solves for the residual of the previous one.
_MAX_PASSES = 5
_CG_RTOL = 1e-8


class Effects(NamedTuple):
    """A least-squares fit. `residual` is the largest mean error over a node's links, ideally 0."""

    effects: PerSide
    components: PerSide
    rss: float
    df_resid: int
    residual: float


def fit_effects(rows: Ints, columns: Ints, values: Floats) -> Effects:
    """Fit by least squares. No row or column may be empty."""
    linked = csr_array((np.ones(len(values)), (rows.astype(np.int32), columns.astype(np.int32))))
    n_rows = linked.shape[0]
    transposed = linked.T
    degrees = np.append(np.bincount(rows), np.bincount(columns))
    label = components(linked)
    # Precondition the Laplacian by scaling it to a unit diagonal. A 0 pins one node per component.
    scale = 1 / np.sqrt(degrees)
    order = np.argsort(-degrees, kind="stable")
    _, first_of_component = np.unique(label[order], return_index=True)
    scale[order[first_of_component]] = 0

    def product(vector: Floats) -> Floats:
        top, bottom = np.split(scale * vector, [n_rows])
        return vector + scale * np.append(linked @ bottom, transposed @ top)

    system = LinearOperator((len(scale),) * 2, matvec=product, dtype=float)
    effects = np.zeros(len(scale))
    for n_passes in range(_MAX_PASSES + 1):
        errors = values - effects[rows] - effects[n_rows:][columns]
        sums = np.append(np.bincount(rows, errors), np.bincount(columns, errors))
        residual = float(np.abs(sums / degrees).max())
        if residual <= _TARGET_RESIDUAL or n_passes == _MAX_PASSES:
            break
        effects += scale * cg(system, scale * sums, rtol=_CG_RTOL)[0]

    # In each component, give both sides' effects the same mean over links.
    sign = np.where(np.arange(len(scale)) < n_rows, 1, -1)
    shift = np.bincount(label, sign * degrees * effects) / np.bincount(label, degrees)
    effects -= sign * shift[label]
    # Each component has one effect fewer than it has nodes.
    df_resid = len(values) - len(scale) + int(label.max()) + 1
    labels = label[:n_rows].astype(float), label[n_rows:].astype(float)
    rss = float(errors @ errors)
    return Effects((effects[:n_rows], effects[n_rows:]), labels, rss, df_resid, residual)
