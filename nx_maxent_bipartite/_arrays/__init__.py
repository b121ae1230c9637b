"""Shared array types and numerical routines. Nothing here uses graphs or node labels."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Mask = NDArray[np.bool_]

TOP = 0
BOTTOM = 1
SIDES = (TOP, BOTTOM)
PerSide = tuple[Floats, Floats]


class Edges(NamedTuple):
    """The row, the column and the weight of each edge."""

    rows: Ints
    columns: Ints
    weights: Floats

    @classmethod
    def empty(cls) -> "Edges":
        return cls(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0))

    @classmethod
    def concatenate(cls, parts: Iterable["Edges"]) -> "Edges":
        return cls(*map(np.concatenate, zip(cls.empty(), *parts, strict=True)))

    def take(self, which: Ints | Mask) -> "Edges":
        return Edges(self.rows[which], self.columns[which], self.weights[which])

    @property
    def ends(self) -> tuple[Ints, Ints]:
        return self.rows, self.columns
