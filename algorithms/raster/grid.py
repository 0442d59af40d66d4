"""Where a raster's cells lie."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..geodesy import is_geographic


class Window(NamedTuple):
    row: int
    column: int
    height: int
    width: int

    @property
    def slices(self) -> tuple[slice, slice]:
        return slice(self.row, self.row + self.height), slice(self.column, self.column + self.width)


@dataclass(frozen=True)
class Grid:
    """``transform`` is GDAL's: x0, dx, x per row, y0, y per column, dy. Cell (0, 0) spans 0 to 1 in both indices."""

    crs: str
    transform: tuple[float, ...]
    height: int
    width: int

    @property
    def whole(self) -> Window:
        return Window(0, 0, self.height, self.width)

    @cached_property
    def _wraps(self) -> bool:
        return is_geographic(self.crs)  # to parse a CRS costs as much as to read a station's window

    def windows(self, size: int) -> list[Window]:
        return [
            Window(row, column, min(size, self.height - row), min(size, self.width - column))
            for row in range(0, self.height, size)
            for column in range(0, self.width, size)
        ]

    def part(self, window: Window) -> Grid:
        """The grid of a window's cells."""
        west, north = map(float, self.coordinates(window.row, window.column))
        _, dx, x_per_row, _, y_per_column, dy = self.transform
        return Grid(self.crs, (west, dx, x_per_row, north, y_per_column, dy), window.height, window.width)

    def coordinates(self, row: ArrayLike, column: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        x0, dx, x_per_row, y0, y_per_column, dy = self.transform
        row, column = np.asarray(row), np.asarray(column)
        return x0 + dx * column + x_per_row * row, y0 + y_per_column * column + dy * row

    def centres(self, window: Window) -> tuple[np.ndarray, np.ndarray]:
        rows, columns = np.mgrid[window.slices]
        return self.coordinates(rows + 0.5, columns + 0.5)

    def indices(self, x: ArrayLike, y: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """Fractional row and column; NaN for a point that could not be projected. Longitudes wrap round."""
        x0, dx, x_per_row, y0, y_per_column, dy = self.transform
        placed = np.isfinite(x) & np.isfinite(y)
        east, north = np.where(placed, x, np.nan) - x0, np.where(placed, y, np.nan) - y0
        if self._wraps:
            middle = dx * self.width / 2
            east = (east - middle + 180) % 360 - 180 + middle
        determinant = dx * dy - x_per_row * y_per_column
        return (dx * north - y_per_column * east) / determinant, (dy * east - x_per_row * north) / determinant
