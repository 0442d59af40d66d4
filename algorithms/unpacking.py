"""The texts inside a file, be it plain, gzip, zip, tar or a workbook, within limits of size and expansion."""

from __future__ import annotations

import gzip
import io
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePath, PurePosixPath
from typing import Any

from . import workbook
from .errors import InputError

LARGEST_FILE = 2 * 2**30  # bytes once unpacked; 66 years of one DWD station are 27 MB
LARGEST_EXPANSION = 250  # unpacked ÷ packed size; real records reach 5 to 20
FREE_EXPANSION = 2**26  # bytes that any file may unpack to
MOST_MEMBERS = 200_000
DEEPEST = 4  # files within files
_CHUNK = 2**22
_COMPANIONS = (".qml", ".qmd", ".csvt", ".prj", ".cpg", ".xml")
_DAMAGE = (OSError, EOFError, zlib.error, zipfile.BadZipFile, tarfile.TarError, RuntimeError, ValueError)
_REFUSED = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel or Word file. Save a table as xlsx or CSV",
    b"7z\xbc\xaf": "a 7z archive. Unpack it first",
    b"Rar!": "a RAR archive. Unpack it first",
    b"\xfd7zX": "an xz archive. Unpack it first",
    b"BZh9": "a bzip2 archive. Unpack it first",
    b"PAR1": "a Parquet file. Download the text form instead",
    b"%PDF": "a PDF document",
}


@dataclass(frozen=True)
class Member:
    """``inside`` holds the names that lead to it from the file, and is empty for the file's own content.

    ``data`` is the error where it could not be unpacked. A workbook's sheet comes as CSV.
    """

    inside: tuple[str, ...]
    data: bytes | InputError
    is_sheet: bool = False


class _TooLarge(InputError):
    """Ends the whole file, where any other fault ends only its member."""


def is_wanted(path: PurePath) -> bool:
    """False for hidden files, Excel's lock files and the sidecars of GIS layers."""
    hidden = any(part.startswith((".", "__MACOSX", "~$")) and part != ".." for part in path.parts)
    return not hidden and path.suffix.lower() not in _COMPANIONS


def members(path: Path, content: bytes | None = None) -> Iterator[Member]:
    """Each text in the file, one at a time. ``content`` is the file's, if it has been read."""
    try:
        with path.open("rb") if content is None else io.BytesIO(content) as file:
            size = path.stat().st_size if content is None else len(content)
            yield from _Unpacker(size).members(file, (), 0, size)
    except InputError as error:
        yield Member((), error)
    except _DAMAGE as error:
        yield Member((), _damaged(error))


def _damaged(error: Exception) -> InputError:
    return InputError(f"it cannot be opened or is cut short ({error}). Download it again.")


class _Unpacker:
    def __init__(self, packed_size: int) -> None:
        self._left = max(LARGEST_EXPANSION * packed_size, FREE_EXPANSION)

    def members(self, stream: Any, inside: tuple[str, ...], depth: int, size: int = 0) -> Iterator[Member]:
        """``size`` is what the stream is declared to hold, if that is known."""
        if depth > DEEPEST:
            raise InputError(f"it is packed more than {DEEPEST} times over. Unpack it first.")
        start = stream.read(512)
        stream.seek(0)
        if start[:2] == b"\x1f\x8b":
            with gzip.open(stream) as unpacked:
                yield from self.members(unpacked, inside, depth + 1)
        elif start[:4] in (b"PK\x03\x04", b"PK\x05\x06"):
            # A zip is read from its end, which is slow inside another.
            with zipfile.ZipFile(io.BytesIO(self._whole(stream, size)) if depth else stream) as bundle:
                yield from self._zipped(bundle, inside, depth)
        elif start[257:262] == b"ustar":
            with tarfile.open(fileobj=stream, mode="r:") as tar:
                for number, entry in enumerate(tar):
                    self._check(entry.size, number)
                    self._left -= 0 if entry.isfile() and is_wanted(PurePosixPath(entry.name)) else entry.size
                    if entry.isfile() and is_wanted(PurePosixPath(entry.name)):
                        yield from self._inner(tar.extractfile, entry, (*inside, entry.name), depth, entry.size)
        else:
            _check_is_text(start)
            yield Member(inside, self._whole(stream, size))

    def _zipped(self, bundle: zipfile.ZipFile, inside: tuple[str, ...], depth: int) -> Iterator[Member]:
        entries = bundle.infolist()
        self._check(sum(entry.file_size for entry in entries), len(entries))
        if "xl/workbook.xml" in bundle.namelist():
            _check_size(sum(entry.file_size for entry in entries))
            for name, text in workbook.sheets(bundle.fp):
                yield Member((*inside, name), text.encode(), is_sheet=True)
            return
        if "content.xml" in bundle.namelist():
            raise InputError("its format is not recognised: it is an OpenDocument file. Save a table as xlsx or CSV.")
        for entry in entries:
            if not entry.is_dir() and is_wanted(PurePosixPath(entry.filename)):
                yield from self._inner(bundle.open, entry, (*inside, entry.filename), depth, entry.file_size)

    def _inner(self, opener: Any, entry: Any, inside: tuple[str, ...], depth: int, size: int) -> Iterator[Member]:
        try:
            with opener(entry) as stream:
                yield from self.members(stream, inside, depth + 1, size)
        except _TooLarge:
            raise
        except InputError as error:
            yield Member(inside, error)
        except _DAMAGE as error:
            yield Member(inside, _damaged(error))

    def _check(self, size: int, count: int = 0) -> None:
        if size > self._left:
            raise _TooLarge(
                f"it unpacks to more than {LARGEST_EXPANSION} times its size, which no real record does. If it is "
                "sound, unpack it first."
            )
        if count > MOST_MEMBERS:
            raise _TooLarge(f"it holds more than {MOST_MEMBERS:,} files. Unpack it first.")

    def _whole(self, stream: Any, declared: int) -> bytes:
        _check_size(declared)
        whole = io.BytesIO()
        while chunk := stream.read(_CHUNK):
            self._check(len(chunk))
            self._left -= whole.write(chunk)
            _check_size(whole.tell())
        return whole.getvalue()


def _check_size(size: int) -> None:
    if size > LARGEST_FILE:
        raise InputError(f"it holds more than {LARGEST_FILE / 2**30:g} GB. Split it, by station or year for example.")


def _check_is_text(start: bytes) -> None:
    """Spares reading a raster or a database that lies among the tables. UTF-16 has zeros, but few other controls."""
    kind = _REFUSED.get(start[:4])
    controls = sum(byte < 9 or 13 < byte < 26 for byte in start.replace(b"\0", b""))
    marked = start[:2] in (b"\xff\xfe", b"\xfe\xff") or start[:4] == b"\0\0\xfe\xff"
    if kind or (not marked and (controls > 12 or b"\0" * 16 in start[:128])):
        raise InputError(f"its format is not recognised: it is {kind or 'no text'}.")
