"""A code's wind on a grid: each cell's centre is a site."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import replace

import numpy as np
import pandas as pd

from ...defaults import OK
from ...errors import InputError, check_choice
from ...files import PathLike
from ...geodesy import WGS84, is_geographic, reproject
from ...maps.layout import Bounds, map_grid
from ...monitor import LOG, Monitor
from ...raster import Grid, Raster, write_raster
from .climate import check_basic_speed
from .code import Code
from .codefile import load_code
from .given import Sites
from .hills import MOST_OWN
from .remarks import FAILURE
from .settings import WindOptions
from .surroundings import Surroundings
from .wind import evaluate

QUANTITIES = ("q_p", "v_m", "v_b", "c_e", "c_t", "zone", "category", "flag")
_WINDOW = 512


def code_grid(
    land: Surroundings, extent: Bounds | None, extent_crs: str | None, crs: str | None, cell_size: float | None
) -> Grid:
    """The extent, and its CRS if that is not given, are by default those of the DEM, the land cover or the map."""
    first = next((item.grid for item in (land.dem, land.landcover, land.basic_speed) if isinstance(item, Raster)), None)
    if extent is None:
        if first is None:
            raise InputError("The rasters have no extent. Give EXTENT, a DEM or land cover.")
        x, y = first.coordinates([0, 0, first.height, first.height], [0, first.width, 0, first.width])
        extent, extent_crs = (x.min(), y.min(), x.max(), y.max()), first.crs
    extent_crs = extent_crs or (first.crs if first else WGS84)
    lon, lat = reproject(extent_crs, WGS84, np.array(extent[::2]), np.array(extent[1::2]))
    if not (np.isfinite(lon + lat) & (np.abs(lat) <= 90)).all():
        raise InputError("The extent lies outside its CRS. Name its CRS, as in 12,13,41,42 [EPSG:4326].")
    crs = crs or (None if is_geographic(extent_crs) else extent_crs)
    return map_grid(lon, lat, crs=crs, extent=extent, extent_crs=extent_crs, cell_size=cell_size)


def lattice_of(grid: Grid) -> tuple[np.ndarray, np.ndarray]:
    """Longitudes and latitudes of points all over a grid."""
    rows, columns = np.meshgrid(np.linspace(0, grid.height, 50), np.linspace(0, grid.width, 50))
    return reproject(grid.crs, WGS84, *grid.coordinates(rows.ravel(), columns.ravel()))


def write_code_wind(
    paths: Mapping[str, PathLike],
    grid: Grid,
    code: Code | str = "NTC 2018",
    surroundings: Surroundings | None = None,
    options: WindOptions | None = None,
    tags: Mapping[str, str] | None = None,
    monitor: Monitor = LOG,
) -> dict[str, tuple[float, float]]:
    """Writes a GeoTIFF for each of ``QUANTITIES`` in ``paths``, and gives the range of each.

    A zone or a category is its number in ``raster_values``. flag is 0 where the status is ok, else 1.
    """
    code, surroundings, options = load_code(code, "wind"), surroundings or Surroundings(), options or WindOptions()
    total = grid.height * grid.width
    own = total <= MOST_OWN if options.own_profiles is None else options.own_profiles
    options = replace(options, height_field="", profile=(), own_profiles=own)
    for quantity in paths:
        check_choice("quantity", quantity, QUANTITIES)
    if "zone" in paths and not code.zones:
        raise InputError(f"{code.name} has no zones. Leave out the raster of zones.")
    if surroundings.basic_speed is not None:
        check_basic_speed(surroundings.basic_speed, monitor)
    ranges = dict.fromkeys(paths, (np.inf, -np.inf))
    counts: Counter[tuple[str, str, str]] = Counter()
    windows, filled = grid.windows(_WINDOW), 0
    with ExitStack() as files:
        writers = {
            name: files.enter_context(write_raster(path, grid, {**(tags or {}), "QUANTITY": name, "CODE": code.name}))
            for name, path in paths.items()
        }
        for done, window in enumerate(windows):
            part = monitor.part(done / len(windows), (done + 1) / len(windows))
            lon, lat = reproject(grid.crs, WGS84, *(axis.ravel() for axis in grid.centres(window)))
            placed = np.isfinite(lon + lat) & (np.abs(lat) <= 90)
            cells = pd.DataFrame({"lon": np.where(placed, lon, np.nan), "lat": np.where(placed, lat, np.nan)})
            sites = Sites(cells, (), part, "q_p")
            results = evaluate(sites, code, surroundings, options, part).results
            counts.update({(one.kind, one.text, one.advice): int(one.rows.sum()) for one in sites.remarks.standing()})
            filled += int(results.q_p.notna().sum())
            for name, write in writers.items():
                values = np.where(results.q_p.isna(), np.nan, _values(results, name, code))
                write(window, values.reshape(window.height, window.width))
                ranges[name] = (
                    np.fmin.reduce(values, initial=ranges[name][0]),
                    np.fmax.reduce(values, initial=ranges[name][1]),
                )
        messages = [
            (
                f"{'No value in ' if kind == FAILURE else ''}{count:,} of {total:,} cells: {text}. {advice}".strip(),
                advice,
            )
            for (kind, text, advice), count in counts.items()
        ]
        if not filled:
            raise InputError(" ".join(message for message, _ in messages))
    for message, advice in messages:
        (monitor.warn if advice else monitor.info)(message)
    return {name: (float(low), float(high)) for name, (low, high) in ranges.items()}


def raster_values(names: list[str]) -> dict[str, int]:
    """Whole numbers stand for themselves. Other names count from 1, or from 0 after a first one that is '0'."""
    if all(name.isdigit() for name in names):
        return {name: int(name) for name in names}
    return {name: number for number, name in enumerate(names, start=int(names[:1] != ["0"]))}


def _values(results: pd.DataFrame, name: str, code: Code) -> np.ndarray:
    if name == "flag":
        return (results.status != OK).to_numpy(float)
    if name in ("zone", "category"):
        numbers = raster_values(code.zone_names if name == "zone" else code.category_names)
        index, names = pd.factorize(results[name])
        return np.array([*(numbers.get(str(own), np.nan) for own in names), np.nan])[index]
    return results[name].to_numpy(float)
