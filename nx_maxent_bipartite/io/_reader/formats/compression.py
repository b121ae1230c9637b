"""Open a file as bytes or text, handling compression, archives and encodings."""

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

from ...._utils import InputError, format_list, format_option, pluralize, short_repr
from ..labels import KEEP_BAD_BYTES

_DECOMPRESSORS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma}
# The UTF-32 byte-order marks come first, because the little-endian one starts like UTF-16's.
_BOMS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CORRUPTION_ERRORS = (
    EOFError,
    ParseError,
    lzma.LZMAError,
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
)
_ZIP_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
_MAX_NESTING = 4
_MAX_LINE = 16_000_000


@contextmanager
def translate_read_errors(name: str) -> Iterator[None]:
    try:
        yield
    except (*_CORRUPTION_ERRORS, OSError) as error:
        # Operating system errors have an errno, and decompression errors don't.
        if getattr(error, "errno", None) is not None:
            raise
        raise InputError(
            f"{name} is damaged or cut short ({error}). Download or save it again."
        ) from None
    except UnicodeError as error:
        raise InputError(
            f"{name} can't be decoded ({error}). Pass the right {format_option('encoding')}."
        ) from None
    except csv.Error as error:
        raise InputError(
            f"{name} can't be split into fields ({error}). Look for a quote that isn't closed."
        ) from None


@dataclass(frozen=True)
class Source:
    """A file, with the user's options for locating and parsing its table."""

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

    @property
    def title(self) -> str:
        """The name that distinguishes this source from the others that make up one table."""
        if self.member is None:
            return str(self.path)
        return f"{self.member} in {self.name}"

    def members(self) -> list[str]:
        with self._opened() as (stack, file):
            content = _decompressed(file, stack)
            archive = _as_archive(content, stack)
            if archive is None:
                raise InputError(f"{self.name} is no archive. Leave out {format_option('member')}.")
            return _file_names(archive)

    @contextmanager
    def _opened(self) -> Iterator[tuple[ExitStack, IO[bytes]]]:
        with ExitStack() as stack:
            file = stack.enter_context(self.path.open("rb"))
            if not file.seekable():
                raise InputError(
                    f"{self.path} is a pipe, which can be read only once. Save it as a file."
                )
            yield stack, file

    @contextmanager
    def open(self) -> Iterator[tuple[IO[bytes], IO[bytes]]]:
        """Yield the unpacked content and the underlying file, whose position measures progress."""
        with self._opened() as (stack, file):
            content = file
            member = self.member
            # An archive may hold another. `member` names a file of the outermost one.
            for _ in range(_MAX_NESTING):
                content = _decompressed(content, stack)
                archive = _as_archive(content, stack)
                if archive is None:
                    break
                content = stack.enter_context(self._member(archive, member))
                member = None
            content.seek(0)
            yield content, file

    @contextmanager
    def open_text(self) -> Iterator[tuple[IO[str], IO[bytes]]]:
        """Yield the text, with universal newlines, and the underlying file."""
        with self.open() as (content, file):
            encoding = self.encoding or marked_encoding(content.read(64))
            errors = "strict"
            content.seek(0)
            if encoding is None:
                encoding = "utf-8"
                errors = KEEP_BAD_BYTES
            try:
                codec = codecs.lookup(encoding).name
                text = io.TextIOWrapper(content, "utf-8-sig" if codec == "utf-8" else codec, errors)
            except (LookupError, TypeError):
                raise InputError(
                    'encoding must name a codec such as "cp1252" or "utf-16"; got '
                    f"{short_repr(encoding)}."
                ) from None
            with text:
                yield text, file

    def _member(self, archive: tarfile.TarFile | zipfile.ZipFile, name: str | None) -> Any:
        if name is None:
            names = _file_names(archive)
            if len(names) != 1:
                raise InputError(
                    f"{self.name} holds {pluralize(len(names), 'file')} "
                    f"({format_list(names, 40)}). "
                    "Name the one with the table, or a pattern for several, through "
                    f"{format_option('member')}."
                )
            name = names[0]
        if isinstance(archive, tarfile.TarFile):
            return archive.extractfile(name)
        info = archive.getinfo(name)
        if info.flag_bits & 1:
            raise InputError(f"{self.name} is encrypted. Unpack it with its password first.")
        if info.compress_type not in _ZIP_METHODS:
            if info.compress_type == 9:
                method = "Deflate64"
            else:
                method = f"method {info.compress_type}"
            raise InputError(
                f"{self.name} is compressed with {method}, which Python can't undo. "
                "Unpack it first, as with 7-Zip or unzip."
            )
        return archive.open(info)


def _peek(content: IO[bytes]) -> bytes:
    start = content.read(262)
    content.seek(0)
    return start


def _decompressed(content: IO[bytes], stack: ExitStack) -> IO[bytes]:
    for _ in range(_MAX_NESTING):
        start = _peek(content)
        modules = [m for prefix, m in _DECOMPRESSORS.items() if start.startswith(prefix)]
        if not modules:
            break
        content = stack.enter_context(modules[0].open(content))
    return content


def _as_archive(content: IO[bytes], stack: ExitStack) -> tarfile.TarFile | zipfile.ZipFile | None:
    start = _peek(content)
    # A tar file has its signature at byte 257.
    if start[257:] == b"ustar":
        return stack.enter_context(tarfile.open(fileobj=content))
    is_zip = start.startswith(b"PK\x03\x04") and not _is_document(content)
    if is_zip:
        return zipfile.ZipFile(content)
    return None


def _file_names(archive: tarfile.TarFile | zipfile.ZipFile) -> list[str]:
    if isinstance(archive, tarfile.TarFile):
        names = [one.name for one in archive if one.isfile()]
    else:
        names = [name for name in archive.namelist() if not name.endswith("/")]
    # macOS adds a hidden metadata file for every file.
    return [n for n in names if "__MACOSX" not in n and not n.split("/")[-1].startswith(".")]


def read_line(text: IO[str]) -> str:
    line = text.readline(_MAX_LINE)
    if len(line) == _MAX_LINE:
        raise InputError(
            f"The file has a line of {_MAX_LINE:,} characters or more, which is the limit. If "
            "it is a table, save it with a row per pair; if not, check the download."
        )
    return line


def _is_document(content: IO[bytes]) -> bool:
    """Return whether a zip file is an Office or OpenDocument file rather than an archive."""
    return bool({"[Content_Types].xml", "mimetype"} & set(zipfile.ZipFile(content).namelist()))


def marked_encoding(start: bytes) -> str | None:
    for prefix, encoding in _BOMS.items():
        if start.startswith(prefix):
            return encoding
    # Without a byte-order mark, Latin text in UTF-16 has a zero in every other byte.
    even = start[::2].count(0)
    odd = start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and not min(even, odd):
        if even:
            return "utf-16-be"
        return "utf-16-le"
    return None
