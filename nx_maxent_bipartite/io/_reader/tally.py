"""Add up a file's weights by pair, and account for every row that is left out."""

from collections import Counter
from collections.abc import Callable

import networkx as nx
import numpy as np
from scipy.sparse import csr_array

from ..._graph.build import from_pairs
from ..._numerics import Floats, Ints, Mask
from ..._numerics.sparse import stable_order
from ..._support.checks import counted, listing
from ..._support.errors import InputError, warn
from .labels import Labels, folded, warn_of_doubts

_NAMES_OF_TOTALS = {"total", "totals", "grand total", "world", "w00", "wld"}
# Published totals are rounded, and may hold a little that no other line does.
_TOTAL_GAP = 0.01


class Tally:
    def __init__(self, drop_negative: bool) -> None:
        self.top, self.bottom = Labels(), Labels()
        self._drop_negative = drop_negative
        self._sums = csr_array((0, 0))
        self._dropped: Counter[tuple[str, str]] = Counter()

    def drop(self, which: Mask | list[bool], noun: str, reason: str) -> None:
        self._dropped[noun, reason] += int(np.count_nonzero(which))

    def usable(self, weights: Floats, noun: str, cell: Callable[[int], tuple[str, str]]) -> Mask:
        """The weights to keep. `cell` gives the place and text of one, for an error."""
        if (bad := np.isinf(weights)).any():
            place, text = cell(int(bad.argmax()))
            raise InputError(
                f"{place} has the weight {text!r}, which is no finite number. Correct or empty "
                "that cell; if it is a number, pass decimal= or thousands=."
            )
        if (negative := weights < 0).any() and not self._drop_negative:
            place, text = cell(int(negative.argmax()))
            raise InputError(
                f"{place} has the negative weight {text}. "
                "Pass drop_negative=True to leave out all such weights."
            )
        self.drop(negative, noun, "a negative weight")
        return weights >= 0

    def add(self, rows: Ints, columns: Ints, weights: Floats) -> None:
        shape = len(self.top.numbers), len(self.bottom.numbers)
        self._sums.resize(shape)
        # The addition merges repeated pairs in one pass; building from (row, column) would sort.
        order = stable_order(rows, shape[0])
        starts = np.searchsorted(rows[order], np.arange(shape[0] + 1))
        self._sums += csr_array((weights[order], columns[order], starts), shape=shape)

    def graph(self, qualify: bool | None) -> nx.Graph:
        top, bottom = list(self.top.numbers), list(self.bottom.numbers)
        dropped = ", ".join(
            f"{counted(n, noun)} with {reason}" for (noun, reason), n in self._dropped.items() if n
        )
        if not (top and bottom):
            raise InputError(
                f"No row of the table is left to read{f' (dropped {dropped})' if dropped else ''}. "
                "Check the file, the column names and any where= or exclude=."
            )
        G = from_pairs(top, bottom, self._sums, qualify)
        if dropped:
            warn(f"Dropped {dropped}.")
        warn_of_doubts([self.top, self.bottom])
        # Where a label is on both sides, only that of the total may go.
        totals = [f"top:{x}" if x in bottom else x for x in _totals(top, self._sums)]
        totals += [f"bottom:{x}" if x in top else x for x in _totals(bottom, self._sums.T)]
        if totals:
            warn(
                f"{listing(totals)} looks like the sum of the rest of its side. A total distorts "
                f"every result: if it is one, pass exclude={totals!r}."
            )
        return G


def _totals(labels: list[str], sums: csr_array) -> list[str]:
    named = [label for label in labels if folded(label) in _NAMES_OF_TOTALS and len(labels) > 1]
    strengths = sums.sum(axis=1)
    if np.count_nonzero(strengths) < 3:
        return named
    strongest, total = int(strengths.argmax()), strengths.sum()
    own = sums.T @ (np.arange(len(labels)) == strongest)
    matches_in_sum = np.isclose(2 * strengths[strongest], total, rtol=1e-6, atol=0)
    matches_by_cell = np.abs(2 * own - sums.sum(axis=0)).sum() <= _TOTAL_GAP * total
    if (matches_in_sum or matches_by_cell) and labels[strongest] not in named:
        named.append(labels[strongest])
    return named
