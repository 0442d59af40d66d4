"""Orography factors by site and sector, from profiles through a DEM (EN 1991-1-4, annex A.3)."""

from __future__ import annotations

import math
import sys
from typing import Any

import numpy as np
import pandas as pd

from ..defaults import OK, REFERENCE_HEIGHT, SECTORS
from ..errors import InputError
from ..geodesy import destination
from ..monitor import LOG, Monitor, listing
from ..raster import Raster
from ..stations.sites import HIGHEST_MAST, site_columns
from .landforms import find_landforms
from .naming import site_ids
from .sectors import Sectors

_FINEST_STEP = 2.0  # m along a profile
_LEAST_SEEN = 500.0  # m of ground on each side of a site
_FARTHEST = 50_000.0
_COARSE = 100.0  # m; larger cells flatten ordinary hills
_CELLS_A_SLOPE = 3
_LAND = (-450.0, 9000.0)  # m; the Dead Sea's shore and Everest lie within
_POLDER = -10.0  # m; lower ground is more often a sea bed than land

_NUMBERS = ("H", "Lu", "Ld", "Le", "X", "slope", "s", "height", "ground", "cell", "seen_up", "seen_down")
_FIELDS = ("station", "sector", "factor", "feature", *_NUMBERS, "lon", "lat", "status", "note")
_BRIEF = ("station", "sector", "factor", "status", "note")
_BATCH = 12_000  # rows that are held as dictionaries

_NO_POSITION, _OUTSIDE, _NODATA = "no position", "outside the DEM", "the DEM is nodata at the site"
_BAD_HEIGHT, _NOT_LAND = "impossible height above the ground", "the DEM has elevations that no land has"
_NEAR_EDGE, _CUT, _LONG = "too near the DEM's edge or nodata", "the slope runs off the DEM", "the slope is too long"
_TOO_COARSE, _FEW_CELLS, _SHORT = "coarse DEM", "slope of few cells", "short profile"
_FILLED, _SUNKEN, _OTHER_CUT = "nodata taken as sea", "ground below sea level", "another slope is cut short"
_IF_SEA = "If its nodata is sea, declare it so (NODATA_IS_SEA)."
_ADVICE = {
    _NO_POSITION: "Give it one.",
    _OUTSIDE: "Give a wider DEM, and check both layers' CRS.",
    _NODATA: f"Fill the DEM's gaps. {_IF_SEA}",
    _BAD_HEIGHT: f"Give one above 0 and up to {HIGHEST_MAST:g} m.",
    _NOT_LAND: "Give metres, and set the DEM's nodata value. If it shows the sea bed, use BELOW_ZERO_IS_SEA.",
    _NEAR_EDGE: f"Give a DEM that reaches {_LEAST_SEEN:g} m or more on each side. {_IF_SEA}",
    _CUT: f"Give a wider DEM, without gaps, or raise REACH. {_IF_SEA}",
    _LONG: "Raise the length of the profiles (REACH).",
    _TOO_COARSE: f"Cells over {_COARSE:g} m flatten hills and hide cliffs, so the factors may be far too low, and a 1 "
    "does not show that the ground is flat. Give a finer DEM.",
    _FEW_CELLS: f"It spans under {_CELLS_A_SLOPE} cells, and may be steeper than it seems. Give a finer DEM.",
    _SHORT: f"The DEM ends within the reach (see seen_up and seen_down), and a slope beyond is missed. {_IF_SEA}",
    _FILLED: "Check that it is sea: a gap on land becomes a false cliff.",
    _SUNKEN: "If the DEM shows the sea bed, the factors are wrong: use BELOW_ZERO_IS_SEA.",
    _OTHER_CUT: "Seen whole, it might govern. Give a wider DEM, or raise REACH.",
}


def orography_factors(
    sites: pd.DataFrame,
    dem: Raster,
    *,
    sectors: int = SECTORS,
    default_height: float = REFERENCE_HEIGHT,
    reach: float = 10_000.0,
    min_rise: float = 10.0,
    nodata_is_sea: bool = False,
    below_zero_is_sea: bool = False,
    details: bool = True,
    monitor: Monitor = LOG,
) -> pd.DataFrame:
    """A row for each site and sector, with ``factor`` = mean speed ÷ that over flat ground, at the site's height.

    ``sites`` has lon, lat and, if known, station and height (m above the ground). Each profile follows the sector's
    centre line for ``reach`` m upwind and downwind. Of its hills and cliffs of ``min_rise`` m or more, the one with the
    largest factor governs. A row without a factor has a ``status`` that says why; a doubtful one has a ``note``.
    Without ``details``, there are only those two, station, sector and factor, which takes far less memory.
    """
    bearings = Sectors(sectors).bearings
    if not _LEAST_SEEN <= reach <= _FARTHEST:
        raise InputError(f"A reach of {reach:g} m cannot be used. Give from {_LEAST_SEEN:g} to {_FARTHEST:g} m.")
    if not min_rise > 0:
        raise InputError(f"The lowest hill cannot be {min_rise:g} m high. Give a height above 0.")
    if not len(sites):
        raise InputError("There are no stations. Give a table with rows.")
    known, stations = site_columns(sites, "the stations"), site_ids(sites, monitor)
    if assumed := [station for station, height in zip(stations, known["height"]) if np.isnan(height)]:
        monitor.warn(f"A height of {default_height:g} m is assumed for {listing(assumed)}.")
    heights = np.where(np.isnan(known["height"]), default_height, known["height"])

    fields, tables = list(_FIELDS if details else _BRIEF), []
    rows: list[dict[str, Any]] = []
    for station, lon, lat, height in monitor.each(list(zip(stations, known["lon"], known["lat"], heights))):
        if len(rows) >= _BATCH:
            tables.append(pd.DataFrame(rows, columns=fields))
            rows = []
        site = {"station": station, "lon": lon, "lat": lat, "height": height, "feature": "", "note": ""}
        if fault := _fault(dem, lon, lat, height):
            rows += [{**site, "sector": bearing, "status": fault} for bearing in bearings]
            continue
        cell = _cell_size(dem, lon, lat)
        steps = math.ceil(reach / max(cell / 4, _FINEST_STEP))
        x = np.arange(-steps, steps + 1) * (reach / steps)
        lines = bearings if sectors % 2 else bearings[: sectors // 2]  # opposite sectors share a line
        places = destination(lon, lat, lines[:, None], -x)  # the wind comes from the bearing
        ground = dem.interpolate(*places)
        filled = np.isnan(ground) & (dem.contains(*dem.locate(*places)) if nodata_is_sea else False)
        ground[filled] = 0
        if below_zero_is_sea:
            ground = np.maximum(ground, 0)
        for bearing, profile, sea in zip(bearings, [*ground, *ground[:, ::-1]], np.tile(filled.any(axis=1), 2)):
            rows.append({**site, "sector": bearing, "cell": cell, **_sector(x, profile, height, min_rise, cell, sea)})
    table = pd.concat([*tables, pd.DataFrame(rows, columns=fields)], ignore_index=True)
    _report(table, min_rise, monitor)
    return table


def _fault(dem: Raster, lon: float, lat: float, height: float) -> str | None:
    if np.isnan(lon + lat):
        return _NO_POSITION
    if not dem.contains(*dem.locate(np.full(2, lon), np.full(2, lat))).all():
        return _OUTSIDE
    return None if 0 < height <= HIGHEST_MAST else _BAD_HEIGHT


def _cell_size(dem: Raster, lon: float, lat: float) -> float:
    """The longer side of a cell at a site, in metres on the ground."""
    row, column = dem.locate(*destination(lon, lat, [0, 0, 90], [0, 1, 1]))
    cells_per_metre = np.array([row[1:] - row[0], column[1:] - column[0]])
    return float(np.linalg.norm(np.linalg.inv(cells_per_metre), axis=0).max())


def _sector(
    x: np.ndarray, ground: np.ndarray, height: float, min_rise: float, cell: float, filled: bool
) -> dict[str, Any]:
    """The fields of one profile, whose middle is the site."""
    middle, gaps, whole_length = len(x) // 2, np.flatnonzero(np.isnan(ground)), len(x)
    own = ground[middle]
    if np.isnan(own):
        return {"status": _NODATA}
    seen = slice(gaps[gaps < middle].max(initial=-1) + 1, gaps[gaps > middle].min(initial=whole_length))
    x, ground = x[seen], ground[seen]
    row = {"ground": own, "seen_up": abs(x[0]), "seen_down": x[-1]}
    if ground.min() < _LAND[0] or ground.max() > _LAND[1]:
        return {**row, "status": _NOT_LAND}
    if min(-x[0], x[-1]) < _LEAST_SEEN - 1e-6:
        return {**row, "status": _NEAR_EDGE}

    readings = find_landforms(x, ground, min_rise, margin=2 * cell)
    felt = [found for found in readings if found.landform.factor(height) > 1]
    doubts = {_TOO_COARSE: cell > _COARSE, _SHORT: len(x) < whole_length, _FILLED: filled, _SUNKEN: own < _POLDER}
    if not felt:
        row.update(factor=1.0, feature="none", s=0.0)
    else:
        form, base, whole = max(felt, key=lambda found: found.landform.factor(height))
        if not whole:
            return {**row, "status": _CUT if len(x) < whole_length else _LONG}
        row.update(
            factor=form.factor(height),
            feature="cliff" if form.lee_length is None else "hill",
            H=form.rise,
            Lu=form.upwind_length,
            Ld=form.lee_length or np.nan,
            Le=form.effective_length,
            X=form.distance,
            slope=form.slope,
            s=form.location_factor(height),
        )
        doubts[_FEW_CELLS] = cell <= _COARSE and form.upwind_length < _CELLS_A_SLOPE * cell
        doubts[_SUNKEN] = min(own, base) < _POLDER
        doubts[_OTHER_CUT] = not all(found.whole for found in felt)
    return {**row, "status": OK, "note": sys.intern("; ".join(note for note, applies in doubts.items() if applies))}


def _report(table: pd.DataFrame, min_rise: float, monitor: Monitor) -> None:
    def where(rows: pd.DataFrame) -> str:
        return f"{len(rows)} of {len(table)} sectors, at station {listing(rows.station.unique())}"

    failed = table[table.status != OK]
    problems = [
        f"No orography factor for {where(rows)}: {status}. {_ADVICE[status]}"
        for status, rows in failed.groupby("status", sort=False)
    ]
    if len(failed) == len(table):
        raise InputError(" ".join(problems))
    for problem in problems:
        monitor.warn(problem)
    notes = table.note.unique()
    for note, advice in _ADVICE.items():
        if len(rows := table[table.note.isin([text for text in notes if note in text])]):
            monitor.warn(f"Orography in {where(rows)}: {note}. {advice}")
    monitor.info(
        f"The orography factors run from {table.factor.min():.3f} to {table.factor.max():.3f}. "
        f"Elevations are taken as metres, and hills and cliffs lower than {min_rise:g} m are ignored."
    )
