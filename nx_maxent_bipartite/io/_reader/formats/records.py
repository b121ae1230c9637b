"""Parquet, Feather and Stata, whose columns' names stand in for a header row."""

import struct
import warnings
from abc import abstractmethod
from collections.abc import Generator, Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pandas.errors import CategoricalConversionWarning

from ...._support import InputError
from ...._support.checks import optional_module
from ...._support.progress import progress_bar
from ..labels import clean
from .grid import HEAD_ROWS, Grid, Request


class _Records(Grid):
    def __init__(self, names: list[str], n_rows: int | None) -> None:
        self._names, self._n_rows = names, n_rows
        with closing(self._batches(names, HEAD_ROWS)) as batches:
            first = next(batches, pd.DataFrame())
        self.head = [list(map(clean, row)) for row in [names, *first.astype(object).to_numpy()]]

    @abstractmethod
    def _batches(self, names: list[str], size: int) -> Generator[pd.DataFrame, None, None]:
        """These columns, in this order."""

    def chunks(self, request: Request) -> Iterator[pd.DataFrame]:
        names, start = [self._names[j] for j in request.columns], 1
        with progress_bar(request.progress, self._n_rows, "row") as advance:
            for chunk in self._batches(names, request.chunk_rows):
                chunk.columns, chunk.index = request.columns, range(start, start + len(chunk))
                for j in request.labels:
                    if chunk[j].dtype == np.float32:  # or 101.1 would read 101.0999984741211
                        chunk[j] = chunk[j].to_numpy().astype(str).astype(float)
                yield chunk.loc[request.first_row :]
                start += len(chunk)
                advance(len(chunk))

    def place(self, row: int) -> str:
        return f"Row {row}"


class Arrow(_Records):
    """One file, or a folder of parts, whose subfolders may be named like year=2015."""

    def __init__(self, path: Path, kind: str) -> None:
        if path.is_dir() and not any(map(_is_parquet, path.rglob("*"))):
            raise InputError(f"{path} is a directory with no Parquet files. Name the file to read.")
        datasets = optional_module("pyarrow.dataset", "parquet", "Reading Parquet or Feather")
        try:
            self._data = datasets.dataset(path, format=kind, partitioning=_as_text(path, datasets))
            n_rows = self._data.count_rows()
        except (OSError, ValueError) as error:
            raise EOFError(error) from None
        names = self._data.schema.names
        # pandas stores an index last, but it labels the rows like a first column.
        index = (self._data.schema.pandas_metadata or {}).get("index_columns", [])
        self._ranges = _range_labels(index, names, n_rows)
        super().__init__([*self._ranges, *sorted(names, key=lambda n: n not in index)], n_rows)

    def _batches(self, names: list[str], size: int) -> Generator[pd.DataFrame, None, None]:
        stored, start = [name for name in names if name not in self._ranges], 0
        for batch in filter(len, self._data.to_batches(columns=stored, batch_size=size)):
            columns = {name: batch[name].to_pandas(integer_object_nulls=True) for name in stored}
            ranges = {name: r[start : start + len(batch)] for name, r in self._ranges.items()}
            yield pd.DataFrame(columns | ranges)[names]
            start += len(batch)


def _is_parquet(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(4) == b"PAR1"


def _as_text(path: Path, datasets: Any) -> Any:
    """Left to guess, PyArrow would read the folder code=0101 as 101."""
    keys = dict.fromkeys(part.name.partition("=")[0] for part in path.rglob("*=*") if part.is_dir())
    arrow = optional_module("pyarrow", "parquet", "Reading Parquet")
    schema = arrow.schema([(key, arrow.string()) for key in keys])
    return datasets.partitioning(schema, flavor="hive") if keys else None


def _range_labels(index: list[Any], columns: list[str], n_rows: int) -> dict[str, range]:
    """An index of evenly spaced integers is no column, only a note in pandas' metadata."""
    for entry in index:
        if isinstance(entry, dict) and entry["name"] not in columns:
            labels = range(entry["start"], entry["stop"], entry["step"])
            row_numbers = entry["name"] is None and (labels.start, labels.step) == (0, 1)
            # Other programs keep the note when they add or drop rows.
            if len(labels) == n_rows and not row_numbers:
                return {entry["name"] or "": labels}
    return {}


class Stata(_Records):
    """A number with a value label is read as that label, as Stata shows it."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._years: dict[str, bool] = {}
        try:
            with pd.read_stata(path, iterator=True) as reader:
                names, tables = list(reader.variable_labels()), reader.value_labels().values()
            with pd.read_stata(
                path, iterator=True, convert_dates=False, convert_categoricals=False
            ) as raw:
                self._stored = next(raw, pd.DataFrame(columns=names)).iloc[:1]
        except (ValueError, struct.error) as error:
            raise EOFError(error) from None
        # pandas refuses two numbers with one label.
        self._labelled = all(len(set(table.values())) == len(table) for table in tables)
        super().__init__(names, None)

    def _batches(self, names: list[str], size: int) -> Generator[pd.DataFrame, None, None]:
        options = {"columns": names, "chunksize": size, "convert_categoricals": self._labelled}
        with pd.read_stata(self._path, **options) as reader:
            while True:
                try:
                    # It warns that chunks may get different categories, which does no harm here.
                    with warnings.catch_warnings(
                        action="ignore", category=CategoricalConversionWarning
                    ):
                        chunk = next(reader, None)
                except (ValueError, struct.error) as error:
                    raise EOFError(error) from None
                if chunk is None:
                    return
                yield chunk.apply(self._years_as_numbers)

    def _years_as_numbers(self, column: pd.Series) -> pd.Series:
        """pandas turns Stata's yearly dates, which are stored as years, into days."""
        if column.dtype.kind == "M" and self._years.setdefault(
            column.name, self._stored[column.name].iloc[0] == column.dt.year.iloc[0]
        ):
            return column.dt.year
        return column
