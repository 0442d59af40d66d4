"""KNMI's hourly (uurgegevens) and daily (etmgeg) files, as their preambles describe them.

Speeds are in 0.1 m/s. HH runs from 1 to 24 UTC and ends the hour. FF is the mean of its last ten minutes, FH its
whole mean, and FX its highest gust. DD is 0 in a calm and 990 when variable. O is 1 for thunder. A day has FHX, its
highest hourly mean, and FXX, its highest gust.
"""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from ...delimited import Header
from ...errors import InputError
from ..series import HOUR, Flag, Series, Station, starts_of
from ..times import packed_dates
from . import weather
from .reading import Reading, Record, Rows, flag, rows_by_station

SOURCE = "KNMI"
_AUTOMATIC_CODE = 7  # the value of IX for wawa
_READ = ("stn", "yyyymmdd", "hh", "h", "dd", "ff", "fh", "fx", "t", "ww", "ix", "o", "fhx", "fxx")
_NO_DIRECTION = (
    "KNMI's daily files give the day's vector mean direction, not that of its highest wind. It is not read, so these "
    "stations cannot be corrected for exposure."
)
# Files from KNMI's download service list their stations: "# 310   3.596   51.442   8.00   Vlissingen".
_POSITION = re.compile(r"^[# ]*(\d{3}):? +(-?\d+\.\d+) +(-?\d+\.\d+) +(-?\d+\.\d+) +(\S.*?)\s*$", re.MULTILINE)


def recognises(header: Header) -> bool:
    return {"stn", "yyyymmdd"} <= set(header.keys)


def read(text: str, header: Header) -> Reading:
    keys = set(header.keys)
    daily = not keys & {"hh", "h"}
    if not keys & ({"fhx"} if daily else {"ff", "fh"}):
        raise InputError(f"it lacks KNMI's column {'FHX' if daily else 'FF'}. Download it with the wind columns.")
    rows = Rows(text, header, as_text=False, wanted=[at for at, key in enumerate(header.keys) if key in _READ])

    def whole(*names: str) -> np.ndarray:
        """Every KNMI value is a whole number. A decimal means that the file was converted to another unit."""
        values = rows.numbers(*names)
        rows.readable &= ~(values > np.floor(values))
        return values

    ids, dates = whole("stn"), whole("yyyymmdd")
    time = packed_dates(dates)
    if daily:
        series = Series.of(np.nan_to_num(time), whole("fhx") / 10, gust=whole("fxx") / 10)
    else:
        hour, direction, code = whole("hh", "h"), whole("dd"), whole("ww")
        time = time + np.where((hour >= 1) & (hour <= 24), hour, np.nan) * HOUR
        direction[(direction == 0) | (direction == 990)] = np.nan
        automatic = whole("ix") == _AUTOMATIC_CODE
        shower = np.where(automatic, np.isin(code, weather.AUTOMATIC_SHOWERS), np.isin(code, weather.OBSERVED_SHOWERS))
        flags = flag(whole("o") == 1, Flag.THUNDER) | flag(shower, Flag.SHOWER)
        temperature = rows.numbers("t", essential=False) / 10
        speed, gust = whole("ff", "fh") / 10, whole("fx") / 10
        averaging = np.full(len(rows), np.nan)
        if {"ff", "fh"} <= keys and np.isnan(speed).any():  # some early years have only hourly means
            hourly = _whole_years(np.isnan(speed), ids, dates)
            speed[hourly], averaging[hourly] = whole("fh")[hourly] / 10, HOUR
        more = {"temperature": temperature, "averaging": averaging}
        if {"ff", "fh"} <= keys:
            more["hour_mean"] = rows.numbers("fh", essential=False) / 10
        series = Series.of(np.nan_to_num(time), speed, direction, gust, flags, **more)
    if 2 * rows.readable.sum() < len(rows):
        raise InputError("most of its rows do not hold KNMI's whole numbers (0.1 m/s). Use the file as downloaded.")
    rows.readable &= np.isfinite(ids) & np.isfinite(time)

    kind = Station("", source=SOURCE, averaging=600 if "ff" in keys else HOUR, daily_maxima=daily)
    listed = {
        number: replace(kind, name=name, lon=float(lon), lat=float(lat), altitude=float(altitude))
        for number, lon, lat, altitude, name in _POSITION.findall(text[: header.start])
    }
    records = [
        Record(replace(listed.get(f"{number:.0f}", kind), station=f"{number:.0f}"), series.take(index))
        for number, index in rows_by_station(ids, rows.readable)
    ]
    return Reading(records, rows.unreadable(), warnings=[_NO_DIRECTION] * daily)


def _whole_years(missing: np.ndarray, ids: np.ndarray, dates: np.ndarray) -> np.ndarray:
    """The rows of each station's years in which every value is ``missing``. Rows are taken run by run."""
    years = np.floor(dates / 10000)
    starts = np.union1d(starts_of(ids), starts_of(years))
    runs = pd.Series(np.logical_or.reduceat(~missing, starts), dtype=float).groupby([ids[starts], years[starts]])
    return np.repeat(runs.transform("max").to_numpy() == 0, np.diff(starts, append=len(ids)))
