"""A matrix image that is max-pooled to the screen, so that downsampling hides no cell."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.image import AxesImage
from numpy.typing import NDArray

_MAX_BINS = 4096


class PooledImage(AxesImage):
    """Bins the matrix to the available pixels on every draw; a bin shows its largest value.

    Binning once would fail as soon as the figure is resized or saved at another resolution. Cell
    (i, j) is centred on x = j + 1, y = i + 1, and NaN is left blank.
    """

    def __init__(self, ax: Axes, table: NDArray[Any], **style: Any) -> None:
        super().__init__(ax, interpolation="nearest", origin="upper", **style)
        self._table = table
        self._bins = (0, 0)
        self._pool(ax.bbox.height, ax.bbox.width)
        ax.add_image(self)
        self.set_clip_path(ax.patch)
        self.set_extent((0.5, table.shape[1] + 0.5, table.shape[0] + 0.5, 0.5))
        # In their default position, the spines would hide the outermost cells.
        ax.spines[["top", "right"]].set_visible(False)
        ax.spines[["left", "bottom"]].set_position(("outward", 2))

    def make_image(
        self, renderer: RendererBase, magnification: float = 1.0, unsampled: bool = False
    ) -> Any:
        box = self.get_window_extent(renderer)
        self._pool(abs(box.height) * magnification, abs(box.width) * magnification)
        return super().make_image(renderer, magnification, unsampled)

    def _pool(self, *pixels: float) -> None:
        height, width = (
            int(np.clip(n_pixels - 1, 1, min(size, _MAX_BINS)))
            for n_pixels, size in zip(pixels, self._table.shape, strict=True)
        )
        if (height, width) != self._bins:
            self._bins = height, width
            pooled = self._table
            for axis in (1, 0):
                starts = np.arange(self._bins[axis]) * pooled.shape[axis] // self._bins[axis]
                pooled = np.fmax.reduceat(pooled, starts, axis)
            self.set_data(pooled)
