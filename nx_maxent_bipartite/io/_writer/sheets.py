"""Tables as the sheets of a workbook that opens ready to read."""

import datetime
import io
import math
import re
from collections.abc import Mapping
from numbers import Real
from typing import Any

import pandas as pd

from ..._support import InputError
from ..._support.checks import optional_module, plain
from .plain_graph import xml_text

_LONGEST_TEXT = 32_767
# Excel keeps 15 digits of a number.
_LARGEST_WHOLE = 10**15
_WIDTHS = 9, 45
_WIDTH_OF_PROSE = 100
_LINE_HEIGHT = 15
_ROWS_TO_MEASURE = 2_000
_SMALL_NUMBERS = ("p_value", "q_value", "p_threshold")


def workbook_bytes(tables: Mapping[str, pd.DataFrame], prose: str) -> bytes:
    """The sheet named `prose` has long texts in its last column, which wrap."""
    openpyxl = optional_module("openpyxl", "excel", "Writing a workbook")
    cells = {title: [_cells(table[name]) for name in table] for title, table in tables.items()}
    book, content = openpyxl.Workbook(write_only=True), io.BytesIO()
    for title, table in tables.items():
        _fill(openpyxl, book.create_sheet(title), table, cells[title], wrap=title == prose)
    book.save(content)
    return content.getvalue()


def _fill(
    openpyxl: Any, sheet: Any, table: pd.DataFrame, columns: list[list[Any]], *, wrap: bool
) -> None:
    styles, letter = openpyxl.styles, openpyxl.utils.get_column_letter

    def styled(value: Any = None, **style: Any) -> Any:
        cell = openpyxl.cell.WriteOnlyCell(sheet)
        for name, setting in style.items():
            setattr(cell, name, setting)
        return _holding(cell, value)

    header = _cells(table.columns.map(str))
    formats = [_number_format(table[name]) for name in table]
    for j, (name, column) in enumerate(zip(header, columns, strict=True)):
        shown = [
            len(_as_shown(cell, formats[j]))
            for cell in column[:: len(column) // _ROWS_TO_MEASURE + 1]
        ]
        # The filter's button covers the end of the header.
        width = min(max(_WIDTHS[0], len(name) + 5, max(shown, default=0) + 2), _WIDTHS[1])
        is_prose = wrap and j == len(header) - 1
        sheet.column_dimensions[letter(j + 1)].width = _WIDTH_OF_PROSE if is_prose else width
    for i, text in enumerate(columns[-1] if wrap else (), 2):
        sheet.row_dimensions[i].height = _LINE_HEIGHT * (1 + len(str(text)) // _WIDTH_OF_PROSE)
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{letter(len(header))}{len(table) + 1}"
    shade = styles.PatternFill("solid", fgColor="DDE6EE")
    sheet.append(
        [styled(name, font=styles.Font("Calibri", 11, bold=True), fill=shade) for name in header]
    )

    # A row is written as it is appended, so one styled cell serves a whole column.
    flow = {"alignment": styles.Alignment("left", "top", wrap_text=True)} if wrap else {}
    texts = [styled(number_format="General" if wrap else "@", **flow) for _ in header]
    numbers = [styled(number_format=one, **flow) for one in formats]
    for row in zip(*columns, strict=True):
        holders = [texts[j] if isinstance(x, str) else numbers[j] for j, x in enumerate(row)]
        sheet.append([x if x is None else _holding(holders[j], x) for j, x in enumerate(row)])


def _holding(cell: Any, value: Any) -> Any:
    cell.value = value
    if isinstance(value, str):
        cell.data_type = "s"  # or "=1+1" would be a formula, and "#N/A" an error
    return cell


def _cells(column: pd.Series | pd.Index) -> list[Any]:
    return list(map(_cell, column.tolist()))


def _cell(value: Any) -> str | float | None:
    value = plain(value)
    if isinstance(value, int):
        return value if abs(value) < _LARGEST_WHOLE else str(value)
    if isinstance(value, Real):
        return float(value) if math.isfinite(value) else None
    if value is None or value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    # Excel reads _x0041_ as the letter A.
    text = re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", xml_text(value))
    if len(text) > _LONGEST_TEXT:
        raise InputError(
            f"A cell holds {_LONGEST_TEXT:,} characters at most, and {text[:30]!r}... has "
            f"{len(text):,}. Shorten or remove that attribute, or write CSV."
        )
    return text


def _number_format(column: pd.Series) -> str:
    """Whole numbers may be years or codes, and get no separators."""
    if column.dtype.kind != "f":
        return "General"
    sizes = column.abs()[lambda x: (x > 0) & (x < math.inf)]
    if str(column.name).endswith(_SMALL_NUMBERS) or (
        column.min() >= 0 and sizes.quantile(0.1) < 1e-3
    ):
        return "0.00E+00"
    if (sizes % 1 == 0).all() or sizes.min() >= 100:
        return "#,##0"
    return "#,##0.0" if sizes.median() >= 1000 else "#,##0.000"


def _as_shown(cell: Any, number_format: str) -> str:
    if isinstance(cell, float) and number_format.startswith("#"):
        return f"{cell:,.{len(number_format.partition('.')[2])}f}"
    return f"{cell:.2E}" if isinstance(cell, float) else str(cell or "")
