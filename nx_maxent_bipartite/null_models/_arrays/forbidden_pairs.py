"""The pairs that may carry weight, when the degrees forbid some links.

A pair is allowed if its two block values sum to 0 or more, so the allowed pairs form a staircase.
A link's *excess* is its weight minus 1 in a discrete model, and its whole weight otherwise.
"""

from collections.abc import Iterator

import numpy as np

from ..._arrays import BOTTOM, TOP, Floats, Ints, PerSide

Rectangle = tuple[Ints, Ints]


def rectangles(blocks: PerSide) -> Iterator[Rectangle]:
    """Yield each block's rows, lowest block first, with the columns that they may link to."""
    for block in np.unique(blocks[TOP]):
        yield np.flatnonzero(blocks[TOP] == block), np.flatnonzero(blocks[BOTTOM] >= -block)


def excess_groups(
    blocks: PerSide, excess: PerSide, *, discrete: bool, rtol: float
) -> PerSide | None:
    """Label the groups of nodes that share excess only internally. Return None if infeasible.

    If the rows of the lowest blocks need all the excess of the columns they may link to, every
    other link to those columns has weight exactly 1. A node with no excess is in group -1.
    """
    top = np.full(len(blocks[TOP]), -1.0)
    bottom = np.full(len(blocks[BOTTOM]), -1.0)
    group = 0
    # The demand is the excess of the group's rows so far, and the supply that of their columns.
    demand = 0.0
    supply = 0.0
    for rows, columns in rectangles(blocks):
        rows = rows[excess[TOP][rows] > 0]
        if not rows.size:
            continue
        if discrete and demand and demand == supply:
            group += 1
            demand = 0.0
            supply = 0.0
        columns = columns[(excess[BOTTOM][columns] > 0) & (bottom[columns] < 0)]
        top[rows] = group
        bottom[columns] = group
        demand += excess[TOP][rows].sum()
        supply += excess[BOTTOM][columns].sum()
        if demand > supply * (1 + rtol):
            return None
    if (excess[BOTTOM][bottom < 0] > 0).any():
        return None
    return top, bottom


def lowest_rate(allowed: list[Rectangle], theta: Floats, eta: Floats) -> tuple[float, float]:
    """Return the two multipliers of the allowed pair with the smallest sum."""
    return min(((theta[rows].min(), eta[columns].min()) for rows, columns in allowed), key=sum)


def shift_positive(theta: Floats, eta: Floats) -> PerSide:
    """Shift theta and eta so that both are positive. Their sums must be positive, and are kept."""
    half = (theta.min() + eta.min()) / 2
    return theta - theta.min() + half, eta - eta.min() + half
