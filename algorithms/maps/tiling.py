"""Writing maps a tile at a time, within a mask."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace

import numpy as np
from shapely.geometry import box
from shapely.ops import unary_union

from ..errors import InputError
from ..files import PathLike
from ..geodesy import WGS84, distance, metres_per_unit, transformer
from ..monitor import Monitor
from ..raster import Grid, write_raster
from ..raster.backend import TILE
from ..raster.grid import Window
from ..regions import Regions, polygons_of

Range = tuple[float, float]
Target = tuple["PathLike | None", Mapping[str, str]]
_SLACK = 0.1  # of the map's size, around the part of a mask that is kept


def write_tiles(
    grid: Grid, tile: Callable[[Window], np.ndarray], targets: Sequence[Target], mask: Regions | None, monitor: Monitor
) -> list[Range]:
    """``tile`` gives [target, row, column]. A target is a path, or None, and its tags. Returns the range of each."""
    land = None if mask is None else _touched(mask, grid)
    ranges = []
    with ExitStack() as files:
        writers = [files.enter_context(write_raster(path, grid, tags)) if path else None for path, tags in targets]
        for window in monitor.each(grid.windows(TILE)):
            kept = np.ones(window[2:], bool) if land is None else land.cells(grid, window) >= 0
            tiles = tile(window) if kept.any() else np.empty((len(targets), *kept.shape))
            if not kept.all():
                tiles = np.where(kept, tiles, np.nan)
            if not np.isnan(tiles[0]).all():
                ranges.append((np.fmin.reduce(tiles, axis=(1, 2)), np.fmax.reduce(tiles, axis=(1, 2))))
            for write, values in zip(writers, tiles):
                if write:
                    write(window, values)
        if not ranges:
            masked = "" if mask is None else " the mask (MASK, or the world map's land with LAND_ONLY), or off"
            raise InputError(
                f"The extent lies off{masked} the background raster, the DEM or the Earth. Check it and their CRS."
            )
    low, high = np.min([pair[0] for pair in ranges], axis=0), np.max([pair[1] for pair in ranges], axis=0)
    return list(zip(low.tolist(), high.tolist()))


class Places:
    """Between a grid and WGS 84."""

    def __init__(self, grid: Grid) -> None:
        self._grid, self._to_wgs84 = grid, transformer(grid.crs, WGS84)

    def locate(self, row: np.ndarray, column: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The positions of fractional rows and columns; NaN off the Earth."""
        lon, lat = self._move(*self._grid.coordinates(row, column), "FORWARD")
        placed = np.isfinite(lon) & (np.abs(lat) <= 90)
        return np.where(placed, lon, np.nan), np.where(placed, lat, np.nan)

    def check_reach(self, lon: np.ndarray, lat: np.ndarray, reach_km: float) -> None:
        """Refuse a grid on which no station has a bearing: it would show the background as if it were a result."""
        row, column = self._grid.indices(*self._move(lon, lat, "INVERSE"))
        closest = self.locate(np.clip(row, 0, self._grid.height), np.clip(column, 0, self._grid.width))
        if not any(distance(*pair) <= 1000 * reach_km for pair in zip(*closest, lon, lat)):
            raise InputError(
                f"The extent is more than {reach_km:g} km from every station, so none of them bears on it. Check the "
                "extent and its CRS."
            )

    def _move(self, x: np.ndarray, y: np.ndarray, direction: str) -> tuple[np.ndarray, np.ndarray]:
        x, y = self._to_wgs84.transform(np.append(x, 0), np.append(y, 0), direction=direction)  # one would be a scalar
        return x[:-1], y[:-1]


def centres(window: Window) -> tuple[np.ndarray, np.ndarray]:
    rows, columns = np.mgrid[window.slices]
    return rows.ravel() + 0.5, columns.ravel() + 0.5


def cell_km(grid: Grid) -> float:
    return abs(grid.transform[5]) * metres_per_unit(grid.crs) / 1000


def _touched(mask: Regions, grid: Grid) -> Regions:
    """The mask in the grid's CRS, widened to the centre of every cell that it touches: a coast must have a value."""
    x, y = grid.coordinates([0, grid.height], [0, grid.width])
    slack = _SLACK * max(np.ptp(x), np.ptp(y))
    bounds = x.min() - slack, y.min() - slack, x.max() + slack, y.max() + slack
    west, south, east, north = transformer(grid.crs, mask.crs).transform_bounds(*bounds)
    if np.isfinite(west + south + east + north):  # the far side of the Earth would tear in the map's projection
        spans = [(west, east)] if west < east else [(west, 180), (-180, east)]
        near = unary_union([box(left, south, right, north) for left, right in spans])
        mask = replace(mask, shapes=[polygons_of(shape.intersection(near)) for shape in mask.shapes])
    mask, cell = mask.to(grid.crs), float(np.hypot(grid.transform[1], grid.transform[5]))
    return replace(mask, shapes=[polygons_of(shape.simplify(cell / 20).buffer(0.6 * cell, 4)) for shape in mask.shapes])
