"""The base of degree-constrained models: a Bernoulli link per pair, then a weight per link."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import ClassVar

import numpy as np
from scipy.special import log_expit

from ..._arrays import Floats, Ints
from ..._utils import InputError
from .._arrays.bicm import LinkOdds, apply_blocks, fit_bicm, is_graphical
from .base import Ensemble, FitInput, Parameters, neg_log_complement


class DegreeConstrainedEnsemble(Ensemble):
    KEEPS_DEGREES = True
    # The sum of a pair's two `block` values says whether the degrees force or forbid its link.
    # Otherwise the sum of its `link_multiplier` values sets the odds.
    PARAMETERS: ClassVar[Mapping[str, float]] = {"block": -np.inf, "link_multiplier": 0.0}

    @abstractmethod
    def neg_log_conditional_sf(self, rows: Ints, columns: Ints, weights: Floats) -> Floats:
        """-ln P(W >= w | W > 0), where W is a pair's weight."""

    def pair_sum(self, name: str, rows: Ints, columns: Ints) -> Floats:
        return self.top[name][rows] + self.bottom[name][columns]

    def free_log_odds(self, rows: Ints, columns: Ints) -> Floats:
        return -self.pair_sum("link_multiplier", rows, columns)

    def log_odds(self, rows: Ints, columns: Ints) -> Floats:
        block_sum = self.pair_sum("block", rows, columns)
        return apply_blocks(self.free_log_odds(rows, columns), block_sum)

    def neg_log_link_prob(self, rows: Ints, columns: Ints) -> Floats:
        # Subtracting from 0 gives 0.0 where a minus sign would give -0.0.
        return 0 - log_expit(self.log_odds(rows, columns))

    def neg_log_sf(self, rows: Ints, columns: Ints, weights: Floats) -> Floats:
        conditional = self.neg_log_conditional_sf(rows, columns, weights)
        return np.where(weights > 0, self.neg_log_link_prob(rows, columns) + conditional, 0.0)

    def neg_log_cdf(self, rows: Ints, columns: Ints, weights: Floats) -> Floats:
        # P(W <= w) is 1 - P(W > w), and for whole numbers W > w means W >= w + 1.
        heavier = self.neg_log_conditional_sf(rows, columns, weights + self.discrete)
        return neg_log_complement(self.neg_log_link_prob(rows, columns) + heavier)

    def expected_edges(self) -> float:
        return float(self.top["degree"].sum())

    def grouping_keys(self, side: int) -> list[Floats]:
        own = self.sides[side]
        active = self.active[side]
        return [own["block"][active], -2 * own["link_multiplier"][active]]


def fit_links(problem: FitInput) -> LinkOdds:
    top, bottom = (side[side > 0] for side in problem.degrees)
    if not is_graphical(top, bottom):
        raise InputError(
            f"No graph has these degrees (the top ones add up to {top.sum():,.0f}, and the bottom "
            f"ones to {bottom.sum():,.0f}). Count each node's distinct partners of positive "
            "weight, after adding up the rows of each pair."
        )
    return fit_bicm(top, bottom)


def link_parameters(odds: LinkOdds, side: int) -> Parameters:
    index = odds.classes[side]
    return {"block": odds.blocks[side][index], "link_multiplier": odds.multipliers[side][index]}
