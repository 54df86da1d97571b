"""From a path to text: the kind of file, its compression and its encoding, told by content."""

import bz2
import codecs
import io
import logging
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any, Literal

from isal import igzip, isal_zlib

from memm._errors import input_error
from memm._files import PathLike
from memm._tables._gzip import GZIP_MAGIC

Kind = Literal["text", "parquet", "workbook"]

_ZIP = b"PK\x03\x04"
_DECOMPRESSORS: dict[bytes, Any] = {
    GZIP_MAGIC: igzip.open,
    b"BZh91AY": bz2.open,
    b"\xfd7zXZ\x00": lzma.open,
}
_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook",
    b"\x28\xb5\x2f\xfd": "compressed with zstd",
    b"%PDF-": "a PDF",
    b"{\\rtf": "rich text",
    b"RDX": "an R data file",
    b"$FL2": "an SPSS file",
    b"<stata_dta>": "a Stata file",
    b"<?xml": "XML",
    b"<html": "a web page",
    b"<!DOCTYPE": "a web page",
    b"version https://git-lfs": "a Git LFS pointer",
}
# UTF-32 comes first, since its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DAMAGE: Any = (EOFError, OSError, zlib.error, isal_zlib.error, lzma.LZMAError, zipfile.BadZipFile)
_SAVE_AS = "Save it as CSV, TSV, xlsx or Parquet."
_PROBE_BYTES = 65_536
_logger = logging.getLogger(__name__)


def kind_of(path: PathLike) -> Kind:
    with _plain_errors(path), Path(path).open("rb") as handle:
        start = handle.read(4)
        if start == b"PAR1":
            return "parquet"
        if start == _ZIP and "xl/workbook.xml" in zipfile.ZipFile(handle).namelist():
            return "workbook"
    return "text"


@contextmanager
def open_text(path: PathLike) -> Iterator[IO[str]]:
    """Yield the decompressed, decoded text, with every kind of line end turned into LF."""
    with _plain_errors(path), ExitStack() as stack:
        stream = _decompressed(path, stack)
        start = stream.read(_PROBE_BYTES)
        stream.seek(0)
        encoding = _encoding(path, start)
        errors = "memm-windows-1252" if encoding == "utf-8-sig" else "strict"
        yield io.TextIOWrapper(stream, encoding=encoding, errors=errors)


@contextmanager
def _plain_errors(path: PathLike) -> Iterator[None]:
    try:
        yield
    except (FileNotFoundError, NotADirectoryError) as error:
        raise input_error(path, "does not exist.", "Check the path.") from error
    except IsADirectoryError as error:
        raise input_error(path, "is a folder.", "Give the path of a file.") from error
    except PermissionError as error:
        raise input_error(path, "may not be read.", "Check its permissions.") from error
    except UnicodeError as error:
        raise input_error(
            path, "is not valid UTF-8, UTF-16 or Windows-1252 text.", "Save it as UTF-8."
        ) from error
    except _DAMAGE as error:
        raise input_error(
            path, f"is damaged or cut short ({error}).", "Copy or export it again."
        ) from error


def _decompressed(path: PathLike, stack: ExitStack) -> IO[bytes]:
    handle = stack.enter_context(Path(path).open("rb"))  # noqa: SIM115
    start = handle.peek(8)
    for magic, decompressor in _DECOMPRESSORS.items():
        if start.startswith(magic):
            return stack.enter_context(decompressor(handle, "rb"))
    if start.startswith(_ZIP):
        return stack.enter_context(_only_member(path, zipfile.ZipFile(handle)))
    return handle


def _only_member(path: PathLike, archive: zipfile.ZipFile) -> IO[bytes]:
    members = [
        member
        for member in archive.infolist()
        if not member.is_dir() and not member.filename.startswith("__MACOSX/")
    ]
    if len(members) != 1:
        raise input_error(
            path,
            f"is an archive of {len(members)} files, or a spreadsheet other than xlsx.",
            f"Give the table itself. {_SAVE_AS}",
        )
    try:
        return archive.open(members[0])
    except RuntimeError as error:  # a password, or a method that Python lacks
        raise input_error(path, f"cannot be unpacked ({error}).", "Unpack it first.") from error


def _encoding(path: PathLike, start: bytes) -> str:
    if start.startswith((*_DECOMPRESSORS, _ZIP, b"PAR1")):
        raise input_error(path, "is packed twice, and the limit is once.", "Unpack it first.")
    for magic, description in _UNREADABLE.items():
        if start.startswith(magic):
            raise input_error(path, f"is {description}, which memm does not read.", _SAVE_AS)
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    if b"\0" in start:
        even, odd = start[0::2].count(0), start[1::2].count(0)
        if max(even, odd) > len(start) / 4 > 10 * min(even, odd):
            return "utf-16-le" if odd > even else "utf-16-be"
        raise input_error(path, "holds NUL bytes, so it is binary or damaged.", _SAVE_AS)
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        _logger.warning("%s is not UTF-8, so it is read as Windows-1252.", path)
    return "utf-8-sig"


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """Decode bytes that are not UTF-8, which may first appear far into a file."""
    assert isinstance(error, UnicodeDecodeError)
    run = error.object[error.start : error.start + 4]
    # Western words have an accent here and there; four in a row is another script's code page.
    if len(run) == 4 and min(run) >= 0x80:
        raise error
    return error.object[error.start : error.end].decode("cp1252"), error.end


codecs.register_error("memm-windows-1252", _as_windows_1252)
