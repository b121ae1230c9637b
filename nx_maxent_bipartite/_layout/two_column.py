"""A layout with one column per side and the highest scores at the top."""

import math

import numpy as np

from .._arrays import Floats, Ints

_MAX_IN_ONE_COLUMN = 60
_MIN_ROWS = 20
_GAP = 0.6
_BAND_GAP = 1.5


def two_column_layout(scores: list[Floats], bands: list[Ints]) -> list[tuple[Floats, float]]:
    """Return each side's positions and cell width. The narrowest cells have width 1.

    A long side wraps into a block, since a single column would leave each node under a pixel.
    Nodes with the same number in `bands` share a horizontal band, with band 0 at the top.
    """
    longest = max(map(len, scores))
    max_rows = max(_MAX_IN_ONE_COLUMN, 1.5 * math.sqrt(longest))
    widths = np.array([math.ceil(len(side) / max_rows) for side in scores])
    rows = np.maximum(list(map(len, scores)) / widths, _MIN_ROWS)
    # The shorter side gets larger cells, so that both are equally tall.
    cells = rows.max() / rows
    n_bands = max(band.max() for band in bands) + 1
    sizes = np.array([np.bincount(band, minlength=n_bands) for band in bands])
    # A band is as tall as the side that needs more room in it.
    heights = (sizes * (cells / widths)[:, None]).max(axis=0)
    tops = np.cumsum(heights + _BAND_GAP) - heights - _BAND_GAP
    total = tops[-1] + heights[-1]
    middles = total / 2 - tops - heights / 2
    sides = []
    for side, (score, band) in enumerate(zip(scores, bands, strict=True)):
        size = sizes[side]
        width = widths[side]
        cell = cells[side]
        # This is each node's rank within its band, from 0 for the highest score.
        rank = np.argsort(np.lexsort((-score, band))) - (np.cumsum(size) - size)[band]
        # Rows slant a little, so that height alone gives the order.
        y = middles[band] + cell * (size[band] / 2 - rank) / width
        x = _GAP * max(rows.max(), total) / 2 + cell * (rank % width)
        sides.append((np.column_stack([x if side else -x, y]), float(cell)))
    return sides
