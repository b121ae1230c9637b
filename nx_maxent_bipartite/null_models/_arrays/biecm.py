"""Solve the BiECM: find multipliers that match the degrees and the excess strengths together.

Each node has two: one for its links and a rate for their weights. The kernel is therefore
two-dimensional on each side, so it is summed directly over the distinct nodes.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import entr

from ..._arrays import BOTTOM, SIDES, TOP, Floats, Mask, PerSide
from ..._arrays.chunking import CACHED_CELLS, row_blocks
from . import forbidden_pairs, newton
from .bicm import apply_blocks
from .distributions import WeightDistribution
from .newton import Solution

# The rows of an array of multipliers, targets or steps.
LINK = 0
RATE = 1

# A step changes a log-odds by at most this much, and keeps at least this share of each rate.
_MAX_LINK_STEP = 4.0
_MIN_RATE_SHARE = 0.2
_NEWTON_RESIDUAL = 0.3
_MAX_WARM_START_SWEEPS = 10


@dataclass(frozen=True)
class Side:
    """One side's distinct nodes. `targets` holds their degrees and their excess."""

    targets: Floats
    counts: Floats
    block: Floats
    group: Floats


def solve(
    distribution: WeightDistribution,
    sides: tuple[Side, Side],
    start: PerSide,
    tol: float,
    max_iter: int,
) -> Solution:
    # A trial step may overflow. It is then rejected, or shows in the residual.
    with np.errstate(all="ignore"):
        sweeps = newton.WarmStart(_sweep, _NEWTON_RESIDUAL, _MAX_WARM_START_SWEEPS)
        equations = _Equations(distribution, sides)
        state, n_iter = newton.iterate(_State(equations, start), sweeps, tol, max_iter)
        return Solution(state.multipliers, state.residual, n_iter, state.log_likelihood())


class _Equations:
    """A block's rows must be adjacent. All states share `tables`, and the newest one fills it."""

    def __init__(self, distribution: WeightDistribution, sides: tuple[Side, Side]) -> None:
        self.distribution = distribution
        self.sides = sides
        top, bottom = sides
        self.tables = np.empty((3, len(top.counts), len(bottom.counts)))
        self.rectangles = list(forbidden_pairs.rectangles((top.block, bottom.block)))
        # Each rectangle's pairs that can have excess. A block's rows span at most one group.
        self.with_excess = [
            (
                rows[top.group[rows] >= 0],
                columns[bottom.group[columns] == max(top.group[rows].max(), 0)],
            )
            for rows, columns in self.rectangles
        ]
        # Adding a constant to one side's multipliers and subtracting it from the other's
        # changes no pair. A *gauge* is a set of multipliers that can be shifted together in that
        # way. Each multiplier gets the number of its gauge, or -1 if it is unused.
        top_blocks = np.where(np.isin(-top.block, bottom.block), -top.block, -1)
        bottom_blocks = np.where(np.isin(bottom.block, -top.block), bottom.block, -1)
        self.gauges = (
            np.array([top_blocks, top.group], np.intp),
            np.array([bottom_blocks, bottom.group], np.intp),
        )

    def floor(self, side: int, rates: PerSide) -> Floats:
        """For each node of `side`, return the lowest rate among partners that allow an excess."""
        floor = np.full(len(rates[side]), np.inf)
        for nodes in self.with_excess:
            lowest = rates[1 - side][nodes[1 - side]].min(initial=np.inf)
            floor[nodes[side]] = np.minimum(floor[nodes[side]], lowest)
        return floor


class _State:
    """The expected degrees and excess at given multipliers, and their covariances."""

    def __init__(self, equations: _Equations, multipliers: PerSide) -> None:
        self.equations = equations
        self.multipliers = multipliers
        top, bottom = equations.sides
        # Per node: the degree and the excess, then the three entries of their covariance.
        sums = np.empty((5, len(top.counts))), np.zeros((5, len(bottom.counts)))
        for rows, ratio, excess in self._chunks():
            # The operations work in place, because these tables take most of the time and the
            # memory.
            link_link, link_excess, excess_excess = covariances = equations.tables[:, rows]
            prob = np.reciprocal(np.add(ratio, 1, out=ratio), out=ratio)
            weight = prob * excess
            np.multiply(prob, 1 - prob, out=link_link)
            np.multiply(link_link, excess, out=link_excess)
            np.multiply(weight + link_excess, excess, out=excess_excess)
            if equations.distribution.step_size:
                excess_excess += equations.distribution.step_size * weight
            for k, table in enumerate([prob, weight, *covariances]):
                sums[TOP][k, rows] = table @ bottom.counts
                sums[BOTTOM][k] += top.counts[rows] @ table
        self.means = [side[:2] for side in sums]
        self.covariances = [side[2:] for side in sums]
        self.counts = top.counts, bottom.counts
        self.gradient = self.means[TOP] - top.targets, self.means[BOTTOM] - bottom.targets

    def _chunks(self) -> Iterator[tuple[slice, Floats, Floats]]:
        """Yield chunks of rows, with each pair's odds against a link and its mean excess."""
        equations = self.equations
        top, bottom = self.multipliers
        distribution = equations.distribution
        blocks = [side.block for side in equations.sides]
        for (rows, _), nodes in zip(equations.rectangles, equations.with_excess, strict=True):
            x = np.full(top.shape[1], np.inf)
            y = np.full(bottom.shape[1], np.inf)
            if nodes[TOP].size:
                theta = top[RATE, nodes[TOP]]
                eta = bottom[RATE, nodes[BOTTOM]]
                rates = forbidden_pairs.shift_positive(theta, eta)
                x[nodes[TOP]], y[nodes[BOTTOM]] = map(distribution.coordinate, rates)
            factor = np.exp(-apply_blocks(-bottom[LINK], blocks[BOTTOM] + blocks[TOP][rows[0]]))
            for part in row_blocks(len(rows), len(y), CACHED_CELLS // 2):
                chunk = slice(rows[0] + part.start, rows[0] + part.stop)
                excess = distribution.mean(x[chunk, None], y)
                ratio = np.exp(top[LINK, chunk, None]) * factor
                ratio /= excess + distribution.step_size
                yield chunk, ratio, excess

    @cached_property
    def residual(self) -> float:
        """The largest relative error of a degree or an excess."""
        targets = np.hstack([side.targets for side in self.equations.sides])
        return float((np.abs(np.hstack(self.gradient)) / np.where(targets, targets, 1)).max())

    def balanced_gradient(self) -> list[Floats]:
        """See `newton.SolverState`. Each excess group has its own totals to balance."""
        sides = self.equations.sides
        groups = [side[RATE] + 1 for side in self.equations.gauges]
        sums = [np.bincount(groups[s], self.counts[s] * self.gradient[s][RATE]) for s in SIDES]
        total = np.bincount(groups[TOP], self.counts[TOP] * sides[TOP].targets[RATE])
        share = (sums[TOP] - sums[BOTTOM]) / np.where(total, 2 * total, 1)
        gradient = [side.copy() for side in self.gradient]
        gradient[TOP][RATE] -= share[groups[TOP]] * sides[TOP].targets[RATE]
        gradient[BOTTOM][RATE] += share[groups[BOTTOM]] * sides[BOTTOM].targets[RATE]
        return gradient

    def preconditioner(self, side: int, *, pinned: bool) -> "_Preconditioner":
        gauges = self.equations.gauges[side]
        covariances = self.covariances[side]
        free = gauges >= 0
        if pinned:
            # Fix the multiplier of largest variance in each gauge, which makes the solution unique.
            for row, variance in [(LINK, covariances[0]), (RATE, covariances[2])]:
                order = np.argsort(-variance)
                _, first_of_gauge = np.unique(gauges[row, order], return_index=True)
                free[row, order[first_of_gauge]] = False
        return _Preconditioner(covariances, free)

    def longest_step(self, direction: PerSide) -> float:
        return min(1, _MAX_LINK_STEP / sum(np.abs(side[LINK]).max() for side in direction))

    def moved(self, top: Floats, bottom: Floats) -> Self | None:
        equations = self.equations
        theta, eta = self.multipliers
        # Refuse a step that would leave some pair less than the least share of its rate.
        share = 1 - _MIN_RATE_SHARE
        headroom = share * theta[RATE] + top[RATE], share * eta[RATE] + bottom[RATE]
        if not (headroom[TOP] + equations.floor(TOP, headroom) > 0).all():
            return None
        return type(self)(equations, _center_rates(equations, theta + top, eta + bottom))

    def covariance_times(self, side: int, vector: Floats) -> Floats:
        tables = self.equations.tables
        link_link, link_excess, excess_excess = tables if side == TOP else tables.swapaxes(1, 2)
        link = link_link @ vector[LINK] + link_excess @ vector[RATE]
        rate = link_excess @ vector[LINK] + excess_excess @ vector[RATE]
        return np.stack([link, rate])

    def log_likelihood(self) -> float:
        """Return minus the entropy of the links and of the weights given the links."""
        distribution = self.equations.distribution
        top, bottom = self.equations.sides
        entropy = 0.0
        for rows, ratio, excess in self._chunks():
            prob = 1 / (1 + ratio)
            weight_term = np.where(excess > 0, prob * distribution.log_partition(excess), 0)
            per_pair = entr(prob) + entr(1 - prob) + weight_term
            entropy += top.counts[rows] @ per_pair @ bottom.counts
        for side, multipliers in zip(self.equations.sides, self.multipliers, strict=True):
            entropy += (side.counts * side.targets[RATE]) @ multipliers[RATE]
        return -float(entropy)


class _Preconditioner:
    """Each node's 2 x 2 inverse Cholesky factor W, with zeros for the fixed multipliers."""

    def __init__(self, covariances: Floats, free: Mask) -> None:
        link_link, link_excess, excess_excess = covariances
        self._link = np.where(free[LINK], 1 / np.sqrt(link_link), 0)
        self._shear = link_excess * self._link**2
        remainder = excess_excess - link_excess * self._shear
        self._rate = np.where(free[RATE], 1 / np.sqrt(remainder), 0)

    def times(self, vector: Floats) -> Floats:
        link, rate = vector
        return np.stack([self._link * link, self._rate * (rate - self._shear * link)])

    def transposed_times(self, vector: Floats) -> Floats:
        rate = self._rate * vector[RATE]
        return np.stack([self._link * vector[LINK] - self._shear * rate, rate])


def _sweep(state: _State) -> _State:
    return _update_side(_update_side(state, TOP), BOTTOM)


def _update_side(state: _State, side: int) -> _State:
    """Take a separate Newton step for each node of one side, on the logarithms of its targets."""
    equations = state.equations
    means = state.means[side]
    free = equations.gauges[side] >= 0
    gap = np.where(free, means * np.log(means / equations.sides[side].targets), 0)
    step = newton.inverse_times(state.preconditioner(side, pinned=False), gap)
    rates = state.multipliers[TOP][RATE], state.multipliers[BOTTOM][RATE]
    limit = (1 - _MIN_RATE_SHARE) * (rates[side] + equations.floor(side, rates))
    # Shorten each node's step until it is within both limits.
    step /= np.fmax.reduce([np.abs(step[LINK]) / _MAX_LINK_STEP, -step[RATE] / limit], initial=1)
    top, bottom = state.multipliers
    if side == TOP:
        return _State(equations, (top + step, bottom))
    return _State(equations, (top, bottom + step))


def _center_rates(equations: _Equations, top: Floats, bottom: Floats) -> PerSide:
    """Give each group's lowest-rate pair equal multipliers, to avoid cancellation in their sum."""
    floor = equations.floor(TOP, (top[RATE], bottom[RATE]))
    for group in range(equations.gauges[TOP][RATE].max() + 1):
        rows, columns = (np.flatnonzero(side[RATE] == group) for side in equations.gauges)
        lowest = rows[(top[RATE] + floor)[rows].argmin()]
        shift = (top[RATE, lowest] - floor[lowest]) / 2
        top[RATE, rows] -= shift
        bottom[RATE, columns] += shift
    return top, bottom
