"""A whole comparison: a map against another, against stations, and along its borders."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..defaults import OK
from ..errors import InputError
from ..files import PathLike
from ..monitor import LOG, Monitor
from ..quantities import level_of
from ..raster import Raster
from ..zonedefaults import GAP, ZONE_GAP
from .borders import FIELDS, Borders, borders_between, borders_within
from .differences import common_grid, map_difference
from .residuals import station_field, station_residuals
from .surfaces import RasterSurface, Surface, ZoneSurface
from .tally import Tally
from .zonelayer import LEVEL, exposure_in
from .zonerules import warn_if_no_design_map

ROLES = ("input", "reference")
_SUMMARY = (
    "kind a b zone_of zone n area_km2 length_km mean_a mean_b mean_diff mean_abs rms min_diff max_diff above below"
)
_SAME_LAND = 0.5  # of the smaller map; maps that share more are not neighbours
_OTHER_UNIT = 1.5  # a knot is 1.94 times less than 1 m/s


@dataclass(frozen=True, eq=False)
class Comparison:
    """Tables of the statistics, the stations and the borders. ``range`` is that of the differences between the maps,
    None if they share no land.
    """

    summary: pd.DataFrame
    stations: pd.DataFrame | None
    borders: pd.DataFrame
    range: tuple[float, float] | None


def compare_maps(
    first: Surface,
    reference: Surface | None = None,
    *,
    stations: pd.DataFrame | None = None,
    value: str | None = None,
    altitude: str | None = None,
    dem: Raster | None = None,
    gap_km: float | None = None,
    zone_gap_km: float = ZONE_GAP,
    cell_size: float | None = None,
    path: PathLike | None = None,
    tags: Mapping[str, str] | None = None,
    monitor: Monitor = LOG,
) -> Comparison:
    """Differences are ``first`` minus ``reference``, and map minus station. Those of the maps are written to ``path``.

    ``gap_km`` is how far apart the outlines of two maps may be drawn: by default 5 km, or two cells if that is more.
    """
    maps = [first] if reference is None else [first, reference]
    if len(maps) == 1 and stations is None and isinstance(first, RasterSurface):
        raise InputError(f"There is nothing to compare {first.name} with. Give a second map, or stations.")
    if not (zone_gap_km >= 0 and (gap_km is None or gap_km >= 0)):
        raise InputError("A gap must be 0 km or more.")
    _check_maps(maps, dem, monitor)
    rows, span, borders, residuals = [], None, [], None
    if reference is not None:
        _warn_if_unlike(first, reference.name, reference.quantity, reference.exposure, monitor)
        grid, shared = common_grid(first, reference, cell_size), 0.0
        if grid is not None:
            table = map_difference(first, reference, grid, path, dem=dem, tags=tags, monitor=monitor.part(0, 0.5))
            if len(table):
                rows.append(
                    table.assign(kind="maps", a=ROLES[0], b=ROLES[1], zone_of=table.zone_of.map(dict(zip("ab", ROLES))))
                )
                span, shared = (float(table.min_diff[0]), float(table.max_diff[0])), table.area_km2[0]
        gap = max(GAP, *(2 * each.cell_size / 1000 for each in maps)) if gap_km is None else gap_km
        if between := _between(first, reference, shared, gap, dem, monitor):
            borders.append((ROLES, between))
        elif span is None and stations is None:
            raise InputError(
                f"{first.name} and {reference.name} neither overlap nor meet within {gap:g} km. Check their CRS, or "
                "allow a wider GAP."
            )
        if span is None:
            monitor.info("The maps share no land, so there is no map of differences.")
    for number, (role, each) in enumerate(zip(ROLES, maps)):
        if isinstance(each, ZoneSurface):
            part = monitor.part(0.6 + 0.15 * number, 0.75 + 0.15 * number)
            borders.append(((role, role), borders_within(each, zone_gap_km, dem=dem, monitor=part)))
    if stations is not None:
        field = station_field(stations, value, first.quantity)
        reach = GAP if gap_km is None else gap_km
        tables = station_residuals(maps, stations, field, altitude=altitude, dem=dem, reach_km=reach, monitor=monitor)
        for role, each, table in zip(ROLES, maps, tables):
            exposure = exposure_in(stations[(table.status == OK).to_numpy()])
            quantity = field + level_of(stations) if LEVEL.fullmatch(field) else ""
            _warn_if_unlike(each, "the stations' field", quantity, exposure, monitor)
            rows += _of_stations(table, role)
            table.insert(0, "map", role)
        residuals = pd.concat(tables, ignore_index=True)

    lines = [found.lines().assign(map_a=a, map_b=b) for (a, b), found in borders]
    rows += [found.summary().assign(kind="border", a=a, b=b) for (a, b), found in borders]
    rows = [table for table in rows if len(table)]
    if not rows and not any(len(table) for table in lines):
        raise InputError(
            f"No two zones of {first.name} meet within {zone_gap_km:g} km. Allow a wider ZONE_GAP, or give a second "
            "map or stations."
        )
    summary = (pd.concat(rows, ignore_index=True) if rows else pd.DataFrame()).reindex(columns=_SUMMARY.split())
    summary = summary.astype({"n": "Int64", "zone_of": object}).fillna({"zone_of": ""}).round(6)
    fields = {"map_a": object, "map_b": object, **FIELDS}
    steps = pd.concat([table for table in lines if len(table)] or [pd.DataFrame()], ignore_index=True)
    steps = steps.reindex(columns=list(fields)).astype(fields)
    _report(summary, steps, dict(zip(ROLES, (each.name for each in maps)), stations="the stations"), monitor)
    monitor.progress(1)
    return Comparison(summary, residuals, steps, span)


def _between(a: Surface, b: Surface, shared: float, gap: float, dem: Raster | None, monitor: Monitor) -> Borders | None:
    if shared > _SAME_LAND * min(a.area, b.area):
        monitor.info("The maps cover mostly the same land, so no border between them is looked for.")
        return None
    found = borders_between(a, b, gap, dem=dem)
    if len(found.gap):
        monitor.info(f"The maps' outlines count as one border where they are up to {gap:g} km apart.")
        return found
    monitor.info(f"The maps' outlines do not face each other within {gap:g} km (GAP), so they have no border.")
    return None


def _of_stations(table: pd.DataFrame, role: str) -> list[pd.DataFrame]:
    used = table[table.status == OK]
    groups, names = pd.factorize(used.zone, sort=True)
    rows = []
    for tally, by, of in ((Tally(), None, ""), (Tally(names), groups, role))[: 1 + any(names)]:
        tally.add(used.mapped.to_numpy(), used.observed.to_numpy(), np.ones(len(used)), by)
        rows.append(tally.table().assign(kind="stations", a=role, b="stations", zone_of=of))
    return rows


def _check_maps(maps: Sequence[Surface], dem: Raster | None, monitor: Monitor) -> None:
    for each in maps:
        if isinstance(each, RasterSurface):
            warn_if_no_design_map(each.raster, monitor)
        if not each.area > 0:
            raise InputError(f"{each.name} cannot be placed on the Earth. Assign its real CRS.")
        if each.law and not dem:
            monitor.warn(
                f"{each.name} has altitude laws, but there is no DEM: between maps and along borders, its values at "
                "sea level are compared."
            )
        elif each.law and dem:
            monitor.info(f"The altitude laws of {each.name} are evaluated on {dem.name}.")
    if dem and not any(each.law for each in maps):
        monitor.warn(f"{dem.name} is not used, because no map has altitude laws.")


def _warn_if_unlike(surface: Surface, other: str, quantity: str, exposure: str, monitor: Monitor) -> None:
    if surface.quantity and quantity and surface.quantity.lower() != quantity.lower():
        monitor.warn(
            f"{surface.name} holds {surface.quantity}, but {other} holds {quantity}. The differences are those of "
            "unlike quantities."
        )
    if surface.exposure and exposure and surface.exposure != exposure:
        monitor.warn(
            f"{surface.name} is {surface.exposure} for exposure, but {other} is {exposure}. The differences include "
            "the effect of the terrain around the stations."
        )


def _report(summary: pd.DataFrame, borders: pd.DataFrame, names: Mapping[str, str], monitor: Monitor) -> None:
    for row in summary[summary.zone_of == ""].itertuples():
        a, b = names[row.a], names[row.b]
        if row.kind == "border":
            monitor.info(
                f"Borders {f'within {a}' if row.a == row.b else f'between {a} and {b}'}: {row.length_km:,.1f} km, mean "
                f"step {row.mean_abs:.2f}, greatest {max(row.max_diff, -row.min_diff):.2f}."
            )
        else:
            where = f"on {row.area_km2:,.1f} km²" if row.kind == "maps" else f"at {row.n} of them"
            monitor.info(
                f"{a} minus {b}, {where}: mean {row.mean_diff:+.2f}, RMS {row.rms:.2f}, from {row.min_diff:+.2f} to "
                f"{row.max_diff:+.2f}. It is the lower on {100 * row.below:.1f} %."
            )
        low, high = sorted((row.mean_a, row.mean_b))
        if row.a != row.b and high > _OTHER_UNIT * low > 0:
            monitor.warn(
                f"{a} averages {row.mean_a:.4g} where {b} averages {row.mean_b:.4g}. Check that both hold the same "
                "quantity, in the same unit."
            )
    if lacking := int((borders.status != OK).sum()):
        monitor.warn(f"The DEM has no altitude along part of {lacking} of the borders. Their steps omit that part.")
