"""Site wind at every cell of a land-cover raster."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import ExitStack

import numpy as np
import pandas as pd

from ..defaults import REFERENCE_HEIGHT
from ..errors import InputError, check_choice
from ..files import PathLike
from ..geodesy import WGS84, reproject
from ..monitor import LOG, Monitor, listing
from ..raster import Grid, Raster, write_raster
from ..raster.grid import Window
from .climate import check_reference, direction_factors_of, reference_speeds
from .exposuremap import FootprintTile, footprint_tiles, window_of
from .factors import LOWEST_LATITUDE
from .landcover import RoughnessTable
from .models import FOOTPRINT_MODELS
from .orography import orography_factors
from .peak import lowest_height, peak_wind, turbulence_roughness
from .sitewind import SiteWindOptions

QUANTITIES = ("q_p", "v_m", "v_gust", "i_v", "sector")
MOST_CELLS_WITH_DEM = 250_000  # each cell takes its own profiles through the DEM, in about a hundredth of a second
_SLOW = 10_000  # cells


def write_site_wind(
    outputs: Mapping[str, PathLike],
    reference: Raster | float,
    landcover: Raster,
    options: SiteWindOptions | None = None,
    *,
    dem: Raster | None = None,
    directions: pd.DataFrame | None = None,
    table: RoughnessTable | None = None,
    nodata_is_sea: bool = False,
    sector: float | None = None,
    extent: tuple[float, float, float, float] | None = None,
    extent_crs: str | None = None,
    tags: Mapping[str, str] | None = None,
    monitor: Monitor = LOG,
) -> dict[str, tuple[float, float]]:
    """Write what ``site_wind`` gives at the centres of the land cover's cells, and return each raster's range.

    ``outputs`` maps any of q_p, v_m, v_gust, i_v and sector to a GeoTIFF. They hold the governing sector's values, or
    those of the one with the bearing ``sector``. ``extent`` is west, south, east and north. With a DEM, it may span
    ``MOST_CELLS_WITH_DEM`` cells at most.
    """
    options = options or SiteWindOptions()
    for quantity in outputs:
        check_choice("quantity", quantity, QUANTITIES)
    if options.model not in FOOTPRINT_MODELS:
        raise InputError(f"{options.model} works at points only. For rasters, choose {listing(FOOTPRINT_MODELS)}.")
    bearings = np.arange(options.sectors) * 360 / options.sectors
    chosen = np.arange(options.sectors) if sector is None else np.flatnonzero(np.abs(bearings - sector % 360) < 0.01)
    if not chosen.size:
        raise InputError(f"No sector is centred on {sector:g}°. Choose from {listing(f'{b:g}' for b in bearings)}.")
    check_reference(reference, monitor)
    c_dir = direction_factors_of(directions, options.direction_source, options.sectors, monitor)
    if extent is not None and not extent_crs:
        monitor.info("The extent names no CRS, so it is taken to be in the land cover's.")
    height = options.height or REFERENCE_HEIGHT
    window = landcover.grid.whole if extent is None else window_of(landcover, extent, extent_crs)
    if options.height is None:
        monitor.info(f"The rasters are for a height of {height:g} m.")
    grid = landcover.grid.part(window)
    split = 0 if dem is None else 0.9
    c_o = _orography(grid, height, dem, options, nodata_is_sea, monitor.part(0, split))

    about = {
        **(tags or {}),
        "HEIGHT": f"{height:g}",
        "SECTOR": "governing" if sector is None else f"{sector:g}",
        "OROGRAPHY": "flat" if dem is None else dem.name,
    }
    ranges, lacking = dict.fromkeys(outputs, (np.inf, -np.inf)), np.zeros(3, dtype=int)
    with ExitStack() as files:
        writers = {
            name: files.enter_context(write_raster(path, grid, {**about, "QUANTITY": f"site {name}"}))
            for name, path in outputs.items()
        }
        for tile in footprint_tiles(
            landcover,
            table,
            sectors=options.sectors,
            nodata_is_sea=nodata_is_sea,
            window=window,
            max_missing=options.max_missing,
            monitor=monitor.part(split, 1),
        ):
            own = tile.window._replace(row=tile.window.row - window.row, column=tile.window.column - window.column)
            v_ref, hills = reference_speeds(reference, *_positions(grid, own)), c_o[(chosen, *own.slices)]
            values, exposed = _tile(tile, chosen, v_ref * c_dir[chosen, None, None], hills, height, options)
            values["sector"] = np.where(np.isnan(values["q_p"]), np.nan, bearings[values.pop("index")])
            causes = np.array([np.isnan(v_ref), ~exposed, np.isnan(hills).any(axis=0)])
            lacking += np.bincount(causes.argmax(axis=0)[causes.any(axis=0)], minlength=3)
            for name, write in writers.items():
                write(own, values[name])
                known = values[name][~np.isnan(values[name])]
                ranges[name] = float(known.min(initial=ranges[name][0])), float(known.max(initial=ranges[name][1]))
        _report(lacking, grid.height * grid.width, monitor)
    return ranges


def _tile(
    tile: FootprintTile, chosen: np.ndarray, v_b: np.ndarray, c_o: np.ndarray, height: float, options: SiteWindOptions
) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """The values and the index of the governing sector; and where every sector has an exposure factor."""
    z0_local, z0_meso = tile.z0_local[chosen].astype(float), tile.z0_meso[chosen].astype(float)
    latitude = np.where(np.abs(tile.latitude) < LOWEST_LATITUDE, np.nan, tile.latitude)
    z0 = turbulence_roughness(z0_local, z0_meso)
    z_used = np.maximum(height, lowest_height(z0))
    c_exp = FOOTPRINT_MODELS[options.model](z_used, z0_local, z0_meso, latitude, options.speed)
    wind = peak_wind(v_b * c_exp * c_o, z_used, z0, c_o, options.air_density)
    whole, governing = ~np.isnan(wind.q_p).any(axis=0), wind.q_p.argmax(axis=0)
    values = {
        name: np.where(whole, np.take_along_axis(by_sector, governing[None], axis=0)[0], np.nan)
        for name, by_sector in vars(wind).items()
    }
    return {**values, "index": chosen[governing]}, ~np.isnan(c_exp).any(axis=0)


def _orography(
    grid: Grid, height: float, dem: Raster | None, options: SiteWindOptions, nodata_is_sea: bool, monitor: Monitor
) -> np.ndarray:
    """By [sector, row, column]."""
    if dem is None:
        return np.broadcast_to(1.0, (options.sectors, grid.height, grid.width))
    if grid.height * grid.width > MOST_CELLS_WITH_DEM:
        raise InputError(
            f"With a DEM, a raster may have {MOST_CELLS_WITH_DEM:,} cells, as each takes its own hill profiles, and "
            f"this one has {grid.width} by {grid.height}. Give a smaller EXTENT, or give points (SITES). Leave out the "
            "DEM only if the ground is flat."
        )
    if (cells := grid.height * grid.width) > _SLOW:
        monitor.warn(
            f"Each of {cells:,} cells takes its own hill profiles, which in hilly country takes some "
            f"{cells / 6000:.0f} minutes. A smaller EXTENT, a shorter REACH or fewer SECTORS is quicker."
        )
    monitor.info("Orography is that at each cell's centre, which may miss a crest. Cells are named row/column.")
    lon, lat = _positions(grid, grid.whole)
    names = [f"{row}/{column}" for row, column in np.ndindex(lon.shape)]
    places = pd.DataFrame({"station": names, "lon": lon.ravel(), "lat": lat.ravel(), "height": height})
    factors = orography_factors(
        places,
        dem,
        sectors=options.sectors,
        reach=options.reach,
        nodata_is_sea=nodata_is_sea,
        below_zero_is_sea=options.below_zero_is_sea,
        details=False,
        monitor=monitor,
    ).factor.to_numpy(dtype=float)
    return np.moveaxis(factors.reshape(*lon.shape, options.sectors), -1, 0)


def _positions(grid: Grid, window: Window) -> tuple[np.ndarray, np.ndarray]:
    x, y = grid.centres(window)
    lon, lat = reproject(grid.crs, WGS84, x.ravel(), y.ravel())
    placed = np.isfinite(lon + lat)
    return np.where(placed, lon, np.nan).reshape(x.shape), np.where(placed, lat, np.nan).reshape(x.shape)


def _report(lacking: np.ndarray, cells: int, monitor: Monitor) -> None:
    causes = (
        "lie off the wind map",
        "lack an exposure factor in a sector (too little land cover, or within 5° of the equator)",
        "lack an orography factor in a sector",
    )
    problem = "; ".join(f"{count:,} {cause}" for count, cause in zip(lacking.tolist(), causes) if count)
    if lacking.sum() == cells:
        raise InputError(f"No cell has a value: {problem}. Check that every raster covers the extent, and beyond it.")
    if problem:
        monitor.warn(f"Of {cells:,} cells, these are nodata: {problem}.")
