"""The base of the BiWCM and MERCA: each pair has a rate z, and P(W >= w) = exp(-z w)."""

from abc import abstractmethod
from collections.abc import Callable

import numpy as np

from ..._arrays import Floats, Ints, PerSide
from .base import Ensemble, neg_log_complement


class ExponentialEnsemble(Ensemble):
    """Weights are exponential, or geometric on 0, 1, 2, ..."""

    @abstractmethod
    def scaled_rate(self, rows: Ints, columns: Ints) -> Floats:
        """The rate z for weights divided by `unit`. It is infinite if a node has strength 0."""

    @abstractmethod
    def node_sums(self, function: Callable[[Floats], Floats]) -> PerSide:
        """For each active node, the sum over its pairs of a smooth function of `scaled_mean`."""

    def neg_log_sf(self, rows: Ints, columns: Ints, weights: Floats) -> Floats:
        with np.errstate(invalid="ignore", over="ignore"):
            product = self.scaled_rate(rows, columns) * (weights / self.unit)
        return np.where(weights > 0, product, 0.0)

    def neg_log_cdf(self, rows: Ints, columns: Ints, weights: Floats) -> Floats:
        # P(W <= w) is 1 - P(W > w), and for whole numbers W > w means W >= w + 1.
        return neg_log_complement(self.neg_log_sf(rows, columns, weights + self.discrete))

    def scaled_variance(self, rows: Ints, columns: Ints) -> Floats:
        return self.distribution.variance(self.scaled_mean(rows, columns))

    def neg_log_link_prob(self, rows: Ints, columns: Ints) -> Floats:
        rate = self.scaled_rate(rows, columns)
        # A geometric weight is a link if it is at least 1. An exponential one is always positive.
        if self.discrete:
            return rate / self.unit
        return np.where(rate < np.inf, 0.0, np.inf)

    def expected_edges(self) -> float:
        if not self.discrete:
            return float(self.n_pairs)
        step = self.distribution.step_size
        return float(self.node_sums(lambda mean: mean / (mean + step))[0].sum())

    def inverse_sf(
        self, rows: Ints, columns: Ints, neg_log_p: Floats, rng: np.random.Generator
    ) -> Floats:
        weights = neg_log_p / self.scaled_rate(rows, columns) * self.unit
        if self.discrete:
            return np.floor(weights)
        return weights
