"""Damped Newton steps on a concave log-likelihood with multipliers on two sides."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol, Self, TypeVar

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from ..._arrays import BOTTOM, SIDES, TOP, Floats, PerSide

_MAX_HALVINGS = 40
_MAX_CG_STEPS = 200
_MAX_CG_RTOL = 0.01


class Solution(NamedTuple):
    """A solver's result. The caller must check `residual` against its tolerance."""

    multipliers: PerSide
    residual: float
    n_iter: int
    log_likelihood: float = np.nan


class Preconditioner(Protocol):
    """A matrix W such that W' W inverts each node's own covariance. It is 0 for fixed entries."""

    def times(self, vector: Floats) -> Floats: ...

    def transposed_times(self, vector: Floats) -> Floats: ...


class SolverState(Protocol):
    """The equations at given multipliers. Each array's last axis runs over distinct nodes."""

    @property
    def counts(self) -> PerSide: ...

    @property
    def gradient(self) -> PerSide: ...

    @property
    def residual(self) -> float: ...

    def balanced_gradient(self) -> Sequence[Floats]:
        """The gradient, with the round-off between the sides' totals shared among all nodes."""

    def preconditioner(self, side: int, *, pinned: bool) -> Preconditioner:
        """The multipliers are free up to a common shift. `pinned` holds one fixed, to remove that.

        It is that of the node of largest variance, whose equation would lose most to round-off.
        """

    def covariance_times(self, side: int, vector: Floats) -> Floats: ...

    def longest_step(self, direction: PerSide) -> float: ...

    def moved(self, top: Floats, bottom: Floats) -> Self | None:
        """Return the state after this step, or None if the model isn't defined there."""


AnySolverState = TypeVar("AnySolverState", bound=SolverState)


class WarmStart(NamedTuple):
    """Sweeps to run before Newton steps, until those are safe or `max_sweeps` is reached."""

    sweep: Callable[[Any], Any]
    until_residual: float
    max_sweeps: float


def iterate(
    state: AnySolverState, warm_start: WarmStart, tol: float, max_iter: int
) -> tuple[AnySolverState, int]:
    """Run sweeps, then Newton steps. Keep no reference to a large `state`, so it can be freed."""
    n_iter = 0
    while state.residual > tol and n_iter < max_iter:
        if state.residual > warm_start.until_residual and n_iter < warm_start.max_sweeps:
            state = warm_start.sweep(state)
        elif better := newton_step(state, tol):
            state = better
        else:
            break
        n_iter += 1
    return state, n_iter


def newton_step(state: AnySolverState, tol: float) -> AnySolverState | None:
    """Return an improved state, or None if round-off prevents any improvement."""
    # Solve the linear system only as accurately as the current residual and `tol` require.
    needed = max(state.residual, _MAX_CG_RTOL * tol / state.residual)
    direction = _direction(state, rtol=min(_MAX_CG_RTOL, needed))
    length = state.longest_step(direction)
    for halvings in range(_MAX_HALVINGS):
        trial = state.moved(*(side * length / 2**halvings for side in direction))
        if trial and (trial.residual < state.residual or _has_positive_slope(trial, direction)):
            return trial
    return None


def inverse_times(preconditioner: Preconditioner, vector: Floats) -> Floats:
    return preconditioner.transposed_times(preconditioner.times(vector))


def _has_positive_slope(trial: SolverState, direction: PerSide) -> bool:
    """The log-likelihood is concave, so a positive slope after a step proves that it increased.

    Comparing log-likelihoods instead would lose the last digits to round-off in their sums.
    """
    return bool(sum(np.vdot(trial.counts[s] * trial.gradient[s], direction[s]) for s in SIDES) > 0)


def _direction(state: SolverState, rtol: float) -> PerSide:
    """Solve the Newton system through its Schur complement on the smaller side."""
    counts = state.counts
    gradient = state.balanced_gradient()
    kept, other = sorted(SIDES, key=lambda side: len(counts[side]))
    root = np.sqrt(counts[kept])
    shape = gradient[kept].shape
    scaling = state.preconditioner(kept, pinned=True)
    inner = state.preconditioner(other, pinned=False)

    def to_kept(vector: Floats) -> Floats:
        return state.covariance_times(kept, counts[other] * inverse_times(inner, vector))

    def to_other(vector: Floats) -> Floats:
        return state.covariance_times(other, root * scaling.transposed_times(vector.reshape(shape)))

    def schur_product(vector: Floats) -> Floats:
        return vector - (root * scaling.times(to_kept(to_other(vector)))).ravel()

    right_side = (root * scaling.times(gradient[kept] - to_kept(gradient[other]))).ravel()
    schur = LinearOperator((len(right_side),) * 2, matvec=schur_product, dtype=float)
    # An unconverged solve still gives an ascent direction, which the line search checks.
    solution, _ = cg(schur, right_side, rtol=rtol, maxiter=_MAX_CG_STEPS)
    steps = {
        kept: scaling.transposed_times(solution.reshape(shape)) / root,
        other: inverse_times(inner, gradient[other] - to_other(solution)),
    }
    return steps[TOP], steps[BOTTOM]
