"""Sites grouped by the part of a raster that they lie in, so that each part is read once."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ...geodesy import WGS84, destination, transformer
from ...monitor import Monitor
from ...raster import Raster
from ...raster.grid import Window

Positions = Callable[[np.ndarray, np.ndarray], np.ndarray]


@dataclass(frozen=True, eq=False)
class Tile:
    """A square of ``size`` cells, with the indices of its ``sites`` and their fractional rows and columns, ``at``.

    ``per_metre`` turns metres east and north into rows and columns.
    """

    raster: Raster
    corner: np.ndarray
    size: int
    sites: np.ndarray
    at: np.ndarray
    per_metre: np.ndarray
    positions: Positions

    @property
    def spacing(self) -> np.ndarray:
        """Metres from row to row, and from column to column."""
        return np.linalg.norm(np.linalg.inv(self.per_metre), axis=0)

    def read(
        self, margin: float, convert: Callable[[np.ndarray], np.ndarray], blank: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """The cells to ``margin`` m beyond the sites, ``blank`` off the raster; and the first one's row and column."""
        cells = np.ceil(margin * np.linalg.norm(self.per_metre, axis=1)).astype(int) + 2
        start, end = self.at.min(axis=0).astype(int) - cells, self.at.max(axis=0).astype(int) + 1 + cells
        first, last = np.maximum(start, 0), np.minimum(end, (self.raster.grid.height, self.raster.grid.width))
        values = convert(self.raster.stored(Window(*first.tolist(), *(last - first).tolist())))
        return np.pad(values, np.column_stack([first - start, end - last]), constant_values=blank), start


def positions_in(raster: Raster) -> Positions:
    """A function from rows and columns to longitudes and latitudes."""
    move = transformer(raster.grid.crs, WGS84).transform
    return lambda row, column: np.array(move(*(axis.tolist() for axis in raster.grid.coordinates(row, column))))


def per_metre(raster: Raster, positions: Positions, row: float, column: float) -> np.ndarray:
    """Rows and columns (first axis) for a metre east and a metre north (second), at a place in a raster."""
    (lon,), (lat,) = positions(np.array([row]), np.array([column]))
    at = np.array(raster.locate(*destination(lon, lat, [0, 90, 0], [0, 1, 1])))
    return at[:, 1:] - at[:, :1]


def tiles_of(
    raster: Raster, lon: np.ndarray, lat: np.ndarray, wanted: np.ndarray, size: int, monitor: Monitor
) -> Iterator[Tile]:
    """Tiles are fixed to the raster, so that a site's result does not depend on the other sites."""
    sites = np.flatnonzero(wanted & ~np.isnan(lon))
    if not sites.size:
        return
    row, column = raster.locate(np.append(lon[sites], lon[sites[0]]), np.append(lat[sites], lat[sites[0]]))
    on = raster.contains(row[:-1], column[:-1])
    sites, at = sites[on], np.column_stack([row[:-1][on], column[:-1][on]])
    corners = (at // size).astype(int) * size
    keys = corners[:, 0] * raster.grid.width + corners[:, 1]
    order = np.argsort(keys, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if order.size else []
    positions = positions_in(raster)
    for own in monitor.each(groups):
        corner = corners[own[0]]
        middle = (corner + np.minimum(corner + size, (raster.grid.height, raster.grid.width))) / 2
        yield Tile(raster, corner, size, sites[own], at[own], per_metre(raster, positions, *middle), positions)
