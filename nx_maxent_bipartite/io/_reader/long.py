"""Tables with one row per pair."""

from functools import partial

import numpy as np
import pandas as pd

from ..._numerics import Ints
from ..._support.errors import InputError
from .formats.grid import Request
from .header import Table
from .labels import clean
from .numbers import MISSING_MARKS
from .scan import Scan
from .tally import Tally


def read_long(scan: Scan, tally: Tally, top: object, bottom: object, weight: object) -> None:
    table = scan.table
    ends = [table.column(top), table.column(bottom)]
    numbers = [] if weight is None else [table.column(weight)]
    if len({*ends, *numbers}) < len(ends + numbers):
        raise InputError("top, bottom and weight must name different columns.")
    notation = scan.notation(numbers)
    # Told the decimal mark, pandas converts the weights itself, which is far faster.
    marked = any("." in cell or "," in cell for j in numbers for cell in table.sample(j))
    decimal = notation.decimal if marked and table.grid.separator else None

    request = Request(table.first_row, labels=ends, numbers=numbers, decimal=decimal)
    for chunk, selected in scan.chunks(request):
        rows, tops, has_top = scan.labels(chunk[ends[0]])
        columns, bottoms, has_bottom = scan.labels(chunk[ends[1]])
        tally.drop(selected & (has_top != has_bottom), "row", "an empty label")
        kept = np.flatnonzero(selected & has_top & has_bottom)
        weights = np.ones(len(kept))
        if numbers:
            cells = chunk[numbers[0]]
            unlabelled = cells[selected & ~has_top & ~has_bottom].tolist()
            tally.drop([clean(c) not in MISSING_MARKS for c in unlabelled], "row", "an empty label")
            weights = notation.read(cells.to_numpy()[kept])
            tally.drop(np.isnan(weights), "row", "no weight")
            usable = tally.usable(weights, "row", partial(_cell, table, cells, kept))
            kept, weights = kept[usable], weights[usable]
        tally.add(
            tally.top.number_all(rows[kept], tops),
            tally.bottom.number_all(columns[kept], bottoms),
            weights,
        )


def _cell(table: Table, cells: pd.Series, rows: Ints, k: int) -> tuple[str, str]:
    return table.grid.place(cells.index[rows[k]]), clean(cells.iloc[rows[k]])
