"""The specialisation indices H2' and d' of Blüthgen, Menzel and Blüthgen (2006)."""

import heapq

import numpy as np
from scipy.special import entr, xlog1py, xlogy

from ..._arrays import Floats, Ints
from ..._arrays.chunking import CACHED_CELLS, row_blocks

_ROUND_OFF = 1e-12


def entropy(weights: Floats) -> float:
    return float(entr(weights / weights.sum()).sum())


def entropy_range(top: Floats, bottom: Floats, *, counts: bool) -> tuple[float, float]:
    """Estimate greedily the minimum and maximum entropy of a table with these margins."""
    top, bottom = (np.sort(side[side > 0])[::-1] for side in (top, bottom))
    if counts:
        maximum = _entropy_of_even_counts(top, bottom)
    else:
        maximum = entropy(top) + entropy(bottom)
    return entropy(_most_concentrated(top, bottom)), maximum


def h2_prime(weights: Floats, bounds: tuple[float, float]) -> float:
    """Return H2', or NaN if the minimum and maximum entropy coincide."""
    observed = entropy(weights)
    # The bounds are greedy estimates, so the observed table may lie beyond them.
    low = min(bounds[0], observed)
    high = max(bounds[1], observed)
    if high - observed < _ROUND_OFF:
        high = observed
    if high - low > _ROUND_OFF * max(high, 1):
        return (high - observed) / (high - low)
    return np.nan


def d_prime(
    nodes: Ints, partners: Ints, weights: Floats, own: Floats, other: Floats, *, counts: bool
) -> Floats:
    """Return d' for the side whose strengths are `own`; NaN where its bounds coincide."""
    total = own.sum()
    shares = weights / own[nodes]
    # d is the Kullback-Leibler divergence of a node's shares from those of the whole other side.
    d = np.bincount(nodes, xlogy(shares, shares / (other[partners] / total)), len(own))
    d_min = np.zeros(len(own))
    if counts:
        # Whole counts can't match the shares exactly, so the least divergence is above 0.
        strengths, which = np.unique(own, return_inverse=True)
        distinct, n_equal = np.unique(other[other > 0], return_counts=True)
        available = distinct, n_equal.astype(float)
        d_min = np.array([_least_divergence(r, *available) if r else 0.0 for r in strengths])[which]
    d_min = np.minimum(d_min, d)
    with np.errstate(divide="ignore", invalid="ignore"):
        span = np.log(total / own) - d_min
        defined = (own > 0) & (span > _ROUND_OFF)
        return np.where(defined, np.minimum((d - d_min) / span, 1), np.nan)


def _most_concentrated(top: Floats, bottom: Floats) -> Floats:
    """Return the cells of a low-entropy table, pairing the largest remaining row and column."""
    # The totals are in decreasing order, so their negatives already form a min-heap.
    heaps = [(-top).tolist(), (-bottom).tolist()]
    cells = []
    while all(heaps):
        largest = [-heapq.heappop(heap) for heap in heaps]
        cells.append(min(largest))
        for heap, total in zip(heaps, largest, strict=True):
            if total > cells[-1]:
                heapq.heappush(heap, cells[-1] - total)
    return np.array(cells)


def _entropy_of_even_counts(top: Floats, bottom: Floats) -> float:
    """Round the expected table down, and give the remaining units to the smallest cells.

    Among equal cells, those with the greater expected count come first. The margins decrease, so
    that order is met by going through the rows and then the columns, and no table is needed.
    """
    top, bottom = sorted((top, bottom), key=len)
    total = top.sum()
    sum_xlogx = 0.0
    top_left = top.copy()
    bottom_left = bottom.copy()
    for block in row_blocks(len(top), len(bottom), CACHED_CELLS):
        table = np.floor(np.outer(top[block], bottom) / total)
        top_left[block] -= table.sum(axis=1)
        bottom_left -= table.sum(axis=0)
        cells = table[table > 1]
        sum_xlogx += cells @ np.log(cells)
    level = -1.0
    while (top_left > 0).any() and (bottom_left > 0).any():
        columns = np.flatnonzero(bottom_left > 0)
        # Each cell whose row and column both lack units has been raised to at least `level`.
        rows = np.flatnonzero(top_left > 0)
        lowest = np.floor(top[rows] * bottom[columns[-1]] / total)
        level = max(level + 1, lowest[-1])
        # This is the rise in x ln x when a cell goes from `level` to `level` + 1.
        unit_cost = np.log(level + 1) + xlog1py(level, 1 / max(level, 1))
        for row in rows[lowest <= level].tolist():
            is_lowest = top[row] * bottom[columns] / total < level + 1
            raised = columns[is_lowest][: int(top_left[row])]
            top_left[row] -= len(raised)
            bottom_left[raised] -= 1
            sum_xlogx += len(raised) * unit_cost
            if not bottom_left[raised].all():
                columns = columns[bottom_left[columns] > 0]
    return float(np.log(total) - sum_xlogx / total)


def _least_divergence(strength: float, available: Floats, n_equal: Floats) -> float:
    """Return the minimum KL divergence of integer counts from the partners' shares.

    `n_equal` partners have each strength in `available`. The expected counts are rounded down, and
    the cheapest units are added. Each partner's marginal cost increases, so they can all be picked
    at once.
    """
    expected = strength * available / (available @ n_equal)
    n_partners = n_equal.sum()
    base = np.floor(expected)
    n_left = min(max(float(strength - base @ n_equal), 0), float(n_partners))
    # A partner's next unit costs between 1 + ln((held + 1/e) / expected) and the same with 1/2.
    # So find a small multiple of the means that rounds to enough units, and let it cap the others.
    surplus = n_partners / (2 * strength)
    for trial in (surplus / 8, surplus / 64, surplus / 512):
        if np.floor(np.minimum(expected * (1 + trial) + 0.5, available)) @ n_equal < strength:
            break
        surplus = trial
    cap = np.floor(np.minimum(expected * (1 + surplus) + 0.64, available))
    extra = np.minimum(cap - base, n_left).astype(np.intp)
    # List every unit that a partner could still take, with what it would hold before that unit.
    partner = np.repeat(np.arange(len(available)), extra)
    held = base[partner] + np.arange(len(partner)) - (np.cumsum(extra) - extra)[partner]
    costs = np.log((held + 1) / expected[partner]) + held * np.log1p(1 / np.maximum(held, 1))
    order = np.argsort(costs, kind="stable")  # They come in long runs.
    n_taken = np.diff(np.minimum(np.cumsum(n_equal[partner[order]]), n_left), prepend=0)
    rounded = (base * np.log(np.maximum(base, 1) / expected)) @ n_equal
    return float((rounded + costs[order] @ n_taken) / strength)
