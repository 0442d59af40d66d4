"""Reading a raster of any size, orientation and CRS."""

from __future__ import annotations

import os
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..files import PathLike
from ..geodesy import WGS84, transformer
from .bounded import BoundedSource
from .grid import Grid, Window

WINDOW = 4096  # the most cells a side that are read at once


class Raster:
    """A raster with one band, open until ``close`` or the end of a ``with`` block. ``crs`` replaces the file's."""

    def __init__(self, path: PathLike, crs: str | None = None) -> None:
        self.name = os.path.basename(path)
        try:
            source = BoundedSource(os.fspath(path))
        except OSError as error:
            raise InputError(f"Cannot read {self.name} as a raster ({error}). Give a GeoTIFF.") from error
        self._adopt(source, crs)

    def _adopt(self, source: Any, crs: str | None) -> None:
        self._source = source
        self.grid: Grid = replace(self._source.grid, crs=crs or self._source.grid.crs)
        self.nodata: float | None = self._source.nodata
        self.tags: dict[str, str] = self._source.tags
        try:
            self._check()
        except InputError:
            self.close()
            raise

    def _check(self) -> None:
        if self._source.bands != 1:
            raise InputError(
                f"{self.name} has {self._source.bands} bands. Give a raster with one band of values, not a picture."
            )
        if not self.grid.crs:
            raise InputError(f"The raster {self.name} has no CRS. Set it in the layer's properties, or in the file.")
        if self.grid.transform == (0, 1, 0, 0, 0, 1):
            raise InputError(f"The raster {self.name} is not georeferenced. Give the original file.")
        self._from_wgs84 = transformer(WGS84, self.grid.crs)

    def __enter__(self) -> Raster:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._source.close()

    def locate(self, lon: np.ndarray, lat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Fractional row and column of WGS 84 positions."""
        x, y = self._from_wgs84.transform(np.array(lon, dtype=float).ravel(), np.array(lat, dtype=float).ravel())
        return self.grid.indices(np.reshape(x, np.shape(lon)), np.reshape(y, np.shape(lon)))

    def contains(self, row: np.ndarray, column: np.ndarray) -> np.ndarray:
        return (row >= 0) & (row < self.grid.height) & (column >= 0) & (column < self.grid.width)

    def read(self, window: Window | None = None) -> np.ndarray:
        """Values as floats, scaled as the file says, with NaN for nodata."""
        return self.scaled(self._stored(window or self.grid.whole))

    def stored(self, window: Window) -> np.ndarray:
        """Values as the file holds them, nodata included; NaN where a mask band hides them."""
        return self._stored(window)

    def cells(self, row: np.ndarray, column: np.ndarray) -> np.ndarray:
        """Stored values at whole indices inside the raster. Only the windows that hold them are read."""
        if not row.size:
            return np.empty(0, dtype=np.uint8)
        top, left = int(row.min()), int(column.min())
        height, width = int(row.max()) - top + 1, int(column.max()) - left + 1
        if max(height, width) <= WINDOW:
            return self._stored(Window(top, left, height, width)).ravel().take((row - top) * width + (column - left))
        first = row < top + height // 2 if height > width else column < left + width // 2
        half = self.cells(row[first], column[first])
        values = np.empty(row.shape, dtype=half.dtype)
        values[first], values[~first] = half, self.cells(row[~first], column[~first])
        return values

    def interpolate(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        """Bilinear values at WGS 84 positions. NaN where the cell under a position is nodata or off the raster."""
        row, column = self.locate(lon, lat)
        result = np.full(row.shape, np.nan)
        inside = self.contains(row, column)
        row, column = row[inside] - 0.5, column[inside] - 0.5
        down, right = row - np.floor(row), column - np.floor(column)
        rows = np.clip(np.floor(row).astype(int) + np.array([[0], [0], [1], [1]]), 0, self.grid.height - 1)
        columns = np.clip(np.floor(column).astype(int) + np.array([[0], [1], [0], [1]]), 0, self.grid.width - 1)
        corners = self.scaled(self.cells(rows.ravel(), columns.ravel())).reshape(rows.shape)
        weights = np.array([(1 - down) * (1 - right), (1 - down) * right, down * (1 - right), down * right])
        weights[np.isnan(corners)] = 0
        own = corners[2 * (down >= 0.5) + (right >= 0.5), np.arange(row.size)]
        result[inside] = np.nansum(weights * corners, axis=0) / np.where(np.isnan(own), np.nan, weights.sum(axis=0))
        return result

    def _stored(self, window: Window) -> np.ndarray:
        try:
            values, mask = self._source.read(window), self._source.mask(window)
            return values if mask is None else np.where(mask, values, np.nan)
        except OSError as error:
            raise InputError(f"{self.name} is damaged or cut short ({error}). Copy it again.") from error

    def scaled(self, stored: np.ndarray) -> np.ndarray:
        """Stored values as ``read`` gives them."""
        values = stored.astype(float)
        missing = ~np.isfinite(values)
        if self.nodata is not None:
            with np.errstate(over="ignore"):
                missing |= values == (stored.dtype.type(self.nodata) if stored.dtype.kind == "f" else self.nodata)
        values[missing] = np.nan
        return values * self._source.scale + self._source.offset
