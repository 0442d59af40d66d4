"""From a folder of station files to an archive."""

from __future__ import annotations

import math
import sqlite3
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ..defaults import OK, REFERENCE_HEIGHT, UNITS
from ..delimited import decode, find_header
from ..errors import InputError, check_choice
from ..files import PathLike
from ..monitor import LOG, Monitor, listing
from . import blocks, knmi, plaincsv, sources
from .archive import Step, write_archive
from .reading import Reading
from .series import Flag, Series, Station
from .stationlist import StationList, combine

_FORMATS = "KNMI hourly files and CSV files with the columns station, time, speed and direction are read"
_TALL_MAST = 40.0


def import_stations(
    folder: PathLike,
    output: PathLike,
    *,
    stations: pd.DataFrame | None = None,
    unit: str = UNITS[0],
    monitor: Monitor = LOG,
) -> list[Station]:
    """Read every station file below ``folder`` into the archive ``output``, and return its stations.

    ``stations`` is a table of station, lon, lat and, if known, height, altitude and name. ``unit`` is that of speeds
    in plain tables whose header names none.
    """
    check_choice("unit", unit, UNITS)
    station_list = None if stations is None else StationList(stations)
    step = Step("importstations", {"folder": str(folder), "unit": unit})
    # Files are parked in a temporary database, so that memory holds one file, and then one station, at a time.
    with write_archive(output, [step]) as archive, closing(sqlite3.connect("")) as parked:
        parked.execute("CREATE TABLE parts (station, part, name, data, PRIMARY KEY (station, part, name))")
        parts: dict[str, list[Station]] = defaultdict(list)
        for station, series in _records(Path(folder), unit, monitor.part(0, 0.8)):
            parts[station.station].append(station)
            parked.executemany(
                "INSERT INTO parts VALUES (?, ?, ?, ?)",
                [(station.station, len(parts[station.station]), *block) for block in blocks.pack(series).items()],
            )
        found = [combine(parts[station]) for station in sorted(parts)]
        if station_list:
            found = station_list.apply(found, monitor)
        written = []
        for station in monitor.part(0.8, 1).each(found):
            series = _merge(station.station, _parked_parts(parked, station.station), monitor)
            if np.isnan(series.speed).all():
                station = replace(station, status="no wind speeds in its files")
            if station.status != OK:
                monitor.warn(f"Station {station.station} has {station.status}. It stays out of fits and maps.")
            archive.add(station, series)
            written.append(station)
        if all(station.status != OK for station in written):
            raise InputError(
                f"No usable station in {folder}: {written[0].station} has {written[0].status}. Correct the files or "
                "the station list; a station that was moved needs an id for each site."
            )
    _report(written, monitor)
    return written


def _records(folder: Path, unit: str, monitor: Monitor) -> Iterator[tuple[Station, Series]]:
    problems: list[str] = []
    assumptions: dict[str, None] = {}
    read = 0
    for path in monitor.each(sources.files_in(folder)):
        for name, result in _readings(path, unit, monitor):
            label = f"{path.relative_to(folder) if path != folder else path.name}{name and ' > ' + name}"
            if isinstance(result, InputError):
                problems.append(f"{label}: {result}")
                monitor.warn(f"Skipped {problems[-1]}")
                continue
            if result.unreadable:
                monitor.warn(f"{label}: {result.unreadable} rows could not be read, and are left out.")
            assumptions.update(dict.fromkeys(result.assumptions))
            read += 1
            yield from result.records
    if not read:
        cause = " ".join(problems[:3]) if problems else f"It is empty. {_FORMATS}."
        raise InputError(f"No station records could be read from {folder}. {cause}")
    monitor.info(f"Read {read} files" + (f", and skipped {len(problems)}." if problems else "."))
    for assumption in assumptions:
        monitor.info(assumption)


def _readings(path: Path, unit: str, monitor: Monitor) -> Iterator[tuple[str, Reading | InputError]]:
    """What each text in a file holds, or why it cannot be read."""
    try:
        for name, data in sources.contents(path):
            try:
                yield name, _read(decode(data, name or path.name, monitor), unit)
            except InputError as error:
                yield name, error
    except InputError as error:
        yield "", error


def _read(text: str, unit: str) -> Reading:
    header = find_header(text, lambda line: knmi.recognises(line) or plaincsv.recognises(line))
    if header is None:
        raise InputError(f"its format is not recognised. {_FORMATS}.")
    reading = knmi.read(text, header) if knmi.recognises(header) else plaincsv.read(text, header, unit)
    if not reading.records:
        raise InputError("it has a header, and no rows that can be read. Check that it is whole.")
    return reading


def _parked_parts(parked: sqlite3.Connection, station: str) -> list[Series]:
    packed: dict[int, dict[str, bytes]] = defaultdict(dict)
    for part, name, data in parked.execute("SELECT part, name, data FROM parts WHERE station = ?", (station,)):
        packed[part][name] = data
    return [blocks.unpack(part) for part in packed.values()]


def _merge(station: str, parts: list[Series], monitor: Monitor) -> Series:
    """One observation for each time, in order. Where rows disagree the higher speed stands: it is the safe side."""
    series = Series.joined(parts)
    series = series.take(~(np.isnan(series.speed) & np.isnan(series.gust) & (series.flags == 0)))
    if np.all(np.diff(series.time) > 0):
        return series
    series = series.take(np.lexsort((np.isnan(series.direction), -series.speed, series.time)))  # NaN sorts last
    first = np.diff(series.time, prepend=series.time[0] - 1) > 0
    merged = series.take(first)
    weather = np.bitwise_or.reduceat(series.flags & np.uint32(Flag.THUNDER | Flag.SHOWER), np.flatnonzero(first))
    with np.errstate(invalid="ignore"):
        conflicts = np.count_nonzero(merged.speed[np.cumsum(first) - 1] - series.speed > 0.05)
    if conflicts:
        monitor.warn(f"Station {station}: {conflicts} rows repeat a time with another speed. The higher one is kept.")
    elif len(merged) < len(series):
        monitor.info(f"Station {station}: {len(series) - len(merged)} repeated rows were merged.")
    gust = np.fmax.reduceat(series.gust, np.flatnonzero(first))
    return replace(merged, gust=gust, flags=merged.flags | weather)


def _report(stations: list[Station], monitor: Monitor) -> None:
    monitor.info(f"Imported {len(stations)} stations.")
    if unplaced := [station.station for station in stations if math.isnan(station.lon)]:
        monitor.warn(
            f"No position for {listing(unplaced)}: they can be fitted, but not corrected or mapped. "
            "Give a station list (STATIONS) with their lon and lat."
        )
    if assumed := [station.station for station in stations if station.height_assumed]:
        monitor.warn(
            f"An anemometer height of {REFERENCE_HEIGHT:g} m is assumed for {listing(assumed)}. "
            "Give real heights in the column 'height' of the station list."
        )
    if tall := [f"{station.station} ({station.height:g} m)" for station in stations if station.height > _TALL_MAST]:
        monitor.warn(f"Unusually high anemometers: {listing(tall)}. Check that 'height' is not the altitude.")
