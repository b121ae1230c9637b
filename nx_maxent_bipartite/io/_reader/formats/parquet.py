"""Parquet files. The column names stand in for a header row."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from ...._support.checks import optional_module
from ...._support.progress import progress_bar
from ..labels import clean
from .grid import HEAD_ROWS, Grid, Request


def parquet_grids(path: Path) -> list[Grid]:
    return [_Parquet(path)]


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


class _Parquet(Grid):
    def __init__(self, path: Path) -> None:
        self._path = path
        with self._open() as file:
            names = file.schema_arrow.names
            # pandas stores an index last, but it labels the rows like a first column.
            index = (file.schema_arrow.pandas_metadata or {}).get("index_columns", [])
            self._names = sorted(names, key=lambda name: name not in index)
            self._ranges = _range_labels(index, names, file.metadata.num_rows)
            self._names[:0] = self._ranges
            batch = next(file.iter_batches(HEAD_ROWS), None)
        rows = [] if batch is None else batch.to_pylist()
        for name, labels in self._ranges.items():
            rows = [{name: label, **row} for label, row in zip(labels, rows, strict=False)]
        self.head = [[clean(name) for name in self._names]]
        self.head += [[clean(row[name]) for name in self._names] for row in rows]

    def chunks(self, request: Request) -> Iterator[pd.DataFrame]:
        names = {j: self._names[j] for j in request.columns}
        stored = {j: name for j, name in names.items() if name not in self._ranges}
        start = 1
        with (
            self._open() as file,
            progress_bar(request.progress, file.metadata.num_rows, "row") as advance,
        ):
            for batch in file.iter_batches(request.chunk_rows, columns=list(stored.values())):
                chunk = pd.DataFrame(
                    {
                        j: batch[name].to_pandas(integer_object_nulls=True)
                        for j, name in stored.items()
                    }
                )
                for j in names.keys() - stored.keys():
                    chunk[j] = self._ranges[names[j]][start - 1 : start - 1 + len(batch)]
                chunk.index += start
                yield chunk.loc[request.first_row :]
                start += len(chunk)
                advance(len(chunk))

    def place(self, row: int) -> str:
        return f"Row {row}"

    @contextmanager
    def _open(self) -> Iterator[Any]:
        parquet = optional_module("pyarrow.parquet", "parquet", "Reading Parquet")
        try:
            file = parquet.ParquetFile(self._path)
        except (OSError, ValueError) as error:
            raise EOFError(error) from None
        with file:
            yield file
