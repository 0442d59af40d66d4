"""A plain table with a row an observation: station, time, speed, direction, and more if known (docs/formats.md)."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from .. import columns
from ..defaults import CORRECTED, MEASURED, METRES_PER_SECOND, OK
from ..delimited import Header, read_rows
from ..errors import InputError
from ..monitor import listing
from .reading import Reading, rows_by_station
from .series import Flag, Series, Station
from .stationlist import MIXED, describe, site_columns
from .times import parse_times

_SPEED = ("speed", "wind_speed", "windspeed")
_DIRECTION = ("direction", "wind_direction", "wind_dir", "winddir", "dir")
_GUST = ("gust", "wind_gust")
_UNIT_SPELLINGS = {"m/s": r"m/?s(ec)?(\^?-1)?|mps", "knots": r"kn(ots?)?|kts?", "km/h": r"km/?h|kph", "mph": r"mph"}
_FLAGS = {name.lower(): int(flag) for name, flag in Flag.__members__.items()}


def recognises(header: Header) -> bool:
    return all(set(names) & set(header.keys) for names in (columns.STATION, columns.TIME, _SPEED))


def read(text: str, header: Header, unit: str) -> Reading:
    """``unit`` is that of speeds whose header names none."""
    rows, damaged = read_rows(text, header)
    rows = _without_units_row(rows)
    assumptions = ["Speeds in plain tables are taken as 10-minute means."]
    ids = columns.texts(rows, columns.STATION)
    time, zoneless = parse_times(_time_cells(rows))
    if zoneless:
        assumptions.append("Times without a zone are taken as UTC.")

    speed, bad_speed = _speeds(rows, _SPEED, unit, assumptions)
    gust, bad_gust = _speeds(rows, _GUST, unit, assumptions)
    direction, bad_direction = _directions(rows, assumptions)
    direction[speed == 0] = np.nan
    flags = _flags(rows, assumptions) | bad_direction * int(Flag.BAD_DIRECTION) | bad_gust * int(Flag.BAD_GUST)
    readable = (ids != "") & np.isfinite(time) & ~bad_speed
    if len(rows) and not readable.any():
        first = header.separator.join(rows.iloc[0].fillna(""))
        raise InputError(
            f"none of its rows can be read; the first is {first!r}. "
            "Each needs a station, a time such as 2021-03-04 15:00, and a speed that is a plain number."
        )

    series = Series.of(np.where(readable, time, 0), speed, direction, gust, flags)
    sites = site_columns(rows if readable.all() else rows.where(pd.Series(readable), axis=0), "the table")
    corrected = columns.texts(rows, ("exposure",)) == CORRECTED
    records = []
    for station, index in rows_by_station(ids, readable):
        exposure = CORRECTED if corrected[index[0]] else MEASURED
        status = MIXED if corrected[index].any() != corrected[index].all() else OK
        known = Station(station, source="CSV", exposure=exposure, status=status)
        records.append((describe(known, sites, index), series.take(index)))
    return Reading(records, damaged + int((~readable).sum()), assumptions)


def _without_units_row(rows: pd.DataFrame) -> pd.DataFrame:
    """Data loggers put units in a row under the header. Those of the speeds move up into it."""
    if rows.empty or not np.isnan(parse_times(_time_cells(rows[:1]))[0][0]):
        return rows
    units = {}
    for column in filter(None, (columns.find(rows.columns, names) for names in (_SPEED, _GUST))):
        if columns.numbers(rows[column][:1])[1][0] and _stated_unit(column) is None:
            units[column] = f"{column} ({rows[column][0].strip(' ()[]')})"
    return rows[1:].reset_index(drop=True).rename(columns=units) if units else rows


def _time_cells(rows: pd.DataFrame) -> pd.Series:
    """The time column, joined to the date where that has a column of its own."""
    time, date = columns.find(rows.columns, columns.TIME), columns.find(rows.columns, ("date",))
    if columns.stated_unit(time) not in (None, "utc", "gmt", "z", "iso8601"):
        raise InputError(f"its column '{time}' is not in UTC. Give UTC, or end each time with its offset (+01:00).")
    if date not in (None, time) and rows[time].dropna().head(100).str.len().max() <= len("23:59:59+01:00"):
        return rows[date] + " " + rows[time]
    return rows[time]


def _speeds(
    rows: pd.DataFrame, names: tuple[str, ...], unit: str, assumptions: list[str]
) -> tuple[np.ndarray, np.ndarray]:
    column = columns.find(rows.columns, names)
    if column is None:
        return np.full(len(rows), np.nan), np.zeros(len(rows), dtype=bool)
    stated = _stated_unit(column) or _stated_unit(str(columns.find(rows.columns, _SPEED)))
    if stated is None:
        assumptions.append(f"Speeds in plain tables are taken as {unit} where the header names no unit.")
    values, unreadable = columns.numbers(rows[column])
    return values * METRES_PER_SECOND[stated or unit], unreadable


def _stated_unit(column: str) -> str | None:
    stated = columns.stated_unit(column)
    if stated is None:
        return None
    for unit, spelling in _UNIT_SPELLINGS.items():
        if re.fullmatch(spelling, stated):
            return unit
    raise InputError(f"the unit of its column '{column}' is not known. Use one of {listing(_UNIT_SPELLINGS)}.")


def _directions(rows: pd.DataFrame, assumptions: list[str]) -> tuple[np.ndarray, np.ndarray]:
    column = columns.find(rows.columns, _DIRECTION)
    if column is None:
        assumptions.append("A table has no column 'direction', so its speeds cannot be corrected for exposure.")
        return np.full(len(rows), np.nan), np.zeros(len(rows), dtype=bool)
    values, unreadable = columns.numbers(rows[column])
    if unreadable.sum() > np.isfinite(values).sum():
        raise InputError(f"its directions are text, such as {rows[column][unreadable].iloc[0]!r}. Give degrees.")
    known = values[(values >= 0) & (values <= 360) & (values != 99)]  # 99 is 'variable' in tens of degrees
    narrow = known.size >= 100 and known.max() <= 36 and np.unique(known).size >= 8
    if narrow or not re.match(r"°|º|deg", columns.stated_unit(column) or "°"):
        raise InputError(f"its column '{column}' does not seem to hold degrees, 0 to 360. Convert it to those.")
    return values, unreadable


def _flags(rows: pd.DataFrame, assumptions: list[str]) -> np.ndarray:
    """The flags of an exported archive, and thunder from a column of that name."""
    codes, cells = pd.factorize(columns.texts(rows, ("flag",)))
    names = [set(cell.lower().split("|")) - {""} for cell in cells]
    foreign = set().union(*names) - set(_FLAGS)
    if foreign:
        assumptions.append(f"Flags that are not Wind Hazard's are ignored: {listing(sorted(foreign), 5)}.")
    flags = np.array([sum(_FLAGS.get(name, 0) for name in cell) for cell in names], dtype=np.int64)[codes]
    codes, cells = pd.factorize(columns.texts(rows, ("thunder",)))
    thunder = np.array([cell.lower() in ("1", "1.0", "true", "yes") for cell in cells], dtype=bool)[codes]
    return flags | thunder * int(Flag.THUNDER)
