"""Read xlsx with openpyxl. pandas' reader would lose the zero of a code displayed as 0101."""

import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from functools import lru_cache
from importlib import import_module
from itertools import takewhile
from pathlib import Path
from typing import Any, BinaryIO
from xml.etree.ElementTree import iterparse

from ...._utils import InputError, warn
from ...._utils.checks import import_optional
from .grid import RawTable
from .spreadsheet_base import Merge, Sheet, chosen_sheets, search

_SHARED_STRINGS = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
_STYLES = "xl/styles.xml"


@contextmanager
def workbook_grids(path: Path, sheet: str | None) -> Iterator[list[RawTable]]:
    openpyxl = import_optional("openpyxl", "excel", "Reading a workbook")
    with path.open("rb") as file:
        try:
            book, members = _open_workbook(openpyxl, file)
        except (KeyError, OSError, ValueError) as error:
            raise InputError(
                f"{path.name} can't be read as a workbook ({error}). Save it as .xlsx or CSV."
            ) from None
        with closing(book):
            names = chosen_sheets(path.name, [one.title for one in book.worksheets], sheet)
            sheets = [book[name] for name in names]
            sheets.sort(key=lambda s: s.sheet_state != "visible")
            if _has_uncalculated_formulas(path):
                warn(
                    f"{path.name} has formulas that no spreadsheet has calculated, which read as "
                    "empty or 0. If the table depends on them, open the file and save it again."
                )
            with zipfile.ZipFile(path) as archive:
                yield [_Worksheet(one, archive, members.get(one.title)) for one in sheets]


def _open_workbook(openpyxl: Any, file: BinaryIO) -> tuple[Any, dict[str, str]]:
    """Return the workbook, and the archive's member for each sheet that is read as a stream."""
    try:
        excel = import_module("openpyxl.reader.excel")
        reader = excel.ExcelReader(file, read_only=True, data_only=True)
        _read_needed_parts(reader)
        members = {one.name: link.target for one, link in reader.parser.find_sheets()}
    except (AttributeError, ImportError, TypeError):
        # Those parts of openpyxl are private, and another version may lack them. Its public
        # interface gives the same cells, but holds the whole workbook in memory.
        file.seek(0)
        return openpyxl.load_workbook(file, data_only=True), {}
    return reader.wb, members


def _read_needed_parts(reader: Any) -> None:
    """Skip the parts of `reader.read()` that warn: named styles, print areas and charts."""
    reader.read_manifest()
    _read_strings(reader)
    reader.read_workbook()
    if _STYLES in reader.valid_files:
        module = import_module("openpyxl.styles.stylesheet")
        styles = module.Stylesheet.from_tree(module.fromstring(reader.archive.read(_STYLES)))
        for name in ("cell_styles", "number_formats", "date_formats", "timedelta_formats"):
            # Setting an attribute that openpyxl no longer reads would lose the formats in silence.
            if not hasattr(reader.wb, f"_{name}"):
                raise AttributeError(f"_{name}")
            if styles.cell_styles:
                setattr(reader.wb, f"_{name}", getattr(styles, name))
    reader.parser.sheets = [sheet for sheet in reader.parser.sheets if sheet.id]
    reader.read_chartsheet = lambda *_: None
    reader.read_worksheets()


def _read_strings(reader: Any) -> None:
    """Read the shared strings verbatim. openpyxl unescapes them partly, which is ambiguous."""
    text = import_module("openpyxl.cell.text").Text
    part = reader.package.find(_SHARED_STRINGS)
    if part is not None:
        with reader.archive.open(part.PartName[1:]) as file:
            for _, element in iterparse(file):
                if element.tag.endswith("}si"):
                    reader.shared_strings.append(text.from_tree(element).content)
                    element.clear()


def _unescaped(value: Any) -> Any:
    """Decode Excel's escapes, such as _x000D_ for a carriage return."""
    if not (isinstance(value, str) and "_x" in value):
        return value
    text = re.sub("_x([0-9A-Fa-f]{4})_", lambda found: chr(int(found[1], 16)), value)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _has_uncalculated_formulas(path: Path) -> bool:
    """Detect formulas saved without values, whose writers request a recalculation on load."""
    with zipfile.ZipFile(path) as archive:
        sheets = filter(re.compile("xl/worksheets/.*xml").fullmatch, archive.namelist())
        recalculates = any(search(archive, "xl/workbook.xml", b'fullCalcOnLoad="1"'))
        return recalculates and any(any(search(archive, name, b"</f>")) for name in sheets)


class _Worksheet(Sheet):
    def __init__(self, worksheet: Any, archive: zipfile.ZipFile, part: str | None) -> None:
        self._worksheet = worksheet
        if part is None:
            ranges = [str(cells) for cells in worksheet.merged_cells.ranges]
        else:
            # Some writers declare a smaller sheet than they fill.
            worksheet.reset_dimensions()
            # In read-only mode, openpyxl doesn't report merged cells.
            ranges = [
                found.decode() for found in search(archive, part, rb'mergeCell ref="(\w+:\w+)"')
            ]
        bounds = map(import_module("openpyxl.utils").range_boundaries, ranges)
        merges = [Merge(left - 1, top - 1, bottom - 1) for left, top, _, bottom in bounds]
        super().__init__(worksheet.title, merges)

    def _rows(self) -> Iterator[Sequence[Any]]:
        return iter(self._worksheet)

    def _stored(self, cell: Any) -> Any:
        return _unescaped(cell.value)

    def _shown(self, cell: Any) -> Any:
        if type(cell.value) in (int, float) and (template := _template(cell.number_format or "")):
            return _apply_template(*template, cell.value)
        return _unescaped(cell.value)


@lru_cache
def _template(number_format: str) -> tuple[str, int] | None:
    """Convert a number format like 0000.00 to a `str.format` template and a count of decimals."""
    tokens = re.findall(r'"[^"]*"|\[[^]]*\]|[\\_].|.', number_format)
    tokens = [t for t in takewhile(";".__ne__, tokens) if t[0] not in "[_"]
    if tokens.count("0") < 2 or any(t[0] not in '0.- "\\' for t in tokens):
        return None
    if "." in tokens:
        decimals = tokens[tokens.index(".") :].count("0")
    else:
        decimals = 0
    texts = (t.strip('"').removeprefix("\\").replace("{", "{{").replace("}", "}}") for t in tokens)
    return "".join("{}" if t == "0" else x for t, x in zip(tokens, texts, strict=True)), decimals


def _apply_template(template: str, decimals: int, value: float) -> Any:
    """Format a number as Excel displays it, unless rounding could merge two labels."""
    n_digits = template.count("{}")
    text = f"{value:.{decimals}f}"
    if value < 0 or float(text) != value:
        return value
    digits = text.replace(".", "").zfill(n_digits)
    return template.format(digits[: 1 - n_digits], *digits[1 - n_digits :])
