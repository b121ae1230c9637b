"""Leave out a legend or notes below a table, and say so."""

import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pandas as pd

from ..._utils import format_list, pluralize, warn
from .files import file_numbers
from .formats.grid import RawTable
from .labels import clean
from .numbers import MissingMarks, is_flagged_number, is_number, is_truth_value

_MAX_FOOTER_ROWS = 100


def without_footers(
    chunks: Iterable[pd.DataFrame], grid: RawTable, weights: Sequence[int], marks: MissingMarks
) -> Iterator[pd.DataFrame]:
    """Yield the chunks, less each file's footer. `weights` are the columns that hold numbers.

    A footer starts after a gap, runs to the end of its file, and has text but no numbers in the
    columns of weights. Text anywhere else in those columns stays an error.
    """
    held: pd.DataFrame | None = None
    for chunk in chunks:
        if held is not None and len(chunk):
            if file_numbers(held)[0] == file_numbers(chunk)[0]:
                chunk = pd.concat([held, chunk])
            else:
                yield from _unless_footer(held, grid, weights, marks)
            held = None
        start = _start_of_tail(chunk, weights)
        if start == len(chunk):
            yield chunk
            continue
        # Only the next chunk can tell whether these rows are the last of their file.
        held = chunk.iloc[start:]
        if start:
            yield chunk.iloc[:start]
    if held is not None:
        yield from _unless_footer(held, grid, weights, marks)


def _start_of_tail(chunk: pd.DataFrame, weights: Sequence[int]) -> int:
    """Return the position of the first row after a gap, among the last rows with no number."""
    start = len(chunk)
    for row in range(len(chunk) - 1, max(len(chunk) - 1 - _MAX_FOOTER_ROWS, -1), -1):
        cells = _texts(chunk.iloc[[row]], weights)
        if any(map(_is_weight, cells)):
            break
        follows_gap = row > 0 and chunk.index[row] - chunk.index[row - 1] > 1
        if follows_gap or not cells:
            start = row
    return start


def _unless_footer(
    tail: pd.DataFrame, grid: RawTable, weights: Sequence[int], marks: MissingMarks
) -> Iterator[pd.DataFrame]:
    """Yield the rows if they may belong to the table. Otherwise, warn that they are left out."""
    texts = [text for text in _texts(tail, weights) if text not in marks]
    # A legend starts with words. Text like "about 3" or "#N/A" is a faulty weight.
    if not texts or re.search(r"^#|\d", texts[0]):
        yield tail
        return
    n_rows = len(np.unique(tail.index))
    warn(
        f"Left out {pluralize(n_rows, 'row')} below the table, with text in the columns of weights "
        f"({format_list(texts, 3)}). {grid.place(tail.index[0])} is the first. If they are data "
        "and not a legend, correct their weights."
    )


def _texts(rows: pd.DataFrame, columns: Sequence[int]) -> list[str]:
    cells = rows[list(columns)].to_numpy(object).ravel()
    return [text for text in map(clean, cells) if text]


def _is_weight(text: str) -> bool:
    return is_number(text) or is_flagged_number(text) or is_truth_value(text)
