"""One map minus another, cell by cell, with statistics weighted by true area."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import ExitStack

import numpy as np
import pandas as pd

from ..errors import InputError
from ..files import PathLike
from ..geodesy import WGS84, is_geographic, metres_per_unit, transformer
from ..monitor import LOG, Monitor
from ..raster import Grid, Raster, write_raster
from ..raster.grid import Window
from .cells import Bounds, CellAreas, bounds_in
from .surfaces import BLOCK, MOST_CELLS, RasterSurface, Surface, Tile
from .tally import Tally

_WORLD = (-180.0, -90.0, 180.0, 90.0)
_CELLS_ALONG = 1000  # the least, for two layers of zones
_FEWEST_ALONG = 200  # for zones against a raster


def common_grid(a: Surface, b: Surface, cell_size: float | None = None) -> Grid | None:
    """A grid over what both maps may cover; None if they lie apart. ``cell_size`` is in metres.

    By default it has the cells of the finer raster, divided if they are too few to follow the other map's zones. Two
    layers of zones get round cells, 1,000 to 2,500 along the longer side, in the first one's CRS.
    """
    rasters = sorted((each for each in (a, b) if isinstance(each, RasterSurface)), key=lambda each: each.cell_size)
    own = rasters[0] if rasters else a
    box = _shared_box(a, b, own)
    if box is None:
        return None
    west, south, east, north = box
    if cell_size is None and rasters:
        grid = rasters[0].raster.grid
        x0, dx, x_per_row, y0, y_per_column, dy = grid.transform
        corners = np.array([[west, west, east, east], [south, north, south, north]]) - [[x0], [y0]]
        cells = np.linalg.solve([[x_per_row, dx], [dy, y_per_column]], corners)
        top, left = np.maximum(np.floor(cells.min(axis=1) + 1e-6), 0).astype(int).tolist()
        bottom, right = np.minimum(np.ceil(cells.max(axis=1) - 1e-6), (grid.height, grid.width)).astype(int).tolist()
        if bottom <= top or right <= left:
            return None
        grid = grid.part(Window(top, left, bottom - top, right - left))
        parts = 1 if len(rasters) == 2 else math.ceil(_FEWEST_ALONG / max(grid.height, grid.width))
        terms = tuple(term / (1 if place in (0, 3) else parts) for place, term in enumerate(grid.transform))
        return Grid(grid.crs, terms, grid.height * parts, grid.width * parts)

    unit = metres_per_unit(own.crs)
    squeeze = math.cos(math.radians((south + north) / 2)) if is_geographic(own.crs) else 1.0
    if cell_size is None:
        most = max((east - west) * squeeze, north - south) * unit / _CELLS_ALONG
        decade = 10.0 ** math.floor(math.log10(most))
        cell_size = max(step * decade for step in (0.5, 1, 2, 5) if step * decade <= most)
    if not cell_size > 0:
        raise InputError("The cell size must be above 0 m. Correct it, or leave it empty.")
    dx, dy = cell_size / unit / squeeze, cell_size / unit
    width, height = (max(math.ceil(count - 1e-6), 1) for count in ((east - west) / dx, (north - south) / dy))
    if width * height > MOST_CELLS:
        raise InputError(
            f"Cells of {cell_size:g} m make a map of {width:,} × {height:,}, and the limit is {MOST_CELLS:,} cells. "
            "The cell size is in metres in every CRS: give a larger one."
        )
    return Grid(own.crs, (west, dx, 0.0, north, 0.0, -dy), height, width)


def _shared_box(a: Surface, b: Surface, own: Surface) -> Bounds | None:
    """The part of the box of ``own``, one of the two, that the other may reach."""
    other = b if own is a else a
    if a.crs == b.crs and not is_geographic(a.crs):
        return _overlap(own.bounds, other.bounds, False)
    if is_geographic(own.crs):
        box = other.bounds if is_geographic(other.crs) else bounds_in(other.bounds, other.crs, own.crs)
        return _overlap(own.bounds, box or _WORLD, True)
    first, second = (bounds_in(each.bounds, each.crs, WGS84) or _WORLD for each in (own, other))
    shared = _overlap(first, second, True)  # in degrees first, because a projection tears what lies far from it
    if shared is None:
        return None
    lon, lat = np.meshgrid(np.linspace(*shared[::2], 101), np.clip(np.linspace(*shared[1::2], 101), -90, 90))
    x, y = transformer(WGS84, own.crs).transform(lon, lat)
    if not (np.isfinite(x).all() and np.isfinite(y).all()):
        return own.bounds
    return _overlap(own.bounds, (x.min(), y.min(), x.max(), y.max()), False)


def _overlap(first: Bounds, second: Bounds, wraps: bool) -> Bounds | None:
    south, north = max(first[1], second[1]), min(first[3], second[3])
    spans = [
        (max(first[0], second[0] + turn), min(first[2], second[2] + turn)) for turn in (0, -360, 360)[: 1 + 2 * wraps]
    ]
    spans = [(west, east) for west, east in spans if east > west]
    if not spans or north <= south:
        return None
    return min(west for west, _ in spans), south, max(east for _, east in spans), north


def map_difference(
    a: Surface,
    b: Surface,
    grid: Grid,
    path: PathLike | None = None,
    *,
    dem: Raster | None = None,
    tags: Mapping[str, str] | None = None,
    monitor: Monitor = LOG,
) -> pd.DataFrame:
    """Statistics of ``a`` minus ``b`` at the cells' centres: a row for all the land that they share, then one for each
    zone of either. No rows if they share none. The differences are written to ``path``.
    """
    read_a, read_b, areas = a.on(grid), b.on(grid), CellAreas(grid)
    to_wgs84 = transformer(grid.crs, WGS84)
    whole, by_a, by_b, unknown = Tally(), Tally(a.zone_names), Tally(b.zone_names), 0.0
    with ExitStack() as stack:
        write = stack.enter_context(write_raster(path, grid, tags)) if path else None
        for window in monitor.each(grid.windows(BLOCK)):
            tile, weights = Tile(grid, window, to_wgs84, dem), areas(window)
            (first, zones_a), (second, zones_b) = read_a(tile), read_b(tile)
            whole.add(first, second, weights)
            for tally, surface, zones in ((by_a, a, zones_a), (by_b, b, zones_b)):
                if surface.zone_names:
                    tally.add(first, second, weights, zones)
            shared = ((zones_a >= 0) | ~np.isnan(first)) & ((zones_b >= 0) | ~np.isnan(second))
            unknown += weights[shared & np.isnan(first - second)].sum()
            if write:
                write(window, first - second)
    tables = [tally.table("area_km2").assign(zone_of=of) for tally, of in ((whole, ""), (by_a, "a"), (by_b, "b"))]
    if unknown and dem:
        if tables[0].empty:
            raise InputError(f"{dem.name} has no altitude where the maps overlap. Give a DEM that covers them.")
        monitor.warn(f"{dem.name} has no altitude on {unknown:,.1f} km² of the shared land, which is not compared.")
    return pd.concat([table for table in tables if len(table)] or tables[:1], ignore_index=True)
