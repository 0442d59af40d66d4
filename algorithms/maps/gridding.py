"""From an analysis to raster files."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import ExitStack

import numpy as np

from ..errors import InputError
from ..files import PathLike
from ..geodesy import WGS84, distance, reproject, transformer
from ..monitor import LOG, Monitor
from ..raster import Grid, Raster, write_raster
from ..raster.backend import TILE
from .bratseth import Analysis

_NO_BEARING = 3.0  # radii


def write_map(
    analysis: Analysis,
    grid: Grid,
    output: PathLike,
    error_output: PathLike | None = None,
    *,
    background: Raster | None = None,
    tags: Mapping[str, str] | None = None,
    monitor: Monitor = LOG,
) -> tuple[tuple[float, float], tuple[float, float]]:
    """Write the analysis and its error as GeoTIFF, a tile at a time. Returns the range of each."""
    _check_reach(analysis, grid)
    to_wgs84 = transformer(grid.crs, WGS84)
    ranges = []
    with ExitStack() as files:
        writers = [files.enter_context(write_raster(path, grid, tags)) for path in (output, error_output) if path]
        for window in monitor.each(grid.windows(TILE)):
            lon, lat = to_wgs84.transform(*grid.centres(window))
            placed = np.isfinite(lon) & (np.abs(lat) <= 90)
            tiles = np.full((2, window.height, window.width), np.nan)
            if placed.any():
                lon, lat = lon[placed], lat[placed]
                tiles[:, placed] = analysis.at(lon, lat, background.interpolate(lon, lat) if background else None)
            if not np.isnan(tiles[0]).all():
                ranges.append((np.nanmin(tiles, axis=(1, 2)), np.nanmax(tiles, axis=(1, 2))))
            for write, tile in zip(writers, tiles):
                write(window, tile)
        if not ranges:
            raise InputError("The extent lies off the background raster, or off the Earth. Check it and its CRS.")
    low, high = np.min([pair[0] for pair in ranges], axis=0), np.max([pair[1] for pair in ranges], axis=0)
    return (float(low[0]), float(high[0])), (float(low[1]), float(high[1]))


def _check_reach(analysis: Analysis, grid: Grid) -> None:
    """Refuse a grid on which no station has a bearing: it would show the background as if it were a result."""
    row, column = grid.indices(*reproject(WGS84, grid.crs, analysis.lon, analysis.lat))
    closest = grid.coordinates(np.clip(row, 0, grid.height), np.clip(column, 0, grid.width))
    lon, lat = reproject(grid.crs, WGS84, *closest)
    away = np.array([distance(*pair) for pair in zip(lon, lat, analysis.lon, analysis.lat)]) / 1000
    if not np.any(away <= _NO_BEARING * analysis.radius_km):
        raise InputError(
            f"The extent is more than {_NO_BEARING * analysis.radius_km:g} km from every station, so none of them "
            "bears on it. Check the extent and its CRS."
        )
