"""File formats, each presented as a `Grid` of cells. A file's first bytes decide, not its name."""

import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...._support.errors import InputError
from .delimited import delimited_grids
from .grid import Grid
from .parquet import parquet_grids
from .streams import reporting_damage
from .workbook import workbook_grids

_UNREAD_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file",
    b"<stata_dta>": "a Stata file",
    b"q\x02\x01\x00": "a Stata file",
    b"r\x02\x01\x00": "a Stata file",
    b"$FL2": "an SPSS file",
    b"%PDF-": "a PDF",
}


@contextmanager
def open_grids(
    path: Path, sep: str | None, encoding: str | None, sheet: str | None
) -> Iterator[list[Grid]]:
    """The ways to see the file as a table, likeliest first: one per separator, or per sheet."""
    with path.open("rb") as file:
        if not file.seekable():
            raise InputError(f"{path} is a pipe, which can be read only once. Save it as a file.")
        start = file.read(16)
    for signature, kind in _UNREAD_FORMATS.items():
        if start.startswith(signature):
            raise InputError(f"{path.name} is {kind}. Save it as .xlsx or CSV.")
    magic = start[:4]
    with reporting_damage(path):
        if magic == b"PK\x03\x04" and _is_workbook(path):
            with workbook_grids(path, sheet) as grids:
                yield grids
        elif sheet is not None:
            raise InputError(f"{path.name} is no workbook, so it has no sheets. Leave out sheet=.")
        else:
            yield parquet_grids(path) if magic == b"PAR1" else delimited_grids(path, sep, encoding)


def _is_workbook(path: Path) -> bool:
    with zipfile.ZipFile(path) as archive:
        return "[Content_Types].xml" in archive.namelist()
