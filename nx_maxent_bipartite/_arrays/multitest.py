"""Multiple-testing corrections when most p-values are 1 and are not stored.

`counts`, where given, says how many tests share each p-value.
"""

import numpy as np
from scipy.special import digamma

from . import Floats, Ints


def threshold(
    p: Floats, n_tests: int, alpha: float, correction: str, counts: Ints | None = None
) -> float:
    """Return the inclusive significance threshold for p, or 0 if a stepwise method rejects none."""
    if correction == "none":
        return alpha
    if correction == "bonferroni":
        return alpha / max(n_tests, 1)
    # No correction lets a p-value above alpha pass, so only the others need sorting.
    small = p <= alpha
    ascending = np.sort(p[small])
    if counts is None:
        ties = np.ones(len(ascending), int)
    else:
        ties = counts[small][np.argsort(p[small])]
    rank = np.cumsum(ties)
    if correction == "holm":
        # Holm's method stops at the first failure. Tied tests are judged at the first of their
        # ranks.
        passes = np.logical_and.accumulate(ascending <= alpha / (n_tests - rank + ties))
        levels = alpha / (n_tests - rank + 1)
    else:
        if correction == "fdr_by" and n_tests > 1:
            # Benjamini and Yekutieli divide by the harmonic number 1 + 1/2 + ... + 1/n.
            alpha /= digamma(n_tests + 1) + np.euler_gamma
        # Benjamini and Hochberg keep everything up to the last p-value that passes.
        levels = alpha * rank / n_tests
        passes = ascending <= levels
    if passes.any():
        return float(levels[passes][-1])
    return 0.0


def q_values(p: Floats, n_tests: int, counts: Ints | None = None) -> Floats:
    """Return the Benjamini-Hochberg adjusted p-values."""
    n_given = len(p) if counts is None else counts.sum()
    # Beyond this bound p * n_tests / rank exceeds 1 at any rank. Edges at nodes of strength 0 are
    # not tested, and must not raise the last rank above n_tests.
    small = np.flatnonzero(p * n_tests < min(n_given, n_tests))
    order = small[np.argsort(p[small])]
    if counts is None:
        rank = np.arange(1, len(order) + 1)
    else:
        rank = np.cumsum(counts[order])
    q = np.ones(len(p))
    adjusted = np.minimum(p[order] * (n_tests / rank), 1)
    # A q-value is the least adjusted value at its own rank or any later one.
    q[order] = np.minimum.accumulate(adjusted[::-1])[::-1]
    return q
