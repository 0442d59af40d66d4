"""A network in brief: each station's highest and mean speed, day by day, for comparing it with the others."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ..geodesy import geocentric
from .series import DAY, HOUR, Series, Station, month_of, starts_of

_FULL_DAY = 18  # observations


@dataclass(frozen=True, eq=False)
class Days:
    """Values from the day ``first`` (since 1970) on; NaN for a day without any."""

    first: int
    values: np.ndarray

    def like(self, other: Days) -> np.ndarray:
        """These values on the other's days."""
        aligned = np.full(len(other.values), np.nan, dtype=np.float32)
        start, end = max(self.first, other.first), min(self.first + len(self.values), other.first + len(other.values))
        if start < end:
            aligned[start - other.first : end - other.first] = self.values[start - self.first : end - self.first]
        return aligned

    @property
    def times(self) -> np.ndarray:
        return (self.first + np.arange(len(self.values))) * DAY


def daily_highest(series: Series) -> Days:
    time, speed = series.winds
    starts = starts_of(time // DAY)
    return _days(time[starts] // DAY, np.maximum.reduceat(speed, starts))


def daily_mean(series: Series) -> Days:
    """Freed of the daily cycle, so that a change from daytime to round-the-clock reports is no change of wind."""
    time, speed = series.winds
    if (negative := speed < 0).any():
        time, speed = time[~negative], speed[~negative]
    speed = speed.astype(float)
    day = time // DAY
    starts = starts_of(day)
    counts = np.diff(starts, append=len(day))
    cell = np.repeat(month_of(time[starts]) % 12 * 8 - 8 * day[starts], counts) + time // (3 * HOUR)
    known = np.where(np.repeat(counts >= _FULL_DAY, counts), cell, 96) if np.any(counts < _FULL_DAY) else cell
    seen, totals = np.bincount(known, minlength=97)[:96], np.bincount(known, speed, 97)[:96]
    cycle = np.ones(96)
    if seen.min() >= 30 and totals.min() > 0:
        means = (totals / seen).reshape(12, 8)
        cycle = (means / means.mean(axis=1, keepdims=True)).ravel()
    return _days(day[starts], np.add.reduceat(speed, starts) / np.add.reduceat(cycle[cell], starts))


def _days(days: np.ndarray, values: np.ndarray) -> Days:
    if not len(days):
        return Days(0, np.empty(0, dtype=np.float32))
    spread = np.full(days[-1] - days[0] + 1, np.nan, dtype=np.float32)
    spread[days - days[0]] = values
    return Days(int(days[0]), spread)


def correlation(a: np.ndarray, b: np.ndarray, least: int) -> float:
    """Over the places where both have values; NaN if those are fewer than ``least``, or either is constant."""
    gaps = np.isnan(a + b)
    count = len(gaps) - np.count_nonzero(gaps)
    if count < least:
        return math.nan
    pair = np.array([a, b], dtype=float)
    if count < len(gaps):
        pair = pair.compress(~gaps, axis=1)
    pair -= np.add.reduce(pair, axis=1, keepdims=True) / count
    (first, shared), (_, second) = np.einsum("ik,jk->ij", pair, pair)
    return float(shared / spread) if (spread := math.sqrt(first * second)) > 1e-9 else math.nan


class Network:
    """Stations that have a position, with their ``Days``."""

    def __init__(self) -> None:
        self.days: dict[str, Days] = {}
        self._points = Points()

    def add(self, station: Station, days: Days) -> None:
        if len(days.values) and not math.isnan(station.lon):
            self.days[station.station] = days
            self._points.add(station)

    def nearest(self, station: Station, reach: float) -> Iterator[tuple[str, float]]:
        """The other stations within ``reach`` m, nearest first, with their distances."""
        return ((other.station, away) for other, away in self._points.nearest(station, reach))

    def around(self, station: Station, count: int) -> Network:
        """The part that holds a station and its nearest."""
        part = Network()
        if station.station in self.days:
            for other in (station, *(other for other, _ in self._points.nearest(station, math.inf, count))):
                part.add(other, self.days[other.station])
        return part


class Points:
    """Stations that have a position, to be found by distance."""

    def __init__(self) -> None:
        self._stations: list[Station] = []
        self._points = np.empty((0, 3))

    def add(self, station: Station) -> None:
        self._stations.append(station)

    def nearest(self, station: Station, reach: float, most: int | None = None) -> Iterator[tuple[Station, float]]:
        """The ``most`` others within ``reach`` m, nearest first, with their distances."""
        if len(self._points) != len(self._stations):
            self._points = geocentric([each.lon for each in self._stations], [each.lat for each in self._stations])
        away = np.linalg.norm(self._points - geocentric(station.lon, station.lat), axis=1)
        if most is not None and most + 1 < len(away):
            reach = min(reach, np.partition(away, most)[most])
        within = np.flatnonzero(away <= reach)
        found = ((self._stations[at], float(away[at])) for at in within[np.argsort(away[within], kind="stable")])
        return islice((pair for pair in found if pair[0].station != station.station), most)
