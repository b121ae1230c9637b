"""Where in a file the table is, and what its columns are called."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..._support import checks
from ..._support.checks import listing
from ..._support.errors import InputError, warn
from .formats.grid import HEAD_ROWS, Grid
from .labels import clean, folded
from .numbers import is_number

# A title or a row of group names fills fewer of the table's columns than this.
_HEADER_FILL = 0.75


@dataclass(frozen=True)
class Table:
    """A grid with a header. `first_row` is the row below it."""

    grid: Grid
    names: list[str]
    first_row: int

    def matches(self, name: object) -> list[int]:
        exact = [j for j, found in enumerate(self.names) if found == clean(name)]
        return exact or [j for j, found in enumerate(self.names) if _key(found) == _key(name)]

    def column(self, name: object) -> int:
        matches = self.matches(name)
        if not matches:
            raise InputError(f"The file has no column {name!r}. {self.describe()}")
        if len(matches) > 1:
            raise InputError(f"The file has several columns named {name!r}. Rename all but one.")
        return matches[0]

    def describe(self) -> str:
        return (
            f"Its columns are: {listing(filter(None, self.names), 60)}. "
            "If those aren't the names, pass header_line= or sep=."
        )

    def sample(self, column: int) -> list[str]:
        """The column's first cells."""
        return [row[column] for row in self.grid.head[self.first_row :] if column < len(row)]


def find_table(grids: list[Grid], wanted: Sequence[object], header_line: int | None) -> Table:
    """The first row with all the wanted names, or else the one that looks most like a header."""
    grids = [grid for grid in grids if any(map(any, grid.head))]
    if not grids:
        raise InputError("The file is empty. Check the download or the export that made it.")
    if header_line is not None and checks.count("header_line", header_line, low=0) > HEAD_ROWS:
        raise InputError(f"header_line can be at most {HEAD_ROWS}. Delete the lines above it.")
    tables = [_best_table(grid, wanted, header_line) for grid in grids]
    scores = [_score(table, wanted) for table in tables]
    best, *rivals = (t for t, score in zip(tables, scores, strict=True) if score == max(scores))
    if best.grid.sheet and rivals and max(scores) == (len(wanted), True):
        warn(
            f"Only sheet {best.grid.sheet!r} was read, though such a table is also on "
            f"{listing(table.grid.sheet for table in rivals)}. Choose with sheet=."
        )
    return _with_row_names(best)


def _key(name: object) -> str:
    return folded(clean(name).lstrip("#").replace("_", " ")).replace(" ", "")


def _score(table: Table, wanted: Sequence[object]) -> tuple[int, bool]:
    """How many of the names the table has, and whether it has any body."""
    body = table.grid.head[table.first_row :]
    has_body = any(any(row[1:]) if wanted else any(map(is_number, row[1:])) for row in body)
    return sum(bool(table.matches(name)) for name in wanted), has_body


def _best_table(grid: Grid, wanted: Sequence[object], header_line: int | None) -> Table:
    if header_line == 0:
        return Table(grid, [str(j + 1) for j in range(max(map(len, grid.head)))], 0)
    if header_line is not None:
        return Table(
            grid, grid.head[header_line - 1] if header_line <= len(grid.head) else [], header_line
        )
    tables = [Table(grid, row, i + 1) for i, row in enumerate(grid.head)]
    keys = {_key(name) for name in wanted}
    found = [len(keys.intersection(map(_key, row))) if keys else 0 for row in grid.head]
    if max(found):
        return tables[found.index(max(found))]
    if _lacks_corner(tables[0]):
        return tables[0]
    # The corner above the row labels may be empty, so it doesn't count.
    corner = min(next(j for j, cell in enumerate(row) if cell) for row in grid.head if any(row))
    filled = [sum(map(bool, row[corner + 1 :])) for row in grid.head]
    enough = _HEADER_FILL * max(filled)
    return next(t for t, n in zip(tables, filled, strict=True) if n >= enough and any(t.names))


def _lacks_corner(table: Table) -> bool:
    """Whether every row has one field more than the header, as R writes row names."""
    body = [row for row in table.grid.head[table.first_row :] if any(row)]
    return (
        table.grid.separator is not None
        and len(table.names) > 1
        and all(table.names)
        and all(len(row) == len(table.names) + 1 for row in body)
        and any(row[-1] for row in body)
        and len({row[0] for row in body}) == len(body)
        and (all(row[0].isdecimal() for row in body) or all(is_number(row[1]) for row in body))
    )


def _with_row_names(table: Table) -> Table:
    return replace(table, names=["", *table.names]) if _lacks_corner(table) else table
