"""What the models that keep degrees share: a pair is linked or not, and a link draws its weight.

That weight is exponential or, in the discrete form, 1 plus a geometric *excess*.
"""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np
from scipy.special import expit, log_expit

from .._numerics import BOTTOM, SIDES, TOP, Floats, Ints, PerSide
from .._numerics.solvers import staircase
from .._numerics.solvers.bicm import LinkOdds, fit_bicm, is_graphical, with_tiers
from .._support import InputError
from .base import Ensemble, Parameters, Problem, complement

_ROUND_OFF = 1e-13


class HurdleEnsemble(Ensemble):
    KEEPS_DEGREES = True
    # A pair's `tier`s say whether the degrees force or forbid its link, and otherwise its `link`s
    # set the odds. If both ends are in one `pool`, their `rate`s add up to that of the excess.
    PARAMETERS: ClassVar[Mapping[str, float]] = {
        "tier": -np.inf,
        "link": 0.0,
        "pool": -1.0,
        "rate": np.inf,
    }

    def free_log_odds(self, rows: Ints, columns: Ints) -> Floats:
        return -self._sum("link", rows, columns)

    def multipliers(self, side: int) -> Floats:
        return self.sides[side]["rate"] / self.unit

    def _sum(self, name: str, rows: Ints, columns: Ints) -> Floats:
        return self.top[name][rows] + self.bottom[name][columns]

    def log_odds(self, rows: Ints, columns: Ints) -> Floats:
        return with_tiers(self.free_log_odds(rows, columns), self._sum("tier", rows, columns))

    def scaled_rate(self, rows: Ints, columns: Ints) -> Floats:
        """Of a link's excess; infinite where there can be none."""
        possible = self.top["pool"][rows] == self.bottom["pool"][columns]
        possible &= self._sum("tier", rows, columns) >= 0
        return np.where(possible, self._sum("rate", rows, columns), np.inf)

    def scaled_excess(self, rows: Ints, columns: Ints) -> Floats:
        """A link's mean excess."""
        return 1 / self.law.coordinate(self.scaled_rate(rows, columns))

    def scaled_mean(self, rows: Ints, columns: Ints) -> Floats:
        link_weight = self.scaled_excess(rows, columns) + self.discrete / self.unit
        return expit(self.log_odds(rows, columns)) * link_weight

    def scaled_variance(self, rows: Ints, columns: Ints) -> Floats:
        chance, excess = expit(self.log_odds(rows, columns)), self.scaled_excess(rows, columns)
        return chance * (self.law.variance(excess) + (1 - chance) * (excess + self.law.grain) ** 2)

    def link_surprise(self, rows: Ints, columns: Ints) -> Floats:
        return 0 - log_expit(self.log_odds(rows, columns))

    def excess_surprise(self, rows: Ints, columns: Ints, weights: Floats) -> Floats:
        """-ln of the chance that a link weighs at least this much."""
        excess = (weights - self.discrete) / self.unit
        with np.errstate(invalid="ignore", over="ignore"):
            return np.where(excess > 0, self.scaled_rate(rows, columns) * excess, 0.0)

    def surprise(self, rows: Ints, columns: Ints, weights: Floats) -> Floats:
        total = self.link_surprise(rows, columns) + self.excess_surprise(rows, columns, weights)
        return np.where(weights > 0, total, 0.0)

    def lower_surprise(self, rows: Ints, columns: Ints, weights: Floats) -> Floats:
        heavier = self.excess_surprise(rows, columns, weights + self.discrete)
        return complement(self.link_surprise(rows, columns) + heavier)

    def expected_edges(self) -> float:
        return float(self.top["degree"].sum())

    def weights_at(
        self, rows: Ints, columns: Ints, surprise: Floats, rng: np.random.Generator
    ) -> Floats:
        left, weights = surprise - self.link_surprise(rows, columns), np.zeros(len(rows))
        linked = left > 0
        excess = left[linked] / self.scaled_rate(rows[linked], columns[linked]) * self.unit
        weights[linked] = 1 + np.floor(excess) if self.discrete else excess
        return weights

    def link_levels(self, side: int) -> list[Floats]:
        own, active = self.sides[side], self.active[side]
        return [own["tier"][active], -2 * own["link"][active]]


def fit_links(problem: Problem) -> LinkOdds:
    top, bottom = (side[side > 0] for side in problem.degrees)
    if not is_graphical(top, bottom):
        raise InputError(
            f"No graph has these degrees (the top ones add up to {top.sum():,.0f}, and the bottom "
            f"ones to {bottom.sum():,.0f}). Count each node's distinct partners of positive "
            "weight, after adding up the rows of each pair."
        )
    return fit_bicm(top, bottom)


def excess_and_pools(problem: Problem, odds: LinkOdds) -> tuple[PerSide, PerSide]:
    """Of the active nodes, in the problem's unit."""
    if problem.discrete:
        problem.require_whole_strengths()
    top, bottom = (
        (strength - problem.discrete * degree)[strength > 0] / problem.unit
        for strength, degree in zip(problem.strengths, problem.degrees, strict=True)
    )
    if min(top.min(), bottom.min()) < 0:
        raise InputError(
            "A node's strength is below its degree, which no whole weights can give. Check the "
            'degrees, or use the continuous form, "_c".'
        )
    tiers = odds.tiers[TOP][odds.classes[TOP]], odds.tiers[BOTTOM][odds.classes[BOTTOM]]
    slack = max(problem.tol, _ROUND_OFF)
    pools = staircase.pools(tiers, (top, bottom), discrete=problem.discrete, slack=slack)
    if pools is None:
        raise InputError(
            "No graph has both these degrees and these strengths: some nodes have more weight "
            "than their possible partners. Sum both from the same rows."
        )
    return (top, bottom), pools


def parameters(odds: LinkOdds, pools: PerSide, rates: PerSide) -> list[Parameters]:
    return [
        {
            "tier": odds.tiers[side][odds.classes[side]],
            "link": odds.multipliers[side][odds.classes[side]],
            "pool": pools[side],
            "rate": rates[side],
        }
        for side in SIDES
    ]
