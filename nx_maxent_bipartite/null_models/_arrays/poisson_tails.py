"""Poisson log-probabilities that stay accurate for large counts and extreme tails.

SciPy's tail probabilities underflow on real data, and its series stop early for large means.
"""

import numpy as np
from scipy.special import gammainc, gammaincc, gammaln

from ..._arrays import Floats

# Beyond this many standard deviations, a continued fraction of this depth has converged.
_TAIL_SIGMAS = 4.0
_DEPTH = 60
_STIRLING_FROM = 100


def log_mass(k: Floats, mean: Floats) -> Floats:
    """ln P(X = k) for k >= 1, without the terms of size k ln k that would cancel."""
    gap = (mean - k) / k
    log_ratio = np.where(gap > -0.5, np.log1p(gap), np.log(mean) - np.log(k))
    # `rest` is ln k! - k ln k + k, which for a large k comes from Stirling's series.
    series = np.log(2 * np.pi * k) / 2 + (1 / 12 - (1 / 360 - 1 / 1260 / k**2) / k**2) / k
    rest = np.where(k < _STIRLING_FROM, gammaln(k + 1) - k * np.log(k) + k, series)
    return k * (log_ratio - gap) - rest


def log_tails(k: Floats, mean: Floats) -> tuple[Floats, Floats]:
    """ln P(X < k) and ln P(X >= k), for k >= 1."""
    k, mean = np.broadcast_arrays(k, mean)
    lower = np.empty(k.shape)
    upper = np.empty(k.shape)
    cutoff = _TAIL_SIGMAS * np.sqrt(mean)
    above = k - mean > cutoff
    below = mean - k > cutoff
    near = ~(above | below)
    with np.errstate(divide="ignore", over="ignore"):
        upper[above] = _log_upper_tail(k[above], mean[above])
        lower[below] = _log_lower_tail(k[below], mean[below])
    # Far from the mean, the large tail is 1 minus the small one.
    lower[above] = np.log1p(-np.exp(upper[above]))
    upper[below] = np.log1p(-np.exp(lower[below]))
    lower[near] = np.log(gammaincc(k[near], mean[near]))
    upper[near] = np.log(gammainc(k[near], mean[near]))
    return lower, upper


def _log_upper_tail(k: Floats, mean: Floats) -> Floats:
    gap = k - mean
    fraction = np.zeros(len(k))
    # The tail is the mass at k times a continued fraction, which is evaluated from its last term.
    for n in range(_DEPTH, 0, -1):
        fraction = n * mean / (gap + n + fraction)
    return log_mass(k, mean) + np.log(k / (gap + fraction))


def _log_lower_tail(k: Floats, mean: Floats) -> Floats:
    gap = mean - k + 1
    fraction = np.zeros(len(k))
    for n in range(int(min(_DEPTH, k.max(initial=0))), 0, -1):
        fraction = n * np.maximum(k - n, 0) / (gap + 2 * n + fraction)
    return log_mass(k, mean) + np.log(k / (gap + fraction))
