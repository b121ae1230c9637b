"""The parts of a page: sections, paragraphs and tables."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, ClassVar

import pandas as pd

# A title, the frame's column, and the function that writes its values.
Column = tuple[str, str, Callable[[Any], str]]
MAX_ROWS = 10_000
# The style sheet hides the rows after these on paper.
_PRINTED_ROWS = 60


@dataclass
class Section:
    """A block is a paragraph of text, a `Picture`, a `Table`, a `Code` or a further `Section`."""

    KIND: ClassVar[str] = "section"
    title: str
    blocks: list[Any] = field(default_factory=list)


@dataclass
class Code:
    KIND: ClassVar[str] = "code"
    text: str


class Table:
    """Columns that the frame lacks are left out."""

    KIND = "table"

    def __init__(self, caption: str, frame: pd.DataFrame, *columns: Column, note: str = "") -> None:
        """`note` says which rows the caller has left out."""
        self.caption = caption
        self.note = note
        if len(frame) > MAX_ROWS:
            self.note = (
                f"The table and its search have the first {MAX_ROWS:,} of {len(frame):,} rows."
            )
            frame = frame.iloc[:MAX_ROWS]
        self.print_note = ""
        if len(frame) > _PRINTED_ROWS:
            self.print_note = f"The first {_PRINTED_ROWS} of {len(frame):,} rows are printed."
        shown = [column for column in columns if column[1] in frame]
        self.titles = [title for title, *_ in shown]
        # A column that is written by `str` holds text, and any other holds numbers.
        self.are_numbers = [write is not str for *_, write in shown]
        cells = (
            [_cell(value, write) for value in frame[name].tolist()] for _, name, write in shown
        )
        self.rows = list(zip(*cells, strict=True))


def paragraph(*sentences: str) -> str:
    """Join the sentences, of which some may be empty."""
    return " ".join(filter(None, sentences))


def _cell(value: Any, write: Callable[[Any], str]) -> tuple[str, float | None]:
    """Return the text to show, and the exact number to sort by."""
    if pd.isna(value) is True:
        return "", None
    if write is str:
        return str(value), None
    return write(value), float(value)
