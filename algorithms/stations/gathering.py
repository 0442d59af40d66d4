"""Reads a folder's files, and parks their series on disk until each station is whole."""

from __future__ import annotations

import sqlite3
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from ..delimited import decode
from ..errors import InputError
from ..executor import in_parallel
from ..monitor import Monitor, listing
from . import blocks, merging, readers, sources
from .readers import TableOptions, dwd
from .readers.reading import Reading, Record
from .series import DAY, Station, starts_of


@dataclass(frozen=True, eq=False)
class Part:
    """A ``Record`` whose series is parked under ``number``. ``days`` counts those with a speed.

    One that is ``merged`` has no empty rows, and its times rise.
    """

    number: int
    station: Station
    faults: Mapping[str, str]
    places: pd.DataFrame | None
    days: int
    merged: bool = False


_Parts = list[tuple[Part, dict[str, bytes]]]


class Gathering:
    """Memory holds a few files at a time. ``facts`` are the tables of metadata that were among the files, by kind."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self.parts: list[Part] = []
        self.facts: dict[str, pd.DataFrame] = {}
        self._db = db
        db.execute("CREATE TABLE parts (part, name, data, PRIMARY KEY (part, name))")

    def read(self, folder: Path, unit: str, options: TableOptions, monitor: Monitor) -> None:
        problems: list[str] = []
        assumptions: dict[str, None] = {}
        warnings: dict[str, None] = {}
        facts = defaultdict(list)
        read = 0
        files = sources.files_in(folder)
        batches = in_parallel(
            partial(_read, unit, options),
            sources.parcels(files, folder),
            len(files),
            monitor,
            weight=lambda parcel: parcel.size,
            done=lambda parcel: parcel.share,
        )
        for result, parts in (pair for batch in batches for pair in batch):
            if isinstance(result, str):
                problems.append(result)
                continue
            if result.facts:
                facts[result.facts[0]].append(result.facts[1])
            assumptions.update(dict.fromkeys(result.assumptions))
            warnings.update(dict.fromkeys(result.warnings))
            read += bool(parts)
            for part, packed in parts:
                rows = [(len(self.parts), *block) for block in packed.items()]
                self._db.executemany("INSERT INTO parts VALUES (?, ?, ?)", rows)
                self.parts.append(replace(part, number=len(self.parts)))
        if not read:
            nothing = "It holds only lists of stations" if facts else "It is empty"
            cause = " ".join(problems[:3]) if problems else f"{nothing}. {readers.FORMATS}."
            raise InputError(f"No station records could be read from {folder}. {cause}")
        self.facts = {kind: pd.concat(tables, ignore_index=True) for kind, tables in facts.items()}
        monitor.info(f"Read {read} files" + (f", and skipped {len(problems)}." if problems else "."))
        for assumption in assumptions:
            monitor.info(assumption)
        for warning in warnings:
            monitor.warn(warning)

    def packed(self, part: Part) -> blocks.Packed:
        rows = self._db.execute("SELECT name, data FROM parts WHERE part = ?", (part.number,))
        return blocks.Packed(dict(rows), "A temporary file")


def _read(
    unit: str, options: TableOptions, parcel: sources.Parcel, monitor: Monitor
) -> list[tuple[Reading | str, _Parts]]:
    """For each text: what it holds, with its records apart and packed; or why it cannot be read."""
    results: list[tuple[Reading | str, _Parts]] = []
    for source in parcel.sources():
        monitor.progress(0)
        try:
            reading = _reading(source, unit, options, monitor)
        except InputError as error:
            monitor.warn(f"Skipped {source.label}: {error}")
            results.append((f"{source.label}: {error}", []))
            continue
        if reading.unreadable:
            lines = f"line{'s' * (len(reading.unreadable) > 1)} {listing(reading.unreadable, 5)}"
            monitor.warn(
                f"{source.label}: {len(reading.unreadable)} rows could not be read, and are left out: {lines}."
            )
        results.append((replace(reading, records=(), unreadable=()), [_part(record) for record in reading.records]))
    return results


def _reading(source: sources.Source, unit: str, options: TableOptions, monitor: Monitor) -> Reading:
    if isinstance(source.data, InputError):
        raise source.data
    companion = dwd.is_companion(source.name)
    text = decode(source.data, source.label, _Quiet() if companion else monitor)
    reading = readers.read(text, source.name, source.site, unit, options)
    if not (reading.records or reading.facts or companion):
        raise InputError("it has a header, and no rows that can be read. Check that it is whole.")
    return reading


def _part(record: Record) -> tuple[Part, dict[str, bytes]]:
    from_dwd = record.station.source == dwd.SOURCE  # its times are not yet in UTC
    series = record.series if from_dwd else merging.without_empty(record.series)
    day = series.time[~np.isnan(series.speed)] // DAY
    days = len(pd.unique(day[starts_of(day)]))
    merged = not from_dwd and merging.rises(series)
    return Part(0, record.station, record.faults, record.places, days, merged), blocks.pack(series)


class _Quiet(Monitor):
    """For DWD's metadata, which are always in Latin-1."""

    def info(self, message: str) -> None:
        pass
