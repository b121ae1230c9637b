"""Read several files, or several members of an archive, as one table."""

import errno
import glob
import os
import re
from collections.abc import Iterator
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Ints
from ..._utils import InputError, format_list, format_option, pluralize
from ..._utils.checks import as_list
from .formats.compression import Source, translate_read_errors
from .formats.grid import RawTable, Request
from .header import Table
from .labels import normalize_label

# Each file's rows are numbered from a multiple of this, so a row number identifies its file.
_STRIDE = 1 << 40
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")


def find_files(path: Any) -> list[Path]:
    """Expand a path, a glob pattern or a list of them. An existing path is taken literally."""
    if isinstance(path, list | tuple | set | Iterator):
        given = as_list(path)
    else:
        given = [path]
    if not (given and all(isinstance(one, str | os.PathLike) for one in given)):
        raise InputError(
            f"path must name a file, or list some; got {type(path).__name__}. For a table in "
            "memory, use from_pandas or from_matrix."
        )
    files = []
    for one in (Path(one).expanduser() for one in given):
        if one.exists() or not glob.has_magic(str(one)):
            files.append(one)
        elif matches := sorted(glob.glob(str(one), recursive=True)):
            # Skip the lock files that Excel creates for open workbooks.
            files += (Path(match) for match in matches if not Path(match).name.startswith("~$"))
        else:
            raise FileNotFoundError(errno.ENOENT, "No such file, by name or as a pattern", str(one))
    # Read a file only once, even if it is listed twice or its folder is listed too.
    named = {file.resolve(): file for file in files}
    distinct = [file for real, file in named.items() if named.keys().isdisjoint(real.parents)]
    if isinstance(path, set):
        return sorted(distinct)
    return distinct


def find_sources(path: Any, member: Any, options: Source) -> list[Source]:
    sources = [replace(options, path=file) for file in find_files(path)]
    if member is None:
        return sources
    return [replace(one, member=name) for one in sources for name in _members(one, as_list(member))]


def _members(source: Source, wanted: list[Any]) -> list[str]:
    with translate_read_errors(source.name):
        names = source.members()
    found: list[str] = []
    for one in map(str, wanted):
        # A full name wins over a name in a folder, and both win over a pattern.
        exact = [n for n in names if n == one] or [n for n in names if n.endswith(f"/{one}")]
        matches = sorted(n for n in names if fnmatchcase(n, one) or fnmatchcase(n, f"*/{one}"))
        if len(exact) > 1 or not (exact or matches):
            raise InputError(
                f"{source.name} holds {pluralize(len(names), 'file')} ({format_list(names, 40)}), "
                f"but no single {one!r}. Name the one with the table, through "
                f"{format_option('member')}."
            )
        found += exact or matches
    return list(dict.fromkeys(found))


def as_one_table(tables: dict[Source, Table]) -> Table:
    """Concatenate tables that have the same columns, in the column order of the first."""
    (first_source, first), *others = tables.items()
    for source, table in others:
        if _column_mapping(table, first) is None:
            raise InputError(
                f"The files' columns differ: {first_source.title} has {_extras(first, table)}, and "
                f"{source.title} has {_extras(table, first)}. Read only files that are alike."
            )
        if table.grid.separator != first.grid.separator:
            raise InputError(
                f"{first_source.title} and {source.title} differ in their format or separator, and "
                "so may their numbers. Save them alike."
            )
    if others:
        return replace(first, grid=_StackedTable(tables))
    return first


def _extras(table: Table, other: Table) -> str:
    extra = [name or "an unnamed one" for name in table.names if not other.matches(name)]
    return format_list(extra, 5) or "no more"


def _column_mapping(table: Table, first: Table) -> dict[int, int] | None:
    """Map positions in `first` to those in `table`: {} if equal, None if the columns differ."""
    if list(map(normalize_label, table.names)) == list(map(normalize_label, first.names)):
        return {}
    found = [table.matches(name) for name in first.names]
    if len(table.names) != len(found) or any(len(matches) != 1 for matches in found):
        return None
    return {j: matches[0] for j, matches in enumerate(found)}


def years_in_names(sources: list[Source]) -> bool:
    """Return whether the file names contain different years."""
    return len({tuple(_YEAR.findall(source.title)) for source in sources}) > 1


def year_of_each(sources: list[Source]) -> list[str] | None:
    """Return the year in each file's name. One that all names share, like HS2017, is not it."""
    found = [set(_YEAR.findall(source.member or source.name)) for source in sources]
    if max(map(len, found)) > 1:
        found = [years - set.intersection(*found) for years in found]
    if set(map(len, found)) == {1}:
        return [min(years) for years in found]
    return None


def file_numbers(chunk: pd.DataFrame) -> Ints:
    return chunk.index.to_numpy(np.intp) // _STRIDE


class _StackedTable(RawTable):
    """The first table, followed by the data rows of the others."""

    def __init__(self, tables: dict[Source, Table]) -> None:
        self._tables = list(tables.items())
        self._first = self._tables[0][1]
        grid = self._first.grid
        self.head = grid.head
        self.separator = grid.separator
        self.n_comments = grid.n_comments

    def chunks(self, request: Request) -> Iterator[pd.DataFrame]:
        for number, (source, table) in enumerate(self._tables):
            mapping = {j: j for j in request.columns} | (_column_mapping(table, self._first) or {})
            moved = replace(
                request,
                first_row=table.first_row,
                labels=[mapping[j] for j in request.labels],
                cells=[mapping[j] for j in request.cells],
                numbers=[mapping[j] for j in request.numbers],
            )
            with translate_read_errors(source.title):
                for chunk in table.grid.chunks(moved):
                    ordered = chunk[[mapping[j] for j in request.columns]]
                    ordered.columns = request.columns
                    ordered.index = chunk.index + number * _STRIDE
                    yield ordered

    def place(self, row: int) -> str:
        source, table = self._tables[row // _STRIDE]
        return f"{table.grid.place(row % _STRIDE)} of {source.title}"
