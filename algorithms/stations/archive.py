"""The archive: one GeoPackage with a point a station, and each station's series as blocks (docs/formats.md)."""

from __future__ import annotations

import json
import math
import sqlite3
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from .. import geopackage
from ..about import VERSION
from ..defaults import REFERENCE_HEIGHT
from ..errors import InputError, OutputError
from ..executor import in_parallel
from ..files import PathLike, staged
from ..monitor import Monitor
from . import blocks
from .entry import Entry
from .series import Series, Station

T = TypeVar("T")
FORMAT_VERSION = 2
LAYER = "stations"

_SCHEMA = """
CREATE TABLE stations (
  fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, geom POINT, station TEXT NOT NULL UNIQUE, name TEXT, altitude REAL,
  height REAL, height_assumed BOOLEAN, observations INTEGER, max_speed REAL, first_time TEXT, last_time TEXT,
  averaging INTEGER, step INTEGER, rejected INTEGER, thunder INTEGER, source TEXT, exposure TEXT, status TEXT,
  daily_maxima BOOLEAN, class TEXT);
CREATE TABLE steps (
  fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, algorithm TEXT NOT NULL, version TEXT NOT NULL,
  parameters TEXT NOT NULL);
CREATE TABLE windhazard_format (version INTEGER NOT NULL);
CREATE TABLE windhazard_heights (station TEXT NOT NULL, until INTEGER NOT NULL, height REAL NOT NULL);
CREATE TABLE windhazard_positions (
  station TEXT NOT NULL, until INTEGER NOT NULL, lon REAL NOT NULL, lat REAL NOT NULL, altitude REAL);
CREATE TABLE windhazard_blocks (
  station TEXT NOT NULL, name TEXT NOT NULL, data BLOB NOT NULL, PRIMARY KEY (station, name));
"""


@dataclass(frozen=True)
class Step:
    """One algorithm that made or changed an archive."""

    algorithm: str
    parameters: Mapping[str, Any] = field(default_factory=dict)
    version: str = VERSION


class Archive:
    """An archive to read: ``stations`` and ``steps`` at once, a series when it is asked for.

    ``only`` limits it to those station ids. No file stays open between calls.
    """

    def __init__(self, path: PathLike, only: Collection[str] | None = None) -> None:
        self.path = Path(path).absolute()
        if not self.path.is_file():
            raise InputError(f"The archive {self.path} does not exist. Make one with Import stations.")
        with self._connect() as db:
            version = self._format(db)
            self.steps = tuple(
                Step(row["algorithm"], json.loads(row["parameters"]), row["version"])
                for row in db.execute("SELECT * FROM steps ORDER BY fid")
            )
            heights = _history(db, "SELECT station, until, height FROM windhazard_heights ORDER BY until")
            moves = "SELECT station, until, lon, lat, altitude FROM windhazard_positions ORDER BY until"
            positions = _history(db, moves) if version > 1 else {}
            self.stations = tuple(
                replace(
                    _station(row),
                    earlier_heights=heights.get(row["station"], ()),
                    earlier_positions=positions.get(row["station"], ()),
                    daily_maxima=version > 1 and bool(row["daily_maxima"]),
                )
                for row in db.execute("SELECT * FROM stations ORDER BY fid")
                if only is None or row["station"] in only
            )
        if not self.stations:
            raise InputError(f"The archive {self.path.name} has no stations, or its filter leaves none. Check both.")

    def series(self, station: str) -> Series:
        return Series(*(np.require(column, requirements="W") for column in self.packed(station).open().columns))

    def packed(self, station: str) -> blocks.Packed:
        with self._connect() as db:
            rows = db.execute("SELECT name, data FROM windhazard_blocks WHERE station = ?", (station,)).fetchall()
        if not rows:
            raise InputError(
                f"{self.path.name} has no series for station '{station}'. If its id was edited, change it back."
            )
        return blocks.Packed({row["name"]: row["data"] for row in rows}, self.path.name)

    def each(
        self,
        work: Callable[..., T],
        monitor: Monitor,
        stations: Sequence[Station] | None = None,
        more: Callable[[Station], tuple[Any, ...]] = lambda _: (),
    ) -> Iterator[T]:
        """``work(station, packed, *more(station), monitor)`` for each station, through the executor."""
        stations = self.stations if stations is None else stations
        items = ((station, self.packed(station.station), *more(station)) for station in stations)
        return in_parallel(partial(_spread, work), items, len(stations), monitor)

    def has_block(self, name: str) -> bool:
        """Whether any series has values in this optional column."""
        with self._connect() as db:
            return bool(db.execute("SELECT 1 FROM windhazard_blocks WHERE name = ?", (name,)).fetchone())

    def applied(self, algorithm: str) -> bool:
        return any(step.algorithm == algorithm for step in self.steps)

    @contextmanager
    def _connect(self) -> Iterator[sqlite3.Connection]:
        try:
            with closing(geopackage.read_only(self.path)) as db:
                db.row_factory = sqlite3.Row
                yield db
        except (sqlite3.Error, ValueError, IndexError) as error:
            raise blocks.damaged(self.path.name, error) from error

    def _format(self, db: sqlite3.Connection) -> int:
        if not db.execute("SELECT 1 FROM sqlite_master WHERE name = 'windhazard_format'").fetchone():
            raise InputError(
                f"{self.path.name} is no station archive: it holds no series. Give the file that Import stations, "
                "Quality control or Correct exposure wrote."
            )
        version = db.execute("SELECT version FROM windhazard_format").fetchall()[0][0]
        if version > FORMAT_VERSION:
            raise InputError(
                f"{self.path.name} has format {version}, and this Wind Hazard ({VERSION}) reads up to format "
                f"{FORMAT_VERSION}. Update the plugin."
            )
        return int(version)


def _spread(work: Callable[..., T], arguments: tuple[Any, ...], monitor: Monitor) -> T:
    return work(*arguments, monitor)


def _history(db: sqlite3.Connection, query: str) -> dict[str, Any]:
    """The rows of each station, which the query's first column names."""
    rows: dict[str, Any] = defaultdict(tuple)
    for station, *values in db.execute(query):
        rows[station] += (tuple(math.nan if value is None else value for value in values),)
    return rows


def _station(row: sqlite3.Row) -> Station:
    lon, lat = geopackage.unpack_point(row["geom"]) if row["geom"] else (math.nan, math.nan)
    return Station(
        station=row["station"],
        name=row["name"] or "",
        lon=lon,
        lat=lat,
        altitude=math.nan if row["altitude"] is None else row["altitude"],
        height=math.nan if row["height"] is None else row["height"],
        height_assumed=bool(row["height_assumed"]) and row["height"] == REFERENCE_HEIGHT,  # it may have been edited
        averaging=row["averaging"],
        source=row["source"],
        exposure=row["exposure"],
        status=row["status"],
    )


class ArchiveWriter:
    """Adds stations to a new archive. ``write_archive`` makes one."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db

    def add(self, station: Station, series: Series) -> None:
        self.store(Entry.of(station, series))

    def store(self, entry: Entry) -> None:
        station = entry.station
        self._db.execute(
            "INSERT INTO stations VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            (
                None if math.isnan(station.lon + station.lat) else geopackage.pack_point(station.lon, station.lat),
                station.station,
                station.name or None,
                float(station.altitude),  # SQLite stores NaN as NULL
                float(station.height),
                bool(station.height_assumed),
                entry.observations,
                entry.max_speed,
                entry.first_time,
                entry.last_time,
                int(station.averaging),
                entry.step,
                entry.rejected,
                entry.thunder,
                station.source,
                station.exposure,
                station.status,
                bool(station.daily_maxima),
                entry.station_class or None,
            ),
        )
        self._db.executemany(
            "INSERT INTO windhazard_heights VALUES (?, ?, ?)",
            [(station.station, int(until), float(height)) for until, height in station.earlier_heights],
        )
        self._db.executemany(
            "INSERT INTO windhazard_positions VALUES (?, ?, ?, ?, ?)",
            [(station.station, int(until), *map(float, place)) for until, *place in station.earlier_positions],
        )
        self._db.executemany(
            "INSERT INTO windhazard_blocks VALUES (?, ?, ?)",
            [(station.station, name, data) for name, data in entry.blocks.items()],
        )


@contextmanager
def write_archive(path: PathLike, steps: Sequence[Step], source: Archive | None = None) -> Iterator[ArchiveWriter]:
    """A new archive, which appears at ``path`` when the block ends well. ``steps`` follow those of ``source``."""
    if source is not None and Path(path).exists() and source.path.samefile(path):
        raise OutputError(f"{path} is the input, and inputs are never changed. Choose another target.")
    with staged(path) as file, closing(geopackage.create(file)) as db:
        db.executescript(_SCHEMA)
        geopackage.register_points(db, LAYER)
        geopackage.register_table(db, "steps")  # with one table listed, GDAL hides those that are not
        db.execute("INSERT INTO windhazard_format VALUES (?)", (FORMAT_VERSION,))
        db.executemany(
            "INSERT INTO steps VALUES (NULL, ?, ?, ?)",
            [
                (step.algorithm, step.version, json.dumps(dict(step.parameters), ensure_ascii=False))
                for step in (*(source.steps if source else ()), *steps)
            ],
        )
        yield ArchiveWriter(db)
        db.commit()
