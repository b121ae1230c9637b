"""Balassa's expected weight, which MERCA and the Poisson model share."""

from collections.abc import Callable, Mapping
from typing import ClassVar

import numpy as np

from ..._arrays import SIDES, Floats, Ints, PerSide
from .._arrays.chebyshev_sums import pair_sums
from .base import Ensemble, FitInput, FitResult


class BalassaEnsemble(Ensemble):
    ADVANTAGE = "RCA"
    # `size` is strength / sqrt(total). A pair's mean is the product of its two sizes.
    PARAMETERS: ClassVar[Mapping[str, float]] = {"size": 0.0}

    @classmethod
    def fit(cls, problem: FitInput) -> FitResult:
        top, bottom = problem.scaled_strengths()
        root = np.sqrt(top.sum())
        # The fit has a closed form. It is exact if the two sides have the same total.
        residual = float(abs(bottom.sum() / top.sum() - 1))
        ensemble = cls.assemble(problem, {"size": top / root}, {"size": bottom / root})
        return FitResult(ensemble, residual, 0, None)

    def multipliers(self, side: int) -> Floats:
        with np.errstate(divide="ignore"):
            return -np.log(self.sides[side]["size"]) - np.log(self.unit) / 2

    def scaled_mean(self, rows: Ints, columns: Ints) -> Floats:
        return self.top["size"][rows] * self.bottom["size"][columns]

    def node_sums(self, function: Callable[[Floats], Floats]) -> PerSide:
        top, bottom = (self.sides[side]["size"][self.active[side]] for side in SIDES)
        return pair_sums(lambda x, y: function(x * y), top, bottom)
