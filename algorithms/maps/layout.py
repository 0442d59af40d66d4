"""The grid of a map: its CRS, extent and cell size."""

from __future__ import annotations

import math

import numpy as np
from pyproj import CRS

from ..errors import InputError
from ..geodesy import WGS84, geocentric, is_geographic, metres_per_unit, reproject, transformer
from ..raster import Grid

Bounds = tuple[float, float, float, float]

_EUROPE = "EPSG:3035"  # CORINE's own
_EUROPE_BOUNDS = (-11.0, 34.0, 32.0, 72.0)  # farther out, its grid north is far from true north
_MARGIN, _LEAST_MARGIN = 0.1, 10_000.0
_CELLS_ALONG = 500
_MOST_CELLS = 250_000_000


def map_grid(
    lon: np.ndarray,
    lat: np.ndarray,
    *,
    crs: str | None = None,
    extent: Bounds | None = None,
    extent_crs: str | None = None,
    cell_size: float | None = None,
) -> Grid:
    """A grid for stations at these positions. ``extent`` is west, south, east, north; ``cell_size`` is in metres.

    By default: an equal-area CRS, the stations with a margin of a tenth, and a round cell size that gives 200 to 500
    cells along the longer side.
    """
    crs = crs or _equal_area(lon, lat)
    unit = metres_per_unit(crs)
    if extent is None:
        x, y = reproject(WGS84, crs, lon, lat)
        margin = (
            max(_MARGIN * max(np.ptp(x), np.ptp(y)), _LEAST_MARGIN / unit) if np.isfinite(x + y).all() else math.nan
        )
        west, south, east, north = x.min() - margin, y.min() - margin, x.max() + margin, y.max() + margin
    else:
        west, south, east, north = transformer(extent_crs or crs, crs).transform_bounds(*extent)
    if not (math.isfinite(west + south + east + north) and east > west and north > south):
        raise InputError("The extent is empty, or cannot be drawn in the map's CRS. Check the extent and both CRS.")

    slack = _LEAST_MARGIN / unit  # a reprojected extent is only as exact as its sampled edges
    if extent is not None and np.any(
        _inside(lon, lat, extent_crs or crs, extent)
        & ~_inside(lon, lat, crs, (west - slack, south - slack, east + slack, north + slack))
    ):
        raise InputError("The extent is too wide for the map's CRS. Give a smaller one, or EPSG:4326 as the CRS.")

    squeeze = 1.0
    if is_geographic(crs):
        south, north = max(south, -90), min(north, 90)
        squeeze = math.cos(math.radians((south + north) / 2))
    if cell_size is None:
        cell_size = _round_up(max((east - west) * squeeze, north - south) * unit / _CELLS_ALONG)
    if not cell_size > 0:
        raise InputError("The cell size must be above 0 m. Correct it, or leave it empty.")
    dx, dy = cell_size / unit / squeeze, cell_size / unit
    if extent is None:
        west, north = math.floor(west / dx) * dx, math.ceil(north / dy) * dy
    width, height = (max(math.ceil(cells - 1e-6), 1) for cells in ((east - west) / dx, (north - south) / dy))
    if width * height > _MOST_CELLS:
        raise InputError(
            f"Cells of {cell_size:g} m make a map of {width:,} × {height:,}, and the limit is {_MOST_CELLS:,} cells. "
            "The cell size is in metres in every CRS: give a larger one, or a smaller extent."
        )
    return Grid(crs, (west, dx, 0.0, north, 0.0, -dy), height, width)


def _inside(lon: np.ndarray, lat: np.ndarray, crs: str, bounds: Bounds) -> np.ndarray:
    x, y = reproject(WGS84, crs, lon, lat)
    return (x >= bounds[0]) & (y >= bounds[1]) & (x <= bounds[2]) & (y <= bounds[3])


def _equal_area(lon: np.ndarray, lat: np.ndarray) -> str:
    west, south, east, north = _EUROPE_BOUNDS
    if np.all((lon >= west) & (lon <= east) & (lat >= south) & (lat <= north)):
        return _EUROPE
    x, y, z = geocentric(lon, lat).mean(axis=0)
    centre = f"+lon_0={math.degrees(math.atan2(y, x)):.0f} +lat_0={math.degrees(math.atan2(z, math.hypot(x, y))):.0f}"
    return str(CRS.from_proj4(f"+proj=laea {centre} +datum=WGS84 +units=m").to_wkt())


def _round_up(size: float) -> float:
    decade = 10.0 ** math.floor(math.log10(size))
    return next(step * decade for step in (1, 2, 5, 10) if step * decade >= size)
