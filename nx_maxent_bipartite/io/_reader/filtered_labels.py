"""Find out which labels of one side a condition on the rows selects."""

from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ..._utils.warnings import capture_warnings
from .files import as_one_table, find_sources
from .formats import open_grids
from .formats.compression import Source
from .formats.grid import Request
from .header import find_table
from .labels import clean
from .selection import Filters, Selection


class Labels(NamedTuple):
    """The labels in the rows that meet a condition, and those in the rows that don't."""

    selected: set[str]
    rejected: set[str]

    @property
    def is_clean(self) -> bool:
        """Whether the condition takes or leaves each label whole."""
        return self.selected.isdisjoint(self.rejected)


def labels_by_filter(
    files: list[Path],
    label_column: str,
    column: str,
    values: list[Any],
    *,
    sep: str | None = None,
    encoding: str | None = None,
    header_line: int | None = None,
    sheet: str | None = None,
    member: str | Iterable[str] | None = None,
) -> Labels:
    sources = find_sources(files, member, Source(Path(), None, sheet, sep, encoding, header_line))
    found = Labels(set(), set())
    # The files are read for their weights too, which gives any warning about them.
    with ExitStack() as stack, capture_warnings():
        tables = {}
        for source in sources:
            grids = stack.enter_context(open_grids(source))
            tables[source] = find_table(grids, [label_column, column], header_line, wide=False)
        table = as_one_table(tables)
        position = table.column(label_column)
        selection = Selection(table, Filters({column: values}, None, False))
        labels = list(dict.fromkeys([position, *selection.columns]))
        request = Request(table.first_row, labels=labels, width=len(table.names))
        for chunk in table.grid.chunks(request):
            meets = selection.rows(chunk, ())
            found.selected.update(map(clean, pd.unique(chunk[position][meets])))
            found.rejected.update(map(clean, pd.unique(chunk[position][~meets])))
    return Labels(found.selected - {""}, found.rejected - {""})
