"""From a table of stations, and perhaps regions, to zones with their laws."""

from __future__ import annotations

from collections import Counter

import numpy as np
import pandas as pd

from ..defaults import OK
from ..errors import InputError
from ..maps.stations import value_field
from ..monitor import LOG, Monitor, listing
from ..quantities import level_of
from ..raster import Raster
from ..regions import Regions
from . import validation
from .fitting import Fit, fit_zones
from .grouping import group_regions
from .naming import dissolved
from .neighbours import Neighbours, neighbours_of, station_area, station_cells
from .results import AltitudeZones, report, station_table, zone_table
from .settings import LawSettings
from .stations import check_usable, place, read_stations


def fit_altitude_laws(
    table: pd.DataFrame,
    regions: Regions | None = None,
    settings: LawSettings | None = None,
    *,
    value: str | None = None,
    altitude: str | None = None,
    dem: Raster | None = None,
    monitor: Monitor = LOG,
) -> AltitudeZones:
    """Laws for a table with lon and lat. Regions that share a name are one; without any, each station has its cell.

    ``value`` and ``altitude`` name columns, and ``dem`` gives the altitudes that the table lacks.
    """
    settings, value = settings or LawSettings(), value_field(table, value)
    if level_of(table):
        raise InputError("The stations are reduced to sea level, so no law is left in them. Give them as they were.")
    stations = read_stations(table, value, altitude, dem, settings.law, monitor)
    if regions is not None:
        regions = dissolved(regions, monitor)
        stations, region = place(stations, regions, settings.max_distance_km, monitor)
    check_usable(stations, value, settings.law, monitor)
    used = (stations.status == OK).to_numpy()
    heights, values, lon, lat = (stations[name].to_numpy()[used] for name in ("altitude", "observed", "lon", "lat"))
    given = regions is not None and settings.zone_count is None
    formed, centres = (settings.zone_count or 1) > 1, None
    if regions is not None:
        region = region[used]
    elif formed:
        regions, region, centres = station_cells(lon, lat)
    else:
        regions, region = station_area(lon, lat), np.zeros(len(lon), dtype=int)

    zone_of = np.arange(len(regions)) if given else np.zeros(len(regions), dtype=int)
    if formed:
        _check_count(region, settings)
        neighbours = neighbours_of(regions, centres)
        zone_of = group_regions(heights, values, region, neighbours, settings, monitor.part(0, 0))
        _report_grouping(regions, neighbours, region, zone_of, settings, monitor)
    fit = fit_zones(heights, values, zone_of[region], zone_of.max() + 1, settings)
    if formed:
        fit, zone_of = _by_level(fit, zone_of)
    zone = zone_of[region]

    def formed_again(kept: np.ndarray) -> np.ndarray:
        quiet = monitor.part(0, 0)
        return group_regions(heights[kept], values[kept], region[kept], neighbours, settings, quiet)[region]

    regrouped, folds = formed and settings.regroup, validation.folds_of(lon, lat)
    one_law = validation.left_out(heights, values, folds, lambda _: np.zeros_like(zone), settings, monitor.part(0, 0.1))
    zones_kept = one_law
    if zone_of.any():
        zones_kept = validation.left_out(heights, values, folds, lambda _: zone, settings, monitor.part(0.1, 0.2))
    left_out = zones_kept
    if regrouped:
        left_out = validation.left_out(heights, values, folds, formed_again, settings, monitor.part(0.2, 1))

    names = list(regions.names) if given else [str(number + 1) for number in range(len(fit.laws))]
    others = {"zones_kept": zones_kept, "one_law": one_law, "baseline": validation.inverse_distance(lon, lat, values)}
    stations = station_table(stations, names, fit, zone, left_out=left_out, **others)
    zones = zone_table(stations, names, fit, value, settings.limit, validation.method(folds, formed, regrouped))
    shapes = [regions.union(np.flatnonzero(zone_of == number)) for number in range(len(names))]
    members = pd.DataFrame({"region": regions.names, "zone": np.array(names, dtype=object)[zone_of]})
    members["n"] = np.bincount(region, minlength=len(regions))
    result = AltitudeZones(
        Regions(names, shapes, regions.crs, zones),
        fit.laws,
        Regions(regions.names, regions.shapes, regions.crs, members),
        stations,
        value,
        fit.borrowing,
    )
    report(result, regrouped, monitor)
    monitor.progress(1)
    return result


def _check_count(region: np.ndarray, settings: LawSettings) -> None:
    occupied = len(np.unique(region))
    most = max(min(occupied, len(region) // settings.min_stations), 1)
    if (settings.zone_count or 1) > most:
        raise InputError(
            f"{settings.zone_count} zones of at least {settings.min_stations} stations cannot be formed from "
            f"{len(region)} stations in {occupied} regions. Give a ZONE_COUNT up to {most}, a lower MIN_STATIONS, or "
            "smaller regions."
        )


def _report_grouping(
    regions: Regions,
    neighbours: Neighbours,
    region: np.ndarray,
    zone_of: np.ndarray,
    settings: LawSettings,
    monitor: Monitor,
) -> None:
    if len(neighbours.bridges):
        links = (f"{regions.names[one]} and {regions.names[other]}" for one, other in neighbours.bridges)
        monitor.info(f"Taken as neighbours across a gap: {listing(links)}.")
    if empty := len(regions) - len(np.unique(region)):
        monitor.info(f"{empty} of {len(regions)} regions have no station, and go with the nearest that has one.")
    if min(Counter(zone_of[region]).values()) < settings.min_stations:
        monitor.warn(f"Not every zone could be given {settings.min_stations} stations. Ask for fewer zones.")


def _by_level(fit: Fit, zone_of: np.ndarray) -> tuple[Fit, np.ndarray]:
    """Renumbered from the lowest value at sea level up."""
    order = np.lexsort(([float(law.at(1000)) for law in fit.laws], [law.v0 for law in fit.laws]))
    return Fit(tuple(fit.laws[zone] for zone in order), fit.borrowing), np.argsort(order)[zone_of]
