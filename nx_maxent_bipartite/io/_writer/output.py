"""Writing files safely."""

import csv
import os
import shutil
import tempfile
from pathlib import Path

import pandas as pd

# What makes a spreadsheet read a cell as a formula, with the full-width forms.
_FORMULA_STARTS = tuple("=+-@\t\r\n\uff1d\uff0b\uff0d\uff20")


def replace_file(path: Path, content: bytes) -> None:
    """Write all of `content` or nothing: a failure leaves an existing file as it was."""
    target = path.expanduser().resolve()
    try:
        with tempfile.TemporaryDirectory(dir=target.parent) as folder:
            draft = Path(folder, "draft")
            draft.write_bytes(content)
            if target.exists():
                shutil.copymode(target, draft)
            os.replace(draft, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """A CSV in which a spreadsheet takes no text for a formula."""
    text = table.apply(_as_text).to_csv(
        index=False, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n"
    )
    # Excel needs the byte-order mark to see UTF-8.
    replace_file(path, text.encode("ascii" if text.isascii() else "utf-8-sig"))


def _as_text(column: pd.Series) -> pd.Series:
    if pd.api.types.is_numeric_dtype(column):
        return column
    return column.map(lambda cell: f"'{cell}" if str(cell).startswith(_FORMULA_STARTS) else cell)
