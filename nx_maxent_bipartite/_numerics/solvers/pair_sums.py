"""Sums over all n x m pairs in O(n + m).

The table k(x_i, y_j) of a kernel that is smooth in ln x and ln y equals A K B', where K holds the
kernel at a few Chebyshev points of each side, and A and B interpolate from those points.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from numpy.polynomial import chebyshev

from .. import Floats, Ints, PerSide
from ..blocks import CACHED_CELLS, row_blocks

# Our kernels have their singularities at a distance pi from the real axis of ln x, so the error of
# a panel falls by a factor 8.5 per point, to about 1e-15 of the value.
_PANEL_WIDTH = 1.5
_PANEL_SIZE = 16
_POINTS = chebyshev.chebpts1(_PANEL_SIZE)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_POINTS, _PANEL_SIZE - 1)).T

# Up to this many values, the kernel itself is cheaper than interpolating it.
_DIRECT_LIMIT = 128


class Basis:
    """One side's interpolation matrix, A, held as a block of Chebyshev polynomials per panel.

    A value in a panel with few others stands for itself, so small problems are summed exactly.
    """

    def __init__(self, values: Floats, *, direct: bool = False) -> None:
        self.points = values
        self._size = len(values)
        self._panels: list[tuple[slice | Ints, Floats]] = []
        if direct or self._size <= _DIRECT_LIMIT:
            return
        position = np.log(values) / _PANEL_WIDTH
        panel = np.floor(position)
        # Values nearly always arrive in order, and slices spare a copy in every product.
        order = None if (panel[1:] >= panel[:-1]).all() else np.argsort(panel, kind="stable")
        if order is not None:
            position, panel = position[order], panel[order]
        polynomials = _polynomials(2 * (position - panel) - 1)
        bounds = [0, *(np.flatnonzero(panel[1:] != panel[:-1]) + 1).tolist(), self._size]
        unpanelled = np.ones(self._size, dtype=bool)
        grid = []
        for start, stop in pairwise(bounds):
            if stop - start > 2 * _PANEL_SIZE:
                members = slice(start, stop) if order is None else order[start:stop]
                self._panels.append((members, polynomials[:, start:stop]))
                unpanelled[members] = False
                grid.append(panel[start])
        self._direct = np.flatnonzero(unpanelled)
        logs = _PANEL_WIDTH * np.add.outer(grid, (_POINTS + 1) / 2)
        self.points = np.concatenate([np.exp(logs).ravel(), values[self._direct]])

    def gather(self, per_value: Floats) -> Floats:
        """A' v: move weights from the values to the points."""
        if not self._panels:
            return per_value
        moments = np.array([block @ per_value[members] for members, block in self._panels])
        return np.append(moments @ _TO_COEFFICIENTS.T, per_value[self._direct])

    def spread(self, per_point: Floats) -> Floats:
        """A v: interpolate a function from the points to the values."""
        if not self._panels:
            return per_point
        result, n_grid = np.empty(self._size), len(self._panels) * _PANEL_SIZE
        series = per_point[:n_grid].reshape(-1, _PANEL_SIZE) @ _TO_COEFFICIENTS
        for (members, block), coefficients in zip(self._panels, series, strict=True):
            result[members] = coefficients @ block
        result[self._direct] = per_point[n_grid:]
        return result


def _polynomials(x: Floats) -> Floats:
    """The transpose of `chebvander`, built in place and in blocks that stay in the cache."""
    table = np.empty((_PANEL_SIZE, len(x)))
    for block in row_blocks(len(x), 2, CACHED_CELLS):
        rows, doubled = table[:, block], 2 * x[block]
        rows[0], rows[1] = 1, x[block]
        for degree in range(2, _PANEL_SIZE):
            np.multiply(doubled, rows[degree - 1], out=rows[degree])
            rows[degree] -= rows[degree - 2]
    return table


def pair_sums(kernel: Callable[[Floats, Floats], Floats], x: Floats, y: Floats) -> PerSide:
    """The sums of kernel(x_i, y_j) over each row and over each column."""
    rows, columns = Basis(x), Basis(y)
    table = kernel(rows.points[:, None], columns.points)
    return (
        rows.spread(table @ columns.gather(np.ones(len(y)))),
        columns.spread(rows.gather(np.ones(len(x))) @ table),
    )
