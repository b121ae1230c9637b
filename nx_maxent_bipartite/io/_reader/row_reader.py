"""Iterate over the selected rows of a table, checking for shifted fields."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Ints, Mask
from ..._utils import InputError, warn
from .aggregate import WeightAccumulator
from .files import file_numbers
from .footer import without_footers
from .formats.grid import Request
from .header import Table
from .labels import clean, distinct_cells
from .numbers import Notation, NumberStyle, is_missing
from .selection import Selection, strip_decimal_zero


@dataclass(frozen=True)
class RowReader:
    """A table with the options that both layouts share."""

    table: Table
    selection: Selection
    style: NumberStyle
    # The columns of a panel's periods. A list stands for a column, and gives each file's year.
    time: list[int | list[str]]
    progress: bool

    @property
    def time_columns(self) -> list[int]:
        return [column for column in self.time if isinstance(column, int)]

    @property
    def filter_columns(self) -> list[int]:
        """The columns that select the rows and assign them to periods."""
        return self.selection.columns + self.time_columns

    def notation(self, columns: Sequence[int], *, truth_values: bool = False) -> Notation:
        def cells() -> Iterator[Any]:
            request = Request(self.table.first_row, cells=columns, max_rows=20_000)
            for chunk in self.table.grid.chunks(request):
                yield from pd.unique(chunk.to_numpy(object).ravel())

        return Notation(self.style, self.table.grid.separator, cells, truth_values)

    def chunks(
        self, request: Request, others: Iterable[int] = ()
    ) -> Iterator[tuple[pd.DataFrame, Mask]]:
        """Yield each chunk and a mask of its selected rows, after checking for shifted fields."""
        table = self.table
        own_labels = request.labels
        # In a text file, anything in the column after the last name shows that a row has shifted.
        extra = max(j for j, name in enumerate(table.names) if name) + 1
        watched = [extra] if table.grid.separator else []
        labels = [*own_labels, *others, *self.filter_columns, *watched]
        request = replace(request, labels=labels, progress=self.progress, width=len(table.names))
        chunks = table.grid.chunks(request)
        if weights := [*request.cells, *request.numbers]:
            chunks = without_footers(chunks, table.grid, weights, self.style.marks)
        for chunk in chunks:
            if watched and self._has_stray_field(chunk[extra], extra):
                watched = []
            yield chunk, self.selection.rows(chunk, own_labels)
        self.selection.report()

    def _has_stray_field(self, column: pd.Series, position: int) -> bool:
        codes, cells = distinct_cells(column)
        stray = np.array([bool(clean(cell)) for cell in cells])[codes]
        if not stray.any():
            return False
        first = int(stray.argmax())
        message = (
            f"{self.table.grid.place(column.index[first])} has {clean(cells[codes[first]])!r} "
            f"beyond the header's {position} names, so its fields may have shifted. Put quotes "
            f"around any field that holds {self.table.grid.separator!r}, or name that column."
        )
        # Only warn if the header is padded, as spreadsheets do when a note is beside the table.
        if position >= len(self.table.names):
            raise InputError(message)
        warn(message)
        return True

    def labels(self, column: pd.Series) -> tuple[Ints, list[Any], Mask]:
        """Return each row's code, the column's distinct cells, and a mask of the non-empty rows."""
        codes, cells = distinct_cells(column)
        separator = self.table.grid.separator
        for code, cell in enumerate(cells if separator else ()):
            if "\n" in cell and cell.count(separator) >= len(self.table.names) - 1:
                raise InputError(
                    f"{self.table.grid.place(column.index[(codes == code).argmax()])} "
                    "opens a quote that swallows the lines after it. Close or remove that quote."
                )
        return codes, cells, np.array(list(map(_has_text, cells)))[codes]

    def periods(self, chunk: pd.DataFrame, selected: Mask, accumulator: WeightAccumulator) -> Ints:
        """Return each row's period (0 outside a panel). Rows with none are deselected in place."""
        if not self.time:
            return np.zeros(len(chunk), np.intp)
        codes, texts = _period_texts(chunk, self.time[0])
        for column in self.time[1:]:
            more, parts = _period_texts(chunk, column)
            # The months 1 and 01 are the same.
            parts = [str(int(part)) if part.isdecimal() else part for part in parts]
            # Combine the two codes into one. The remainder turns the -1 of an empty cell into the
            # last index.
            codes, keys = pd.factorize(codes % len(texts) * len(parts) + more % len(parts))
            pairs = ((texts[key // len(parts)], parts[key % len(parts)]) for key in keys.tolist())
            texts = ["" if any(map(is_missing, pair)) else "-".join(pair) for pair in pairs]
        dated = np.array([not is_missing(text) for text in texts])[codes]
        undated = selected & ~dated
        if undated.any():
            filled = chunk[undated].astype(object).map(clean).ne("").any(axis=1)
            accumulator.drop(filled.to_numpy(), "row", "no time")
            selected &= dated
        numbers = np.zeros(len(chunk), np.intp)
        numbers[selected] = accumulator.periods.number_all(codes[selected], texts)
        return numbers


def _period_texts(chunk: pd.DataFrame, column: int | list[str]) -> tuple[Ints, list[str]]:
    if isinstance(column, list):
        return file_numbers(chunk), column
    codes, cells = distinct_cells(chunk[column])
    return codes, [strip_decimal_zero(clean(cell)) for cell in cells]


def _has_text(cell: object) -> bool:
    return (isinstance(cell, str) and cell.isalnum()) or bool(clean(cell))
