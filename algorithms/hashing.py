"""SHA-256 of input files and folders, as ``sha256sum`` gives it."""

from __future__ import annotations

import hashlib
import os
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from .errors import Cancelled

LARGEST = 2**32  # bytes. A run may read a few cells of a larger file, and its hash would take far longer
MOST_LISTED = 100
_CHUNK = 2**22  # hashlib releases the GIL, and each return to Python must wait for it
_SHAPEFILE = (".shp", ".shx", ".dbf", ".prj", ".cpg")

# The steps of a chain read the same large files.
_known: dict[tuple[object, ...], str] = {}
_held: dict[tuple[Path, int], BinaryIO] = {}
_one_at_a_time = threading.Lock()


@dataclass(frozen=True)
class Digest:
    """Of one file; or, of several, that of the lines '<sha256>  <name>' in the order of their names.

    ``parts`` holds each name with its own hash, unless there are over ``MOST_LISTED``. Without a ``sha256``, the
    ``note`` says why.
    """

    sha256: str = ""
    size: int = 0
    files: int = 0
    parts: Sequence[Sequence[str]] = ()
    note: str = ""


def digest(path: Path, stop: threading.Event | None = None) -> Digest:
    """A folder counts with every file below it that is not hidden, and a shapefile with its other parts."""
    try:
        folder, files = (path, _below(path)) if path.is_dir() else (path.parent, _with_companions(path))
        sizes = [file.stat().st_size for file in files]
        if max(sizes, default=0) > LARGEST:
            return Digest("", sum(sizes), len(files), note=f"not hashed: a file is over {LARGEST >> 30} GB")
        parts = sorted((file.relative_to(folder).as_posix(), _of_file(file, stop)) for file in files)
    except OSError as error:
        return Digest(note=f"not hashed: {error.strerror or error}")
    if files == [path]:
        note = "the files that it refers to are not hashed" if path.suffix.lower() == ".vrt" else ""
        return Digest(parts[0][1], sizes[0], 1, note=note)
    lines = "".join(f"{sha256}  {name}\n" for name, sha256 in parts).encode("utf-8", "surrogateescape")
    return Digest(hashlib.sha256(lines).hexdigest(), sum(sizes), len(files), parts * (len(parts) <= MOST_LISTED))


def _below(folder: Path) -> list[Path]:
    found = (path for path in folder.rglob("*") if path.is_file())
    return [path for path in found if not any(part.startswith(".") for part in path.relative_to(folder).parts)]


def _with_companions(path: Path) -> list[Path]:
    """A GeoPackage that is open in QGIS may hold its latest edits in its write-ahead log."""
    others = [_log_of(path)]
    if path.suffix.lower() == ".shp":
        others = [path.with_suffix(suffix.upper() if path.suffix.isupper() else suffix) for suffix in _SHAPEFILE[1:]]
    return [path, *(other for other in others if other.is_file() and other.stat().st_size)]


def _log_of(path: Path) -> Path:
    return path.with_name(path.name + "-wal")


@contextmanager
def _opened(path: Path) -> Iterator[BinaryIO]:
    """On POSIX, to close a file drops every lock that the process has on it, SQLite's too. So a GeoPackage that QGIS
    has open for editing stays open here until its log is gone.
    """
    key = path, path.stat().st_ino
    file = _held[key] = _held.get(key) or path.open("rb", buffering=0)
    try:
        file.seek(0)
        yield file
    finally:
        for done in [own for own in _held if os.name != "posix" or not _log_of(own[0]).exists()]:
            _held.pop(done).close()


def _of_file(path: Path, stop: threading.Event | None) -> str:
    with _one_at_a_time, _opened(path) as file:
        state = os.fstat(file.fileno())
        key = (str(path), state.st_ino, state.st_size, state.st_mtime_ns, state.st_ctime_ns)
        if key in _known:
            return _known[key]
        sha256 = hashlib.sha256()
        while chunk := file.read(_CHUNK):
            if stop is not None and stop.is_set():
                raise Cancelled("Cancelled.")
            sha256.update(chunk)
        if state.st_size > _CHUNK:  # a small file can be written twice within one tick of the clock
            _known[key] = sha256.hexdigest()
        return sha256.hexdigest()
