"""Files are written beside their target and renamed when whole."""

from __future__ import annotations

import os
import shutil
import sqlite3
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Union

from .errors import OutputError

PathLike = Union[str, "os.PathLike[str]"]

_PREFIX = ".windhazard-"
_ABANDONED = 7 * 86400  # s
# Companions of an earlier file of the same name, which would corrupt or misdescribe the new one.
_STALE_ENDINGS = ("-wal", "-shm", "-journal", ".aux.xml", ".ovr")
_STALE_SHAPEFILE_PARTS = (".qix", ".sbn", ".sbx", ".prj")


class StagedFile:
    """A hidden folder beside ``target``. Write to ``path``, with any sidecars; then commit or discard."""

    def __init__(self, target: PathLike) -> None:
        self.target = Path(target).absolute()
        if self.target.is_dir():
            raise OutputError(f"Cannot write {self.target}: it is a folder. Give a file name.")
        if not self.target.parent.is_dir():
            raise OutputError(
                f"Cannot write {self.target}: the folder {self.target.parent} does not exist. "
                "Create it, or choose another target."
            )
        if self.target.exists() and not (self.target.is_file() and os.access(self.target, os.W_OK)):
            raise OutputError(f"Cannot write {self.target}: it is read-only or no plain file. Choose another target.")
        _remove_abandoned(self.target)
        with self.explained():
            self._folder = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=self.target.parent))
        self.path = self._folder / self.target.name

    @contextmanager
    def explained(self) -> Iterator[None]:
        """Turn a failure to write into an ``OutputError`` that names the target."""
        try:
            yield
        except (OSError, sqlite3.Error) as error:
            # A target may itself be staged, in a folder that means nothing to the user.
            shown = Path(*(part for part in self.target.parts if not part.startswith(_PREFIX)))
            raise OutputError(
                f"Cannot write {shown}: {getattr(error, 'strerror', None) or error}. Choose a folder that you "
                "may write to and that has free space, and close any program that holds the file open."
            ) from error

    def commit(self) -> None:
        stale = [self.target.with_name(self.target.name + ending) for ending in _STALE_ENDINGS]
        if self.target.suffix.lower() == ".shp":
            stale += [self.target.with_suffix(suffix) for suffix in _STALE_SHAPEFILE_PARTS]
        with self.explained():
            # The main file first: if that is locked, the earlier result stays as it was.
            os.replace(self.path, self.target)
            for path in stale:
                path.unlink(missing_ok=True)
            for sidecar in self._folder.iterdir():
                os.replace(sidecar, self.target.parent / sidecar.name)

    def discard(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)


def _remove_abandoned(target: Path) -> None:
    """What a killed run left of this target, once it is too old to belong to a run that is still going."""
    for folder in target.parent.glob(f"{_PREFIX}*"):
        with suppress(OSError):
            ages = [time.time() - path.stat().st_mtime for path in folder.rglob("*") if path.name == target.name]
            if ages and min(ages) > _ABANDONED:
                shutil.rmtree(folder)


@contextmanager
def staged(target: PathLike) -> Iterator[Path]:
    """A path to write to, which becomes ``target`` only if the block ends without an exception."""
    file = StagedFile(target)
    try:
        with file.explained():
            yield file.path
        file.commit()
    finally:
        file.discard()
