"""Scan a zipped workbook for sheet sizes, errors and merged cells before calamine loads it."""

import io
import re
import zipfile
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree

from .spreadsheet_base import Merge, search

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
# calamine allocates 40 bytes for every cell up to a sheet's last one. A sheet of more than
# MAX_SHEET_CELLS cells is loaded only if at least the fraction _MIN_FILL of them is filled.
MAX_SHEET_CELLS = 10_000_000
_MIN_FILL = 0.01


@dataclass
class SheetStats:
    """A sheet's size, and what calamine omits: error cells and OpenDocument's merged ranges."""

    height: int = 0
    width: int = 0
    n_filled: int = 0
    n_errors: int = 0
    merges: list[Merge] = field(default_factory=list)

    def add_cell(self, height: int, width: int, *, is_error: bool) -> None:
        self.height = max(self.height, height)
        self.width = max(self.width, width)
        self.n_filled += 1
        self.n_errors += is_error

    @property
    def is_too_sparse(self) -> bool:
        return self.height * self.width > max(MAX_SHEET_CELLS, self.n_filled / _MIN_FILL)


def prescan_workbook(path: Path) -> tuple[defaultdict[str, SheetStats], bytes]:
    """Return the statistics of each sheet, and the workbook as bytes that are safe to load."""
    by_sheet = defaultdict[str, SheetStats](SheetStats)
    content = path.read_bytes()
    if zipfile.is_zipfile(path) and content.startswith(b"PK"):
        with zipfile.ZipFile(path) as archive:
            if "content.xml" in archive.namelist():
                content = _prescan_opendocument(archive, by_sheet) or content
            elif {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= set(archive.namelist()):
                _prescan_xlsx(archive, by_sheet)
    return by_sheet, content


def _prescan_xlsx(archive: zipfile.ZipFile, by_sheet: defaultdict[str, SheetStats]) -> None:
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {relation.get("Id"): relation.get("Target", "") for relation in relations}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        relation = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        member = "xl/" + targets.get(relation, "").removeprefix("/").removeprefix("xl/")
        if member not in archive.namelist():
            continue
        stats = by_sheet[sheet.get("name", "")]
        for tag in search(archive, member, rb"<(?:\w+:)?c\s[^>]*[^/]>"):
            address = re.search(rb"""\sr=["']([A-Z]+)(\d+)""", tag)
            if address:
                # A column's letters are a number in base 26, with A for 1.
                column = sum((x - 64) * 26**k for k, x in enumerate(address[1][::-1]))
                stats.add_cell(int(address[2]), column, is_error=b' t="e"' in tag)


def _prescan_opendocument(
    archive: zipfile.ZipFile, by_sheet: defaultdict[str, SheetStats]
) -> bytes | None:
    """Return a copy with too sparse sheets emptied, if any: calamine loads all sheets at once."""
    content = archive.read("content.xml")
    tables = list(ElementTree.fromstring(content).iter(f"{_TABLE}table"))
    found = [_prescan_table(table) for table in tables]
    by_sheet.update((t.get(f"{_TABLE}name", ""), s) for t, s in zip(tables, found, strict=True))
    if not any(stats.is_too_sparse for stats in found):
        return None
    # Edit the bytes, because ElementTree would rename the XML prefixes that calamine relies on.
    remaining = iter(found)
    content = re.sub(
        rb"(<table:table\s[^>]*?)(?:/>|>.*?</table:table>)",
        lambda table: table[1] + b"></table:table>" if next(remaining).is_too_sparse else table[0],
        content,
        flags=re.DOTALL,
    )
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as copy:
        for name in archive.namelist():
            copy.writestr(name, content if name == "content.xml" else archive.read(name))
    return packed.getvalue()


def _prescan_table(table: ElementTree.Element) -> SheetStats:
    def number(element: ElementTree.Element, name: str) -> int:
        return int(element.get(f"{_TABLE}number-{name}", 1))

    stats = SheetStats()
    i = 0
    for row in table.iter(f"{_TABLE}table-row"):
        j = 0
        n_rows = number(row, "rows-repeated")
        for cell in row:
            height = number(cell, "rows-spanned")
            if height > 1:
                stats.merges.append(Merge(j, i, i + height - 1))
            j += number(cell, "columns-repeated")
            if _VALUE_TYPE in cell.attrib or f"{_TABLE}formula" in cell.attrib:
                stats.add_cell(i + n_rows, j, is_error=cell.get(_CALC_TYPE) == "error")
        i += n_rows
    return stats
