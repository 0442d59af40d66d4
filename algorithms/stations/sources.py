"""The files of a folder, opened whether plain, gzipped or zipped."""

from __future__ import annotations

import gzip
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from ..errors import InputError

LARGEST_FILE = 2**30  # bytes once unpacked; ten years of one KNMI station are 13 MB
_COMPANIONS = (".qml", ".qmd", ".csvt", ".prj", ".cpg", ".xml")


def files_in(folder: Path) -> list[Path]:
    """Every file below a folder, but for hidden ones and the sidecars of GIS layers."""
    if folder.is_file():
        return [folder]
    if not folder.is_dir():
        raise InputError(f"The folder {folder} does not exist. Give the folder that holds the station files.")
    return sorted(path for path in folder.rglob("*") if path.is_file() and _wanted(path.relative_to(folder)))


def _wanted(path: Path) -> bool:
    hidden = any(part.startswith((".", "__MACOSX")) for part in path.parts)
    return not hidden and path.suffix.lower() not in _COMPANIONS


def contents(path: Path) -> Iterator[tuple[str, bytes]]:
    """The name within the file ('' unless it is a zip) and the bytes of each text that it holds."""
    try:
        with path.open("rb") as file:
            start = file.read(4)
            file.seek(0)
            if start == b"PK\x03\x04":
                with zipfile.ZipFile(file) as bundle:
                    for member in bundle.infolist():
                        if not member.is_dir() and _wanted(Path(member.filename)):
                            with bundle.open(member) as stream:
                                yield member.filename, _whole(stream)
            elif start[:2] == b"\x1f\x8b":
                with gzip.open(file) as unpacked:
                    yield "", _whole(unpacked)
            else:
                yield "", _whole(file)
    except (OSError, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError) as error:
        raise InputError(f"it cannot be opened or is cut short ({error}). Download it again.") from error


def _whole(stream: IO[bytes] | gzip.GzipFile) -> bytes:
    chunks, size = [], 0
    while chunk := stream.read(2**24):
        size += len(chunk)
        if size > LARGEST_FILE:
            raise InputError(f"it holds more than {LARGEST_FILE / 2**30:g} GB. Split it, by station for example.")
        chunks.append(chunk)
    return b"".join(chunks)
