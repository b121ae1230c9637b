"""Sample links in time proportional to the number of links, not the number of pairs.

A pair with link probability p is linked if its standard exponential draw exceeds -ln p.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..._arrays import Floats, Ints


@dataclass(frozen=True)
class SamplingBlocks:
    """Groups of rows and of columns, with a lower bound of -ln p for each pair of groups."""

    rows: list[Ints]
    columns: list[Ints]
    min_neg_log_prob: Floats

    def sizes(self) -> Floats:
        return np.outer(list(map(len, self.rows)), list(map(len, self.columns))).astype(float)


def groups(nodes: Ints, *keys: Floats) -> list[Ints]:
    """Group nodes by the floor of each key. Within a group, sort by decreasing last key."""
    bins = np.floor(keys)
    order = np.lexsort((-keys[-1], *-bins[::-1]))
    bins = bins[:, order]
    starts_group = (bins[:, 1:] != bins[:, :-1]).any(axis=0)
    return np.split(nodes[order], np.flatnonzero(starts_group) + 1)


def candidates(
    blocks: SamplingBlocks, rng: np.random.Generator
) -> Iterator[tuple[Ints, Ints, Floats]]:
    """Yield the rows, columns and draws of the pairs whose draw exceeds their block's bound."""
    for (i, j), lowest in np.ndenumerate(blocks.min_neg_log_prob):
        width = len(blocks.columns[j])
        size = len(blocks.rows[i]) * width
        # Where over half of the pairs could be linked, it is quicker to draw for all of them.
        bound = float(lowest) if lowest > np.log(2) else 0.0
        if not bound:
            cells = np.arange(size)
        # This many uniform draws select each cell independently with probability exp(-bound).
        elif n_hits := rng.poisson(-size * np.log1p(-np.exp(-bound))):
            cells = np.unique(rng.integers(size, size=n_hits))
        else:
            continue
        # The exponential is memoryless: a draw above the bound is the bound plus a new draw.
        draws = bound + rng.standard_exponential(len(cells))
        yield blocks.rows[i][cells // width], blocks.columns[j][cells % width], draws
