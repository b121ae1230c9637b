"""Read Parquet, Feather and Stata files. Their column names serve as the header row."""

import struct
from abc import abstractmethod
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np
import pandas as pd

from ...._utils import InputError, warn
from ...._utils.checks import import_optional
from ...._utils.progress import progress_bar
from ..labels import clean
from .grid import HEAD_ROWS, RawTable, Request

_NO_KEY = "__HIVE_DEFAULT_PARTITION__"


class _ColumnarTable(RawTable):
    def __init__(self, names: list[str], n_rows: int | None) -> None:
        self._names = names
        self._n_rows = n_rows
        with closing(self._batches(names, HEAD_ROWS)) as batches:
            first = next(batches, pd.DataFrame())
        self.head = [list(map(clean, row)) for row in [names, *first.astype(object).to_numpy()]]

    @abstractmethod
    def _batches(self, names: list[str], size: int) -> Generator[pd.DataFrame, None, None]:
        """Yield batches of at most `size` rows with the columns `names`, in that order."""

    def chunks(self, request: Request) -> Iterator[pd.DataFrame]:
        names = [self._names[j] for j in request.columns]
        # Row 0 is the header.
        start = 1
        with progress_bar(request.progress, self._n_rows, "row") as advance:
            for chunk in self._batches(names, request.chunk_rows):
                chunk.columns = request.columns
                chunk.index = range(start, start + len(chunk))
                for j in request.labels:
                    if chunk[j].dtype == np.float32:  # or 101.1 would read 101.0999984741211
                        chunk[j] = chunk[j].to_numpy().astype(str).astype(float)
                yield chunk.loc[request.first_row :]
                start += len(chunk)
                advance(len(chunk))

    def place(self, row: int) -> str:
        return f"Row {row}"


class Arrow(_ColumnarTable):
    """A Parquet or Feather file, or a Parquet folder with Hive partitions such as year=2015.

    Each file is read with its own schema, since a common one would turn 0101 into 101.
    """

    def __init__(self, path: Path, kind: str) -> None:
        datasets = import_optional("pyarrow.dataset", "parquet", "Reading Parquet or Feather")
        self._parts: list[tuple[Path, Any, dict[str, str | None]]] = []
        n_rows = 0
        for file in _parquet_files(path) if path.is_dir() else [path]:
            with _as_eof_error(file, path):
                data = datasets.dataset(file, format=kind)
                self._parts.append((file, data, _partition_keys(file, path)))
                n_rows += data.count_rows()
        self._path = path
        _, first, keys = self._parts[0]
        names = list(dict.fromkeys([*first.schema.names, *keys]))
        # pandas stores an index last, but it labels the rows like a first column.
        index = (first.schema.pandas_metadata or {}).get("index_columns", [])
        self._ranges = _range_labels(index, names, n_rows)
        super().__init__([*self._ranges, *sorted(names, key=lambda n: n not in index)], n_rows)

    def _batches(self, names: list[str], size: int) -> Generator[pd.DataFrame, None, None]:
        start = 0
        for file, data, keys in self._parts:
            stored = [name for name in names if name in data.schema.names]
            missing = [x for x in names if x not in (*stored, *keys, *self._ranges)]
            if missing:
                raise InputError(
                    f"The part {file} has no column {missing[0]!r}, as the first part has. Keep "
                    "only the parts of one table in the folder."
                )
            with _as_eof_error(file, self._path):
                for batch in filter(len, data.to_batches(columns=stored, batch_size=size)):
                    columns = {x: batch[x].to_pandas(integer_object_nulls=True) for x in stored}
                    ranges = {x: r[start : start + len(batch)] for x, r in self._ranges.items()}
                    yield pd.DataFrame(keys | columns | ranges, range(len(batch)))[names]
                    start += len(batch)


@contextmanager
def _as_eof_error(file: Path, root: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError) as error:
        raise EOFError(error if file == root else f"in {file.name}: {error}") from None


def _parquet_files(folder: Path) -> list[Path]:
    """List a folder's Parquet files, skipping other formats and names like _metadata or .crc."""
    files = (file for file in sorted(folder.rglob("*")) if file.is_file())
    visible = (
        file
        for file in files
        if not any(x[0] in "._" and "=" not in x for x in file.relative_to(folder).parts)
    )
    parts = list(filter(_is_parquet, visible))
    if not parts:
        raise InputError(f"{folder} is a directory with no Parquet files. Name the file to read.")
    return parts


def _is_parquet(path: Path) -> bool:
    """Accept the extension alone too, so that a damaged file is reported rather than skipped."""
    with path.open("rb") as file:
        return file.read(4) == b"PAR1" or path.suffix.lower() in (".parquet", ".parq", ".pq")


def _partition_keys(file: Path, folder: Path) -> dict[str, str | None]:
    """Parse the key=value names of the folders above `file`. The values stay text."""
    pairs = (name.split("=", 1) for name in file.relative_to(folder).parts[:-1] if "=" in name)
    return {unquote(key): None if value == _NO_KEY else unquote(value) for key, value in pairs}


def _range_labels(index: list[Any], columns: list[str], n_rows: int) -> dict[str, range]:
    """Recover a RangeIndex, which pandas stores in its metadata rather than as a column."""
    for entry in index:
        if isinstance(entry, dict) and entry["name"] not in columns:
            labels = range(entry["start"], entry["stop"], entry["step"])
            row_numbers = entry["name"] is None and (labels.start, labels.step) == (0, 1)
            # Other programs leave this metadata stale when they add or drop rows.
            if len(labels) == n_rows and not row_numbers:
                return {entry["name"] or "": labels}
    return {}


class Stata(_ColumnarTable):
    """A Stata file. A number with a value label is read as that label, as Stata shows it."""

    def __init__(self, path: Path) -> None:
        # An unpacked copy keeps the archive's name, from which pandas would infer compression.
        self._read = partial(pd.read_stata, path, compression=None)
        self._labels: dict[str, dict[Any, Any]] = {}
        self._years: dict[str, bool] = {}
        try:
            with self._read(iterator=True) as reader:
                names = list(reader.variable_labels())
                tables = reader.value_labels().values()
            with self._read(iterator=True, convert_dates=False, convert_categoricals=False) as raw:
                self._stored = next(raw, pd.DataFrame(columns=names)).iloc[:1]
        except (ValueError, struct.error) as error:
            raise EOFError(error) from None
        # pandas raises if two numbers share a value label. We then label each column separately.
        self._labelled = all(len(set(table.values())) == len(table) for table in tables)
        super().__init__(names, None)

    def chunks(self, request: Request) -> Iterator[pd.DataFrame]:
        for chunk in super().chunks(request):
            for j in () if self._labelled else request.labels:
                if chunk[j].dtype.kind in "iuf" and (labels := self._labels_of(self._names[j])):
                    chunk = chunk.copy()
                    chunk[j] = chunk[j].map(labels)
            yield chunk

    def _labels_of(self, name: str) -> dict[Any, Any]:
        if name not in self._labels:
            numbers = self._read(columns=[name], convert_categoricals=False)[name]
            try:
                shown = self._read(columns=[name])[name]
            except ValueError:
                warn(
                    f"Column {name!r} was read as numbers, since two of them have one value label."
                )
                shown = numbers
            is_labelled = isinstance(shown.dtype, pd.CategoricalDtype)
            if is_labelled:
                self._labels[name] = dict(zip(numbers, shown, strict=True))
            else:
                self._labels[name] = {}
        return self._labels[name]

    def _batches(self, names: list[str], size: int) -> Generator[pd.DataFrame, None, None]:
        options = {"columns": names, "chunksize": size, "convert_categoricals": self._labelled}
        with self._read(**options) as reader:
            while True:
                try:
                    # Unlike next(reader), this doesn't warn that chunks differ in their categories.
                    chunk = reader.read(size)
                except StopIteration:
                    return
                except (ValueError, struct.error) as error:
                    raise EOFError(error) from None
                if chunk.empty:
                    return
                yield chunk.apply(self._years_as_numbers)

    def _years_as_numbers(self, column: pd.Series) -> pd.Series:
        """Restore Stata's yearly dates, which pandas converts to datetimes, to plain years."""
        if column.dtype.kind != "M":
            return column
        # In a column of yearly dates, the stored number is the year itself.
        stores_the_year = self._stored[column.name].iloc[0] == column.dt.year.iloc[0]
        if self._years.setdefault(column.name, stores_the_year):
            return column.dt.year
        return column
