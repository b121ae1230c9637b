"""Refuse two layouts that are made for the eye, and say how to turn each into a plain table."""

from collections.abc import Sequence
from itertools import pairwise

from ..._utils import InputError, format_list, format_option
from .formats.grid import HEAD_ROWS
from .header import Table
from .numbers import is_missing, is_number
from .period_columns import period_titles

_MIN_BLANKS = 3


def check_one_header_row(table: Table) -> None:
    """Refuse a header with a row of periods above a row of labels that repeat in each period."""
    head = table.grid.head
    # Either of the two rows may have been taken for the header.
    for upper in (table.first_row - 1, table.first_row - 2):
        if upper < 0 or upper + 1 >= len(head):
            continue
        titles = period_titles(head[upper])
        if not titles:
            continue
        labels = head[upper + 1][min(titles) :]
        periods = list(dict.fromkeys(found[0] for found in titles.values()))
        are_groups = len(periods) > 1 and len(labels) >= 2 * len(periods)
        # Codes look like weights, but they come again under every period.
        group = labels[: len(labels) // len(periods)]
        are_repeated = len(set(group)) == len(group) and labels == group * len(periods)
        are_text = not any(is_number(cell) or is_missing(cell) for cell in labels)
        if are_groups and (are_repeated or are_text):
            raise InputError(
                f"The header has two rows: periods ({format_list(periods, 3)}) above labels "
                f"({format_list(dict.fromkeys(labels), 3)}). Only one row of names can be read. "
                "Put the periods' blocks below one another, with the period in a column of its "
                "own, or save each block as a file with the year in its name. Then read it with "
                f"{format_option('layout', 'wide')}."
            )


def check_labels_on_every_row(table: Table, columns: Sequence[int]) -> None:
    """Refuse a column whose labels are written once, at the head of their rows."""
    body = [row + [""] * len(table.names) for row in table.grid.head[table.first_row :]]
    # A row with a single cell is a heading or a note.
    rows = [row for row in body if sum(map(bool, row)) > 1]
    for column in columns:
        cells = [row[column] for row in rows]
        if _is_written_once(cells, is_whole=len(table.grid.head) < HEAD_ROWS):
            raise InputError(
                f"Column {table.names[column]!r} is empty in most rows, as if each label, such as "
                f"{cells[0]!r}, were written once above its rows. Those rows would be lost. Fill "
                "the labels down in the file, so that every row has its own."
            )


def _is_written_once(cells: list[str], is_whole: bool) -> bool:
    n_blanks = cells.count("")
    n_labels = len(cells) - n_blanks
    if n_blanks < max(_MIN_BLANKS, n_labels) or not cells[0]:
        return False
    # A single label is enough if its rows may go on beyond those that were looked at.
    if n_labels == 1 and is_whole:
        return False
    return not any(one and one == below for one, below in pairwise(cells))
