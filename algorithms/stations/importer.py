"""From a folder of station files to an archive."""

from __future__ import annotations

import math
import sqlite3
from collections.abc import Mapping
from contextlib import closing
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from .. import columns
from ..defaults import OK, REFERENCE_AVERAGING, REFERENCE_HEIGHT, UNITS
from ..errors import InputError, check_choice
from ..executor import in_parallel
from ..files import PathLike
from ..monitor import LOG, Monitor, listing
from . import merging, sites
from .archive import Step, write_archive
from .blocks import SPEED_ONLY, Packed
from .entry import Entry
from .gathering import Gathering
from .identities import Identity, identify
from .readers import CATALOGUE, TableOptions, dwd
from .series import Series, Station, averaging_times
from .stationlist import StationList

_TALL_MAST = 40.0


def import_stations(
    folder: PathLike,
    output: PathLike,
    *,
    stations: pd.DataFrame | None = None,
    unit: str = UNITS[0],
    tables: TableOptions | None = None,
    monitor: Monitor = LOG,
) -> list[Station]:
    """Read every station file below ``folder`` into the archive ``output``, and return its stations.

    ``stations`` is a table of station, lon, lat and, if known, height, altitude and name. ``unit`` is that of speeds
    in plain tables whose header names none, and ``tables`` says how else to read them.
    """
    check_choice("unit", unit, UNITS)
    tables = tables or TableOptions()
    station_list = None if stations is None else StationList(stations)
    step = Step("importstations", {"folder": str(folder), "unit": unit, "tables": asdict(tables)})
    with write_archive(output, [step]) as archive, closing(sqlite3.connect("")) as parked:
        gathering = Gathering(parked)
        gathering.read(Path(folder), unit, tables, monitor.part(0, 0.8))
        identities = identify(gathering.parts, monitor)
        rows = _listed_rows(station_list, identities, monitor) if station_list else {}
        listed = gathering.facts.get(CATALOGUE)
        catalogue = StationList(listed) if listed is not None and listed.lon.notna().any() else None
        written = []
        items = ((identity, [gathering.packed(part) for part in identity.parts]) for identity in identities)
        work = partial(_whole, {kind: table for kind, table in gathering.facts.items() if kind != CATALOGUE})
        for at, (entry, faults) in enumerate(in_parallel(work, items, len(identities), monitor.part(0.8, 1))):
            identity, station = identities[at], entry.station
            if catalogue:
                station = catalogue.complete(station, monitor)
            if station_list:
                station, faults = station_list.overrule(station, faults, rows[identity.station], monitor)
            station = replace(station, status=_status(identity, entry, faults))
            if station.status != OK:
                monitor.warn(f"Station {station.station} has {station.status}. It stays out of fits and maps.")
            archive.store(replace(entry, station=station))
            written.append(station)
        if all(station.status != OK for station in written):
            raise InputError(
                f"No usable station in {folder}: {written[0].station} has {written[0].status}. Correct the files or "
                "the station list; a station that was moved needs an id for each site."
            )
    _report(written, monitor)
    return written


def _listed_rows(station_list: StationList, identities: list[Identity], monitor: Monitor) -> dict[str, np.ndarray]:
    ids = dict.fromkeys(identity.station for identity in identities)
    rows = {station: station_list.rows(station, ids, monitor) for station in ids}
    absent = [station for station in ids if not rows[station].size]
    if len(absent) == len(ids):
        raise InputError(
            f"None of the stations in the files ({listing(absent, 5)}) is in the station list "
            f"({listing(station_list.ids, 5)}). Give the list that belongs to these files."
        )
    if absent:
        monitor.warn(f"Not in the station list: {listing(absent)}.")
    return rows


def _whole(
    facts: Mapping[str, pd.DataFrame], item: tuple[Identity, list[Packed]], monitor: Monitor
) -> tuple[Entry, dict[str, str]]:
    """The station as its own files describe it, and the faults in that description."""
    identity, packed = item
    finished = len(packed) == 1 and identity.parts[0].merged  # then most of its blocks are stored unread
    opened = [each.open(skipped=SPEED_ONLY if finished else ()) for each in packed]
    station, faults = sites.combine([part.station for part in identity.parts])
    faults = {**faults, **{name: fault for part in identity.parts for name, fault in part.faults.items()}}
    pieces: list[Series] = []
    from_dwd: list[Series] = []
    for part, series in zip(identity.parts, opened):
        timed = replace(series, averaging=averaging_times(part.station, series))
        (from_dwd if part.station.source == dwd.SOURCE else pieces).append(timed)
    if from_dwd:
        pieces.append(dwd.in_utc(station, Series.joined(from_dwd), facts, monitor))
        station = dwd.with_history(station, pieces[-1].time.min(), pieces[-1].time.max(), facts, monitor)
    station = replace(station, station=identity.station)
    places = [part.places for part in identity.parts if part.places is not None and len(part.places)]
    if places:
        reported = sites.at_reported_place(station, pd.concat(places, ignore_index=True), monitor)
        if math.isnan(station.lon):
            station = reported
        elif sites.contradiction(reported, station):  # a plain table of the same id, which may be another station
            faults["lon"] = (
                f"more than one position ({station.lon:g}, {station.lat:g} and {reported.lon:g}, {reported.lat:g})"
            )
    series = pieces[0] if len(pieces) == 1 else Series.joined(pieces)
    series = series if finished else merging.merge(station.station, series, monitor)
    station, series = merging.with_usual_averaging(station, series, monitor)
    return Entry.of(station, series, packed[0].unchanged(opened[0], series)), faults


def _status(identity: Identity, entry: Entry, faults: Mapping[str, str]) -> str:
    if not entry.observations:
        return "no wind speeds in its files"
    return (
        f"another record that is used instead ({identity.twin})" if identity.twin else ", ".join(faults.values()) or OK
    )


def _report(stations: list[Station], monitor: Monitor) -> None:
    monitor.info(f"Imported {len(stations)} stations.")
    columns.warn_of_lookalikes((station.station for station in stations), monitor)
    if daily := [station.station for station in stations if station.daily_maxima]:
        monitor.info(f"These hold daily maxima: {listing(daily)}.")
    for seconds in sorted({station.averaging for station in stations} - {REFERENCE_AVERAGING}):
        ids = listing(station.station for station in stations if station.averaging == seconds)
        monitor.info(f"These hold {seconds / 60:g}-minute means, which Extract maxima converts: {ids}.")
    if unplaced := [station.station for station in stations if math.isnan(station.lon)]:
        monitor.warn(
            f"No position for {listing(unplaced)}: they can be fitted, but not corrected or mapped. "
            "Give a station list (STATIONS) with their lon and lat; for NOAA's stations, isd-history will do."
        )
    if moved := [station.station for station in stations if station.earlier_positions]:
        monitor.warn(f"Moved during their records: {listing(moved)}. Each is shown at its last position.")
    if assumed := [station.station for station in stations if station.height_assumed]:
        monitor.warn(
            f"An anemometer height of {REFERENCE_HEIGHT:g} m is assumed for {listing(assumed)}. "
            "Give real heights in the column 'height' of the station list."
        )
    if tall := [f"{station.station} ({station.height:g} m)" for station in stations if station.height > _TALL_MAST]:
        monitor.warn(f"Unusually high anemometers: {listing(tall)}. Check that 'height' is not the altitude.")
