"""A file that is read without filling GDAL's block cache.

The cache keeps what was read, up to a twentieth of the machine's memory, until the file is closed. Its size is a global
setting that belongs to QGIS, so the file is reopened in its place.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from . import backend
from .grid import Window


class BoundedSource:
    """A backend's ``Source`` that leaves about ``backend.CACHED`` bytes in the cache at most, or one row of blocks."""

    def __init__(self, path: str) -> None:
        self._path, self._open = path, backend.choose().Source
        self._source = source = self._open(path)
        self.bands, self.grid, self.tags = source.bands, source.grid, source.tags
        self.nodata, self.scale, self.offset = source.nodata, source.scale, source.offset
        self._height, self._width, cell_bytes = source.block
        self._room = max(1, int(backend.CACHED // (self._height * self._width * cell_bytes)))  # in blocks
        self._held: dict[int, set[int]] = {}  # for each row of blocks, its columns
        self._count = 0

    def read(self, window: Window) -> np.ndarray:
        return _joined([self._source.read(part) for part in self._parts(window)])

    def mask(self, window: Window) -> np.ndarray | None:
        if not self._source.masked:
            return None
        return _joined([self._source.mask(part) for part in self._parts(window)])

    def close(self) -> None:
        self._source.close()

    def _parts(self, window: Window) -> Iterator[Window]:
        """The window in bands of rows, with room made for each. In a file of strips, a narrow window is many blocks."""
        bottom, right = window.row + window.height, window.column + window.width
        columns = set(range(window.column // self._width, math.ceil(right / self._width)))
        rows = range(window.row // self._height, math.ceil(bottom / self._height))
        if not (rows and columns):
            yield window
            return
        step = max(1, self._room // len(columns))
        for first in range(0, len(rows), step):
            own = rows[first : first + step]
            self._hold(own, columns)
            top, end = max(own.start * self._height, window.row), min(own.stop * self._height, bottom)
            yield window._replace(row=top, height=end - top)

    def _hold(self, rows: range, columns: set[int]) -> None:
        new = sum(len(columns.difference(self._held.get(row, ()))) for row in rows)
        if new and self._count and self._count + new > self._room:
            self._source.close()
            self._source = self._open(self._path)
            self._held, self._count, new = {}, 0, len(rows) * len(columns)
        self._count += new
        for row in rows if new else ():
            self._held.setdefault(row, set()).update(columns)


def _joined(parts: list[np.ndarray]) -> np.ndarray:
    return parts[0] if len(parts) == 1 else np.concatenate(parts)
