"""Detect comments and overlong rows in delimited text before pandas parses it."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import takewhile, zip_longest
from typing import IO, Any

import numpy as np

from ..labels import clean
from ..numbers import is_missing, is_number
from .compression import read_line

# The fast parsers need a one-character separator, so this one replaces any longer separator.
_UNIT_SEP = "\x1f"
_MARKED_LINE = re.compile(r"^[#%].*", re.MULTILINE)
_MARK_THEN_SPACE = re.compile(r"[#%]+(\s|$)")
# Stop looking for overlong rows if no line in this many characters ends with an empty field.
_SCAN_LIMIT = 1 << 22


class Dialect:
    """Splits the lines of one file into fields and recognises its comments."""

    def __init__(self, separator: str, lines: list[str]) -> None:
        self.separator = separator
        self.delimiter = separator if len(separator) == 1 else _UNIT_SEP
        self.padded = separator == " " or any(separator + " " in line for line in lines)
        self._lines = lines

    @cached_property
    def _patterns(self) -> list[tuple[bool, ...]]:
        """The `_pattern` of each non-blank line that doesn't start with # or %."""
        return [self._pattern(line) for line in self._lines if line.strip() and line[0] not in "#%"]

    def _pattern(self, line: str) -> tuple[bool, ...]:
        """Return, for each field, whether it is a number or a missing-value mark."""
        return tuple(
            is_number(field) or (is_missing(field) and field[:1] != "#")
            for field in self.fields(line)
        )

    def delimited(self, text: str) -> str:
        if self.separator == self.delimiter:
            return text
        if '"' not in text:
            return text.replace(self.separator, _UNIT_SEP)
        quoted_or_not = rf'("[^"\n]*")|{re.escape(self.separator)}'
        return re.sub(quoted_or_not, lambda found: found[1] or _UNIT_SEP, text)

    def records(self, lines: Iterable[str]) -> Any:
        lines = (self.delimited(self.uncommented(line)) for line in lines)
        return csv.reader(lines, delimiter=self.delimiter, skipinitialspace=self.padded)

    def fields(self, line: str) -> list[str]:
        reader = csv.reader(
            [self.delimited(line)], delimiter=self.delimiter, skipinitialspace=self.padded
        )
        try:
            return [clean(cell) for cell in next(reader, [])]
        except csv.Error:  # with the wrong separator, a long line overflows a field
            return [line]

    def is_comment(self, line: str) -> bool:
        """Distinguish a comment from a data row whose label is like "#tag" or "% of GDP"."""
        if not line.startswith(("#", "%")):
            return False
        pattern = self._pattern(line)
        if not _MARK_THEN_SPACE.match(line):
            return len(pattern) < 2
        # If this is the only data row, the header is all there is to compare it with.
        return not any(pattern) or not any(
            pattern == other
            or (len(pattern) == len(other) and not any(other) and self.separator != " ")
            for other in self._patterns
        )

    def opening_comments(self) -> list[str]:
        """Return the opening lines that are blank, or start with # or % and are unlike the rows."""

        def is_preamble(line: str) -> bool:
            if not line.startswith(("#", "%")):
                return not line.strip()
            spaced = self.separator == " " and _MARK_THEN_SPACE.match(line)
            unlike = self._patterns and self._pattern(line) not in self._patterns
            return bool(spaced or unlike or self.is_comment(line))

        return list(takewhile(is_preamble, self._lines))

    def uncommented(self, text: str) -> str:
        """Replace comments with empty lines, which preserves the line numbers."""
        if "#" not in text and "%" not in text:
            return text
        return _MARKED_LINE.sub(lambda line: "" if self.is_comment(line[0]) else line[0], text)


class LongRows:
    """Finds rows whose fields an unquoted separator has shifted, leaving an empty extra field.

    pandas reads such a row like one of the right length. A trailing separator alone is harmless.
    """

    def __init__(self, dialect: Dialect, width: int, rows: list[list[str]]) -> None:
        rows = [row for row in rows if any(row)]
        longer = [len(row) for row in rows if len(row) > width]
        # If most rows are longer than the header, that length is the usual one.
        if 2 * len(longer) > len(rows) + 1:
            self._width = min(longer)
        else:
            self._width = width
        self._regular = [row[:width] for row in rows if len(row) <= self._width]
        self._dialect = dialect
        self._budget = float(_SCAN_LIMIT)

    @cached_property
    def _numeric(self) -> list[set[bool]]:
        """For each column, the values that `is_number` takes on its non-missing cells."""
        columns = zip_longest(*self._regular, fillvalue="")
        return [{is_number(cell) for cell in column if not is_missing(cell)} for column in columns]

    def shifted(self, text: str) -> str | None:
        """Return the first line of `text` whose fields have shifted, if any."""
        self._budget -= len(text)
        if self._budget + len(text) < 0 or self._dialect.delimiter + "\n" not in text + "\n":
            return None
        # This file does have lines that end with a separator, so all of it is scanned.
        self._budget = np.inf
        return next(filter(self._is_shifted, self._candidates(text)), None)

    def _candidates(self, text: str) -> Iterator[str]:
        raw = text.encode() + b"\n"
        data = np.frombuffer(raw, np.uint8)
        ends, seps, quotes = (
            np.flatnonzero(data == ord(c)) for c in f'\n{self._dialect.delimiter}"'
        )
        if quotes.size:
            # A separator after an odd number of quotes is inside a field.
            seps = seps[np.searchsorted(quotes, seps) % 2 == 0]
        n_separators = np.diff(np.searchsorted(seps, ends), prepend=0)
        for line in np.flatnonzero(n_separators >= self._width):
            start = ends[line - 1] + 1 if line else 0
            yield raw[start : ends[line]].decode()

    def _is_shifted(self, line: str) -> bool:
        row = self._dialect.fields(line)
        if len(row) <= self._width or any(row[self._width :]):
            return False
        return any(
            is_number(cell) not in (kinds or {False})
            for cell, kinds in zip(row, self._numeric, strict=False)
            if not is_missing(cell)
        )


class Body(io.TextIOBase):
    """The stream that pandas parses: a header, then whole lines with comments blanked out."""

    def __init__(
        self, header: str, text: IO[str], dialect: Dialect, inspect: Callable[[str], object]
    ) -> None:
        self._header = header
        self._text = text
        self._dialect = dialect
        self._inspect = inspect

    def read(self, size: int | None = -1) -> str:
        header = self._header
        self._header = ""
        block = self._text.read(-1 if size is None else size) + read_line(self._text)
        # pandas would cut a field at a NUL.
        kept = self._dialect.delimited(self._dialect.uncommented(block.replace("\0", " ")))
        self._inspect(kept)
        # An empty string would mean the end of the file.
        return header + ("\n" if block and not kept else kept)
