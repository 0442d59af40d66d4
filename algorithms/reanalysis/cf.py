"""The names, axes and times of NetCDF files, by the CF conventions and ECMWF's habits."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import InputError
from .variables import PASCALS, plain_unit

# Each quantity, the unit that is assumed if none is given, and its names, standard names and long names.
_NAMES = (
    ("u10", "m/s", "u10 10u u10m 10_metre_u_wind_component"),
    ("v10", "m/s", "v10 10v v10m 10_metre_v_wind_component"),
    ("u100", "m/s", "u100 100u u100m 100_metre_u_wind_component"),
    ("v100", "m/s", "v100 100v v100m 100_metre_v_wind_component"),
    ("u", "m/s", "u uwnd ua u_component_of_wind"),
    ("v", "m/s", "v vwnd va v_component_of_wind"),
    ("z", "m2/s2", "z geopotential"),
    ("z", "m", "gh hgt zg geopotential_height"),
    ("ground", "m2/s2", "surface_geopotential geopotential_at_surface"),
    ("ground", "m", "orog surface_altitude"),
    ("msl", "Pa", "msl mslp slp psl prmsl mean_sea_level_pressure air_pressure_at_mean_sea_level"),
    ("sp", "Pa", "sp surface_pressure surface_air_pressure"),
    ("fsr", "m", "fsr forecast_surface_roughness"),
)
_KNOWN = {name: (quantity, unit) for quantity, unit, names in _NAMES for name in names.split()}
_LEVELS = ("level", "lev", "plev", "pressure_level", "isobaricinhpa", "pressure")
_SECONDS = {"second": 1, "sec": 1, "minute": 60, "min": 60, "hour": 3600, "hr": 3600, "day": 86_400}
_SINCE = re.compile(
    r"\s*(\w+?)s?\s+since\s+(\d{1,4})-(\d\d?)-(\d\d?)(?:[ T]+(\d\d?)(?::(\d\d?))?(?::(\d\d?)(?:\.\d*)?)?)?"
    r"\s*(?:Z|UTC|GMT|([+-])(\d\d?):?(\d\d)?)?\s*",
    re.IGNORECASE,
)


def quantity(key: str, attributes: Mapping[str, Any]) -> tuple[str, str]:
    """Our name for a variable, and its usual unit; empty if it is of no use."""
    names = (key, attributes.get("long_name", ""), attributes.get("standard_name", ""))
    return next(filter(None, (_KNOWN.get(str(name).lower().replace(" ", "_")) for name in names)), ("", ""))


def axis(key: str, attributes: Mapping[str, Any]) -> str:
    """lon, lat, time, level or nothing."""
    name, unit = key.lower(), plain_unit(attributes.get("units", ""))
    if name in ("lon", "longitude") or unit in ("degrees_east", "degree_east"):
        return "lon"
    if name in ("lat", "latitude") or unit in ("degrees_north", "degree_north"):
        return "lat"
    if "since" in unit or name in ("time", "valid_time", "date"):
        return "time"
    on_model_levels = re.search("model|hybrid|sigma", f"{attributes.get('long_name', '')}".lower())
    return "level" if unit in PASCALS or (name in _LEVELS and not unit and not on_model_levels) else ""


def hectopascals(levels: np.ndarray, unit: str) -> tuple[float, ...]:
    factor = PASCALS[plain_unit(unit)] / 100 if unit else 0.01 if levels.max() > 1100 else 1.0
    return tuple(np.round(levels * factor, 2).tolist())


def seconds(values: np.ndarray, attributes: Mapping[str, Any]) -> np.ndarray:
    """Since 1970 in UTC, to the nearest minute.

    >>> seconds(np.array([613608.0]), {"units": "hours since 1900-01-01 00:00:0.0"}).tolist()
    [0]
    """
    calendar = str(attributes.get("calendar", "standard")).lower()
    if calendar not in ("standard", "gregorian", "proleptic_gregorian"):
        raise InputError(f"its calendar is '{calendar}'. Give a reanalysis, which has real dates")
    parts = _SINCE.fullmatch(attributes["units"])
    unreadable = InputError(
        f"its times, in '{attributes['units']}', cannot be read. Give hourly values (not monthly means), with times "
        "like 'hours since 1900-01-01'"
    )
    if parts is None or parts[1].lower() not in _SECONDS:
        raise unreadable
    year, month, day, hour, minute, second = (int(part or 0) for part in parts.groups()[1:7])
    if year < 1583 and calendar != "proleptic_gregorian":  # partly Julian
        raise unreadable
    days = np.datetime64((year - 1970) * 12 + month - 1, "M").astype("datetime64[D]").astype(np.int64) + day - 1
    zone = (int(parts[9] or 0) * 3600 + int(parts[10] or 0) * 60) * (-1 if parts[8] == "-" else 1)
    times = values * _SECONDS[parts[1].lower()] + (days * 86_400 + hour * 3600 + minute * 60 + second - zone)
    if not (times.size and np.all(np.abs(times) < 1e10)):
        raise unreadable
    return np.round(times / 60).astype(np.int64) * 60
