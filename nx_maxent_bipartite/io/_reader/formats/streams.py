"""From a path to text: compression and encodings."""

import bz2
import codecs
import csv
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any
from xml.etree.ElementTree import ParseError

from ...._support.checks import listing
from ...._support.errors import InputError
from ..labels import KEEP_BAD_BYTES

_DECOMPRESSORS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma}
# The UTF-32 marks begin like the UTF-16 ones, so they come first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DAMAGE = (EOFError, ParseError, gzip.BadGzipFile, lzma.LZMAError, zipfile.BadZipFile, zlib.error)


@contextmanager
def reporting_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise InputError(
            f"{path.name} is damaged or cut short ({error}). Download or save it again."
        ) from None
    except UnicodeError as error:
        raise InputError(
            f"{path.name} can't be decoded ({error}). Pass the right encoding=."
        ) from None
    except csv.Error as error:
        raise InputError(
            f"{path.name} can't be split into fields ({error}). Look for a quote that isn't closed."
        ) from None


@contextmanager
def open_text(path: Path, encoding: str | None) -> Iterator[tuple[IO[str], IO[bytes]]]:
    """The text, with any line ending as \\n, and the file itself, to tell the progress by."""
    with ExitStack() as stack:
        file = stack.enter_context(path.open("rb"))
        content = stack.enter_context(_decompressed(file, path))
        start = content.read(64)
        content.seek(0)
        errors = "strict"
        if encoding is None:
            encoding = _marked_encoding(start)
        if encoding is None:
            encoding, errors = "utf-8", KEEP_BAD_BYTES
        try:
            codec = codecs.lookup(encoding).name
            text = io.TextIOWrapper(content, "utf-8-sig" if codec == "utf-8" else codec, errors)
        except (LookupError, TypeError):
            raise InputError(
                f'encoding must name a codec such as "cp1252" or "utf-16"; got {encoding!r}.'
            ) from None
        yield stack.enter_context(text), file


def _decompressed(file: IO[bytes], path: Path) -> Any:
    magic = file.read(6)
    file.seek(0)
    if magic.startswith(b"PK\x03\x04"):
        archive = zipfile.ZipFile(file)
        names = [n for n in archive.namelist() if not n.endswith("/") and "__MACOSX" not in n]
        if len(names) != 1:
            raise InputError(
                f"{path.name} holds {len(names)} files ({listing(names, 5)}). "
                "Unpack it, and read the one with the table."
            )
        return archive.open(names[0])
    for start, module in _DECOMPRESSORS.items():
        if magic.startswith(start):
            return module.open(file)
    return file


def _marked_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    # Without its mark, UTF-16 shows by the zero in every other byte of Latin text.
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and not min(even, odd):
        return "utf-16-be" if even else "utf-16-le"
    return None
