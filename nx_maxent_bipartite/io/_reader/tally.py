"""Add up a file's weights by period and pair, and account for every row that is left out."""

from collections import Counter, defaultdict
from collections.abc import Callable

import networkx as nx
import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from ..._doubts.tables import of_a_table
from ..._graph.build import from_pairs, needs_qualifying
from ..._numerics import Floats, Ints, Mask
from ..._numerics.sparse import stable_order
from ..._support.checks import counted
from ..._support.errors import InputError, warn
from ..._support.messages import option
from .labels import Labels, warn_of_doubts
from .numbers import is_flagged_number


class _Period:
    """One graph's sums, in the numbering of the whole file, and its own nodes as they appear."""

    def __init__(self) -> None:
        self.sums: csr_array | None = None
        self.rows: dict[int, None] = {}
        self.columns: dict[int, None] = {}

    def add(self, rows: Ints, columns: Ints, weights: Floats, shape: tuple[int, int]) -> None:
        # The addition merges repeated pairs in one pass; building from (row, column) would sort.
        order = stable_order(rows, shape[0])
        starts = np.append(0, np.cumsum(np.bincount(rows, minlength=shape[0])))
        self.sums = self.sized(shape) + csr_array((weights[order], columns[order], starts), shape)

    def sized(self, shape: tuple[int, int]) -> csr_array:
        if self.sums is None:
            return csr_array(shape)
        if self.sums.shape != shape:
            self.sums.resize(shape)
        return self.sums


class Tally:
    def __init__(self, *, drop_negative: bool, wide: bool) -> None:
        self.top, self.bottom, self.periods = Labels(), Labels(), Labels()
        self._drop_negative, self._wide = drop_negative, wide
        self._by_period: defaultdict[int, _Period] = defaultdict(_Period)
        self._dropped: Counter[tuple[str, str]] = Counter()

    @property
    def _shape(self) -> tuple[int, int]:
        return len(self.top.numbers), len(self.bottom.numbers)

    def drop(self, which: Mask | list[bool], noun: str, reason: str) -> None:
        self._dropped[noun, reason] += int(np.count_nonzero(which))

    def usable(self, weights: Floats, noun: str, cell: Callable[[int], tuple[str, str]]) -> Mask:
        """The weights to keep. `cell` gives the place and text of one, for an error."""
        if (bad := np.isinf(weights)).any():
            place, text = cell(int(bad.argmax()))
            raise InputError(
                f"{place} has the weight {text!r}, which is no finite number. " + _remedy(text)
            )
        if (negative := weights < 0).any() and not self._drop_negative:
            place, text = cell(int(negative.argmax()))
            raise InputError(
                f"{place} has the negative weight {text}. Pass "
                + option("drop_negative", True)
                + " to leave out all such weights."
            )
        self.drop(negative, noun, "a negative weight")
        return weights >= 0

    def add(self, periods: Ints, rows: Ints, columns: Ints, weights: Floats) -> None:
        if not self.periods.numbers:
            self._by_period[0].add(rows, columns, weights, self._shape)
            return
        order = stable_order(periods, len(self.periods.numbers))
        for part in (
            np.split(order, np.flatnonzero(np.diff(periods[order])) + 1) if order.size else ()
        ):
            period = self._by_period[int(periods[part[0]])]
            period.add(rows[part], columns[part], weights[part], self._shape)
            period.rows.update(dict.fromkeys(pd.unique(rows[part]).tolist()))
            period.columns.update(dict.fromkeys(pd.unique(columns[part]).tolist()))

    def pairs(self) -> tuple[Ints, ...]:
        """The periods, rows and columns of the sums so far."""
        found = [np.empty((3, 0), np.intp)]
        for number, period in self._by_period.items():
            rows, columns = period.sized(self._shape).nonzero()
            found.append(np.stack([np.full(len(rows), number), rows, columns]))
        return tuple(np.hstack(found))

    def graphs(self, qualify: bool | None) -> dict[str, nx.Graph]:
        """By period; outside a panel, one graph under any key."""
        top, bottom, shape = list(self.top.numbers), list(self.bottom.numbers), self._shape
        dropped = ", ".join(
            f"{counted(n, noun)} with {reason}" for (noun, reason), n in self._dropped.items() if n
        )
        if not (top and bottom):
            raise InputError(
                f"No row of the table is left to read{f' (dropped {dropped})' if dropped else ''}. "
                "Check the file, the column names and any "
                + option("where")
                + " or "
                + option("exclude")
                + "."
            )
        qualify = needs_qualifying(top, bottom, qualify)
        if dropped:
            warn(f"Dropped {dropped}.")
        warn_of_doubts([self.top, self.bottom])
        sums = [period.sized(shape) for period in self._by_period.values()]
        of_a_table(top, bottom, sum(sums[1:], sums[0]), wide=self._wide, in_file=True)
        if not self.periods.numbers:
            return {"": from_pairs(top, bottom, sums[0], qualify)}
        names, graphs = list(self.periods.numbers), {}
        for number, period in self._by_period.items():
            rows, columns = (
                list(period.rows),
                list(range(len(bottom)) if self._wide else period.columns),
            )
            own = [top[i] for i in rows], [bottom[j] for j in columns]
            graphs[names[number]] = from_pairs(*own, period.sized(shape)[rows][:, columns], qualify)
        return graphs


def _remedy(text: str) -> str:
    if is_flagged_number(text):
        return "It has a flag after the number: download the table with flags in their own column."
    if any(map(str.isdigit, text)) and not text.startswith("#"):
        marks = option("decimal") + " or " + option("thousands")
        return (
            "If it is a number, pass "
            + marks
            + "; if it means no value, "
            + option("missing", [text])
            + "."
        )
    return "Correct that cell or, if it means no value, pass " + option("missing", [text]) + "."
