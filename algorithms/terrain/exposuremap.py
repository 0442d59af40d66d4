"""The exposure factor of every sector at every cell of a land-cover raster."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.ndimage import map_coordinates

from .. import defaults
from ..errors import InputError, check_choice
from ..files import PathLike
from ..geodesy import is_geographic, transformer
from ..monitor import LOG, Monitor
from ..raster import Grid, Raster
from ..raster.grid import Window
from ..raster.writer import write_bands
from ..stations.sites import HIGHEST_MAST
from .factors import LEAST_CLEARANCE, LOWEST_LATITUDE
from .landcover import RoughnessTable
from .models import FOOTPRINT_MODELS
from .sectors import Sectors
from .tiles import HIGHEST_LATITUDE, FootprintTile, footprint_tiles

__all__ = ["ExposureMap", "FootprintTile", "exposure_map", "footprint_tiles", "window_of"]

_LOG_STEP = 0.1
_LOG_Z0 = np.arange(-11.6, 2.45, _LOG_STEP)  # beyond both ends of what a roughness table may hold
_SLIVER = 1e-6  # of a cell: an extent that only touches a cell leaves it out


@dataclass(frozen=True)
class ExposureMap:
    """What was written: the grid, each band's bearing, and the range of the factors."""

    grid: Grid
    bearings: tuple[float, ...]
    lowest: float
    highest: float


def exposure_map(
    cover: Raster,
    path: PathLike,
    *,
    table: RoughnessTable | None = None,
    height: float = defaults.REFERENCE_HEIGHT,
    model: str = defaults.FOOTPRINT_MODELS[0],
    sectors: Sectors | int = defaults.SECTORS,
    nodata_is_sea: bool = False,
    window: Window | None = None,
    speed: float = defaults.FACTOR_SPEED,
    max_missing: float = defaults.MAX_MISSING,
    tags: Mapping[str, str] | None = None,
    monitor: Monitor = LOG,
) -> ExposureMap:
    """Write a GeoTIFF on the land cover's cells, with a band for each sector, clockwise from true north.

    Each value is the speed at ``height`` m ÷ the reference speed, as ``exposure_factors`` gives it at the cell's
    centre, and nodata where that gives none.
    """
    check_choice("exposure model", model, FOOTPRINT_MODELS)
    if not 0 < height <= HIGHEST_MAST:
        raise InputError(f"A height of {height:g} m cannot be used. Give up to {HIGHEST_MAST:g} m above the ground.")
    rings = sectors if isinstance(sectors, Sectors) else Sectors(sectors)
    window = window or cover.grid.whole
    grid = cover.grid.part(window)
    monitor.info(f"The map has {grid.width:,} by {grid.height:,} cells and {rings.count} bands.")
    tiles = footprint_tiles(
        cover,
        table,
        sectors=rings,
        nodata_is_sea=nodata_is_sea,
        window=window,
        max_missing=max_missing,
        monitor=monitor,
    )
    interpolate = _tabulated(
        lambda local, meso, latitude: FOOTPRINT_MODELS[model](height, local, meso, latitude, speed)
    )
    gaps: Counter[str] = Counter()
    lowest, highest = math.inf, -math.inf
    with write_bands(path, grid, [f"Sector {bearing:g}" for bearing in rings.bearings], tags) as write:
        for tile in tiles:
            factor = _factors(tile, height, max_missing, interpolate, gaps)
            lowest = float(np.fmin.reduce(factor, axis=None, initial=lowest))
            highest = float(np.fmax.reduce(factor, axis=None, initial=highest))
            write(
                tile.window._replace(row=tile.window.row - window.row, column=tile.window.column - window.column),
                factor,
            )
        if lowest > highest:
            raise InputError(f"No exposure factor could be computed: {gaps.most_common(1)[0][0]}")
    for reason, count in (+gaps).most_common():
        monitor.warn(
            f"{100 * count / (rings.count * grid.height * grid.width):.2g} % of the values are nodata: {reason}"
        )
    monitor.info(f"The factors run from {lowest:.3f} to {highest:.3f}.")
    return ExposureMap(grid, tuple(rings.bearings.tolist()), lowest, highest)


def _factors(
    tile: FootprintTile, height: float, max_missing: float, model: Callable[..., np.ndarray], gaps: Counter[str]
) -> np.ndarray:
    """[sector, row, column]. Counts in ``gaps`` why values are missing."""
    latitude = np.abs(tile.latitude)
    usable = np.ones(tile.z0_local.shape, bool)
    for failed, reason in (
        (
            ~((latitude >= LOWEST_LATITUDE) & (latitude <= HIGHEST_LATITUDE)),
            f"the map holds only from {LOWEST_LATITUDE:g}° to {HIGHEST_LATITUDE:g}° north or south. Check the CRS.",
        ),
        (
            np.isnan(tile.z0_meso),
            f"too little land cover. A sector may lack {max_missing:.0%} of its footprint's weight (MAX_MISSING): "
            "give wider land cover. If the nodata cells are sea, declare them so (NODATA_IS_SEA).",
        ),
        (
            height < LEAST_CLEARANCE * tile.z0_local * (1 - 1e-5),  # a z0 right on the limit is rounded either way
            f"{height:g} m is too low for so rough a surface. Give a height of {LEAST_CLEARANCE:g} times z0 or more.",
        ),
    ):
        gaps[reason] += int(np.count_nonzero(usable & failed))
        usable &= ~failed
    factor = np.full(usable.shape, np.nan, np.float32)
    for sector, used in enumerate(usable):
        if used.any():
            factor[sector, used] = model(tile.z0_local[sector, used], tile.z0_meso[sector, used], latitude[used])
    gaps["the wind profile has no solution. Give a higher SPEED."] += int(np.count_nonzero(usable & np.isnan(factor)))
    return factor


def _tabulated(model: Callable[..., np.ndarray]) -> Callable[..., np.ndarray]:
    """A model of z0_local, z0_meso and latitude, read from a table: solving it at every cell would double the work."""

    @cache
    def plane(degree: int) -> np.ndarray:
        local, meso = np.meshgrid(np.exp(_LOG_Z0), np.exp(_LOG_Z0), indexing="ij")
        return model(local, meso, float(degree))

    def interpolate(local: np.ndarray, meso: np.ndarray, latitude: np.ndarray) -> np.ndarray:
        first = math.floor(latitude.min())
        planes = np.array([plane(degree) for degree in range(first, math.floor(latitude.max()) + 2)])
        where = [latitude - first, *((np.log(z0) - _LOG_Z0[0]) / _LOG_STEP for z0 in (local, meso))]
        factor = map_coordinates(planes, where, order=1, cval=np.nan)
        if (unsolved := np.isnan(factor)).any():  # next to where the profile has no solution
            factor[unsolved] = model(local[unsolved].astype(float), meso[unsolved].astype(float), latitude[unsolved])
        return factor

    return interpolate


def window_of(cover: Raster, extent: tuple[float, float, float, float], crs: str | None = None) -> Window:
    """The cells under west, south, east, north in ``crs``, by default the raster's own."""
    grid = cover.grid
    west, south, east, north = transformer(crs or grid.crs, grid.crs).transform_bounds(*extent)
    x0, dx, x_per_row, y0, y_per_column, dy = grid.transform
    if is_geographic(grid.crs) and math.isfinite(west + east):
        east += 360 * (east < west)
        turns = 360 * round(((west + east) / 2 - x0 - dx * grid.width / 2) / 360)
        west, east = west - turns, east - turns
    if np.isfinite([west, south, east, north]).all() and east > west and north > south:
        corners = np.array([[west, west, east, east], [south, north, south, north]]) - [[x0], [y0]]
        cells = np.linalg.solve([[x_per_row, dx], [dy, y_per_column]], corners)
        top, left = np.maximum(np.floor(cells.min(axis=1) + _SLIVER), 0)
        bottom, right = np.minimum(np.ceil(cells.max(axis=1) - _SLIVER), [grid.height, grid.width])
        if bottom > top and right > left:
            return Window(int(top), int(left), int(bottom - top), int(right - left))
    raise InputError(f"The extent is empty, or lies outside {cover.name}. Check the extent and its CRS.")
