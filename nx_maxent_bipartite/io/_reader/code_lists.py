"""A publisher's list of codes and their names, read like any other table."""

import re
from collections.abc import Collection, Sequence
from pathlib import Path

import pandas as pd

from ..._support import InputError, listing, warn
from .formats import open_grids
from .formats.grid import Grid, Request
from .formats.streams import Source
from .header import Table, find_table
from .labels import Labels, clean, warn_of_encoding

_NAME = re.compile("name|descr|title|label|text", re.IGNORECASE)
_CODE = re.compile("code|id$", re.IGNORECASE)
_OF_ANOTHER = re.compile("parent", re.IGNORECASE)
_ROW_NUMBERS = ("", "index", "Unnamed: 0")


def read_names(
    path: Path, labels: Collection[str], encoding: str | None, columns: Sequence[str] = ()
) -> pd.Series:
    """Names by code. Unless `columns` names both, the codes are those that match `labels` best."""
    with open_grids(Source(path, encoding=encoding)) as grids:
        if columns:
            table = find_table(grids, columns, None, wide=False)
            raw, (codes, names) = _cells(table), map(table.column, columns)
        else:
            table, raw, codes, names = _likeliest(grids, labels, path.name)
    if table.grid.separator and raw[len(table.names)].map(clean).ne("").any():
        warn(
            f"Rows of {path.name} have more fields than its header, so names may be cut short.",
            f"Put quotes around any name that holds {table.grid.separator!r}.",
        )
    decoded = Labels()
    for cell in raw[names]:
        decoded.number(cell)
    warn_of_encoding([decoded])
    cells = raw[[codes, names]].map(clean).set_axis(["code", "name"], axis=1)
    header = cells.iloc[0]
    rows = cells if header["code"] in labels else cells[1:]
    rows = rows[rows.code != ""]
    index = pd.Index(rows.code.to_numpy(), name=header["code"])
    return pd.Series(rows["name"].to_numpy(), index, name=header["name"])


def _cells(table: Table) -> pd.DataFrame:
    """From the header on, which may be a row of the list, and with any field beyond it."""
    width = len(table.names) + bool(table.grid.separator)
    request = Request(max(table.first_row - 1, 0), labels=range(width))
    return pd.concat(table.grid.chunks(request)).astype(object)


def _likeliest(
    grids: list[Grid], labels: Collection[str], file: str
) -> tuple[Table, pd.DataFrame, int, int]:
    """The first sheet or separator that gives codes and names, with those two columns."""
    filled = [grid for grid in grids if any(map(any, grid.head))] or grids
    tables = [find_table([grid], [], None, wide=False) for grid in filled]
    for table in tables:
        raw = _cells(table)
        cells = raw.iloc[:, : len(table.names)].map(clean)
        fits = [_fit_as_codes(cells[j], labels) for j in cells]
        codes = fits.index(max(fits))
        texts = [
            j for j in cells if j != codes and cells[j][1:].str.strip("0123456789").ne("").any()
        ]
        if texts and fits[codes][0]:
            own = [j for j in texts if not _OF_ANOTHER.search(table.names[j])] or texts
            return table, raw, codes, ([j for j in own if _NAME.search(table.names[j])] or own)[0]
    raise InputError(
        f"{file} needs a column of codes like {listing(labels, 3)}, and one of names. Its first "
        f"row is: {listing(tables[0].names)}. If it has both, name them with --top-names-columns "
        "or --bottom-names-columns."
    )


def _fit_as_codes(column: pd.Series, labels: Collection[str]) -> tuple[float, ...]:
    """Higher for a likelier column: a parent's codes match too, but they repeat."""
    title, bare = column.iloc[0], {label.lstrip("0") for label in labels}
    # Codes that lost their zeros are still the codes, and `add_names` says what happened to them.
    shared = column[column.ne("") & column.str.lstrip("0").isin(bare)]
    # Row numbers can match as well as the codes do.
    is_own = title not in _ROW_NUMBERS and not _OF_ANOTHER.search(title)
    return (
        min(len(shared), 1),
        is_own,
        shared.str.lstrip("0").nunique(),
        shared.isin(list(labels)).mean() if len(shared) else 0,
        -len(shared),
        bool(_CODE.search(title)),
    )
