"""Goodness of fit by the probability integral transform (PIT), for discrete weights too."""

import numpy as np

from ..._arrays import Floats, PerSide

# A narrower interval counts as a point mass, since its density would swamp the others' sum.
_MIN_WIDTH = 1e-7


def mixture_of_uniforms_cdf(low: Floats, high: Floats) -> PerSide:
    """Return the vertices of the piecewise linear CDF of an equal mixture of U(low, high)."""
    wide = high - low > _MIN_WIDTH
    slopes = 1 / (high - low)[wide]
    points = high[~wide]
    knots = np.concatenate([[0, 1], low[wide], high[wide], points])
    order = np.argsort(knots)
    # The density steps up where an interval starts and down where it ends. A point mass is a jump.
    slope_changes = np.concatenate([[0, 0], slopes, -slopes, np.zeros(len(points))])[order]
    knots = knots[order]
    jumps = order >= len(order) - len(points)
    rises = np.append(0, np.cumsum(slope_changes)[:-1] * np.diff(knots))
    after = np.cumsum(rises + jumps)
    # Each knot gives two vertices: one before its jump and one after.
    return knots.repeat(2), np.column_stack([after - jumps, after]).ravel() / len(low)


def ks_statistic(x: Floats, cdf: Floats) -> float:
    """Return the Kolmogorov-Smirnov distance between a CDF and the uniform distribution."""
    return min(float(np.abs(cdf - x).max()), 1.0)
