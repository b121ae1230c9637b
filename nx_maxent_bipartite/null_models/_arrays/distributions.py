"""The distribution of one pair, given its rate z = theta + eta.

`WeightDistribution` maps a multiplier to a positive *coordinate* x in which the mean is
1 / (a x + b) with a, b > 0. This expression has no cancellation, needs no exponential per pair, and
is smooth in ln x over the whole real line, as `pair_sums` requires.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from ..._arrays import Floats
from .chebyshev_sums import Basis


@dataclass(frozen=True)
class WeightDistribution:
    """Weights that are multiples of `step_size`, with P(W >= w) = exp(-z w).

    A positive step gives the geometric distribution, and a step of 0 its limit, the exponential.
    """

    step_size: float

    def coordinate(self, multipliers: Floats) -> Floats:
        if not self.step_size:
            return multipliers
        return np.expm1(self.step_size * multipliers) / self.step_size

    def basis(self, multipliers: Floats) -> Basis:
        return Basis(self.coordinate(multipliers))

    def mean(self, x: Floats, y: Floats) -> Floats:
        if self.step_size:
            inverse = x * (1 + self.step_size * y) + y
        else:
            inverse = x + y
        return np.reciprocal(inverse, out=inverse)

    def variance(self, mean: Floats) -> Floats:
        return mean * (mean + self.step_size)

    def admits(self, lowest_rate: float) -> bool:
        return lowest_rate > 0

    def rate(self, mean: Floats) -> Floats:
        """The z at which a pair has this mean."""
        if self.step_size:
            return np.log1p(self.step_size / mean) / self.step_size
        return 1 / mean

    def log_partition(self, mean: Floats) -> Floats:
        """ln Z for a pair with this mean. The pair's log-likelihood is -z w - ln Z."""
        if self.step_size:
            return np.log1p(mean / self.step_size)
        return np.log(mean)


class Bernoulli:
    """Links that are present with probability 1 / (1 + exp(z)), for any real z."""

    def basis(self, multipliers: Floats) -> Basis:
        # Distinct degrees are few: their table has at most about twice as many cells as edges.
        return Basis(multipliers, direct=True)

    def mean(self, x: Floats, y: Floats) -> Floats:
        return expit(-x - y)

    def variance(self, mean: Floats) -> Floats:
        return mean * (1 - mean)

    def admits(self, lowest_rate: float) -> bool:
        return True
