"""What every reader of station files gives back, and the steps that they share."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ... import columns
from ...delimited import Header, is_cut_short, read_rows
from ..series import Flag, Series, Station

KNOT = 1852 / 3600


@dataclass(frozen=True, eq=False)
class Record:
    """What one file holds of one station, in any order of time.

    ``faults`` says, by field of ``station``, what is wrong with it. ``places`` are the positions that its reports
    state: lon, lat, altitude, count, first and last time.
    """

    station: Station
    series: Series
    faults: Mapping[str, str] = field(default_factory=dict)
    places: pd.DataFrame | None = None


@dataclass(frozen=True, eq=False)
class Reading:
    """One file's records, and the numbers of the lines that could not be read.

    A file of a service's metadata has ``facts`` instead: the kind of table, and the table.
    """

    records: Sequence[Record] = ()
    unreadable: Sequence[int] = ()
    assumptions: Sequence[str] = ()
    warnings: Sequence[str] = ()
    facts: tuple[str, pd.DataFrame] | None = None


class Rows:
    """A service's table. Asking for a column notes the rows in which it is damaged."""

    def __init__(self, text: str, header: Header, *, as_text: bool = True, wanted: Sequence[int] | None = None) -> None:
        self.table, self._damaged = read_rows(text, header, as_text=as_text, wanted=wanted)
        self.readable = np.ones(len(self.table), dtype=bool)
        if is_cut_short(text, header):
            self.readable[self.table.index == text.count("\n") + 1] = False

    def __len__(self) -> int:
        return len(self.table)

    def numbers(self, *names: str, essential: bool = True) -> np.ndarray:
        """NaN throughout if no column has one of these names. Text in an essential one makes its row unreadable."""
        found = columns.find(self.table.columns, names)
        if found is None:
            return np.full(len(self), np.nan)
        values, unreadable = columns.numbers(self.table[found])
        if essential:
            self.readable &= ~unreadable
        return values

    def texts(self, *names: str) -> np.ndarray:
        return columns.texts(self.table, names)

    def unreadable(self) -> list[int]:
        return sorted([*self._damaged, *self.table.index[~self.readable].tolist()])


def rows_by_station(ids: np.ndarray, readable: np.ndarray) -> Iterator[tuple[Any, np.ndarray]]:
    """Each station's id and the indices of its readable rows."""
    rows = np.flatnonzero(readable)
    if rows.size and np.all(ids[rows] == ids[rows[0]]):
        return iter([(ids[rows[0]], rows)])
    codes, names = pd.factorize(ids[rows])
    ends = np.cumsum(np.bincount(codes))
    return zip(names, np.split(rows[np.argsort(codes, kind="stable")], ends[:-1]))


def reports(
    source: str,
    ids: np.ndarray,
    series: Series,
    readable: np.ndarray,
    positions: tuple[np.ndarray, np.ndarray, np.ndarray],
    names: np.ndarray | None = None,
) -> list[Record]:
    """A record for each station, from reports that each state a longitude, latitude and altitude."""
    table = pd.DataFrame(dict(zip(("lon", "lat", "altitude"), positions))).assign(time=series.time)
    records = []
    for station, rows in rows_by_station(ids, readable):
        places = table.iloc[rows].groupby(["lon", "lat", "altitude"], dropna=False).time.agg(["count", "min", "max"])
        places = places.set_axis(["count", "first", "last"], axis=1).reset_index().dropna(subset=["lon", "lat"])
        name = "" if names is None else str(names[rows[-1]])
        records.append(Record(Station(station, name, source=source), series.take(rows), places=places))
    return records


def observations(time: np.ndarray, speed: np.ndarray, direction: np.ndarray, *more: object, **named: object) -> Series:
    """``Series.of`` for rows among which some have no time. A calm has no direction."""
    series = Series.of(np.nan_to_num(time), speed, direction, *more, **named)  # type: ignore[arg-type]
    return replace(series, direction=np.where(series.speed == 0, np.float32("nan"), series.direction))


def flag(where: np.ndarray, which: Flag) -> np.ndarray:
    return np.where(where, np.uint32(which), np.uint32(0))
