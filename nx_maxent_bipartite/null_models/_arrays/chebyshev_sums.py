"""Sums over all n x m pairs in O(n + m).

The table k(x_i, y_j) of a kernel that is smooth in ln x and ln y equals A K B', where K holds the
kernel at a few Chebyshev points of each side, and A and B interpolate from those points.
"""

from collections.abc import Callable
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from scipy.sparse import csr_array

from ..._arrays import Floats, Ints, PerSide
from ..._arrays.chunking import CACHED_CELLS, row_blocks

# The axis of ln x is cut into intervals of this width, which numerical analysts call panels.
# The kernels' singularities lie at distance pi from that axis, so a panel's error falls by a factor
# of 8.5 per point, to a relative error of about 1e-15.
_PANEL_WIDTH = 1.5
PANEL_SIZE = 16

# Up to this many values, evaluating the kernel directly is cheaper than interpolating it.
_DIRECT_LIMIT = 128


class Basis:
    """One side's interpolation matrix, A, held as a block of Chebyshev polynomials per panel.

    Values in sparse panels are used directly as points, so small problems are summed exactly.
    """

    def __init__(
        self, values: Floats, *, direct: bool = False, panel_size: int = PANEL_SIZE
    ) -> None:
        self.points = values
        self._panel_size = panel_size
        self._size = len(values)
        self._panels: list[tuple[slice | Ints, Floats]] = []
        if direct or self._size <= _DIRECT_LIMIT:
            return
        position = np.log(values) / _PANEL_WIDTH
        panel = np.floor(position)
        # Values are nearly always sorted already, and then slices avoid a copy in every product.
        order = None
        if (panel[1:] < panel[:-1]).any():
            order = np.argsort(panel.astype(np.int16), kind="stable")
            position = position[order]
            panel = panel[order]
        # Within its panel, each value is mapped to the interval from -1 to 1.
        polynomials = _polynomials(2 * (position - panel) - 1, panel_size)
        bounds = [0, *(np.flatnonzero(panel[1:] != panel[:-1]) + 1).tolist(), self._size]
        is_direct = np.ones(self._size, dtype=bool)
        grid = []
        for start, stop in pairwise(bounds):
            # Interpolation pays only where a panel has many more values than points.
            if stop - start > 2 * panel_size:
                members = slice(start, stop) if order is None else order[start:stop]
                self._panels.append((members, polynomials[:, start:stop]))
                is_direct[members] = False
                grid.append(panel[start])
        self._direct = np.flatnonzero(is_direct)
        logs = _PANEL_WIDTH * np.add.outer(grid, (chebyshev.chebpts1(panel_size) + 1) / 2)
        self.points = np.concatenate([np.exp(logs).ravel(), values[self._direct]])

    def gather(self, per_value: Floats) -> Floats:
        """A' v: move weights from the values to the points."""
        if not self._panels:
            return per_value
        moments = np.array([block @ per_value[members] for members, block in self._panels])
        return np.append(moments @ _to_coefficients(self._panel_size).T, per_value[self._direct])

    def spread(self, per_point: Floats) -> Floats:
        """A v: interpolate a function from the points to the values."""
        if not self._panels:
            return per_point
        result = np.empty(self._size)
        n_grid = len(self._panels) * self._panel_size
        size = self._panel_size
        series = per_point[:n_grid].reshape(-1, size) @ _to_coefficients(size)
        for (members, block), coefficients in zip(self._panels, series, strict=True):
            result[members] = coefficients @ block
        result[self._direct] = per_point[n_grid:]
        return result

    def by_class(self, classes: Ints, n_classes: int) -> csr_array:
        """Return A as a sparse matrix, with a separate copy of the points for each class."""
        size = self._panel_size if self._panels else 1
        n_points = len(self.points)
        index: Any = np.int32 if max(n_classes * n_points, size * self._size) < 2**31 else np.intp
        weights = np.zeros((self._size, size))
        first = (classes * n_points).astype(index)
        for panel, (members, block) in enumerate(self._panels):
            weights[members] = block.T @ _to_coefficients(size).T
            first[members] += panel * size
        # A value that is used directly gets a row of zeros with a 1 in the last entry.
        if self._panels:
            direct = self._direct
        else:
            direct = np.arange(self._size)
        weights[direct, -1] = 1
        first[direct] += np.arange(n_points - len(direct), n_points) - (size - 1)
        columns = (first[:, None] + np.arange(size, dtype=index)).ravel()
        starts = np.arange(0, weights.size + 1, size, dtype=index)
        return csr_array((weights.ravel(), columns, starts), (self._size, n_classes * n_points))


@cache
def _to_coefficients(size: int) -> Floats:
    """Return the matrix that maps values at a panel's points to Chebyshev coefficients."""
    return np.linalg.inv(chebyshev.chebvander(chebyshev.chebpts1(size), size - 1)).T.astype(float)


def _polynomials(x: Floats, size: int) -> Floats:
    """The transpose of `chebvander`, built in place and in blocks that stay in the cache."""
    table = np.empty((size, len(x)))
    for block in row_blocks(len(x), 2, CACHED_CELLS):
        rows = table[:, block]
        doubled = 2 * x[block]
        rows[0] = 1
        rows[1] = x[block]
        # This is the recurrence T_n(x) = 2 x T_(n-1)(x) - T_(n-2)(x).
        for degree in range(2, size):
            np.multiply(doubled, rows[degree - 1], out=rows[degree])
            rows[degree] -= rows[degree - 2]
    return table


def pair_sums(kernel: Callable[[Floats, Floats], Floats], x: Floats, y: Floats) -> PerSide:
    """The sums of kernel(x_i, y_j) over each row and over each column."""
    rows = Basis(x)
    columns = Basis(y)
    table = kernel(rows.points[:, None], columns.points)
    return (
        rows.spread(table @ columns.gather(np.ones(len(y)))),
        columns.spread(rows.gather(np.ones(len(x))) @ table),
    )
