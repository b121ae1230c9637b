"""The likelihood equations of a configuration model, and their residual at given multipliers."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Self, TypeVar

import numpy as np

from ..._arrays import BOTTOM, SIDES, TOP, Floats, Ints, PerSide
from .distributions import Bernoulli, WeightDistribution


@dataclass(frozen=True)
class Margins:
    """Each side's distinct strengths (or degrees), and how many nodes have each."""

    targets: PerSide
    counts: PerSide

    def binned(self, starts: list[Ints]) -> "Margins":
        """Merge the nodes between consecutive `starts` into bins, each with its mean target."""
        top, bottom = (np.add.reduceat(self.counts[s], starts[s]) for s in SIDES)
        totals = [np.add.reduceat(self.counts[s] * self.targets[s], starts[s]) for s in SIDES]
        return Margins((totals[TOP] / top, totals[BOTTOM] / bottom), (top, bottom))


@dataclass(frozen=True)
class _Scaling:
    factors: Floats

    def times(self, vector: Floats) -> Floats:
        return self.factors * vector

    transposed_times = times


class State(ABC):
    """The mean and variance of every strength at given multipliers: a `newton.SolverState`."""

    margins: Margins
    multipliers: PerSide

    @abstractmethod
    def at(self, theta: Floats, eta: Floats) -> Self:
        """Evaluate the same equations at other multipliers."""

    @abstractmethod
    def admits(self, theta: Floats, eta: Floats) -> bool: ...

    @abstractmethod
    def mean(self, side: int) -> Floats: ...

    @abstractmethod
    def variance(self, side: int) -> Floats: ...

    @abstractmethod
    def covariance_times(self, side: int, vector: Floats) -> Floats:
        """For each node of `side`, the sum of pair variance times `vector` over the other side."""

    def min_partner(self, side: int) -> tuple[Floats, Floats]:
        """The lowest multiplier of each node's possible partners, and its link probability."""
        return self.multipliers[1 - side].min(keepdims=True), np.ones(1)

    @property
    def counts(self) -> PerSide:
        return self.margins.counts

    def preconditioner(self, side: int, *, pinned: bool) -> _Scaling:
        factors = 1 / np.sqrt(self.variance(side))
        if pinned:
            # The multipliers are determined only up to a common shift, so one of them is held
            # fixed.
            factors[factors.argmin()] = 0
        return _Scaling(factors)

    def longest_step(self, direction: PerSide) -> float:
        return 1.0

    def moved(self, top: Floats, bottom: Floats) -> Self | None:
        theta = self.multipliers[TOP] + top
        eta = self.multipliers[BOTTOM] + bottom
        if self.admits(theta, eta):
            return self.at(theta, eta)
        return None

    def balanced_gradient(self) -> PerSide:
        counts = self.counts
        targets = self.margins.targets
        top, bottom = self.gradient
        share = (counts[TOP] @ top - counts[BOTTOM] @ bottom) / (2 * counts[TOP] @ targets[TOP])
        return top - share * targets[TOP], bottom + share * targets[BOTTOM]

    @cached_property
    def gradient(self) -> PerSide:
        """Expected minus observed strength."""
        top, bottom = self.margins.targets
        return self.mean(TOP) - top, self.mean(BOTTOM) - bottom

    @cached_property
    def residual(self) -> float:
        """The largest relative error of a strength."""
        errors = [np.abs(self.gradient[s] / self.margins.targets[s]).max() for s in SIDES]
        return float(np.maximum(*errors))


AnyState = TypeVar("AnyState", bound=State)


class Moments(State):
    """The state of a model in which all pairs have the same family of distributions."""

    def __init__(
        self,
        distribution: WeightDistribution | Bernoulli,
        margins: Margins,
        theta: Floats,
        eta: Floats,
    ) -> None:
        # (theta + c, eta - c) is the same model. With equal minima, positive rates make every
        # multiplier positive, which avoids cancellation in theta + eta.
        shift = (theta.min() - eta.min()) / 2
        self.distribution = distribution
        self.margins = margins
        self.multipliers = (theta - shift, eta + shift)
        self.bases = [distribution.basis(side) for side in self.multipliers]
        x, y = (basis.points for basis in self.bases)
        self.mean_table = distribution.mean(x[:, None], y)
        self._point_counts = [self.bases[side].gather(margins.counts[side]) for side in SIDES]

    def at(self, theta: Floats, eta: Floats) -> Self:
        return type(self)(self.distribution, self.margins, theta, eta)

    def admits(self, theta: Floats, eta: Floats) -> bool:
        return self.distribution.admits(theta.min() + eta.min())

    def _sums(self, table: Floats, side: int, per_point: Floats) -> Floats:
        oriented = table if side == TOP else table.T
        return self.bases[side].spread(oriented.dot(per_point))

    @cached_property
    def _variance_table(self) -> Floats:
        return self.distribution.variance(self.mean_table)

    def mean(self, side: int) -> Floats:
        return self._sums(self.mean_table, side, self._point_counts[1 - side])

    def variance(self, side: int) -> Floats:
        return self._sums(self._variance_table, side, self._point_counts[1 - side])

    def covariance_times(self, side: int, vector: Floats) -> Floats:
        return self._sums(self._variance_table, side, self.bases[1 - side].gather(vector))

    def total(self, table: Floats) -> float:
        """The sum over all pairs of a function of `mean_table`."""
        return float(self._point_counts[TOP] @ table @ self._point_counts[BOTTOM])
