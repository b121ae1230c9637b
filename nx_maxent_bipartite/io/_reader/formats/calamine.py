"""Read xls, xlsb, strict xlsx and OpenDocument spreadsheets with python-calamine."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from ...._utils import InputError, format_option, pluralize, warn
from ...._utils.checks import import_optional
from .grid import RawTable, Request
from .sheet_prescan import MAX_SHEET_CELLS, SheetStats, prescan_workbook
from .spreadsheet_base import Merge, Sheet, chosen_sheets


@contextmanager
def calamine_grids(path: Path, sheet: str | None) -> Iterator[list[RawTable]]:
    calamine = import_optional("python_calamine", "excel", "Reading this kind of workbook")
    sheet_stats, content = prescan_workbook(path)
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        visible = calamine.SheetVisibleEnum.Visible
        names = [x.name for x in sorted(book.sheets_metadata, key=lambda x: x.visible != visible)]
        names = chosen_sheets(path.name, names, sheet)
        too_sparse = [name for name in names if sheet_stats[name].is_too_sparse]
        if too_sparse and too_sparse[0] == names[0]:
            raise InputError(_too_sparse_message(names[0], sheet_stats[names[0]]))
        grids: list[RawTable] = [
            _Sheet(book.get_sheet_by_name(name), sheet_stats[name])
            for name in names
            if name not in too_sparse
        ]
    except calamine.CalamineError as error:
        raise InputError(
            f"{path.name} can't be read as a workbook ({error}). It may be damaged, or protected "
            "by a password. Save it as .xlsx or CSV."
        ) from None
    try:
        yield grids
    except InputError as error:
        if not too_sparse:
            raise
        raise InputError(
            f"{error} {_too_sparse_message(too_sparse[0], sheet_stats[too_sparse[0]])}"
        ) from None


def _too_sparse_message(name: str, stats: SheetStats) -> str:
    return (
        f"Sheet {name!r} can't be loaded: its few cells reach row {stats.height:,} and column "
        f"{stats.width:,}, beyond the limit of {MAX_SHEET_CELLS:,} cells. Delete the far ones, or "
        f"choose another with {format_option('sheet')}."
    )


class _Sheet(Sheet):
    def __init__(self, sheet: Any, stats: SheetStats) -> None:
        self._cells = sheet.to_python(skip_empty_area=False)
        self._n_errors = stats.n_errors
        ranges = sheet.merged_cell_ranges or ()
        merges = [Merge(left, top, bottom) for (top, left), (bottom, _) in ranges]
        super().__init__(sheet.name, stats.merges + merges)

    def _rows(self) -> Iterator[Sequence[Any]]:
        return iter(self._cells)

    def chunks(self, request: Request) -> Iterator[pd.DataFrame]:
        if self._n_errors:
            warn(
                f"Sheet {self.sheet!r} has {pluralize(self._n_errors, 'cell')} with an error such "
                "as #DIV/0!, which read as empty in this format.",
                "If they are in the table, correct them.",
            )
        return super().chunks(request)
