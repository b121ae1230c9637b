"""Sheet selection and merged cells, for all spreadsheet formats."""

import re
import zipfile
from abc import abstractmethod
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

import pandas as pd

from ...._utils import InputError, format_list, short_repr
from ...._utils.progress import progress_bar
from ..labels import clean
from .grid import HEAD_ROWS, RawTable, Request


class Merge(NamedTuple):
    """The first column of a merged range, and its first and last rows, all from 0."""

    column: int
    top: int
    bottom: int


def chosen_sheets(book: str, names: list[str], sheet: str | None) -> list[str]:
    if sheet is not None and str(sheet) not in names:
        raise InputError(
            f"{book} has no sheet {short_repr(sheet)}. Its sheets are: {format_list(names)}."
        )
    if sheet is None:
        return names
    return [str(sheet)]


def search(archive: zipfile.ZipFile, member: str, pattern: bytes) -> Iterator[bytes]:
    """Stream a large XML member and yield the matches of a pattern that lies within one tag."""
    with archive.open(member) as file:
        rest = b""
        while block := file.read(1 << 20):
            complete, bracket, rest = (rest + block).rpartition(b">")
            yield from re.findall(pattern, complete + bracket)


class Sheet(RawTable):
    """A worksheet. A label merged over several rows applies to each, but a weight counts once."""

    def __init__(self, name: str, merges: Iterable[Merge]) -> None:
        self.sheet = name
        self._merges: defaultdict[int, list[Merge]] = defaultdict(list)
        for merge in merges:
            self._merges[merge.top].append(merge)
        self.head = []
        for row, merged in islice(self._with_merged_labels(), HEAD_ROWS):
            columns = range(max(len(row), max(merged, default=-1) + 1))
            self.head.append([clean(self._read(row, merged, j, columns)) for j in columns])

    @abstractmethod
    def _rows(self) -> Iterator[Sequence[Any]]: ...

    def _stored(self, cell: Any) -> Any:
        return cell

    def _shown(self, cell: Any) -> Any:
        return cell

    def _with_merged_labels(self) -> Iterator[tuple[Sequence[Any], dict[int, Any]]]:
        active: dict[int, tuple[int, Any]] = {}
        for i, row in enumerate(self._rows()):
            for merge in self._merges.get(i, ()):
                if merge.column < len(row):
                    active[merge.column] = merge.bottom, self._shown(row[merge.column])
            yield row, {j: label for j, (bottom, label) in active.items() if i <= bottom}

    def _read(
        self, row: Sequence[Any], merged: dict[int, Any], j: int, labels: Collection[int]
    ) -> Any:
        if j in labels and j in merged:
            return merged[j]
        if j >= len(row):
            return None
        if j in labels:
            return self._shown(row[j])
        return self._stored(row[j])

    def chunks(self, request: Request) -> Iterator[pd.DataFrame]:
        rows = islice(self._with_merged_labels(), request.first_row, None)
        start = request.first_row
        columns = request.columns
        labels = set(request.labels)
        with progress_bar(request.progress, None, "row") as advance:
            while cells := [
                [self._read(row, merged, j, labels) for j in columns]
                for row, merged in islice(rows, min(request.chunk_rows, 10_000))
            ]:
                yield pd.DataFrame(cells, range(start, start + len(cells)), columns, object)
                start += len(cells)
                advance(len(cells))
