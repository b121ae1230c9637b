"""Melt a table with one column per period into a long table."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from ..._utils import InputError, format_list, format_option, warn
from ..._utils.times import MONTH, YEAR
from .formats.grid import RawTable, Request
from .header import Table
from .labels import clean, distinct_cells, normalize_label
from .selection import strip_decimal_zero

_SUBPERIOD = rf"[QMHSW]\d\d?|{MONTH}"
# Like 2019, 2019:Q1, Mar 2019, Jan-19, 2019/20, Y2019, exports_2019, or 2019 [YR2019].
_PERIOD = re.compile(
    rf"(?P<stem>\D*?)[ _.]?(?P<period>(?:(?<![a-z])(?:{_SUBPERIOD})[ _:-]?)?{YEAR}"
    rf"(?:[ _:.-]?(?:{_SUBPERIOD})|[-/]{YEAR}|(?:[-/.:]?\d\d){{1,2}})?"
    rf"|(?<![a-z])(?:{MONTH})[ -]\d\d)(?: \[YR\w+\])?",
    re.IGNORECASE,
)


# A stem this short, like the Y of Y2019, is a mere prefix and not the name of a quantity.
_LONGEST_PREFIX = 2


def period_titles(names: list[str]) -> dict[int, re.Match[str]]:
    matches = (_PERIOD.fullmatch(strip_decimal_zero(name)) for name in names)
    return {j: found for j, found in enumerate(matches) if found}


def melted(table: Table, time: str, weight: object, taken: list[int]) -> Table:
    """Melt into two last columns, period and weight. `weight` selects among the titles' stems."""
    titles = {j: found for j, found in period_titles(table.names).items() if j not in taken}
    if not titles:
        raise InputError(
            "No column is titled like a period. Title them like 2019, 2019-Q1, 2019-03 or "
            f"exports2019. {table.describe()}"
        )
    others = [j for j in range(len(table.names)) if j not in titles]
    periods = {j: titles[j]["period"] for j in _select_stem(titles, weight)}
    _warn_of_unread_years(table, [j for j in others if j not in taken], periods)
    if len(set(periods.values())) < len(periods):
        raise InputError("The header has a period twice. Keep one column for each in the file.")
    names = [*(table.names[j] for j in others), time, str(weight or "weight")]
    return Table(_MeltedTable(table, others, periods, names), names, 1, sure=True)


def _select_stem(titles: dict[int, re.Match[str]], weight: object) -> list[int]:
    stems: dict[str, list[int]] = {}
    for j, found in titles.items():
        stems.setdefault(normalize_label(found["stem"]), []).append(j)
    if weight is not None and normalize_label(clean(weight)) in stems:
        return stems[normalize_label(clean(weight))]
    # A single title like HS2017 before the period columns names a classification, not a period.
    *earlier, (stem, last) = stems.items()
    is_clear = not earlier or (len(last) > 1 and all(len(one) == 1 for _, one in earlier))
    if not is_clear or (weight is not None and len(stem) > _LONGEST_PREFIX):
        commonest = max(stems, key=lambda one: len(stems[one]))
        examples = (titles[columns[0]][0] for columns in stems.values())
        raise InputError(
            f"The periods' columns are like {format_list(examples, 4)}. Choose one kind by what "
            f"stands before the period, as with {format_option('weight', commonest)}."
        )
    return last


def _warn_of_unread_years(table: Table, unused: list[int], periods: dict[int, str]) -> None:
    """Warn about unread columns titled with a year, except a year that was read (as in Y2019F)."""
    read = set(re.findall(YEAR, " ".join(periods.values())))
    unread = [
        table.names[j]
        for j in unused
        if j > min(periods) and set(re.findall(YEAR, table.names[j])) - read
    ]
    if unread:
        warn(
            f"Left out {format_list(unread, 5)}, whose titles hold a year but are no plain period.",
            "To read them, take the marks out of their titles.",
        )


class _MeltedTable(RawTable):
    """A long view with a row per non-empty period cell. Rows keep their original row numbers."""

    row_noun = "cell"

    def __init__(
        self, table: Table, others: list[int], periods: dict[int, str], names: list[str]
    ) -> None:
        self._table = table
        self._others = others
        self._periods = periods
        self.separator, (first, title) = table.grid.separator, next(iter(periods.items()))
        rows = (row + [""] * len(table.names) for row in table.grid.head[table.first_row :])
        self.head = [names, *([*(row[j] for j in others), title, row[first]] for row in rows)]

    def chunks(self, request: Request) -> Iterator[pd.DataFrame]:
        table = self._table
        time = len(self._others)
        # The column after the last is where a shifted field would show.
        source = dict(enumerate(self._others)) | {time + 2: len(table.names)}
        labels = {j: source[j] for j in request.labels if j in source}
        wide_request = replace(
            request,
            first_row=table.first_row,
            labels=list(labels.values()),
            cells=list(self._periods),
            numbers=(),
            width=request.width and len(table.names),
        )
        for chunk in table.grid.chunks(wide_request):
            cells = chunk[list(self._periods)].to_numpy(object).ravel()
            codes, distinct = distinct_cells(pd.Series(cells, dtype=object))
            filled = np.flatnonzero(np.array([bool(clean(cell)) for cell in distinct])[codes])
            rows, columns = np.divmod(filled, len(self._periods))
            long = chunk.iloc[rows][list(labels.values())].set_axis(list(labels), axis=1)
            long[time] = pd.Categorical.from_codes(columns, list(self._periods.values()))
            long[time + 1] = cells[filled]
            yield long[request.columns]

    def place(self, row: int) -> str:
        return self._table.grid.place(row)
