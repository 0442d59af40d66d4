"""Any table of observations, with a row an observation or a column a station (docs/formats.md)."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from ... import columns
from ...defaults import CORRECTED, MEASURED
from ...delimited import Header
from ...errors import InputError
from ...monitor import listing
from ...spreadsheets import unguarded_table
from ..series import DAY, Flag, Series, Station
from ..sites import MIXED, describe, site_columns
from ..timezones import check_zone, fixed_offset, to_utc
from . import cells, layout
from .layout import TableOptions, Winds
from .reading import Reading, Record, Rows, flag, observations, rows_by_station

SOURCE = "CSV"
_FLAGS = {name.lower(): int(bit) for name, bit in Flag.__members__.items()}
_YES = ("1", "1.0", "true", "yes")


@dataclass
class _Table:
    """``unit`` is that of speeds whose column names none."""

    rows: pd.DataFrame
    title: str
    unit: str
    options: TableOptions
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def read(text: str, header: Header, name: str, unit: str, options: TableOptions) -> Reading:
    """``name`` is the station's id if the table gives none."""
    rows = Rows(text, header)
    if "'" in text:
        rows.table = unguarded_table(rows.table)
    names = list(rows.table.columns)
    time_columns = layout.time_columns(names, options)
    winds = layout.wind_columns(names, time_columns, options)
    if rows.table.empty:
        return Reading([], rows.unreadable())
    table = _Table(rows.table, text[: header.start].rstrip("\n").rpartition("\n")[0], unit, options)
    units = _row_of_units(table, time_columns)
    if units:
        rows.table = table.rows = table.rows[1:]
        rows.readable = rows.readable[1:]

    wide = bool(winds[0].station)
    station_column = None if wide else layout.station_column(names, options)
    ids = columns.identifiers(table.rows[station_column]) if station_column else np.full(len(rows), name, dtype=object)
    time = _times(table, [f"{column} ({units[column]})" if column in units else column for column in time_columns], ids)
    rows.readable &= np.isfinite(time) & (ids != "")
    if wide:
        records = _wide(table, winds, units, time, rows.readable)
    else:
        series, unreadable = _series(table, winds[0], units, time)
        rows.readable &= ~unreadable
        records = _long(table, series, ids, rows.readable)
        if not station_column:
            _check_is_one_station(series.take(rows.readable))
            table.assumptions.append("A table without a column 'station' is one station, named after its file.")
    if not records and len(rows):
        first = header.separator.join(table.rows.iloc[0].fillna(""))
        raise InputError(
            f"none of its rows can be read; the first is {first[:200]!r}. "
            "Each needs a station, a time such as 2021-03-04 15:00, and a speed that is a plain number."
        )
    for record in records:
        if record.station.daily_maxima and _several_a_day(record.series.time):
            raise InputError("it has several values a day, so they are no daily maxima. Turn DAILY_MAXIMA off.")
    return Reading(records, rows.unreadable(), table.assumptions, table.warnings)


def _check_is_one_station(series: Series) -> None:
    distinct = pd.DataFrame({"time": series.time, "speed": series.speed}).dropna().drop_duplicates()
    if len(distinct) > 1.2 * distinct.time.nunique() + 1:
        raise InputError(
            "its times repeat with other speeds, so it seems to hold several stations. Name the column that tells them "
            "apart (STATION_COLUMN)."
        )


def _several_a_day(time: np.ndarray) -> bool:
    return len(np.unique(time)) > 1.5 * len(np.unique(time // DAY))


def _row_of_units(table: _Table, time_columns: list[str]) -> dict[str, str]:
    """Data loggers put units in a row under the header: one without a time, and without a number."""
    first = table.rows.iloc[0].dropna()
    if any(character.isdigit() for character in str(first.get(time_columns[0], ""))[:1]) or len(table.rows) < 2:
        return {}
    if np.isfinite(columns.numbers(first)[0]).any():
        return {}
    stated = {str(column): cell.strip(" ()[]") for column, cell in first.items() if cell.strip(" ()[]-")}
    zones = {column: unit for column in time_columns if fixed_offset(unit := stated.pop(column, "?")) is not None}
    return {"": "", **stated, **zones}


def _times(table: _Table, names: list[str], ids: np.ndarray) -> np.ndarray:
    """``names`` may have gained their zone from a row of units."""
    own = [name if name in table.rows else name.rpartition(" (")[0] for name in names]
    times = cells.times(table.rows, own, table.options.date_order)
    stated = cells.zone_of(names, table.options.time_zone)
    local = ~times.zoned & np.isfinite(times.seconds)
    if not local.any() or (local.sum() > 1 and np.all(times.seconds[local] % DAY == 0)):  # dates stay what they are
        return times.seconds
    if not stated and (column := columns.find(table.rows.columns, ("timezone", "time_zone", "tz", "utc_offset"))):
        utc, zones = np.where(local, np.nan, times.seconds), columns.identifiers(table.rows[column])
        for zone in set(zones[local]) - {""}:
            check_zone(zone)
            own_rows = local & (zones == zone)
            utc[own_rows] = to_utc(times.seconds[own_rows], zone, ids[own_rows])
        return utc
    if not stated:
        table.assumptions.append(f"Times without a zone are taken as {table.options.time_zone}.")
    utc = np.where(local, to_utc(times.seconds, stated or table.options.time_zone, ids), times.seconds)
    if np.isnan(utc[local]).any():
        table.warnings.append(
            f"A table has times that the clocks of {table.options.time_zone} skip in spring. If it keeps standard "
            "time all year, give an offset such as +01:00 (TIME_ZONE)."
        )
    return utc


def _row_unit(column: str, units: dict[str, str]) -> str | None:
    return cells.known_unit(units[column], column) if column in units else None


def _unit_elsewhere(table: _Table, speed_column: str) -> str | np.ndarray:
    """For speeds whose column names none: from a column of units, or else the one that was given."""
    if column := columns.find(table.rows.columns, ("unit", "units", "speed_unit")):
        codes, spelled = pd.factorize(columns.identifiers(table.rows[column]))
        if any(map(cells.is_unit, spelled)):
            return np.array([cell and cells.known_unit(cell, column) for cell in spelled], dtype=object)[codes]
    table.assumptions.append(f"Speeds in plain tables are taken as {table.unit} where the header names no unit.")
    mentioned = cells.units_mentioned(table.title)
    if mentioned and table.unit not in mentioned:
        raise InputError(
            f"its title mentions {listing(mentioned)}, and its column '{speed_column}' names no unit. Give that unit "
            f"(UNIT), or write the right one in the header, as in '{speed_column} (m/s)'."
        )
    if len(mentioned) > 1:
        table.warnings.append(f"A table's title mentions {listing(mentioned)}. Its speeds are taken as {table.unit}.")
    return table.unit


def _missing(table: _Table, column: str, unit: str | np.ndarray) -> list[float]:
    """In m/s the physical limits catch the usual codes."""
    found = [] if isinstance(unit, str) and unit == "m/s" else cells.codes_for_missing(table.rows[column])
    if found:
        table.warnings.append(
            f"In the column '{column}', {listing(f'{code:g}' for code in found)} is taken as missing."
        )
    return [*table.options.missing, *found]


def _series(table: _Table, winds: Winds, units: dict[str, str], time: np.ndarray) -> tuple[Series, np.ndarray]:
    """The observations, and the rows whose speed is unreadable."""
    rows = table.rows
    named = cells.unit_of(winds.speed.replace(winds.station, "", 1))  # a station's name may hold any letters
    unit = named or _row_unit(winds.speed, units) or _unit_elsewhere(table, winds.speed)
    speed, unreadable = cells.speeds(rows[winds.speed], unit, _missing(table, winds.speed, unit))
    gust = direction = np.full(len(rows), np.nan)
    flags = np.zeros(len(rows), dtype=np.uint32)
    if winds.gust:
        own = cells.unit_of(winds.gust.replace(winds.station, "", 1)) or _row_unit(winds.gust, units) or unit
        gust, bad = cells.speeds(rows[winds.gust], own, _missing(table, winds.gust, own))
        flags |= flag(bad, Flag.BAD_GUST)
    if winds.direction:
        label = f"{winds.direction} ({units[winds.direction]})" if winds.direction in units else winds.direction
        direction, bad = cells.directions(rows[winds.direction], label, table.options.missing)
        flags |= flag(bad, Flag.BAD_DIRECTION)
    else:
        table.assumptions.append("A table has no column 'direction', so its speeds cannot be corrected for exposure.")
    return observations(time, speed, direction, gust, flags), unreadable


def _kind(table: _Table) -> Station:
    options = table.options
    what = f"daily maxima of {options.averaging / 60:g}" if options.daily_maxima else f"{options.averaging / 60:g}"
    table.assumptions.append(f"Speeds in plain tables are taken as {what}-minute means.")
    return Station("", source=SOURCE, averaging=options.averaging, daily_maxima=options.daily_maxima)


def _wide(
    table: _Table, winds: list[Winds], units: dict[str, str], time: np.ndarray, readable: np.ndarray
) -> list[Record]:
    """Text in one station's cell costs only that cell, and marks its row in ``readable``."""
    records, kind, timed = [], _kind(table), readable.copy()
    for own in winds:
        series, unreadable = _series(table, own, units, time)
        if np.isfinite(series.speed[timed]).sum() > unreadable[timed].sum():
            records.append(Record(replace(kind, station=own.station), series.take(timed & ~unreadable)))
            readable &= ~unreadable
        elif timed.any():
            table.warnings.append(f"The column '{own.speed}' is empty or holds text, and is not read.")
    if records and not table.options.speed:
        table.warnings.append(
            "A table has no column 'speed', so these columns are each taken as a station's wind speed: "
            f"{listing(record.station.station for record in records)}. If some are not, name those that are "
            "(SPEED_COLUMN)."
        )
    return records


def _long(table: _Table, series: Series, ids: np.ndarray, readable: np.ndarray) -> list[Record]:
    """With what the other columns say of the stations and the observations."""
    rows = table.rows
    averaging = _averaging(rows, readable)
    kind = _kind(table) if np.isnan(averaging).all() else Station("", source=SOURCE, averaging=table.options.averaging)
    series = replace(series, flags=series.flags | _flags(table), temperature=_temperature(rows), averaging=averaging)
    sites = site_columns(rows if readable.all() else rows[readable].reindex(rows.index), "the table")
    corrected = columns.texts(rows, ("exposure",)) == CORRECTED
    daily = _is_yes(rows, "daily_maximum") if columns.find(rows.columns, ("daily_maximum",)) else None
    records = []
    for station, index in rows_by_station(ids, readable):
        known = replace(kind, station=station, exposure=CORRECTED if corrected[index[0]] else MEASURED)
        known, faults = describe(known, sites, index)
        if corrected[index].any() != corrected[index].all():
            faults["exposure"] = MIXED
        is_daily = np.full(len(index), table.options.daily_maxima) if daily is None else daily[index]
        for value in np.unique(is_daily).tolist():
            records.append(Record(replace(known, daily_maxima=value), series.take(index[is_daily == value]), faults))
    return records


def _averaging(rows: pd.DataFrame, readable: np.ndarray) -> np.ndarray:
    """From the column that an export has."""
    column = columns.find(rows.columns, ("averaging",))
    if column is None or columns.stated_unit(column) != "s":
        return np.full(len(rows), np.nan, dtype=np.float32)
    seconds = columns.numbers(rows[column])[0]
    if not np.all((seconds[readable] >= 1) & (seconds[readable] <= DAY)):
        raise InputError(f"its column '{column}' must hold seconds in every row, such as 600.")
    return np.where(readable, seconds, np.nan).astype(np.float32)


def _temperature(rows: pd.DataFrame) -> np.ndarray:
    """In °C or K, since only its changes are used. Any other unit is not read."""
    found = [name for name in rows.columns if columns.key(name) in ("temperature", "temp")]
    if len(found) != 1 or (columns.stated_unit(found[0]) or "c").strip("°º").removeprefix("deg") not in ("c", "k"):
        return np.empty(0)
    values = columns.numbers(rows[found[0]])[0]
    return np.where((values > -90) & (values < 340), values, np.nan).astype(np.float32)


def _is_yes(rows: pd.DataFrame, name: str) -> np.ndarray:
    codes, spelled = pd.factorize(columns.texts(rows, (name,)))
    return np.array([cell.lower() in _YES for cell in spelled], dtype=bool)[codes]


def _flags(table: _Table) -> np.ndarray:
    """The flags of an exported archive, and thunder from a column of that name."""
    codes, spelled = pd.factorize(columns.texts(table.rows, ("flag",)))
    names = [set(cell.lower().split("|")) - {""} for cell in spelled]
    if foreign := set().union(*names) - set(_FLAGS):
        table.assumptions.append(f"Flags that are not Wind Hazard's are ignored: {listing(sorted(foreign), 5)}.")
    flags = np.array([sum(_FLAGS.get(name, 0) for name in cell) for cell in names], dtype=np.uint32)[codes]
    return flags | flag(_is_yes(table.rows, "thunder"), Flag.THUNDER)
