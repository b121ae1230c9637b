"""Parse cells as weights, with either decimal mark."""

import math
import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._arrays import Floats
from ..._utils import InputError, format_option, short_repr, warn
from ..._utils.checks import as_list
from .labels import clean

_WORDS_FOR_MISSING = frozenset(
    spelling
    for mark in ["", "NA", "N/A", "#N/A", "n.a.", "<NA>", "NaN", "null", "None", "\\N"]
    for spelling in (mark, mark.lower(), mark.upper())
)
# How publishers mark a suppressed cell: **, -----, (D), [c], and Eurostat's ": c".
_SUPPRESSED = re.compile(r"[-*#.:~\u2026\u2013\u2014]+|[(\[][A-Za-z]{1,2}[)\]]|: ?[a-z]+")
_BOOLEANS = {"true": 1.0, "false": 0.0}

_OTHER_MARK = {".": ",", ",": "."}
_TO_ASCII = str.maketrans("\uff0e\uff0c\u2212\u2009\u2019", ".,- '")


class _Parser:
    """Parses numbers with one decimal mark. The other mark, spaces or apostrophes group digits."""

    def __init__(self, decimal: str, thousands: str | None = None) -> None:
        if thousands is None:
            groups = _OTHER_MARK[decimal] + " '"
        else:
            groups = thousands
        mark = re.escape(decimal)
        # Groups of two are the Indian style, 12,34,567.
        grouped = rf"|[1-9]\d{{0,2}}(?P<g>[{re.escape(groups)}])(\d{{2,3}}(?P=g))*\d{{3}}"
        whole = rf"(\d+{grouped if groups else ''})"
        self._pattern = re.compile(rf"[+-]?({whole}({mark}\d*)?|{mark}\d+)([eE][+-]?\d+)?")
        self._plain = str.maketrans(decimal, ".", groups)

    def read(self, text: str) -> float | None:
        if self._pattern.fullmatch(text):
            return float(text.translate(self._plain))
        return None


_PARSERS = {mark: _Parser(mark) for mark in _OTHER_MARK}


def _normalize(cell: object) -> str:
    text = clean(cell)
    if text.isascii():
        return text
    return text.translate(_TO_ASCII)


def is_number(cell: object) -> bool:
    return any(style.read(_normalize(cell)) is not None for style in _PARSERS.values())


def is_missing(text: str) -> bool:
    return text in _WORDS_FOR_MISSING or bool(_SUPPRESSED.fullmatch(text))


def is_truth_value(text: str) -> bool:
    return text.lower() in _BOOLEANS


def is_flagged_number(text: str) -> bool:
    """Return whether the text is a number followed by a flag, like "5.5 u" or "120*"."""
    found = re.fullmatch(r"(.*\d)(\s+[a-z]{1,3}|\s*\*+|\s*[(\[]\w[)\]])", text)
    return bool(found and is_number(found[1]))


class MissingMarks:
    """The texts that mean "no value" in one file: the usual marks and the user's own."""

    def __init__(self, given: Any) -> None:
        self.texts = {_normalize(mark) for mark in as_list(() if given is None else given)}

    def __contains__(self, text: str) -> bool:
        return is_missing(text) or text in self.texts


class NumberStyle(NamedTuple):
    """The user's options for parsing numbers."""

    decimal: str | None
    thousands: str | None
    marks: MissingMarks


class Notation:
    """Parses a file's weights. The first unambiguous number determines the decimal mark.

    `cells` iterates over all weights. It is called only if a number contains a point or a comma.
    """

    def __init__(
        self,
        style: NumberStyle,
        separator: str | None,
        cells: Callable[[], Iterable[Any]],
        truth_values: bool,
    ) -> None:
        decimal, thousands, marks = style
        if decimal not in (None, ".", ","):
            raise InputError(f'decimal must be "." or ","; got {short_repr(decimal)}.')
        if thousands is not None and not (
            isinstance(thousands, str) and re.fullmatch(r"\D?", thousands) and thousands != decimal
        ):
            raise InputError(
                "thousands must be one character other than the decimal mark; got "
                f"{short_repr(thousands)}."
            )
        self._given = decimal or _OTHER_MARK.get(thousands or "")
        # Normalising strips any kind of space, which then stands for an ordinary one.
        groups = thousands and (_normalize(thousands) or " ")
        self._parsers = {mark: _Parser(mark, groups) for mark in _OTHER_MARK if mark != thousands}
        self._separator = separator
        self._cells = cells
        self._marks = marks
        self._booleans = _BOOLEANS if truth_values else {}

    @cached_property
    def decimal(self) -> str:
        if self._given:
            return self._given
        ambiguous: dict[str, str] = {}
        for text in (_normalize(cell) for cell in self._cells() if isinstance(cell, str)):
            if marks := [mark for mark in _PARSERS if mark in text]:
                fitting = [x for x, style in self._parsers.items() if style.read(text) is not None]
                if len(fitting) == 1:
                    return fitting[0]
                if fitting:
                    ambiguous.setdefault(marks[0], text)
        return self._default_decimal(ambiguous)

    def _default_decimal(self, ambiguous: dict[str, str]) -> str:
        """Choose the decimal mark, or raise, when no number decides it (as with 1,234 or 1.234)."""
        if "," in ambiguous or (ambiguous and self._separator == ";"):
            mark = "," if "," in ambiguous else "."
            text = ambiguous[mark]
            raise InputError(
                f"The weight {text!r} is ambiguous, and no other settles it: pass "
                f"{format_option('thousands', mark)} if it means {text.replace(mark, '')}, or "
                f"{format_option('decimal', mark)} if it has three decimals."
            )
        if ambiguous and self._separator != ",":
            warn(
                f"The weight {ambiguous['.']!r} was read as having three decimals. Pass "
                f"{format_option('thousands', '.')} if the point groups thousands, or "
                f"{format_option('decimal', '.')} to confirm."
            )
        return "."

    def read(self, cells: Any) -> Floats:
        """Convert cells to floats: NaN if missing, and infinity for any other non-number."""
        if cells.dtype.kind in "iuf":
            weights = cells.astype(float, copy=False)
        else:
            # Convert to objects first, or a duration would become its number of nanoseconds.
            codes, distinct = pd.factorize(pd.Series(cells).astype(object))
            # An empty cell has the code -1, which picks the NaN at the end.
            weights = np.array([*map(self._read_one, distinct.tolist()), math.nan])[codes]
        if self._marks.texts:
            # The format may have converted a mark such as -999 already.
            marked = [x for x in map(self._as_number, self._marks.texts) if x is not None]
            return np.where(np.isin(weights, marked), math.nan, weights)
        return weights

    def _as_number(self, text: str) -> float | None:
        if text.lower().lstrip("-") == "inf":
            return float(text)
        if "," in text:
            return self._parsers[self.decimal].read(text)
        return _PARSERS["."].read(text)

    def _read_one(self, cell: Any) -> float:
        if isinstance(cell, float | Decimal):
            return float(cell)
        text = _normalize(cell)
        if text.removeprefix("-").isdecimal():
            return float(text)
        if text in self._marks:
            return math.nan
        if text.lower() in self._booleans:
            return self._booleans[text.lower()]
        value = self._parsers[self.decimal].read(text)
        if value is None:
            return math.inf
        return value
