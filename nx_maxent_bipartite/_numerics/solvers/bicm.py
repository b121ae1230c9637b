"""Link probabilities of the bipartite configuration model, which keeps both degree sequences."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.special import logit

from .. import SIDES, Floats, Ints
from .laws import LinkLaw
from .moments import Margins, Moments
from .newton import newton_step

TOL = 1e-11
# A far tail magnifies the fit's error by the size of the count, so go on while steps still gain.
_AIM = 1e-14
_MAX_ITER = 500


@dataclass(frozen=True)
class LinkOdds:
    """Nodes of equal degree form a class, and a link's odds depend on its two classes alone."""

    log_odds: Floats  # infinite where the degrees force or forbid a link
    row_class: Ints
    column_counts: Ints
    residual: float
    n_iter: int


def fit_bicm(row_degrees: Ints, column_degrees: Ints) -> LinkOdds:
    rows, columns = np.unique_all(-row_degrees), np.unique_all(-column_degrees)
    row_degree, column_degree = -rows.values, -columns.values
    log_odds = np.empty((len(row_degree), len(column_degree)))

    # Where the k largest rows hold all the links that the columns can give k rows (a tight
    # Gale-Ryser inequality), some links are certain and no finite multipliers exist. Cutting there
    # leaves blocks that have a solution. Full and empty lines are special cases.
    n_above = np.append(0, np.cumsum(rows.counts))
    held = np.append(0, np.cumsum(rows.counts * row_degree))
    cuts = np.flatnonzero(held == np.minimum(n_above[:, None], column_degree) @ columns.counts)

    residual, n_iter = 0.0, 0
    for start, stop in pairwise(cuts):
        full = column_degree >= n_above[stop]
        free = ~full & (column_degree > n_above[start])
        log_odds[start:stop] = np.where(full, np.inf, -np.inf)
        if free.any():
            left = row_degree[start:stop] - columns.counts[full].sum()
            margins = Margins(
                (left.astype(float), (column_degree[free] - n_above[start]).astype(float)),
                (rows.counts[start:stop].astype(float), columns.counts[free].astype(float)),
            )
            state, steps = _solve(margins)
            log_odds[start:stop, free] = -np.add.outer(*state.multipliers)
            residual, n_iter = max(residual, state.residual), max(n_iter, steps)
    return LinkOdds(log_odds, rows.inverse_indices, columns.counts, residual, n_iter)


def _solve(margins: Margins) -> tuple[Moments, int]:
    theta, eta = (-logit(margins.targets[side] / margins.counts[1 - side].sum()) for side in SIDES)
    fill = np.average(margins.targets[0], weights=margins.counts[0]) / margins.counts[1].sum()
    state = Moments(LinkLaw(), margins, theta + logit(fill), eta)
    n_iter = 0
    # A trial step may go wild. It is then rejected.
    with np.errstate(all="ignore"):
        while state.residual > _AIM and n_iter < _MAX_ITER:
            better = newton_step(state, _AIM)
            if not better or (state.residual <= TOL and better.residual > state.residual / 2):
                break
            state, n_iter = better, n_iter + 1
    return state, n_iter
