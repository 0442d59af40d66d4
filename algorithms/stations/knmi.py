"""KNMI's hourly files (uurgegevens), as their preamble describes them.

HH runs from 1 to 24 UTC and ends the hour. FF is the mean of the last ten minutes and FX the hour's highest gust,
both in 0.1 m/s. DD is 0 in a calm and 990 when variable. O is 1 for thunder.
"""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from .. import columns
from ..delimited import Header, read_rows
from ..errors import InputError
from .reading import Reading, rows_by_station
from .series import HOUR, Flag, Series, Station
from .times import midnights

# Weather in which a sudden wind is believed (Gatey 2011, table 3.2): WMO ww from observers, wawa from instruments.
_SHOWERS_OBSERVED = (17, 18, 19, 25, 26, 27, 29, 59, 64, 65, 67, 69, 74, 75, *range(80, 99))
_SHOWERS_AUTOMATIC = (18, 26, 42, 44, 46, 48, 58, 63, 66, 68, 73, 76, *range(80, 98))
_AUTOMATIC_CODE = 7  # the value of IX for wawa

# Files from KNMI's download service list their stations: "# 310   3.596   51.442   8.00   Vlissingen".
_POSITION = re.compile(r"^[# ]*(\d{3}):? +(-?\d+\.\d+) +(-?\d+\.\d+) +(-?\d+\.\d+) +(\S.*?)\s*$", re.MULTILINE)


def recognises(header: Header) -> bool:
    return {"stn", "yyyymmdd"} <= set(header.keys)


def read(text: str, header: Header) -> Reading:
    hour_column = columns.find(header.names, ("hh", "h"))
    if hour_column is None:
        raise InputError("it holds KNMI's daily values, which are not read. Download the hourly ones (uurgegevens).")
    if "ff" not in header.keys:
        raise InputError("it lacks KNMI's column FF, the 10-minute mean. Download it with the wind columns.")
    rows, damaged = read_rows(text, header, as_text=False)
    spoiled = np.zeros(len(rows), dtype=bool)

    def column(name: str) -> np.ndarray:
        found = columns.find(rows.columns, (name,))
        if found is None:
            return np.full(len(rows), np.nan)
        values, unreadable = columns.numbers(rows[found])
        # Every KNMI value is a whole number. A decimal means that the file was converted to another unit.
        np.logical_or(spoiled, unreadable | (values % 1 > 0), out=spoiled)
        return values

    ids, hour = column("stn"), column(columns.key(hour_column))
    date = np.nan_to_num(column("yyyymmdd")).clip(0, 1e8).astype(np.int64)
    time = midnights(date // 10000, date // 100 % 100, date % 100) + hour * HOUR
    speed, gust, direction = column("ff") / 10, column("fx") / 10, column("dd")
    if 2 * spoiled.sum() > len(rows):
        raise InputError("most of its rows do not hold KNMI's whole numbers (0.1 m/s). Use the file as downloaded.")
    direction[(direction == 0) | (direction == 990)] = np.nan
    weather = column("ww")
    shower = np.where(
        column("ix") == _AUTOMATIC_CODE, np.isin(weather, _SHOWERS_AUTOMATIC), np.isin(weather, _SHOWERS_OBSERVED)
    )
    flags = (column("o") == 1) * int(Flag.THUNDER) + shower * int(Flag.SHOWER)

    readable = ~spoiled & np.isfinite(ids + time) & (hour >= 1) & (hour <= 24)
    if len(rows) and not text.endswith("\n") and text.rpartition("\n")[2].count(header.separator) < rows.shape[1] - 1:
        readable[-1] = False  # cut short, perhaps in the middle of a number
    series = Series.of(np.where(readable, time, 0), speed, direction, gust, flags)
    listed = {
        number: Station(number, name, float(lon), float(lat), float(altitude), source="KNMI")
        for number, lon, lat, altitude, name in _POSITION.findall(text[: header.start])
    }
    records = [
        (listed.get(station, Station(station, source="KNMI")), series.take(index))
        for station, index in rows_by_station(columns.identifiers(pd.Series(ids)), readable)
    ]
    return Reading(records, damaged + int((~readable).sum()))
