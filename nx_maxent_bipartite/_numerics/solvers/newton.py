"""One damped Newton step on the log-likelihood, for any pair law."""

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from .. import BOTTOM, SIDES, TOP, Floats
from .moments import AnyState, State

_MAX_HALVINGS = 40
_MAX_CG_STEPS = 200


def newton_step(state: AnyState, tol: float) -> AnyState | None:
    """A better point, or None where round-off leaves none to be found."""
    # Solving more exactly than the step can gain, or than `tol` needs, is wasted.
    direction = _direction(state, rtol=min(0.01, max(state.residual, 0.01 * tol / state.residual)))
    for halvings in range(_MAX_HALVINGS):
        theta, eta = (state.multipliers[side] + direction[side] / 2**halvings for side in SIDES)
        if state.admits(theta, eta):
            trial = state.at(theta, eta)
            if trial.residual < state.residual or _still_climbing(trial, direction):
                return trial
    return None


def _still_climbing(trial: State, direction: list[Floats]) -> bool:
    """The likelihood is concave, so a positive slope at the end of a step proves that it rose.

    Comparing likelihoods instead would lose the last digits in the round-off of their sums.
    """
    counts = trial.margins.counts
    return bool(sum((counts[side] * trial.excess[side]) @ direction[side] for side in SIDES) > 0)


def _direction(state: State, rtol: float) -> list[Floats]:
    """Solve the Newton system on the smaller side, with the other's diagonal block eliminated."""
    counts = state.margins.counts
    kept, gone = sorted(SIDES, key=lambda side: len(counts[side]))
    excess = _balanced_excess(state)
    gone_variance = state.variance(gone)
    gone_weight = counts[gone] / gone_variance

    # Scaling to a unit diagonal preconditions the system. A zero pins the node of largest
    # variance, which fixes the gauge and removes the one row whose elimination could cancel.
    variance = state.variance(kept)
    scale = np.sqrt(counts[kept] / variance)
    scale[variance.argmax()] = 0

    def schur_product(vector: Floats) -> Floats:
        response = gone_weight * state.covariance_times(gone, scale * vector)
        return vector - scale * state.covariance_times(kept, response)

    right_side = scale * (excess[kept] - state.covariance_times(kept, gone_weight * excess[gone]))
    schur = LinearOperator((len(scale),) * 2, matvec=schur_product, dtype=float)
    # An unfinished solve still points uphill, and the line search judges it.
    solution, _ = cg(schur, right_side, rtol=rtol, maxiter=_MAX_CG_STEPS)

    kept_step = scale * solution
    gone_step = (excess[gone] - state.covariance_times(gone, kept_step)) / gone_variance
    steps = {kept: kept_step / counts[kept], gone: gone_step}
    return [steps[TOP], steps[BOTTOM]]


def _balanced_excess(state: State) -> list[Floats]:
    """Share the round-off between the sides' totals among all nodes, not the pinned one alone."""
    counts, targets, excess = state.margins.counts, state.margins.targets, state.excess
    imbalance = counts[TOP] @ excess[TOP] - counts[BOTTOM] @ excess[BOTTOM]
    share = imbalance / (2 * counts[TOP] @ targets[TOP])
    return [excess[TOP] - share * targets[TOP], excess[BOTTOM] + share * targets[BOTTOM]]
