"""Solve the BiCReMA: the BiWCM equations, with each pair weighted by its link probability p.

p depends only on the two degrees. Each degree class is therefore interpolated on the Chebyshev
points separately, and the classes are combined through their small table of probabilities.
"""

from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import expit

from ..._arrays import BOTTOM, SIDES, TOP, Floats, Ints, PerSide
from ..._arrays.sparse import distinct_pairs
from . import forbidden_pairs
from .bicm import LinkOdds
from .biwcm import warm_start
from .chebyshev_sums import PANEL_SIZE, Basis
from .distributions import WeightDistribution
from .likelihood_equations import Margins, State
from .newton import Solution, iterate

_NEWTON_RESIDUAL = 0.3
_ROUGH_PANEL_SIZE = 7
_ROUGH_TOL = 1e-4
# With more distinct nodes than this, it is faster to start from the solution of a binned problem.
_FEW_NODES = 50_000
_BIN_WIDTH = 0.05


def solve(
    distribution: WeightDistribution,
    odds: LinkOdds,
    excess: PerSide,
    groups: PerSide,
    tol: float,
    max_iter: int,
) -> Solution:
    """Solve each excess group separately. A node with no excess gets an infinite rate."""
    found = np.full(len(excess[TOP]), np.inf), np.full(len(excess[BOTTOM]), np.inf)
    residual = 0.0
    n_iter = 0
    for group in range(int(groups[TOP].max()) + 1):
        members = [np.flatnonzero(side == group) for side in groups]
        # Nodes with the same degree and excess share a multiplier. Negating sorts the largest
        # excess first.
        top, bottom = (
            distinct_pairs(odds.classes[s][members[s]], -excess[s][members[s]]) for s in SIDES
        )
        margins = Margins((-top.second, -bottom.second), (top.counts, bottom.counts))
        equations = _Equations(distribution, odds, (top.first, bottom.first), margins)
        # A trial step may overflow. It is then rejected, or shows in the residual.
        with np.errstate(all="ignore"):
            large = sum(map(len, margins.targets)) > _FEW_NODES
            if large:
                start = equations.binned_start(max_iter)
            else:
                start = equations.uniform_start()
            state, steps = equations.solve(start, tol, max_iter)
        for side, nodes in enumerate((top, bottom)):
            found[side][members[side]] = state.multipliers[side][nodes.inverse]
        residual = float(np.maximum(residual, state.residual))
        n_iter = max(n_iter, steps)
    return Solution(found, residual, n_iter)


class _Equations:
    """The equations of one excess group, with nodes sorted by class, then by decreasing excess."""

    def __init__(
        self,
        distribution: WeightDistribution,
        odds: LinkOdds,
        classes: tuple[Ints, Ints],
        margins: Margins,
    ) -> None:
        self.distribution = distribution
        self.odds = odds
        self.classes = classes
        self.margins = margins
        self.prob = expit(odds.log_odds)
        blocks = odds.blocks[TOP][classes[TOP]], odds.blocks[BOTTOM][classes[BOTTOM]]
        self.rectangles = list(forbidden_pairs.rectangles(blocks))

    def solve(self, start: PerSide, tol: float, max_iter: int) -> tuple["_Moments", int]:
        """Iterate with cheap low-order sums until their error matters, then at full accuracy."""
        sweeps = warm_start(self.distribution, "newton", _NEWTON_RESIDUAL)
        rough, n_rough = iterate(
            _Moments(self, *start, _ROUGH_PANEL_SIZE), sweeps, max(tol, _ROUGH_TOL), max_iter
        )
        if tol >= _ROUGH_TOL:
            return rough, n_rough
        start = rough.multipliers
        no_sweeps = warm_start(self.distribution, "newton", np.inf)
        # Free the rough tables before the accurate ones are built.
        del rough
        state, steps = iterate(
            _Moments(self, *start, PANEL_SIZE), no_sweeps, tol, max_iter - n_rough
        )
        return state, n_rough + steps

    def uniform_start(self) -> PerSide:
        """Start each node at half the rate that would divide its excess evenly among its links."""
        sizes = [
            np.bincount(self.classes[s], self.margins.counts[s], self.prob.shape[s]) for s in SIDES
        ]
        degrees = self.prob @ sizes[BOTTOM], sizes[TOP] @ self.prob
        theta, eta = (
            self.distribution.rate(self.margins.targets[s] / degrees[s][self.classes[s]]) / 2
            for s in SIDES
        )
        return theta, eta

    def binned_start(self, max_iter: int) -> PerSide:
        """Solve with nodes of the same class and similar excess merged, then interpolate."""
        positions = []
        starts = []
        for side in SIDES:
            classes = self.classes[side]
            excess = self.margins.targets[side]
            log_ratio = np.log(excess.max() / excess)
            positions.append(classes * (log_ratio.max() + 1) + log_ratio)
            # The first and last nodes of a class get their own bins, to avoid extrapolation.
            ends = np.flatnonzero(np.diff(classes, prepend=-1, append=-1))
            # Nodes with the largest excess matter individually, so the rank keeps them apart.
            rank = np.arange(1, len(excess) + 1) - np.repeat(ends[:-1], np.diff(ends))
            steps = np.flatnonzero(np.diff((log_ratio + np.log(rank)) // _BIN_WIDTH)) + 1
            edges = np.unique(np.concatenate([steps, ends - 1, ends, ends + 1]))
            starts.append(edges[(edges >= 0) & (edges < len(excess))])
        margins = self.margins.binned(starts)
        merged = self.classes[TOP][starts[TOP]], self.classes[BOTTOM][starts[BOTTOM]]
        binned = _Equations(self.distribution, self.odds, merged, margins)
        state, _ = binned.solve(binned.uniform_start(), _ROUGH_TOL, max_iter)

        def interpolated(side: int) -> Floats:
            first = starts[side]
            offset = np.log(self.margins.targets[side][first] / margins.targets[side])
            known = positions[side][first] + offset
            floor = np.broadcast_to(state.min_partner(side)[0], len(first))
            rates = np.interp(positions[side], known, np.log(state.multipliers[side] + floor))
            return np.exp(rates) - np.repeat(floor, np.diff(first, append=len(rates)))

        return interpolated(TOP), interpolated(BOTTOM)


class _RectangleSums:
    """The sums over one rectangle of allowed pairs."""

    def __init__(
        self,
        equations: _Equations,
        nodes: forbidden_pairs.Rectangle,
        rates: PerSide,
        panel_size: int,
    ) -> None:
        self.nodes = nodes
        distribution = equations.distribution
        present = []
        points = []
        self._matrices = []
        shifted = forbidden_pairs.shift_positive(*(rates[s][nodes[s]] for s in SIDES))
        for side, own in enumerate(shifted):
            classes = equations.classes[side][nodes[side]]
            new = np.diff(classes, prepend=-1) > 0
            basis = Basis(distribution.coordinate(own), panel_size=panel_size)
            present.append(classes[new])
            points.append(basis.points)
            self._matrices.append(basis.by_class(np.cumsum(new) - 1, len(present[side])))
        self._transposed = [matrix.T for matrix in self._matrices]
        self._prob = equations.prob[np.ix_(*present)]
        self.mean = distribution.mean(points[TOP][:, None], points[BOTTOM])
        self.variance = distribution.variance(self.mean)

    def sums(self, table: Floats, side: int, vector: Floats) -> Floats:
        """For each node of `side`, sum p times `table` times `vector` over its partners."""
        if side == TOP:
            prob = self._prob
            kernel = table.T
        else:
            prob = self._prob.T
            kernel = table
        gathered = self._transposed[1 - side] @ vector[self.nodes[1 - side]]
        by_class = np.linalg.multi_dot([prob, gathered.reshape(-1, len(kernel)), kernel])
        return self._matrices[side] @ by_class.ravel()


class _Moments(State):
    def __init__(self, equations: _Equations, theta: Floats, eta: Floats, panel_size: int) -> None:
        # Give the lowest-rate pair two equal multipliers, to avoid cancellation in their sum.
        top, bottom = forbidden_pairs.lowest_rate(equations.rectangles, theta, eta)
        self.multipliers = theta - top + (top + bottom) / 2, eta - bottom + (top + bottom) / 2
        self._equations = equations
        self.margins = equations.margins
        self._panel_size = panel_size

    @cached_property
    def _rectangle_sums(self) -> list[_RectangleSums]:
        equations = self._equations
        rates = self.multipliers
        size = self._panel_size
        return [_RectangleSums(equations, nodes, rates, size) for nodes in equations.rectangles]

    def at(self, theta: Floats, eta: Floats) -> Self:
        # Free the cached tables, since the next state will allocate as much memory again.
        vars(self).pop("_rectangle_sums", None)
        return type(self)(self._equations, theta, eta, self._panel_size)

    def admits(self, theta: Floats, eta: Floats) -> bool:
        return sum(forbidden_pairs.lowest_rate(self._equations.rectangles, theta, eta)) > 0

    def _sums(self, side: int, vector: Floats, *, of_variance: bool) -> Floats:
        total = np.zeros(len(self.multipliers[side]))
        for rectangle in self._rectangle_sums:
            if of_variance:
                table = rectangle.variance
            else:
                table = rectangle.mean
            total[rectangle.nodes[side]] += rectangle.sums(table, side, vector)
        return total

    def mean(self, side: int) -> Floats:
        return self._sums(side, self.margins.counts[1 - side], of_variance=False)

    def variance(self, side: int) -> Floats:
        return self.covariance_times(side, self.margins.counts[1 - side])

    def covariance_times(self, side: int, vector: Floats) -> Floats:
        return self._sums(side, vector, of_variance=True)

    def min_partner(self, side: int) -> tuple[Floats, Floats]:
        equations = self._equations
        others = self.multipliers[1 - side]
        # `best` ends as each node's partner of lowest multiplier, among those that it may link to.
        best = np.full(len(self.multipliers[side]), others.argmax())
        for nodes in equations.rectangles:
            own = nodes[side]
            lowest = nodes[1 - side][others[nodes[1 - side]].argmin()]
            best[own[others[lowest] <= others[best[own]]]] = lowest
        if side == TOP:
            prob = equations.prob
        else:
            prob = equations.prob.T
        return others[best], prob[equations.classes[side], equations.classes[1 - side][best]]
