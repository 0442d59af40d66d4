"""Zones with laws and an elevation model, to a map of the value at each cell's own altitude."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from .. import columns
from ..defaults import CORRECTED, MEASURED
from ..errors import InputError, check_choice
from ..files import PathLike
from ..geodesy import WGS84, reproject
from ..law_choices import ABOVE_LIMIT, BLANK, EXTEND, HOLD
from ..maps.adjoining import without_overlaps
from ..monitor import LOG, Monitor, listing
from ..quantities import AT_SEA_LEVEL, check_not_first_guess, without_level
from ..raster import Raster, write_raster
from ..raster.grid import Window
from ..regions import Regions
from .law import HIGHEST, LOWEST
from .reading import LawFields, ZoneLaw, read_laws

WITHIN, ABOVE_STATIONS, ABOVE_THE_LIMIT = 0, 1, 2  # the flags
_TILE = 1024
_WITH_ALTITUDE = {"ALTITUDE_LAW", "ALTITUDE_SLOPE"}  # tags of the maps made here, and of those with an altitude trend
_FATE = {
    HOLD: "hold the value at the limit (too low, if the law rises)",
    EXTEND: "extend the law",
    BLANK: "have no data",
}


@dataclass
class Coverage:
    """``cells`` counts each zone's cells by their flag. ``low`` and ``high`` are the map's range."""

    cells: np.ndarray
    low: float = math.inf
    high: float = -math.inf
    gaps: dict[str, int] = field(default_factory=dict)  # cells inside the zones without a value, by cause
    tags: dict[str, str] = field(default_factory=dict)


def apply_altitude_laws(
    zones: Regions,
    dem: Raster,
    output: PathLike | None,
    flags: PathLike | None = None,
    *,
    fields: LawFields | None = None,
    limit: float | None = None,
    above_limit: str = HOLD,
    sea_level: Raster | None = None,
    tags: Mapping[str, str] | None = None,
    monitor: Monitor = LOG,
) -> Coverage:
    """Writes the map on the DEM's grid, a tile at a time. The laws are in ``zones.table``.

    ``sea_level`` is a map that the laws carry up from sea level, in place of each zone's own value there.
    ``flags`` gets 0, or 1 above the zone's highest station, or 2 above the law's limit.
    """
    check_choice("treatment of land above the limit", above_limit, ABOVE_LIMIT)
    if sea_level is not None:
        _check_sea_level(sea_level, monitor)
    table = pd.DataFrame(index=range(len(zones))) if zones.table is None else zones.table
    names = [own or name for own, name in zip(columns.texts(table, ("zone",)), zones.names)]
    laws = read_laws(table, names, fields or LawFields(), limit, monitor)
    order = np.argsort([-float(own.law.at(0)) if own else math.inf for own in laws], kind="stable")
    names, laws = [names[row] for row in order], [laws[row] for row in order]
    zones = without_overlaps(Regions(names, [zones.shapes[row] for row in order], zones.crs), "The zones", monitor)
    coverage = Coverage(np.zeros((len(zones), 3), dtype=int), tags=_tags(table, sea_level))
    zones, grid, own_tags = (
        zones.to(dem.grid.crs),
        dem.grid,
        {**coverage.tags, "ALTITUDE_LAW": "applied", **(tags or {})},
    )
    with ExitStack() as files:
        write = output and files.enter_context(write_raster(output, grid, own_tags))
        write_flags = flags and files.enter_context(write_raster(flags, grid, {**own_tags, "QUANTITY": "flag"}))
        for window in monitor.each(grid.windows(_TILE)):
            zone = zones.cells(grid, window)
            values, flag = np.full(zone.shape, np.nan), np.full(zone.shape, np.nan)
            if (inside := zone >= 0).any():
                altitude, base = _ground(dem, sea_level, window, inside, coverage)
                values[inside], flag[inside] = _evaluate(laws, zone[inside], altitude, base, above_limit, coverage)
            if write:
                write(window, values)
            if write_flags:
                write_flags(window, flag)
        _report(coverage, names, laws, above_limit, dem.name, monitor)
    return coverage


def _check_sea_level(raster: Raster, monitor: Monitor) -> None:
    check_not_first_guess(raster, monitor)
    if _WITH_ALTITUDE & raster.tags.keys() and not raster.tags.get("QUANTITY", "").endswith(AT_SEA_LEVEL):
        raise InputError(
            f"{raster.name} holds each cell's value at its own altitude, so altitude would count twice. Give a map of "
            "the output REDUCED of Altitude laws."
        )


def _tags(table: pd.DataFrame, sea_level: Raster | None) -> dict[str, str]:
    quantities, exposures = (set(columns.texts(table, (name,))) for name in ("quantity", "exposure"))
    if sea_level is not None:
        quantities.add(sea_level.tags.get("QUANTITY", ""))
        exposures.add(sea_level.tags.get("EXPOSURE", ""))
    if len(quantities := set(map(without_level, quantities)) - {""}) > 1:
        raise InputError(f"The inputs mix the quantities {listing(sorted(quantities))}. Give laws and a map of one.")
    exposure = MEASURED if MEASURED in exposures else CORRECTED if exposures == {CORRECTED} else ""
    return {name: tag for name, tag in (("QUANTITY", "".join(quantities)), ("EXPOSURE", exposure)) if tag}


def _ground(
    dem: Raster, sea_level: Raster | None, window: Window, inside: np.ndarray, coverage: Coverage
) -> tuple[np.ndarray, np.ndarray | None]:
    """The altitudes of the cells inside the zones, NaN where they can have no value; and their values at sea level."""
    altitude, base = dem.read(window)[inside], None
    gaps = {
        f"{dem.name} has no data there": np.isnan(altitude),
        f"{dem.name} is outside {LOWEST:g} to {HIGHEST:g} m there (sea bed, a code for 'missing', or not metres)": (
            (altitude < LOWEST) | (altitude > HIGHEST)
        ),
    }
    if sea_level is not None:
        x, y = (axis[inside] for axis in dem.grid.centres(window))
        base = sea_level.interpolate(*reproject(dem.grid.crs, WGS84, x, y))
        gaps[f"{sea_level.name} has no data there"] = np.isnan(base)
    for cause, cells in gaps.items():
        coverage.gaps[cause] = coverage.gaps.get(cause, 0) + int(cells.sum())
        altitude[cells] = np.nan
    return altitude, base


def _evaluate(
    laws: list[ZoneLaw | None],
    zone: np.ndarray,
    altitude: np.ndarray,
    base: np.ndarray | None,
    above_limit: str,
    coverage: Coverage,
) -> tuple[np.ndarray, np.ndarray]:
    values, flags = np.full(len(zone), np.nan), np.full(len(zone), np.nan)
    known = np.flatnonzero(~np.isnan(altitude))
    known = known[np.argsort(zone[known], kind="stable")]
    for cells in np.split(known, np.flatnonzero(np.diff(zone[known])) + 1):
        if not cells.size or (own := laws[zone[cells[0]]]) is None:
            continue
        height = altitude[cells]
        flag = np.where(height > own.limit, ABOVE_THE_LIMIT, np.where(height > own.highest, ABOVE_STATIONS, WITHIN))
        if above_limit != EXTEND:
            height = np.where(height > own.limit, own.limit if above_limit == HOLD else np.nan, height)
        values[cells] = own.law.at(height) if base is None else own.law.carried(base[cells], 0, height)
        flags[cells] = flag
        coverage.cells[zone[cells[0]]] += np.bincount(flag, minlength=3)
    if (found := values[~np.isnan(values)]).size:
        coverage.low, coverage.high = min(coverage.low, float(found.min())), max(coverage.high, float(found.max()))
    return values, flags


def _report(
    coverage: Coverage, names: list[str], laws: list[ZoneLaw | None], above_limit: str, dem: str, monitor: Monitor
) -> None:
    gaps = [f"{count:,} cells in the zones have no value: {cause}." for cause, count in coverage.gaps.items() if count]
    if coverage.low > coverage.high:
        cause = "All lie above the limit." if coverage.cells.any() else " ".join(gaps) or f"{dem} is off the zones."
        raise InputError(f"No cell gets a value. {cause} Check both layers, their CRS and the limit.")
    cells = pd.DataFrame(coverage.cells).groupby(names, sort=False).sum()
    totals = cells.sum(axis=1)
    monitor.info(
        f"{totals.sum():,} cells, from {coverage.low:.4g} to {coverage.high:.4g}. Altitudes are taken as metres."
    )
    for gap in gaps:
        monitor.warn(gap)
    for flag, where in (
        (ABOVE_STATIONS, "above their zone's highest station, where the law is extrapolated"),
        (ABOVE_THE_LIMIT, f"above the law's limit, and {_FATE[above_limit]}"),
    ):
        if count := cells[flag].sum():
            shares = (cells[flag] / totals)[cells[flag] > 0].sort_values(ascending=False, kind="stable")
            by_zone = listing(f"{name} ({100 * share:.3g}%)" for name, share in shares.items())
            monitor.warn(
                f"{count:,} cells ({100 * count / totals.sum():.3g}%) lie {where}. By zone: "
                f"{by_zone}. FLAGS shows them as {flag}."
            )
    if missed := [name for name, own in dict(zip(names, laws)).items() if own and not totals[name]]:
        monitor.warn(f"No cell of {dem} has its centre in the zones {listing(missed)}.")
    if all(math.isinf(own.limit) and own.highest == math.inf for own in laws if own):
        monitor.info("The zones state no highest station (a_max) and no limit (a_limit), so no cell is flagged.")
