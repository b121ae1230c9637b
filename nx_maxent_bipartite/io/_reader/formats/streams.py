"""From a path to text: compression, archives and encodings."""

import bz2
import codecs
import csv
import gzip
import io
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any
from xml.etree.ElementTree import ParseError

from ...._support import InputError, brief, counted, listing, option
from ..labels import KEEP_BAD_BYTES

_DECOMPRESSORS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma}
# The UTF-32 marks begin like the UTF-16 ones, so they come first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DAMAGE = (
    EOFError,
    ParseError,
    gzip.BadGzipFile,
    lzma.LZMAError,
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
)
_ZIP_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
_MOST_LAYERS = 4


@contextmanager
def reporting_damage(name: str) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise InputError(
            f"{name} is damaged or cut short ({error}). Download or save it again."
        ) from None
    except UnicodeError as error:
        raise InputError(
            f"{name} can't be decoded ({error}). Pass the right {option('encoding')}."
        ) from None
    except csv.Error as error:
        raise InputError(
            f"{name} can't be split into fields ({error}). Look for a quote that isn't closed."
        ) from None


@dataclass(frozen=True)
class Source:
    """A file, and what the user said of where its table is and how it is written."""

    path: Path
    member: str | None = None
    sheet: str | None = None
    sep: str | None = None
    encoding: str | None = None
    header_line: int | None = None
    progress: bool = False

    @property
    def name(self) -> str:
        return self.path.name

    @contextmanager
    def open(self) -> Iterator[tuple[IO[bytes], IO[bytes]]]:
        """The content, unpacked, and the file itself, to tell the progress by."""
        with ExitStack() as stack:
            content: Any = stack.enter_context(self.path.open("rb"))
            file, archived = content, False
            if not file.seekable():
                raise InputError(
                    f"{self.path} is a pipe, which can be read only once. Save it as a file."
                )
            for _ in range(_MOST_LAYERS):
                start = content.read(262)
                content.seek(0)
                if modules := [m for s, m in _DECOMPRESSORS.items() if start.startswith(s)]:
                    inner = modules[0].open(content)
                elif start[257:] == b"ustar":
                    archive = stack.enter_context(tarfile.open(fileobj=content))
                    inner, archived = self._tar_member(archive), True
                elif start.startswith(b"PK\x03\x04") and not _is_document(content):
                    inner, archived = self._zip_member(zipfile.ZipFile(content)), True
                else:
                    break
                content = stack.enter_context(inner)
            if self.member is not None and not archived:
                raise InputError(f"{self.name} is no archive. Leave out {option('member')}.")
            content.seek(0)
            yield content, file

    @contextmanager
    def open_text(self) -> Iterator[tuple[IO[str], IO[bytes]]]:
        """The text, with any line ending as \\n, and the file itself."""
        with self.open() as (content, file):
            encoding, errors = self.encoding or marked_encoding(content.read(64)), "strict"
            content.seek(0)
            if encoding is None:
                encoding, errors = "utf-8", KEEP_BAD_BYTES
            try:
                codec = codecs.lookup(encoding).name
                text = io.TextIOWrapper(content, "utf-8-sig" if codec == "utf-8" else codec, errors)
            except (LookupError, TypeError):
                raise InputError(
                    'encoding must name a codec such as "cp1252" or "utf-16"; got '
                    f"{brief(encoding)}."
                ) from None
            with text:
                yield text, file

    def _tar_member(self, archive: tarfile.TarFile) -> Any:
        return archive.extractfile(self._choose([one.name for one in archive if one.isfile()]))

    def _zip_member(self, archive: zipfile.ZipFile) -> Any:
        info = archive.getinfo(self._choose([n for n in archive.namelist() if not n.endswith("/")]))
        if info.flag_bits & 1:
            raise InputError(f"{self.name} is encrypted. Unpack it with its password first.")
        if info.compress_type not in _ZIP_METHODS:
            method = "Deflate64" if info.compress_type == 9 else f"method {info.compress_type}"
            raise InputError(
                f"{self.name} is compressed with {method}, which Python can't undo. "
                "Unpack it first, as with 7-Zip or unzip."
            )
        return archive.open(info)

    def _choose(self, names: list[str]) -> str:
        # macOS adds a hidden twin of every file.
        names = [n for n in names if "__MACOSX" not in n and not n.split("/")[-1].startswith(".")]
        found = names
        if self.member is not None:
            found = [n for n in names if n == self.member]
            found = found or [n for n in names if n.endswith(f"/{self.member}")]
        if len(found) == 1:
            return found[0]
        lacking = "" if self.member is None else f", but no single {self.member!r}"
        raise InputError(
            f"{self.name} holds {counted(len(names), 'file')} ({listing(names, 40)}){lacking}. "
            f"Name the one with the table, through {option('member')}."
        )


def _is_document(content: IO[bytes]) -> bool:
    """A workbook is a zip file too."""
    return bool({"[Content_Types].xml", "mimetype"} & set(zipfile.ZipFile(content).namelist()))


def marked_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    # Without its mark, UTF-16 shows by the zero in every other byte of Latin text.
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and not min(even, odd):
        return "utf-16-be" if even else "utf-16-le"
    return None
