"""Writing files safely."""

import csv
import errno
import os
import shutil
import uuid
from pathlib import Path

import pandas as pd

# What makes a spreadsheet read a cell as a formula, with the full-width forms.
_FORMULA_STARTS = tuple("=+-@\t\r\n\uff1d\uff0b\uff0d\uff20")


def require_writable(path: Path) -> None:
    """Renaming a draft over a read-only file would succeed, and so must not be tried."""
    if path.exists() and not (os.access(path, os.W_OK) and path.stat().st_mode & 0o222):
        raise PermissionError(errno.EACCES, "The file is read-only. Choose another name", str(path))


def replace_file(path: Path, content: bytes) -> None:
    """Write all of `content` or nothing: a failure leaves an existing file as it was."""
    target = path.expanduser().resolve()
    # Beside the target, the draft gets the access rights that any new file there would.
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        require_writable(target)
        draft.touch(exist_ok=False)
        try:
            if target.exists():
                shutil.copymode(target, draft)
            draft.write_bytes(content)
            os.replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)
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
