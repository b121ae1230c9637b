"""A publisher's list of codes and their names, read like any other table."""

import re
from collections.abc import Collection
from pathlib import Path

import pandas as pd

from ..._support import InputError, listing
from .formats import open_grids
from .formats.grid import Request
from .formats.streams import Source
from .header import find_table
from .labels import Labels, clean, warn_of_encoding

_NAME = re.compile("name|descr|title|label|text", re.IGNORECASE)
_CODE = re.compile("code|id$", re.IGNORECASE)
_ROW_NUMBERS = ("", "index", "Unnamed: 0")


def read_names(path: Path, labels: Collection[str], encoding: str | None) -> pd.Series:
    """Names by code. The codes are in the column that shares most with `labels`."""
    with open_grids(Source(path, encoding=encoding)) as grids:
        table = find_table(grids, [], None, wide=False)
        request = Request(max(table.first_row - 1, 0), labels=range(len(table.names)))
        raw = pd.concat(table.grid.chunks(request)).astype(object)
    cells = raw.map(clean)
    header = cells.iloc[0]
    bare = {label.lstrip("0") for label in labels}
    # Codes that lost their zeros are still the codes, and `add_names` says what happened to them.
    shared = cells.map(lambda cell: bool(cell) and cell.lstrip("0") in bare).sum()
    # Row numbers can match as well as the codes do.
    codes = max(
        cells,
        key=lambda j: (
            bool(shared[j]) and header[j] not in _ROW_NUMBERS,
            shared[j],
            bool(_CODE.search(header[j])),
        ),
    )
    texts = [
        j for j in cells if j != codes and cells[j][1:].map(lambda x: x.strip("0123456789")).any()
    ]
    if not (shared.any() and texts):
        raise InputError(
            f"{path.name} needs a column of codes like {listing(labels, 3)}, and one of names. "
            f"Its first row is: {listing(header)}."
        )
    titled = [j for j in texts if _NAME.search(header[j]) and "parent" not in header[j].lower()]
    names = (titled or texts)[0]
    decoded = Labels()
    for cell in raw[names]:
        decoded.number(cell)
    warn_of_encoding([decoded])
    rows = cells if header[codes] in labels else cells[1:]
    rows = rows[rows[codes] != ""]
    return pd.Series(
        rows[names].to_numpy(),
        pd.Index(rows[codes].to_numpy(), name=header[codes]),
        name=header[names],
    )
