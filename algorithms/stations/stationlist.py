"""Names, positions and anemometer heights, from a list of stations or from the columns of a plain table."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .. import columns
from ..defaults import OK
from ..errors import InputError
from ..monitor import Monitor, listing
from .series import Station

HEIGHT = ("height", "anemometer_height")
ALTITUDE = ("altitude", "elevation", "alt", "elev")
MIXED = "both corrected and measured speeds"
HIGHEST_MAST = 300.0
_SAME = {"lon": 1e-3, "lat": 1e-3, "altitude": 1.0, "height": 0.01}  # differences that are only rounding


def site_columns(table: pd.DataFrame, what: str) -> dict[str, np.ndarray]:
    """The columns that describe a station, under the names of ``Station``'s fields."""
    lon, lat = columns.positions(table, what)
    return {
        "name": columns.texts(table, ("name", "station_name")),
        "lon": lon,
        "lat": lat,
        "altitude": columns.lengths(table, columns.find(table.columns, ALTITUDE), what),
        "height": columns.lengths(table, columns.find(table.columns, HEIGHT), what),
    }


def describe(station: Station, sites: dict[str, np.ndarray], rows: np.ndarray) -> Station:
    """The station with whatever these rows say of it. Its status tells if they disagree."""
    changes: dict[str, Any] = {}
    faults = []
    for name, tolerance in _SAME.items():
        values = sites[name][rows]
        values = values[~np.isnan(values)]
        if values.size:
            changes[name] = float(values[-1])
            if np.ptp(values) > tolerance:
                faults.append(f"more than one {name} ({values.min():g} and {values.max():g})")
    if "height" in changes:
        changes["height_assumed"] = False
        if not 0 < changes["height"] <= HIGHEST_MAST:
            faults.append(f"an impossible height ({changes['height']:g} m; it is the anemometer's, above the ground)")
    if faults:
        changes["status"] = ", ".join(faults)
    names = sites["name"][rows]
    return replace(station, name=next(iter(names[names != ""]), station.name), **changes)


def combine(parts: Sequence[Station]) -> Station:
    """One station from what several files say of it."""
    status = next((part.status for part in parts if part.status != OK), OK)
    if len({part.exposure for part in parts}) > 1:
        status = MIXED
    sites = {name: np.array([getattr(part, name) for part in parts]) for name in ("lon", "lat", "altitude")}
    sites["height"] = np.array([math.nan if part.height_assumed else part.height for part in parts])
    sites["name"] = np.array([part.name for part in parts], dtype=object)
    source = ", ".join(sorted({part.source for part in parts}))
    return describe(replace(parts[0], source=source, status=status), sites, np.arange(len(parts)))


class StationList:
    """A table with a row a station. What it says comes before what the station's files say."""

    def __init__(self, table: pd.DataFrame) -> None:
        remedy = "Give a table with the columns station, lon, lat and, if known, height, altitude and name."
        self._ids = columns.identifiers(table[columns.require(table, columns.STATION, "The station list", remedy)])
        self._sites = site_columns(table, "the station list")
        if np.isnan(self._sites["lon"]).all() and np.isnan(self._sites["height"]).all():
            raise InputError(f"The station list has neither positions nor heights. {remedy}")
        self._bare = np.array([station.removesuffix(".0").lstrip("0") for station in self._ids], dtype=object)

    def apply(self, stations: Sequence[Station], monitor: Monitor) -> list[Station]:
        described, absent = [], []
        ids = {station.station for station in stations}
        for station in stations:
            rows = np.flatnonzero(self._ids == station.station)
            if not rows.size:  # spreadsheets drop leading zeros, and add decimals
                rows = np.flatnonzero(self._bare == station.station.lstrip("0"))
                rows = np.array([row for row in rows if self._ids[row] not in ids], dtype=int)
                if rows.size:
                    monitor.info(f"Station {station.station} is taken to be {self._ids[rows[0]]} of the station list.")
            if not rows.size:
                absent.append(station.station)
            doubted = re.findall(r"(\w+) \(", station.status)  # what ``describe`` found fault with in the files
            if doubted and all(np.isfinite(self._sites[name][rows]).any() for name in doubted):
                monitor.warn(f"The files give station {station.station} {station.status}. The station list decides.")
                station = replace(station, status=OK)
            described.append(describe(station, self._sites, rows))
        if len(absent) == len(stations):
            raise InputError(
                f"None of the stations in the files ({listing(absent, 5)}) is in the station list "
                f"({listing(self._ids, 5)}). Give the list that belongs to these files."
            )
        if absent:
            monitor.warn(f"Not in the station list: {listing(absent)}.")
        return described
