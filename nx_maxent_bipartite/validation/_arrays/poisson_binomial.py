"""The Poisson binomial survival function, with full relative precision far into the tail.

Multiplying the odds of every trial by exp(t) gives an exponentially tilted distribution P_t, with
P(X = k) = M(t) exp(-t k) P_t(X = k), where M is the moment generating function. If t centres P_t
on a count, the probabilities near it are large, so inverting the characteristic function loses no
precision. The small factor M(t) exp(-t k) is kept as a logarithm.
"""

import numpy as np
from scipy.special import expit

from ..._arrays import Floats, Ints

# Probabilities and Fourier coefficients below exp(-36), or 2e-16, are left out.
_NEGLIGIBLE = 36.0
# A tilted tail this large has lost at most four digits to the round-off of the transform.
_MIN_TILTED_TAIL = 1e-4
_CENTRING_TOLERANCE = 0.2


def log_upper_tails(log_prob: Floats, trials: Floats, dist: Ints, count: Ints) -> Floats:
    """Return ln P(X >= count) for each query (dist, count). Queries must be sorted and feasible.

    For each g, distribution i has `trials[g]` trials of success probability exp(log_prob[i, g]).
    """
    with np.errstate(divide="ignore"):
        log_fail = np.log(-np.expm1(log_prob))
    log_odds = log_prob - log_fail
    result = np.zeros(len(dist))
    # A count that the certain trials alone reach has the probability 1, and so the result 0.
    pending = np.flatnonzero(count > ((log_prob == 0) @ trials)[dist])
    # One tilt covers about four standard deviations, so few distributions need a second round.
    while pending.size:
        dists, first, row, n_queries = np.unique_all(dist[pending])
        # Each distribution is tilted towards the middle one of its pending counts.
        middle = first + n_queries // 2
        tilt = _centring_tilt(log_odds[dists], trials, count[pending[middle]] - 0.5)
        lowest, tails = _tilted_tails(expit(log_odds[dists] + tilt[:, None]), trials, tilt)
        log_m = np.logaddexp(log_fail[dists], log_prob[dists] + tilt[:, None]) @ trials

        offset = count[pending] - lowest[row]
        tail = tails[offset.clip(0, len(tails) - 1), row]
        answered = (tail >= _MIN_TILTED_TAIL) & ((offset >= 0) | (tilt[row] == 0))
        answered[middle] = True
        done = pending[answered]
        row = row[answered]
        result[done] = log_m[row] - tilt[row] * count[done] + np.log(tail[answered])
        pending = pending[~answered]
    return np.minimum(result, 0.0)


def _centring_tilt(log_odds: Floats, trials: Floats, centre: Floats) -> Floats:
    """Return the tilt that raises each distribution's mean to `centre`; 0 if it is that high."""
    tilt = np.zeros(len(centre))
    low = np.zeros(len(centre))
    high = np.full(len(centre), np.inf)
    active = np.flatnonzero(expit(log_odds) @ trials < centre)
    while active.size:
        # Double until the root is enclosed, then bisect.
        guess = np.minimum(2 * low[active] + 1, (low[active] + high[active]) / 2)
        excess = expit(log_odds[active] + guess[:, None]) @ trials - centre[active]
        tilt[active] = guess
        low[active[excess < 0]] = guess[excess < 0]
        high[active[excess > 0]] = guess[excess > 0]
        active = active[np.abs(excess) > _CENTRING_TOLERANCE]
    return tilt


def _tilted_tails(prob: Floats, trials: Floats, tilt: Floats) -> tuple[Ints, Floats]:
    """Return the lowest non-negligible counts, and sum_j exp(-t j) P_t(k + j) for k from there.

    The sums have a row per k and a column per distribution. The last row is 0.
    """
    trial_variance = prob * (1 - prob)
    mean = prob @ trials
    variance = trial_variance @ trials
    # By Bernstein's inequality, the mass further than this from the mean is negligible.
    radius = _NEGLIGIBLE / 3 + np.sqrt(_NEGLIGIBLE**2 / 9 + 2 * _NEGLIGIBLE * variance)
    lowest = np.maximum(mean - radius, 0).astype(np.intp)
    width = int((np.minimum(mean + radius, trials.sum()) - lowest).max()) + 1

    # Evaluate the characteristic function at the frequencies of a discrete Fourier transform.
    coefficients = np.zeros((width // 2 + 1, len(tilt)), dtype=complex)
    for frequency in range(len(coefficients)):
        angle = 2 * np.pi * frequency / width
        versine = 2 * np.sin(angle / 2) ** 2
        if variance.min() * versine > _NEGLIGIBLE:
            break
        # The modulus is 0 for a fair trial at the angle pi.
        log_modulus = np.log1p(trial_variance * (-2 * versine * (1 - 1e-16))) @ trials / 2
        phase = np.arctan2(prob * np.sin(angle), 1 - prob * versine) @ trials
        coefficients[frequency] = np.exp(log_modulus - 1j * (phase - angle * lowest))

    tails = np.zeros((width + 1, len(tilt)))
    tails[:-1] = np.fft.irfft(coefficients, width, axis=0)
    discount = np.exp(-tilt)
    # Summing from the far end turns the probabilities into tails.
    for k in reversed(range(width)):
        tails[k] += discount * tails[k + 1]
    return lowest, tails
