"""Maps against the values at stations."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .. import columns
from ..defaults import OK
from ..errors import InputError
from ..laws.law import HIGHEST, LOWEST
from ..monitor import LOG, Monitor, listing
from ..quantities import without_level
from ..raster import Raster
from ..screening import far_out
from ..zonedefaults import GAP
from .surfaces import Surface, ZoneSurface
from .zonelayer import LEVEL
from .zonerules import CODES_FOR_MISSING

_ALTITUDES = ("altitude", "elevation", "alt", "elev")


def station_field(table: pd.DataFrame, choice: str | None, quantity: str) -> str:
    """The user's, else the map's quantity, else v50, else the table's only return level, else a validation's."""
    levels = [str(column) for column in table.columns if LEVEL.fullmatch(str(column))]
    defaults = (
        *([columns.key(without_level(quantity))] if quantity else []),
        "v50",
        *(levels if len(levels) == 1 else []),
        "observed",
    )
    if choice and choice in table:
        return choice
    names = (columns.key(choice),) if choice else defaults
    return columns.require(table, names, "The stations layer", "Choose the field to compare (VALUE_FIELD).")


def station_residuals(
    surfaces: Sequence[Surface],
    table: pd.DataFrame,
    field: str,
    *,
    altitude: str | None = None,
    dem: Raster | None = None,
    reach_km: float = GAP,
    monitor: Monitor = LOG,
) -> list[pd.DataFrame]:
    """For each map, a row for every station: station, zone, observed, mapped, difference (mapped minus observed),
    altitude, status, lon and lat. A station up to ``reach_km`` outside all zones takes the nearest.
    """
    ids = columns.texts(table, (*columns.STATION, "name"))
    ids = np.where(ids == "", [f"row {row + 1}" for row in range(len(table))], ids).astype(object)
    lon, lat = columns.positions(table, "the stations")
    observed, unreadable = columns.numbers(table[field])
    status = np.full(len(table), OK, dtype=object)
    for failed, reason in (
        (unreadable, f"its {field} is not a number"),
        (np.isnan(observed), f"no {field}"),
        (np.isin(observed, CODES_FOR_MISSING), f"its {field} is a code for 'missing'"),
        (np.isnan(lon), "no position"),
        (pd.DataFrame({"id": ids, "lon": lon, "lat": lat, "v": observed}).duplicated().to_numpy(), "a repeated row"),
    ):
        status[failed & (status == OK)] = reason
    if (used := status == OK).any() and (wild := far_out(observed[None, used])[0]).any():
        monitor.warn(f"Far from all other values, yet compared: {listing(ids[used][wild])}. Check their {field}.")
    altitudes = _altitudes(table, altitude, dem, lon, lat, monitor) if any(each.law for each in surfaces) else None
    stations = pd.DataFrame({"station": ids, "observed": observed, "status": status, "lon": lon, "lat": lat})
    return [_against(surface, stations, altitudes, reach_km, monitor) for surface in surfaces]


def _against(
    surface: Surface, stations: pd.DataFrame, altitudes: np.ndarray | None, reach_km: float, monitor: Monitor
) -> pd.DataFrame:
    ids, lon, lat, status = (stations[name].to_numpy(copy=True) for name in ("station", "lon", "lat", "status"))
    if isinstance(surface, ZoneSurface):
        zones, km = surface.regions.nearest(lon, lat)
        zones[~(km <= reach_km)] = -1
        mapped = surface.value(zones, altitudes)
        if (moved := (zones >= 0) & (km > 0)).any():
            monitor.info(
                f"Up to {reach_km:g} km outside {surface.name}, and given the nearest zone: {listing(ids[moved])}."
            )
    else:
        mapped, zones = surface.at(lon, lat)
    status[np.isnan(mapped) & (zones >= 0) & (status == OK)] = "no altitude"
    status[np.isnan(mapped) & (status == OK)] = "off the map"
    problems = [f"{listing(ids[status == reason])}: {reason}." for reason in dict.fromkeys(status) if reason != OK]
    if not (status == OK).any():
        raise InputError(
            f"No station can be compared with {surface.name}. {' '.join(problems[:3])} Each needs a position on the "
            "map and a number. Check the layers and their CRS."
        )
    for problem in problems:
        monitor.warn(f"Not compared with {surface.name}: {problem}")
    return stations.assign(
        zone=np.array([*surface.zone_names, ""], dtype=object)[zones],
        mapped=mapped.round(6),
        difference=np.where(status == OK, mapped - stations.observed, np.nan).round(6),
        altitude=altitudes if surface.law and altitudes is not None else np.nan,
        status=status,
    )[["station", "zone", "observed", "mapped", "difference", "altitude", "status", "lon", "lat"]]


def _altitudes(
    table: pd.DataFrame, choice: str | None, dem: Raster | None, lon: np.ndarray, lat: np.ndarray, monitor: Monitor
) -> np.ndarray | None:
    """The stations' own, and the DEM's where they have none."""
    column = columns.chosen(table, choice, (), "Choose another.") if choice else columns.find(table.columns, _ALTITUDES)
    altitudes = np.full(len(table), np.nan)
    if column:
        altitudes = columns.numbers(table[column])[0] * columns.metres_in(column, "the stations")
        altitudes[(altitudes < LOWEST) | (altitudes > HIGHEST)] = np.nan
        monitor.info(f"The altitude laws are evaluated at the stations' '{column}'.")
    if dem and (lacking := np.isnan(altitudes)).any():
        altitudes[lacking] = dem.interpolate(lon, lat)[lacking]
        monitor.info(f"Stations without an altitude ({lacking.sum()}) take that of {dem.name}.")
    if not (column or dem):
        monitor.warn(
            "The stations have no altitude, so they are compared with the zones' values at sea level. Give "
            "ALTITUDE_FIELD or a DEM to apply the altitude laws."
        )
        return None
    return altitudes
