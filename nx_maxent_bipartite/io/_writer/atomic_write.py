"""Write files atomically, and write CSV that is safe to open in a spreadsheet."""

import csv
import errno
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import pandas as pd

# A spreadsheet reads a cell as a formula if it starts with one of these, even in full width.
_FORMULA_STARTS = tuple("=+-@\t\r\n\uff1d\uff0b\uff0d\uff20")


def require_writable(path: Path) -> None:
    """Raise if the file is read-only, because `os.replace` would overwrite it regardless."""
    if path.exists() and not (os.access(path, os.W_OK) and path.stat().st_mode & 0o222):
        raise PermissionError(errno.EACCES, "The file is read-only. Choose another name", str(path))


@contextmanager
def atomic_write(path: Path) -> Iterator[IO[bytes]]:
    """Yield a temporary file that replaces `path` on success. A failure leaves `path` intact."""
    target = path.expanduser().resolve()
    # In the target's folder, the temporary file gets the permissions of any new file there.
    temporary = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        require_writable(target)
        temporary.touch(exist_ok=False)
        try:
            if target.exists():
                shutil.copymode(target, temporary)
            with temporary.open("wb") as file:
                yield file
            os.replace(temporary, target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        # Name the user's file in the error, and not the temporary one.
        raise OSError(error.errno, error.strerror, str(path)) from None


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write a CSV file, escaping any text that a spreadsheet would run as a formula."""
    text = table.apply(_escape_formulas).to_csv(
        index=False, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n"
    )
    with atomic_write(path) as file:
        # Excel needs the byte-order mark to see UTF-8.
        file.write(text.encode("ascii" if text.isascii() else "utf-8-sig"))


def _escape_formulas(column: pd.Series) -> pd.Series:
    if pd.api.types.is_numeric_dtype(column):
        return column
    formulas = [cell for cell in column.unique() if str(cell).startswith(_FORMULA_STARTS)]
    if not formulas:
        return column
    return column.astype(object).mask(column.isin(formulas), "'" + column.astype(str))
