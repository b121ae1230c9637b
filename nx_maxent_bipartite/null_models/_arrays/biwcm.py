"""Maximum-likelihood multipliers of the bipartite weighted configuration model."""

import math
from functools import partial

import numpy as np

from ..._arrays import BOTTOM, SIDES, TOP, Floats, Ints, PerSide
from .alternating_updates import fixed_point, quasi_newton, reciprocal_newton, sweep
from .distributions import WeightDistribution
from .likelihood_equations import Margins, Moments
from .newton import Solution, WarmStart, iterate

DEFAULT_MAX_ITER = {"newton": 200, "fixed-point": 20_000, "quasi-newton": 20_000}
_PAPER_UPDATES = {"fixed-point": fixed_point, "quasi-newton": quasi_newton}

_NEWTON_RESIDUAL = 1e-2
_MAX_WARM_START_SWEEPS = 30

# With more distinct strengths than this, it is faster to start from a binned problem's solution.
_FEW_STRENGTHS = 500


def solve(
    distribution: WeightDistribution,
    top: Floats,
    bottom: Floats,
    solver: str,
    tol: float,
    max_iter: int,
) -> Solution:
    """Fit the multipliers to the strengths, which must all be positive."""
    # Equal strengths share a multiplier. Sort by decreasing strength, so that multipliers ascend.
    top_values, rows = np.unique_inverse(-top)
    bottom_values, columns = np.unique_inverse(-bottom)
    counts = np.bincount(rows).astype(float), np.bincount(columns).astype(float)
    margins = Margins((-top_values, -bottom_values), counts)
    # A trial step may overflow. It is then rejected, or shows in the residual.
    with np.errstate(all="ignore"):
        if solver == "newton" and sum(map(len, margins.targets)) > _FEW_STRENGTHS:
            start = _binned_start(distribution, margins)
        else:
            start = _uniform_start(distribution, margins)
        state, n_iter = iterate(
            Moments(distribution, margins, *start), warm_start(distribution, solver), tol, max_iter
        )
    theta = state.multipliers[TOP][rows]
    eta = state.multipliers[BOTTOM][columns]
    log_partition = state.total(distribution.log_partition(state.mean_table))
    log_likelihood = -log_partition - theta @ top - eta @ bottom
    return Solution((theta, eta), state.residual, n_iter, float(log_likelihood))


def _uniform_start(distribution: WeightDistribution, margins: Margins) -> PerSide:
    """Start each node at half the rate that would divide its strength evenly among its pairs."""
    theta, eta = (
        distribution.rate(margins.targets[side] / margins.counts[1 - side].sum()) / 2
        for side in SIDES
    )
    return theta, eta


def _binned_start(distribution: WeightDistribution, margins: Margins) -> PerSide:
    """Solve with nodes of similar strength merged, then interpolate."""
    # A larger problem can afford finer bins: they still cost little next to one full step.
    width = min(0.25, 20 / sum(map(len, margins.targets)) ** 0.5)
    binned = margins.binned([_bin_starts(side, width) for side in margins.targets])
    start = _uniform_start(distribution, binned)
    max_iter = DEFAULT_MAX_ITER["newton"]
    state, _ = iterate(
        Moments(distribution, binned, *start), warm_start(distribution), 0.01 * width**2, max_iter
    )

    def interpolated(side: int) -> Floats:
        position = -np.log(margins.targets[side])
        known = -np.log(binned.targets[side])
        return np.exp(np.interp(position, known, np.log(state.multipliers[side])))

    return interpolated(TOP), interpolated(BOTTOM)


def _bin_starts(strengths: Floats, width: float) -> Ints:
    """Return each bin's first index. The strongest nodes matter individually and stay apart."""
    position = np.log(np.arange(1, len(strengths) + 1)) - np.log(strengths)
    starts = np.flatnonzero(np.diff(np.floor(position / width), prepend=-np.inf))
    # The weakest node gets its own bin, to avoid extrapolation.
    return np.union1d(starts, [len(strengths) - 1])


def warm_start(
    distribution: WeightDistribution,
    solver: str = "newton",
    newton_residual: float = _NEWTON_RESIDUAL,
) -> WarmStart:
    if solver in _PAPER_UPDATES:
        # The paper's solvers sweep until they converge, and never hand over to Newton steps.
        return WarmStart(partial(sweep, distribution, update=_PAPER_UPDATES[solver]), 0.0, math.inf)
    one_sweep = partial(sweep, distribution, update=reciprocal_newton)
    return WarmStart(one_sweep, newton_residual, _MAX_WARM_START_SWEEPS)
