"""Alternating updates: change one side's multipliers while the other side's are fixed."""

from collections.abc import Callable

import numpy as np

from ..._arrays import SIDES, TOP, Floats
from .distributions import WeightDistribution
from .likelihood_equations import AnyState, State

# Maps each node's lowest rate (its multiplier plus the other side's smallest) to a new value.
Update = Callable[[WeightDistribution, State, int, Floats], Floats]


def sweep(distribution: WeightDistribution, state: AnyState, update: Update) -> AnyState:
    """Update the top side, then the bottom side."""
    for side in SIDES:
        floor, _ = state.min_partner(side)
        rates = update(distribution, state, side, state.multipliers[side] + floor)
        # Shift the other side's minimum to 0, so a rate can shrink freely without cancellation.
        own = rates - (floor - floor.min())
        other = state.multipliers[1 - side] - floor.min()
        if side == TOP:
            state = state.at(own, other)
        else:
            state = state.at(other, own)
    return state


def reciprocal_newton(
    distribution: WeightDistribution, state: State, side: int, rates: Floats
) -> Floats:
    """Take a Newton step on 1 / strength, which is concave and nearly linear in `coordinate`."""
    target = state.margins.targets[side]
    mean = state.mean(side)
    step = mean / state.variance(side) * (mean / target - 1)
    if size := distribution.step_size:
        step = np.log1p(np.maximum(size * step, np.nextafter(-1, 0))) / size
    # No solution lies below the rate at which one pair would carry the node's whole strength.
    return np.maximum(rates + step, distribution.rate(target / state.min_partner(side)[1]))


def fixed_point(distribution: WeightDistribution, state: State, side: int, rates: Floats) -> Floats:
    """The fixed-point iterations of Bruno et al. (2023), appendices A and B."""
    target = state.margins.targets[side]
    mean = state.mean(side)
    if distribution.step_size:
        # The published step, ln(mean / target), omits mean / variance and overshoots z = 0 at once.
        step = np.log(mean / target) * mean / state.variance(side)
    else:
        step = state.multipliers[side] * (mean / target - 1)
    # A rate must stay positive, so no step goes more than halfway to 0.
    return np.maximum(rates + step, rates / 2)


def quasi_newton(
    distribution: WeightDistribution, state: State, side: int, rates: Floats
) -> Floats:
    """Newton's method with the diagonal of the Hessian."""
    step = (state.mean(side) - state.margins.targets[side]) / state.variance(side)
    return np.maximum(rates + step, rates / 2)
