"""Normalise cells into labels, and warn about encodings and near-duplicate labels."""

import codecs
import datetime
import re
import unicodedata
from collections.abc import Collection, Iterable
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Ints
from ..._utils import InputError, format_option, pluralize, warn

# Invalid UTF-8 bytes are escaped to private-use characters, so they matter only inside a label.
KEEP_BAD_BYTES = "nx_maxent_bipartite.keep"
_ESCAPE_BASE = 0x10FE00
_ESCAPED_BYTE = re.compile(f"[{chr(_ESCAPE_BASE + 0x80)}-{chr(_ESCAPE_BASE + 0xFF)}]")
_AS_CP1252 = {_ESCAPE_BASE + b: bytes([b]).decode("cp1252", "replace") for b in range(0x80, 0x100)}
_INVISIBLE = dict.fromkeys(map(ord, "\0\u200b\ufeff"), "") | {0xA0: " ", 0x202F: " "}
_TYPOGRAPHY = str.maketrans("\u2018\u2019\u201c\u201d\u2013\u2014", "''\"\"--")


def _escape_bytes(error: Any) -> tuple[str, int]:
    return "".join(chr(_ESCAPE_BASE + b) for b in error.object[error.start : error.end]), error.end


codecs.register_error(KEEP_BAD_BYTES, _escape_bytes)


class _Guessed(str):
    """Text that wasn't UTF-8, and was read as Windows-1252."""


def clean(cell: object) -> str:
    """Return a cell's text, stripped and NFC-normalised, or "" if the cell is empty."""
    if not isinstance(cell, str):
        return _as_text(cell)
    if cell.isascii() and "\0" not in cell:
        return cell.strip()
    text = unicodedata.normalize("NFC", cell.translate(_AS_CP1252).translate(_INVISIBLE)).strip()
    if isinstance(cell, _Guessed) or _ESCAPED_BYTE.search(cell):
        return _Guessed(text)
    return text


def _as_text(cell: object) -> str:
    if cell is None or pd.isna(cell) is True:
        return ""
    if isinstance(cell, float | Decimal) and float(cell).is_integer():
        return str(int(cell))
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return cell.date().isoformat()
    if isinstance(cell, bytes):
        return clean(cell.decode("utf-8", KEEP_BAD_BYTES))
    return str(cell)


def distinct_cells(column: pd.Series) -> tuple[Ints, list[Any]]:
    """Factorise a column into a code for each row and the list of distinct cells."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes = column.cat.codes.to_numpy(np.intp)
        cells = column.cat.categories
    else:
        try:
            codes, cells = pd.factorize(column)
        except TypeError:
            raise InputError(
                "A column that is to be read holds lists or records. Give it one value a row."
            ) from None
    # An empty cell has code -1.
    return codes, [*cells.tolist(), ""]


class Labels:
    """The labels of one side, numbered in order of appearance."""

    def __init__(self) -> None:
        self.numbers: dict[str, int] = {}
        self._known: dict[Any, int] = {}
        self.guessed: str | None = None

    def number(self, cell: Any) -> int:
        if cell not in self._known:
            label = clean(cell)
            if isinstance(label, _Guessed):
                _require_western(label)
                self.guessed = self.guessed or label
            self._known[cell] = self.numbers.setdefault(str(label), len(self.numbers))
        return self._known[cell]

    def number_all(self, codes: Ints, cells: list[Any]) -> Ints:
        numbers = np.zeros(len(cells), np.intp)
        used = pd.unique(codes)
        numbers[used] = [self.number(cells[code]) for code in used.tolist()]
        return numbers[codes]


def _require_western(label: str) -> None:
    n_foreign = len(re.findall(r"[^\0-\x7f]", label))
    n_latin = len(re.findall("[A-Za-z]", label))
    if re.search(r"[^\0-\x7f]{4}|\ufffd", label) or n_foreign >= max(2 * n_latin + 1, 3):
        raise InputError(
            f"The file is not UTF-8, and as Windows-1252 a label would read {label!r}. Name its "
            f'code page, for instance {format_option("encoding", "cp1251")} (Cyrillic), "cp932" '
            '(Japanese) or "gbk".'
        )


def warn_of_encoding(sides: Collection[Labels]) -> None:
    guessed = [side.guessed for side in sides if side.guessed]
    if guessed:
        warn(
            f"The file is not UTF-8, and was read as Windows-1252. If {guessed[0]!r} looks wrong, "
            f"name the right code page with {format_option('encoding')}."
        )


def warn_of_labels(sides: Collection[Labels]) -> None:
    warn_of_encoding(sides)
    similar = [pair for side in sides for pair in _near_duplicates(side.numbers)]
    if similar:
        warn(
            f"{similar[0][0]!r} and {similar[0][1]!r} became two nodes, but differ only in case, "
            "spaces, a closing dot, or the shape of a letter, quote or dash "
            f"({pluralize(len(similar), 'such pair')}). "
            "If they are one, spell them alike in the file."
        )


def warn_of_lost_zeros(labels: list[str], periods: Ints, label_ids: Ints) -> None:
    """Warn if "01" and "1" occur in different periods. Two levels of codes would share periods."""
    index = {label: i for i, label in enumerate(labels)}
    padded = [x for x in labels if x[:1] == "0" and x.isdecimal() and x.lstrip("0") in index]
    if not padded:
        return
    with_zeros = periods[np.isin(label_ids, [index[x] for x in padded])]
    without = periods[np.isin(label_ids, [index[x.lstrip("0")] for x in padded])]
    if np.setdiff1d(without, with_zeros).size and np.setdiff1d(with_zeros, without).size:
        warn(
            f"{padded[0]!r} and {padded[0].lstrip('0')!r} became two nodes, in different periods "
            f"({pluralize(len(padded), 'such pair')}).",
            "If a spreadsheet took the leading zeros from some files, put them back.",
        )


def _near_duplicates(labels: Iterable[str]) -> list[tuple[str, str]]:
    first: dict[str, str] = {}
    pairs = []
    for label in labels:
        earlier = first.setdefault(_without_typography(label), label)
        if earlier != label:
            pairs.append((earlier, label))
    return pairs


def _without_typography(label: str) -> str:
    """Reduce a label to what a reader would call its spelling."""
    if not label.isascii():
        # NFKC turns full-width letters and ligatures into ordinary ones.
        label = unicodedata.normalize("NFKC", label).translate(_TYPOGRAPHY)
    return normalize_label(label.removesuffix("."))


def normalize_label(text: str) -> str:
    return " ".join(text.casefold().split())
