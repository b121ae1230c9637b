"""The other spreadsheets, through python-calamine: xls, xlsb, strict xlsx and OpenDocument."""

import zipfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from ...._support import InputError
from ...._support.checks import optional_module
from .grid import Grid
from .sheets import Merge, Sheet, chosen_sheets

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


@contextmanager
def calamine_grids(path: Path, sheet: str | None) -> Iterator[list[Grid]]:
    calamine = optional_module("python_calamine", "excel", "Reading this kind of workbook")
    try:
        with path.open("rb") as file:
            book = calamine.CalamineWorkbook.from_filelike(file)
        names = chosen_sheets(path.name, book.sheet_names, sheet)
        merges = _opendocument_merges(path)
        grids: list[Grid] = [_Sheet(book.get_sheet_by_name(name), merges[name]) for name in names]
    except calamine.CalamineError as error:
        raise InputError(
            f"{path.name} can't be read as a workbook ({error}). It may be damaged, or protected "
            "by a password. Save it as .xlsx or CSV."
        ) from None
    yield grids


class _Sheet(Sheet):
    def __init__(self, sheet: Any, merges: list[Merge]) -> None:
        self._cells = sheet.to_python(skip_empty_area=False)
        ranges = sheet.merged_cell_ranges or ()
        merges += [Merge(left, top, bottom) for (top, left), (bottom, _) in ranges]
        super().__init__(sheet.name, merges)

    def _rows(self) -> Iterator[Sequence[Any]]:
        return iter(self._cells)


def _opendocument_merges(path: Path) -> defaultdict[str, list[Merge]]:
    """By sheet. calamine reports those of Excel's formats only."""
    merges: defaultdict[str, list[Merge]] = defaultdict(list)
    if not zipfile.is_zipfile(path):
        return merges
    with zipfile.ZipFile(path) as archive:
        content = archive.read("content.xml") if "content.xml" in archive.namelist() else b""
    if b"number-rows-spanned" not in content:
        return merges

    def number(element: ElementTree.Element, name: str) -> int:
        return int(element.get(f"{_TABLE}number-{name}", 1))

    for table in ElementTree.fromstring(content).iter(f"{_TABLE}table"):
        i, found = 0, merges[table.get(f"{_TABLE}name", "")]
        for row in table.iter(f"{_TABLE}table-row"):
            j = 0
            for cell in row:
                if (height := number(cell, "rows-spanned")) > 1:
                    found.append(Merge(j, i, i + height - 1))
                j += number(cell, "columns-repeated")
            i += number(row, "rows-repeated")
    return merges
