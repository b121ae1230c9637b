"""CSV and its relatives, through pandas' C parser."""

import csv
import io
import re
from collections import Counter
from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from dataclasses import replace
from functools import cache
from itertools import islice
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from ...._support.errors import InputError
from ...._support.progress import progress_bar
from ..labels import clean
from ..numbers import MISSING_MARKS
from .grid import HEAD_ROWS, Grid, Request
from .streams import open_text

# Commas and spaces occur inside values too, so they lose a tie.
_SEPARATORS = "\t;|, "
_NO_DECIMAL_MARK = "\x01"
# A short code is read as the bytes of one integer, which spares a Python string per row.
_PACKED_BYTES = 8


def delimited_grids(path: Path, sep: str | None, encoding: str | None) -> list[Grid]:
    if sep is not None and not (isinstance(sep, str) and len(sep) == 1 and sep not in '"\r\n'):
        raise InputError(f'sep must be one character, such as "," or "\\t"; got {sep!r}.')
    with open_text(path, encoding) as (text, _):
        lines = list(islice(text, HEAD_ROWS))
    if sep is None and lines and (declared := re.match(r'"?sep=(.)', lines[0], re.IGNORECASE)):
        sep = declared[1]
    grids = [_Delimited(path, encoding, separator, lines) for separator in sep or _SEPARATORS]
    grids.sort(key=_Delimited.regularity, reverse=True)
    return list(grids)


class _Delimited(Grid):
    separator: str

    def __init__(self, path: Path, encoding: str | None, separator: str, lines: list[str]) -> None:
        self._path, self._encoding, self.separator = path, encoding, separator
        self._padded = separator == " " or any(separator + " " in line for line in lines)
        self.head = []
        # With the wrong separator, a long line overflows the csv module's field.
        with suppress(csv.Error):
            self.head.extend([clean(cell) for cell in row] for row in self._records(lines))

    def regularity(self) -> float:
        """How many of the first rows have the same number of fields."""
        widths = Counter(len(row) for row in self.head if len(row) > 1)
        agreeing = max(widths.values(), default=0)
        return agreeing / HEAD_ROWS if self.separator == " " else agreeing

    def chunks(self, request: Request) -> Iterator[pd.DataFrame]:
        body = self.head[request.first_row :]
        short = [
            j
            for j in set(request.labels) - {*request.cells, *request.numbers}
            if all(len(row[j].encode()) < _PACKED_BYTES for row in body if j < len(row))
        ]
        with closing(self._parse(request, short)) as chunks:
            for chunk in chunks:
                if not all(_unpack(chunk, j) for j in short):
                    break
                yield chunk
            else:
                return
        yield from self._parse(replace(request, first_row=chunk.index[0]), [])

    def _parse(self, request: Request, packed: list[int]) -> Generator[pd.DataFrame, None, None]:
        # Our own header fixes the width, so pandas can't take a longer row's start as an index.
        header = self.separator.join(map(str, range(max(request.columns) + 1))) + "\n"
        with (
            open_text(self._path, self._encoding) as (text, file),
            progress_bar(request.progress, self._path.stat().st_size, "B") as advance,
        ):
            for _ in islice(self._records(text), request.first_row):
                pass
            done = 0
            try:
                with (
                    self._parser(_Body(header, text), request, packed) as parser,
                    ThreadPoolExecutor(1) as reader,
                ):
                    # pandas parses without the GIL, so it can read ahead while we add up.
                    coming = reader.submit(next, parser, None)
                    while (chunk := coming.result()) is not None:
                        position, coming = file.tell(), reader.submit(next, parser, None)
                        chunk.columns = request.columns
                        chunk.index += request.first_row
                        yield chunk
                        advance(position - done)
                        done = position
            except pd.errors.ParserError as error:
                raise csv.Error(str(error).strip()) from None

    def place(self, row: int) -> str:
        # A quoted field may span lines.
        with open_text(self._path, self._encoding) as (text, _):
            records = self._records(text)
            for _record in islice(records, row):
                pass
            return f"Line {records.line_num + 1}"

    def _records(self, lines: Any) -> Any:
        return csv.reader(lines, delimiter=self.separator, skipinitialspace=self._padded)

    def _parser(self, body: "_Body", request: Request, packed: list[int]) -> Any:
        # Not "category", with which pandas 3.1 turns 0101 into 101.
        types = {str(j): "object" for j in [*request.labels, *request.cells]}
        types |= {str(j): f"S{_PACKED_BYTES}" for j in packed}
        # Each option slows pandas down, so we pass what the first rows call for. A chunk with
        # another mark arrives as text, and is read all the same.
        seen = {row[j] for row in self.head for j in request.numbers if j < len(row)}
        marks = MISSING_MARKS & {"", *seen}
        return pd.read_csv(
            body,
            sep=self.separator,
            usecols=request.columns,
            dtype=types,
            index_col=False,
            keep_default_na=False,
            na_values={str(j): marks for j in request.numbers if str(j) not in types},
            decimal=request.decimal or _NO_DECIMAL_MARK,
            skipinitialspace=self._padded,
            skip_blank_lines=False,
            chunksize=request.chunk_rows,
            low_memory=False,
            **_exact_float_options(),
        )


def _unpack(chunk: pd.DataFrame, column: int) -> bool:
    """Turn a column of packed labels into text, unless one of them may have been cut short."""
    codes, packed = pd.factorize(chunk[column].to_numpy(f"S{_PACKED_BYTES}").view(np.uint64))
    labels = packed.view(f"S{_PACKED_BYTES}").tolist()
    if _PACKED_BYTES in map(len, labels):
        return False
    chunk[column] = pd.Categorical.from_codes(codes, [label.decode() for label in labels])
    return True


class _Body(io.TextIOBase):
    """A header line, then the rest of a text without the NULs at which pandas would cut a field."""

    def __init__(self, header: str, text: IO[str]) -> None:
        self._header, self._text = header, text

    def read(self, size: int | None = -1) -> str:
        header, self._header = self._header, ""
        return header + self._text.read(-1 if size is None else size).replace("\0", " ")


@cache
def _exact_float_options() -> dict[str, str]:
    """Older pandas drops all digits after the 17th, zeros included, unless it is told not to."""
    tiny = "0." + "0" * 20 + "1"
    exact = pd.read_csv(io.StringIO(tiny), header=None).iat[0, 0] == float(tiny)
    return {} if exact else {"float_precision": "round_trip"}
