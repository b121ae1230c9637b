"""Work on a large table a few rows at a time, so that temporaries stay small."""

from collections.abc import Iterator
from itertools import pairwise, starmap

import numpy as np

from . import Floats

_BLOCK_CELLS = 1 << 20
# Use this block size when a block is read many times and should stay in the CPU cache.
CACHED_CELLS = 1 << 15


def row_blocks(n_rows: int, n_columns: int, cells: int = _BLOCK_CELLS) -> Iterator[slice]:
    height = max(cells // max(n_columns, 1), 1)
    for start in range(0, n_rows, height):
        yield slice(start, min(start + height, n_rows))


def uneven_blocks(row_cells: Floats) -> Iterator[slice]:
    """Cut rows of the given sizes into runs that each have about one block of cells."""
    block_of_row = np.cumsum(row_cells) // _BLOCK_CELLS
    starts = np.flatnonzero(np.diff(block_of_row, prepend=-1))
    return starmap(slice, pairwise([*starts.tolist(), len(row_cells)]))
