"""Link probabilities of the bipartite configuration model, which constrains the degrees."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.special import entr, expit, logit

from ..._arrays import SIDES, Floats, Ints, PerSide
from .distributions import Bernoulli
from .likelihood_equations import Margins, Moments
from .newton import newton_step

TOL = 1e-11
# Small p-values amplify the fit's error by the size of the count, so go past TOL while steps help.
_TARGET_RESIDUAL = 1e-14
_MAX_ITER = 500


@dataclass(frozen=True)
class LinkOdds:
    """Nodes of equal degree form a class, and a link's odds depend on its two classes alone.

    `blocks`, `multipliers` and `counts` have an entry per class, and `classes` one per node.
    """

    blocks: PerSide
    multipliers: PerSide
    counts: tuple[Ints, Ints]
    classes: tuple[Ints, Ints]
    residual: float
    n_iter: int

    @cached_property
    def log_odds(self) -> Floats:
        return apply_blocks(-np.add.outer(*self.multipliers), np.add.outer(*self.blocks))


def link_entropy(log_odds: Floats, row_counts: Ints, column_counts: Ints) -> float:
    """The entropy of the links. At a maximum-entropy fit, it is minus the log-likelihood."""
    return float(row_counts @ (entr(expit(log_odds)) + entr(expit(-log_odds))) @ column_counts)


def apply_blocks(log_odds: Floats, block_sum: Floats) -> Floats:
    """Force a link where its two block values sum to more than 0, and forbid it where less."""
    return np.where(block_sum == 0, log_odds, np.copysign(np.inf, block_sum))


def is_graphical(row_degrees: Floats, column_degrees: Floats) -> bool:
    """Whether any graph has these degrees (Gale and Ryser)."""
    rows = np.unique_counts(-row_degrees)
    columns = np.unique_counts(-column_degrees)
    slack = _slack(-rows.values, rows.counts, -columns.values, columns.counts)
    return bool(row_degrees.sum() == column_degrees.sum() and (slack >= 0).all())


def _slack(row_degree: Any, row_counts: Ints, column_degree: Any, column_counts: Ints) -> Floats:
    """Gale-Ryser slack: how many more links the k largest rows could have than they do."""
    n_above = np.append(0, np.cumsum(row_counts))
    required = np.append(0, np.cumsum(row_counts * row_degree))
    return np.minimum(n_above[:, None], column_degree) @ column_counts - required


def fit_bicm(row_degrees: Ints | Floats, column_degrees: Ints | Floats) -> LinkOdds:
    # Negating the degrees sorts the classes from the highest degree down.
    rows = np.unique_all(-row_degrees)
    columns = np.unique_all(-column_degrees)
    row_degree = -rows.values
    column_degree = -columns.values
    n_above = np.append(0, np.cumsum(rows.counts))
    # Where the slack is 0, some links are certain and no finite multipliers exist. Cutting there
    # gives blocks that each have a solution. Full and empty rows and columns are special cases.
    cuts = np.flatnonzero(_slack(row_degree, rows.counts, column_degree, columns.counts) == 0)

    row_block = np.zeros(len(row_degree))
    column_block = np.full(len(column_degree), -1.0)
    theta = np.zeros(len(row_degree))
    eta = np.zeros(len(column_degree))
    residual = 0.0
    n_iter = 0
    for block, (start, stop) in enumerate(pairwise(cuts)):
        full = column_degree >= n_above[stop]
        free = ~full & (column_degree > n_above[start])
        # The values are chosen so that a pair's sum is 0 within a block, positive where a link is
        # forced, and negative where it is forbidden.
        row_block[start:stop] = -2 * block
        column_block[free] = 2 * block
        column_block[full] = 2 * block + 1
        if free.any():
            remaining = row_degree[start:stop] - columns.counts[full].sum()
            margins = Margins(
                (remaining.astype(float), (column_degree[free] - n_above[start]).astype(float)),
                (rows.counts[start:stop].astype(float), columns.counts[free].astype(float)),
            )
            state, steps = _solve(margins)
            theta[start:stop], eta[free] = state.multipliers
            residual = max(residual, state.residual)
            n_iter = max(n_iter, steps)
    counts = (rows.counts, columns.counts)
    classes = (rows.inverse_indices, columns.inverse_indices)
    return LinkOdds((row_block, column_block), (theta, eta), counts, classes, residual, n_iter)


def _solve(margins: Margins) -> tuple[Moments, int]:
    # Start from the odds that each node would have if its partners were all alike.
    theta, eta = (-logit(margins.targets[side] / margins.counts[1 - side].sum()) for side in SIDES)
    density = np.average(margins.targets[0], weights=margins.counts[0]) / margins.counts[1].sum()
    state = Moments(Bernoulli(), margins, theta + logit(density), eta)
    n_iter = 0
    # A trial step may overflow. It is then rejected.
    with np.errstate(all="ignore"):
        while state.residual > _TARGET_RESIDUAL and n_iter < _MAX_ITER:
            better = newton_step(state, _TARGET_RESIDUAL)
            if not better or (state.residual <= TOL and better.residual > state.residual / 2):
                break
            state = better
            n_iter += 1
    return state, n_iter
