"""NODF from the edges alone, without forming the overlap of any pair."""

from math import comb

import numpy as np

from ..._arrays import Floats, Ints


def nodf(rows: Ints, columns: Ints, shape: tuple[int, int], *, stable: bool) -> float:
    n_pairs = sum(comb(size, 2) for size in shape)
    if not (n_pairs and len(rows)):
        return 0.0
    total = _side_total(rows, columns, stable) + _side_total(columns, rows, stable)
    return min(total / n_pairs, 1.0)


def _side_total(nodes: Ints, neighbours: Ints, stable: bool) -> float:
    """Sum one side's scores: an edge adds 1 / degree per higher-degree node on its neighbour."""
    degree = np.bincount(nodes)[nodes]
    span = degree.max() + 1
    # Sort by neighbour, then by decreasing degree, so that higher-degree nodes come first.
    keys = np.sort(neighbours * span + (span - degree))
    first = np.searchsorted(keys, keys - keys % span)
    if stable:
        position = np.arange(len(keys))
    else:
        position = np.searchsorted(keys, keys)
    return float(((position - first) / (span - keys % span)).sum())


def weighted_nodf(rows: Ints, columns: Ints, weights: Floats, shape: tuple[int, int]) -> float:
    ranks = np.unique(weights, return_inverse=True)[1]
    total = _weighted_total(rows, columns, ranks) + _weighted_total(columns, rows, ranks)
    return total / sum(comb(size, 2) for size in shape)


def _weighted_total(nodes: Ints, neighbours: Ints, weight_rank: Ints) -> float:
    """An edge adds 1 / degree per heavier edge from a higher-degree node to the same neighbour."""
    node_degrees = np.bincount(nodes)
    degrees, node_rank = np.unique(node_degrees, return_inverse=True)
    degree_rank = node_rank[nodes]
    n_bits = (len(degrees) - 1).bit_length()
    lightness = weight_rank.max() - weight_rank
    span = weight_rank.max() + 1
    # An edge's neighbour and degree rank, as one number.
    identity = (neighbours.astype(np.int64) << n_bits) | degree_rank

    # Two degree ranks have one highest differing bit, so pairs can be counted bit by bit.
    total = 0.0
    for bit in range(n_bits):
        # A group shares its neighbour and the higher bits. Within it the heaviest edges come
        # first, and at equal weights those of the lower degree, so that ties count for nothing.
        n_low = bit + 1
        low_bits = (1 << n_low) - 1
        keys = np.sort((((identity >> n_low) * span + lightness) << n_low) | (identity & low_bits))
        group = (keys >> n_low) // span
        is_larger = (keys >> bit) & 1
        larger_before = np.cumsum(is_larger) - is_larger
        starts_group = np.append(True, group[1:] != group[:-1])
        heavier = larger_before - np.maximum.accumulate(larger_before * starts_group)
        rank = ((group << n_low) | (keys & low_bits)) & ((1 << n_bits) - 1)
        total += float((heavier * (1 - is_larger) / degrees[rank]).sum())
    return total
