"""Barber's modularity of a partition, and the roles of nodes in it.

A partition is a pair of arrays: the module number of each row, and that of each column.
"""

import numpy as np

from ..._arrays import SIDES, Floats, Ints, PerSide

Ends = tuple[Ints, Ints]
Partition = tuple[Ints, Ints]


def barber_modularity(ends: Ends, shares: Floats, partition: Partition, resolution: float) -> float:
    """Return Q. `shares` are the link weights divided by their sum."""
    top, bottom = (partition[side][ends[side]] for side in SIDES)
    size = max(top.max(), bottom.max()) + 1
    expected = np.bincount(top, shares, size) @ np.bincount(bottom, shares, size)
    return float(shares[top == bottom].sum() - resolution * expected)


def participation_and_z(ends: Ends, partition: Partition, side: int) -> PerSide:
    """Return one side's participation coefficients (NaN if isolated) and within-module z-scores."""
    module = partition[side]
    nodes = ends[side]
    partner_module = partition[1 - side][ends[1 - side]]
    size = partner_module.max() + 1
    # Count each node's links into each module. A key stands for a node and a module.
    keys, n_links = np.unique(nodes * size + partner_module, return_counts=True)
    degree = np.bincount(nodes, minlength=len(module))
    inside = np.bincount(nodes, partner_module == module[nodes], len(module))
    members = np.bincount(module)[module]
    # `inside` is a node's links into its own module, which is compared with that module's mean.
    residual = inside - np.bincount(module, inside)[module] / members
    with np.errstate(invalid="ignore"):
        participation = 1 - np.bincount(keys // size, n_links**2, len(module)) / degree**2
        std = np.sqrt(np.bincount(module, residual**2)[module] / (members - 1))
        return participation, np.where(std > 0, residual / std, 0.0)


def shares_of(weights: Floats) -> Floats:
    scaled = weights / weights.max()
    # A link keeps a positive share even if its weight is negligible beside the largest.
    return np.maximum(scaled / scaled.sum(), np.finfo(float).tiny)
