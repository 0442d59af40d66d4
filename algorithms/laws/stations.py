"""A table of stations, checked, and placed in regions."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .. import columns
from ..defaults import CORRECTED, MEASURED, OK
from ..errors import InputError
from ..law_choices import LINE, SNOW, WIND
from ..monitor import Monitor, listing
from ..raster import Raster
from ..regions import Regions
from ..screening import far_out
from ..stations.sites import ALTITUDE
from .law import HIGHEST, LOWEST

_MISSING_VALUES = (-9999, -999, -999.9, -99.9, -99, 999.9, 9999)
_LEAST_STATIONS = 3
_LITTLE_RELIEF = 200.0  # m


def read_stations(
    table: pd.DataFrame, value: str, altitude: str | None, dem: Raster | None, law: str, monitor: Monitor
) -> pd.DataFrame:
    """station, altitude, observed, an empty outside_km, exposure, status, lon and lat, for every row."""
    ids = columns.texts(table, (*columns.STATION, "name"))
    ids = np.where(ids == "", [f"row {row + 1}" for row in range(len(table))], ids).astype(object)
    lon, lat = columns.positions(table, "the stations")
    observed, unreadable = columns.numbers(table[value])
    heights = _altitudes(table, altitude, dem, ids, lon, lat, monitor)
    stations = pd.DataFrame({"station": ids, "altitude": heights, "observed": observed})
    exposure, status = columns.texts(table, ("exposure",)), columns.texts(table, ("status",))
    status[~np.isnan(observed) | (status == "")] = OK
    for failed, reason in (
        (unreadable, f"its {value} is not a number"),
        (np.isnan(observed), f"no {value}"),
        (np.isin(observed, _MISSING_VALUES), f"its {value} is a code for 'missing'"),
        (law == WIND and observed <= 0, f"its {value} is not above 0, as the wind law needs"),
        (law == SNOW and observed < 0, f"its {value} is below 0, which the snow law does not allow"),
        (np.isnan(lon), "no position"),
        (np.isnan(heights), f"no altitude, or none from {LOWEST:g} to {HIGHEST:g} m"),
        (stations.assign(lon=lon, lat=lat).duplicated().to_numpy(), "a repeated row"),
    ):
        status[failed & (status == OK)] = reason
    if (exposure[status == OK] == CORRECTED).any():
        status[(exposure == MEASURED) & (status == OK)] = "not corrected for exposure, unlike the others"
    return stations.assign(outside_km=np.nan, exposure=exposure, status=status, lon=lon, lat=lat)


def place(
    stations: pd.DataFrame, regions: Regions, reach_km: float, monitor: Monitor
) -> tuple[pd.DataFrame, np.ndarray]:
    """The stations with ``outside_km``, and the region of each; -1 beyond the reach."""
    region, km = regions.nearest(stations.lon.to_numpy(), stations.lat.to_numpy())
    usable, far = (stations.status == OK).to_numpy(), ~(km <= reach_km)
    if (joined := np.flatnonzero(usable & ~far & (km > 0))).size:
        joined = joined[np.argsort(-km[joined], kind="stable")]
        names = (f"{stations.station[at]} ({km[at]:.1f} km from {regions.names[region[at]]})" for at in joined)
        monitor.warn(f"Outside every region, and counted with the nearest: {listing(names)}.")
    status = stations.status.mask(usable & far, f"over {reach_km:g} km from every region (MAX_DISTANCE)")
    return stations.assign(status=status, outside_km=km.round(1)), np.where(far, -1, region)


def check_usable(stations: pd.DataFrame, value: str, law: str, monitor: Monitor) -> None:
    """Names the stations that are left out, and what is doubtful about the rest."""
    unused, used = stations[stations.status != OK], stations[stations.status == OK]
    problems = [f"{listing(rows.station)}: {reason}." for reason, rows in unused.groupby("status", sort=False)]
    if len(used) < _LEAST_STATIONS:
        raise InputError(
            f"A law needs {_LEAST_STATIONS} stations, and {len(used)} can be used. {' '.join(problems[:3])} Each needs "
            f"a position in or near the regions, an altitude and a number in {value}. Check the layers and their CRS."
        )
    for problem in problems:
        monitor.warn(f"Left out of the laws: {problem}")
    if (repeated := used.station[used.station.duplicated()].unique()).size:
        monitor.warn(f"On several rows, each of which counts as a station: {listing(repeated)}. Give one row each.")
    if law != SNOW and (wild := far_out(used.observed.to_numpy()[None])[0]).any():
        monitor.warn(f"Far from all other values, yet in the laws: {listing(used.station[wild])}. Check their {value}.")
    low, high = used.altitude.min(), used.altitude.max()
    if high - low < _LITTLE_RELIEF:
        monitor.warn(
            f"The stations lie from {low:g} to {high:g} m, which says little about altitude. Do not use the laws "
            "above them, and check that the altitudes are in metres."
        )
    if law != LINE and low > _LITTLE_RELIEF:
        monitor.warn(f"No station lies below {low:g} m, so the values at sea level are extrapolated.")
    if (used.exposure == MEASURED).any():
        monitor.warn("The speeds are uncorrected for exposure, so the laws also reflect the stations' surroundings.")


def _altitudes(
    table: pd.DataFrame,
    choice: str | None,
    dem: Raster | None,
    ids: np.ndarray,
    lon: np.ndarray,
    lat: np.ndarray,
    monitor: Monitor,
) -> np.ndarray:
    def on_land(heights: np.ndarray) -> np.ndarray:
        return np.where((heights >= LOWEST) & (heights <= HIGHEST), heights, np.nan)

    heights = np.full(len(table), np.nan)
    if choice or dem is None or columns.find(table.columns, ALTITUDE):
        field = columns.chosen(
            table, choice, ALTITUDE, "Choose the field of altitudes (ALTITUDE_FIELD), or give a DEM."
        )
        heights = on_land(columns.numbers(table[field])[0] * columns.metres_in(field, "the stations"))
        monitor.info(f"Altitudes are from the field {field}, in {columns.stated_unit(field) or 'metres'}.")
    lacking = np.isnan(heights) & ~np.isnan(lon)
    if dem is not None and lacking.any():
        heights[lacking] = on_land(dem.interpolate(lon[lacking], lat[lacking]))
        if (filled := lacking & ~np.isnan(heights)).any():
            monitor.info(f"Altitudes from {dem.name}, in which summits come out low: {listing(ids[filled])}.")
    return heights
