"""Hurdle models: a link's weight is an exponential *excess*, or 1 plus a geometric excess."""

from collections.abc import Mapping
from functools import cached_property
from typing import ClassVar

import numpy as np
from scipy.special import expit

from ..._arrays import BOTTOM, SIDES, TOP, Floats, Ints, PerSide
from ..._utils import InputError
from .._arrays import forbidden_pairs
from .._arrays.bicm import LinkOdds
from .base import FitInput, Parameters
from .degree_constrained import DegreeConstrainedEnsemble, link_parameters

_ROUND_OFF = 1e-13
# Above this, integer sums are rounded, so two different sums may compare equal.
_LARGEST_EXACT = 2.0**53


class HurdleEnsemble(DegreeConstrainedEnsemble):
    # If both nodes share an `excess_group`, the rate of the excess is the sum of their `rate`s.
    PARAMETERS: ClassVar[Mapping[str, float]] = {
        **DegreeConstrainedEnsemble.PARAMETERS,
        "excess_group": -1.0,
        "rate": np.inf,
    }

    def multipliers(self, side: int) -> Floats:
        return self.sides[side]["rate"] / self.unit

    def scaled_rate(self, rows: Ints, columns: Ints) -> Floats:
        """The rate of a link's excess. It is infinite where the excess must be 0."""
        top = self.top["excess_group"][rows]
        bottom = self.bottom["excess_group"][columns]
        rate = self.pair_sum("rate", rows, columns)
        rate = np.where((top == bottom) | np.isinf(rate), rate, self._rate_between_groups)
        return np.where(self.pair_sum("block", rows, columns) >= 0, rate, np.inf)

    @cached_property
    def _rate_between_groups(self) -> float:
        """Links between groups have no excess, except what round-off in huge totals may hide."""
        total = (self.top["strength"] / self.unit).sum()
        is_exact = total < _LARGEST_EXACT / self.unit
        if is_exact:
            return np.inf
        return float(self.distribution.rate(np.spacing(total)))

    def scaled_excess(self, rows: Ints, columns: Ints) -> Floats:
        """A link's mean excess."""
        return 1 / self.distribution.coordinate(self.scaled_rate(rows, columns))

    def scaled_mean(self, rows: Ints, columns: Ints) -> Floats:
        # A discrete link weighs 1 plus its excess.
        link_weight = self.scaled_excess(rows, columns) + self.discrete / self.unit
        return expit(self.log_odds(rows, columns)) * link_weight

    def scaled_variance(self, rows: Ints, columns: Ints) -> Floats:
        prob = expit(self.log_odds(rows, columns))
        excess = self.scaled_excess(rows, columns)
        link_weight = excess + self.distribution.step_size
        # The variance has one part from the link's weight, and one from whether there is a link.
        return prob * (self.distribution.variance(excess) + (1 - prob) * link_weight**2)

    def neg_log_conditional_sf(self, rows: Ints, columns: Ints, weights: Floats) -> Floats:
        excess = (weights - self.discrete) / self.unit
        with np.errstate(invalid="ignore", over="ignore"):
            return np.where(excess > 0, self.scaled_rate(rows, columns) * excess, 0.0)

    def inverse_sf(
        self, rows: Ints, columns: Ints, neg_log_p: Floats, rng: np.random.Generator
    ) -> Floats:
        # The exponential distribution is memoryless, so what is left of the draw sets the weight.
        conditional = neg_log_p - self.neg_log_link_prob(rows, columns)
        linked = conditional > 0
        weights = np.zeros(len(rows))
        excess = conditional[linked] / self.scaled_rate(rows[linked], columns[linked]) * self.unit
        if self.discrete:
            weights[linked] = 1 + np.floor(excess)
        else:
            weights[linked] = excess
        return weights


def excess_and_groups(problem: FitInput, odds: LinkOdds) -> tuple[PerSide, PerSide]:
    """Return the active nodes' excess strengths, divided by `unit`, and their excess groups."""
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
    blocks = odds.blocks[TOP][odds.classes[TOP]], odds.blocks[BOTTOM][odds.classes[BOTTOM]]
    rtol = max(problem.tol, _ROUND_OFF)
    discrete = problem.discrete
    groups = forbidden_pairs.excess_groups(blocks, (top, bottom), discrete=discrete, rtol=rtol)
    if groups is None:
        raise InputError(
            "No graph has both these degrees and these strengths: some nodes have more weight "
            "than their possible partners. Sum both from the same rows."
        )
    return (top, bottom), groups


def hurdle_parameters(odds: LinkOdds, groups: PerSide, rates: PerSide) -> list[Parameters]:
    return [dict(link_parameters(odds, s), excess_group=groups[s], rate=rates[s]) for s in SIDES]
