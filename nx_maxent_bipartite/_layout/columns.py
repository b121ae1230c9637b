"""Two sides facing each other, best at the top."""

import math

import numpy as np

from .._numerics import Floats

_MOST_IN_ONE_COLUMN = 60
_FEWEST_ROWS = 20
_GAP = 0.6


def facing(standings: list[Floats]) -> list[tuple[Floats, float]]:
    """Each side's positions, with the width of its nodes' cells. The narrowest cells are 1 wide.

    A long side wraps into a block, since one column of it would leave each node under a pixel.
    """
    longest = max(map(len, standings))
    most_rows = max(_MOST_IN_ONE_COLUMN, 1.5 * math.sqrt(longest))
    widths = [math.ceil(len(side) / most_rows) for side in standings]
    rows = [
        max(len(side) / width, _FEWEST_ROWS) for side, width in zip(standings, widths, strict=True)
    ]
    sides = []
    for standing, width, n_rows, sign in zip(standings, widths, rows, (-1, 1), strict=False):
        place, cell = np.argsort(np.argsort(-standing, kind="stable")), max(rows) / n_rows
        # Rows slant a little, so that height alone gives the order.
        y = cell * (len(place) / 2 - place) / width
        x = sign * (_GAP * max(rows) / 2 + cell * (place % width))
        sides.append((np.column_stack([x, y]), cell))
    return sides
