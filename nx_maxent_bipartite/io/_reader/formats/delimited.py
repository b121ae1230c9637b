"""Read CSV and other delimited text with pandas' C parser."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from dataclasses import replace
from functools import cache, partial
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from ...._utils import InputError, format_option, short_repr, warn
from ...._utils.progress import progress_bar
from ..labels import clean
from ..numbers import is_flagged_number, is_missing
from .compression import Source, read_line
from .csv_prescan import Body, Dialect, LongRows
from .grid import HEAD_ROWS, RawTable, Request

# Commas and spaces occur inside values too, so they lose a tie.
_SEPARATORS = ("\t", ";", "|", "::", ",", " ")
_SEPARATOR_ALIASES = {r"\t": "\t", r"\s+": " "}
_NO_DECIMAL_MARK = "\x01"
# A short code is read as the bytes of one integer, which spares a Python string per row.
_PACKED_BYTES = 8


def delimited_grids(source: Source) -> list[RawTable]:
    sep = source.sep
    if sep is not None and not (isinstance(sep, str) and sep and not set(sep) & set('"\r\n')):
        raise InputError(f'sep must be text such as ",", "\\t" or "::"; got {short_repr(sep)}.')
    with source.open_text() as (text, _):
        lines = list(islice(iter(partial(read_line, text), ""), HEAD_ROWS))
    # Excel lets a file name its separator in its first line.
    if sep is None and lines:
        declared = re.match(r'"?sep=(.)', lines[0], re.IGNORECASE)
        if declared:
            sep = declared[1]
    if lines and re.match(r"[\w,]+\\time\w*\t", lines[0], re.IGNORECASE):
        _check_eurostat(source, lines)
    start = "".join(lines)
    separators = [one for one in _SEPARATORS if one in start] or [","]
    if sep is not None:
        separators = [_SEPARATOR_ALIASES.get(sep, sep)]
    grids = [_Delimited(source, separator, lines) for separator in separators]
    if start.strip() and not any(grid.head for grid in grids):
        raise InputError(
            f"{source.name} starts with a field of over {csv.field_size_limit():,} characters, "
            f"which is the limit. If it is a table, name its separator with {format_option('sep')}."
        )
    grids.sort(key=_Delimited.regularity, reverse=True)
    return list(grids)


def _check_eurostat(source: Source, lines: list[str]) -> None:
    message = (
        f"{source.name} is in Eurostat's TSV format, which packs several columns into one and "
        "flags into the numbers. Download it as SDMX-CSV instead, and read that with "
        f"{format_option('weight', 'OBS_VALUE')}."
    )
    if any(is_flagged_number(cell.strip()) for line in lines[1:] for cell in line.split("\t")[1:]):
        raise InputError(message)
    warn(message)


class _Delimited(RawTable):
    separator: str

    def __init__(self, source: Source, separator: str, lines: list[str]) -> None:
        self._source = source
        self.separator = separator
        dialect = Dialect(separator, lines)
        self._dialect = dialect
        self.head = []
        # With the wrong separator, a long line overflows the csv module's field.
        with suppress(csv.Error):
            self.head.extend([clean(cell) for cell in row] for row in dialect.records(lines))
        comments = dialect.opening_comments()
        self.n_comments = len(comments)
        self.head[: len(comments)] = (dialect.fields(line.lstrip("#% ")) for line in comments)

    def regularity(self) -> float:
        """Count the first rows that have the commonest number of fields. Spaces count for less."""
        widths = Counter(len(row) for row in self.head[self.n_comments :] if len(row) > 1)
        agreeing = max(widths.values(), default=0)
        if self.separator == " ":
            return agreeing / HEAD_ROWS
        return agreeing

    def chunks(self, request: Request) -> Iterator[pd.DataFrame]:
        body = self.head[request.first_row :]
        # Columns whose first labels are short are read packed, which is faster.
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
        # A longer label has turned up, so the rest is read again from this chunk, as plain text.
        yield from self._parse(replace(request, first_row=chunk.index[0]), [])

    def _parse(self, request: Request, packed: list[int]) -> Generator[pd.DataFrame, None, None]:
        # A synthetic header fixes the width, or pandas would take a longer row's start as an index.
        header = self._dialect.delimiter.join(map(str, range(max(request.columns) + 1))) + "\n"
        with (
            self._source.open_text() as (text, file),
            progress_bar(request.progress, self._source.path.stat().st_size, "B") as advance,
        ):
            for _ in islice(self._dialect.records(text), request.first_row):
                pass
            body = Body(header, text, self._dialect, self._shifted_row_check(request))
            done = 0
            try:
                with self._parser(body, request, packed) as parser, ThreadPoolExecutor(1) as reader:
                    # pandas parses without the GIL, so it can read ahead while we add up.
                    future = reader.submit(next, parser, None)
                    while (chunk := future.result()) is not None:
                        position = file.tell()
                        future = reader.submit(next, parser, None)
                        chunk.columns = request.columns
                        chunk.index += request.first_row
                        yield chunk
                        advance(position - done)
                        done = position
            except pd.errors.ParserError as error:
                raise csv.Error(str(error).strip()) from None

    def place(self, row: int) -> str:
        # A quoted field may span lines.
        with self._source.open_text() as (text, _):
            records = self._dialect.records(text)
            for _record in islice(records, row):
                pass
            return f"Line {records.line_num + 1}"

    def _shifted_row_check(self, request: Request) -> Callable[[str], object]:
        dialect = self._dialect
        width = request.width
        if width is None or not "\t" <= dialect.delimiter <= "~" or self.separator == " ":
            # The check can't be made, so every block passes.
            return lambda block: None
        long_rows = LongRows(dialect, width, self.head[request.first_row :])

        def raise_if_shifted(block: str) -> None:
            line = long_rows.shifted(block)
            if line is None:
                return
            with self._source.open_text() as (text, _):
                lines = (dialect.delimited(one.replace("\0", " ")).rstrip("\n") for one in text)
                number = next(n for n, one in enumerate(lines, 1) if one == line)
            raise InputError(
                f"Line {number} has {len(dialect.fields(line))} fields, beyond the header's "
                f"{width} names, so its fields may have shifted. Put quotes around any field that "
                f"holds {self.separator!r}."
            )

        return raise_if_shifted

    def _parser(self, body: Body, request: Request, packed: list[int]) -> Any:
        # Not "category", with which pandas 3.1 turns 0101 into 101.
        types = {str(j): "object" for j in [*request.labels, *request.cells]}
        types |= {str(j): f"S{_PACKED_BYTES}" for j in packed}
        # Each option slows pandas down, so pass only the missing-value marks of the first rows.
        # A chunk with any other mark arrives as text, which we convert later.
        seen = {row[j] for row in self.head for j in request.numbers if j < len(row)}
        marks = set(filter(is_missing, {"", *seen}))
        return pd.read_csv(
            body,
            sep=self._dialect.delimiter,
            usecols=request.columns,
            dtype=types,
            index_col=False,
            keep_default_na=False,
            na_values={str(j): marks for j in request.numbers if str(j) not in types},
            decimal=request.decimal or _NO_DECIMAL_MARK,
            skipinitialspace=self._dialect.padded,
            skip_blank_lines=False,
            chunksize=request.chunk_rows,
            low_memory=False,
            **_exact_float_options(),
        )


def _unpack(chunk: pd.DataFrame, column: int) -> bool:
    """Decode packed labels in place. Return False instead if one may have been truncated."""
    cells = chunk[column].to_numpy(f"S{_PACKED_BYTES}").view(np.uint64)
    # Skip hashing for a constant column, such as a single year or an empty trailing field.
    constant = (cells == cells[:1]).all()
    if constant:
        codes = np.zeros(len(cells), np.int8)
        packed = cells[:1]
    else:
        codes, packed = pd.factorize(cells)
    labels = packed.view(f"S{_PACKED_BYTES}").tolist()
    if _PACKED_BYTES in map(len, labels):
        return False
    chunk[column] = pd.Categorical.from_codes(
        codes, pd.Index(map(bytes.decode, labels), object), validate=False
    )
    return True


@cache
def _exact_float_options() -> dict[str, str]:
    """Stop older pandas from dropping all digits after the 17th (it counts leading zeros too)."""
    tiny = "0." + "0" * 20 + "1"
    exact = pd.read_csv(io.StringIO(tiny), header=None).iat[0, 0] == float(tiny)
    if exact:
        return {}
    return {"float_precision": "round_trip"}
