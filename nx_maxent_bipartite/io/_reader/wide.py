"""Tables that are a matrix, with top labels down a column and bottom labels in the header."""

from collections import Counter
from functools import partial

import numpy as np
import pandas as pd

from ..._numerics import Ints
from ..._support.checks import counted, listing
from ..._support.errors import InputError, warn
from .formats.grid import Request
from .header import Table
from .labels import clean, distinct_cells, folded
from .numbers import MISSING_MARKS, is_number
from .scan import Scan
from .selection import Selection
from .tally import Tally

_NAMES_OF_DATES = {"year", "month", "date", "period"}


def read_wide(scan: Scan, tally: Tally, top: object) -> None:
    table = scan.table
    label_column, columns = _wide_columns(table, top, scan.selection)
    notation = scan.notation(columns)
    for column in columns:
        tally.bottom.number(table.names[column])

    # A label with no cells is an empty row if the table goes on after it, and else a footnote.
    n_rows, waiting = 0, []
    for chunk, selected in scan.chunks(Request(table.first_row, [label_column], columns)):
        codes, labels, has_label = scan.labels(chunk[label_column])
        matrix = chunk[columns]
        cells = matrix.to_numpy(object)
        positions, distinct = distinct_cells(pd.Series(cells.ravel(), dtype=object))
        filled = np.array([bool(clean(cell)) for cell in distinct])[positions].reshape(cells.shape)
        has_cells = np.count_nonzero(filled, axis=1) > 0
        tally.drop(selected & has_cells & ~has_label, "row", "an empty label")

        nodes = np.zeros(len(chunk), np.intp)
        for row in np.flatnonzero(selected & has_label):
            waiting.append(labels[codes[row]])
            if has_cells[row]:
                *_, nodes[row] = map(tally.top.number, waiting)
                n_rows, waiting = n_rows + len(waiting), []

        i, j = np.nonzero(filled & (selected & has_label)[:, None])
        weights = notation.read(cells[i, j])
        tally.drop(np.isnan(weights), "cell", "a missing-value mark")
        usable = tally.usable(weights, "cell", partial(_cell, table, matrix, i, j))
        tally.add(nodes[i[usable]], j[usable], weights[usable])
    tally.drop([True] * len(waiting), "closing row", "a label alone")
    if repeats := n_rows - len(tally.top.numbers):
        warn(
            f"{counted(repeats, 'row')} repeated a label and added to its weights. If a column "
            "such as the year tells them apart, select with where=."
        )


def _cell(table: Table, matrix: pd.DataFrame, i: Ints, j: Ints, k: int) -> tuple[str, str]:
    row, name = table.grid.place(matrix.index[i[k]]), table.names[matrix.columns[j[k]]]
    return f"{row}, column {name!r},", clean(matrix.iat[i[k], j[k]])


def _wide_columns(table: Table, top: object, selection: Selection) -> tuple[int, list[int]]:
    """The column of row labels, and those of the matrix."""
    width = max(map(len, table.grid.head))
    names = table.names + [""] * (width - len(table.names))
    samples = [
        [cell for cell in table.sample(j) if cell not in MISSING_MARKS] for j in range(width)
    ]
    used = [j for j in range(width) if (names[j] or samples[j]) and j not in selection.columns]
    texts = {j for j in used if samples[j] and not any(map(is_number, samples[j]))}
    label_column = table.column(top) if top is not None else used[0]
    if top is None and not names[used[0]] and used[0] not in texts and used[0] + 1 in texts:
        label_column += 1  # after pandas' row numbers
    elif top is None and texts == {used[-1]} and not _are_codes(samples[used[0]]):
        label_column = used[-1]

    others = [j for j in used if j != label_column and names[j] not in selection.excluded[1]]
    # What stands left of the labels describes the rows, unless the whole matrix does.
    start = label_column if others and others[-1] > label_column else -1
    columns = [j for j in others if j > start and names[j] and j not in texts]
    if not columns:
        raise InputError(
            f"Found no columns of numbers beside the row labels. {table.describe()} "
            'For a table with one row per pair, use layout="long".'
        )
    if twice := [name for name, n in Counter(names[j] for j in columns).items() if n > 1]:
        raise InputError(
            f"The header repeats {listing(twice, 3)}. Rename the columns or, if the labels are on "
            "another line, pass header_line=."
        )
    if any(sum(map(is_number, row)) > 1 for row in table.grid.head[: max(table.first_row - 1, 0)]):
        warn(
            f"{table.grid.place(table.first_row - 1)} was taken as the header, though there are "
            "numbers above it. If that is wrong, pass header_line=."
        )
    if top is None and (name := names[label_column]) and _look_like_weights(samples[label_column]):
        warn(
            f"Column {name!r} was taken as the row labels, though its cells "
            f"({listing(samples[label_column], 3)}) look like weights. Add a column of labels to "
            f"the file, or confirm with top={name!r}."
        )
    if dates := [names[j] for j in columns if folded(names[j]) in _NAMES_OF_DATES]:
        warn(
            f"Column {dates[0]!r} was read as a node with weights. If it describes the rows, "
            f"select by it with where=, or pass exclude={dates!r}."
        )
    ignored = sorted({j for j in others if names[j] or j > start} - set(columns))
    if ignored:
        warn(
            f"Left out {counted(len(ignored), 'column')} of text, of no name, or before the row "
            f"labels: {listing((names[j] or j + 1 for j in ignored), 5)}. To choose the column of "
            'labels, pass top=; for a table with one row per pair, use layout="long".'
        )
    return label_column, columns


def _look_like_weights(cells: list[str]) -> bool:
    """Numbers that serve as labels are whole, and in order or of one length."""
    if not all(map(is_number, cells)):
        return False
    if not all(cell.isdecimal() for cell in cells):
        return True
    numbers, lengths = list(map(int, cells)), set(map(len, cells))
    return numbers != sorted(set(numbers)) and (len(lengths) > 1 or lengths == {1})


def _are_codes(cells: list[str]) -> bool:
    return len(set(cells)) == len(cells) and all(cell.isdecimal() for cell in cells)
