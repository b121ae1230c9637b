"""Excel workbooks. pandas' reader would lose the zeros of a code that is shown as 0101."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from ...._support.checks import listing, optional_module
from ...._support.errors import InputError, warn
from ...._support.progress import progress_bar
from ..labels import clean
from .grid import HEAD_ROWS, Grid, Request


@contextmanager
def workbook_grids(path: Path, sheet: str | None) -> Iterator[list[Grid]]:
    openpyxl = optional_module("openpyxl", "excel", "Reading a workbook")
    with path.open("rb") as file:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", UserWarning)  # about styles, which we don't need
                book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        except (KeyError, OSError, ValueError) as error:
            raise InputError(
                f"{path.name} can't be read as a workbook ({error}). Save it as .xlsx or CSV."
            ) from None
        with closing(book):
            sheets = [one for one in book.worksheets if sheet is None or one.title == str(sheet)]
            if not sheets:
                raise InputError(
                    f"{path.name} has no sheet {sheet!r}. "
                    f"Its sheets are: {listing(book.sheetnames)}."
                )
            if _has_uncalculated_formulas(path):
                warn(
                    f"{path.name} has formulas that no spreadsheet has calculated, which read as "
                    "empty or 0. If the table depends on them, open the file and save it again."
                )
            yield [_Sheet(one) for one in sorted(sheets, key=lambda s: s.sheet_state != "visible")]


def _has_uncalculated_formulas(path: Path) -> bool:
    """Programs that write formulas without their values ask the spreadsheet to work them out."""
    with zipfile.ZipFile(path) as archive:

        def holds(part: str, text: bytes) -> bool:
            for name in filter(re.compile(part).fullmatch, archive.namelist()):
                with archive.open(name) as member:
                    tail = b""
                    while block := member.read(1 << 20):
                        if text in tail + block:
                            return True
                        tail = block[-len(text) :]
            return False

        asks = holds("xl/workbook.xml", b'fullCalcOnLoad="1"')
        return asks and holds("xl/worksheets/.*xml", b"</f>")


class _Sheet(Grid):
    def __init__(self, worksheet: Any) -> None:
        # Some writers declare a smaller sheet than they fill.
        worksheet.reset_dimensions()
        self._worksheet, self.sheet = worksheet, worksheet.title
        self.head = [list(map(clean, map(_shown, row))) for row in islice(worksheet, HEAD_ROWS)]

    def chunks(self, request: Request) -> Iterator[pd.DataFrame]:
        rows, start = islice(self._worksheet, request.first_row, None), request.first_row
        readers = [(j, _shown if j in request.labels else _stored) for j in request.columns]
        with progress_bar(request.progress, None, "row") as advance:
            while cells := [
                [read(row[j]) if j < len(row) else None for j, read in readers]
                for row in islice(rows, min(request.chunk_rows, 10_000))
            ]:
                yield pd.DataFrame(cells, range(start, start + len(cells)), request.columns, object)
                start += len(cells)
                advance(len(cells))


def _stored(cell: Any) -> Any:
    return cell.value


def _shown(cell: Any) -> Any:
    if type(cell.value) in (int, float) and re.fullmatch("00+", cell.number_format or ""):
        return clean(cell.value).zfill(len(cell.number_format))
    return cell.value
