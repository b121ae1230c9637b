"""Open any supported format as a `RawTable`. The first bytes decide the format, not the name."""

import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from ...._utils import InputError, format_option
from .arrow_stata import Arrow, Stata
from .calamine import calamine_grids
from .compression import Source, translate_read_errors
from .delimited import delimited_grids
from .detect import Format, identify
from .grid import RawTable
from .xlsx import workbook_grids


@contextmanager
def open_grids(source: Source) -> Iterator[list[RawTable]]:
    """Yield the candidate tables in a file, likeliest first: one per separator or per sheet."""
    with translate_read_errors(source.name), ExitStack() as stack:
        path = source.path
        kind = Format.PARQUET
        if not path.is_dir():
            with source.open() as (content, file):
                kind = identify(content.read(1024), source.name, source.encoding)
                # The libraries for binary formats need a real file, not a decompressed stream.
                if kind is not Format.TEXT and content is not file:
                    folder = stack.enter_context(tempfile.TemporaryDirectory())
                    path = Path(folder, source.name)
                    content.seek(0)
                    with path.open("wb") as copy:
                        shutil.copyfileobj(content, copy)
        if kind is Format.SPREADSHEET:
            if _is_ordinary_xlsx(path):
                grids = workbook_grids
            else:
                grids = calamine_grids
            yield stack.enter_context(grids(path, source.sheet))
        elif source.sheet is not None:
            raise InputError(
                f"{source.name} is no workbook, so it has no sheets. Leave out "
                f"{format_option('sheet')}."
            )
        elif kind is Format.TEXT:
            yield delimited_grids(source)
        else:
            yield [Stata(path) if kind is Format.STATA else Arrow(path, kind.value)]


def _is_ordinary_xlsx(path: Path) -> bool:
    """Return whether openpyxl, the only reader that exposes number formats, can read the file."""
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        book = "xl/workbook.xml"
        return book in archive.namelist() and b"purl.oclc.org/ooxml" not in archive.read(book)
