"""Storms seen by a network, which vouch for a sudden wind at one of its stations."""

from __future__ import annotations

import math

import numpy as np

from ..screening import upper_quantile
from .daily import Points
from .series import HOUR, Series, Station

REACH = 150_000.0  # m
WITHIN = 3 * HOUR
STORMY = 0.995  # the quantile of a station's speeds above which it sees a storm


Storms = tuple[np.ndarray, np.ndarray]  # times and speeds


def storms_of(station: Station, checked: Series) -> Storms | None:
    """The strongest half percent of a station's valid speeds."""
    time, speed = checked.winds
    if not speed.size or station.daily_maxima or math.isnan(station.lon):
        return None
    stormy = np.flatnonzero(speed > upper_quantile(speed, STORMY))
    return time[stormy], speed[stormy]


class Witnesses:
    def __init__(self) -> None:
        self._storms: dict[str, Storms] = {}
        self._points = Points()

    def add(self, station: Station, storms: Storms | None) -> None:
        if storms is not None:
            self._storms[station.station] = storms
            self._points.add(station)

    def around(self, station: Station) -> list[Storms]:
        """Those of the other stations within reach."""
        return [self._storms[other.station] for other, _ in self._points.nearest(station, REACH)]


def in_order(storms: list[Storms]) -> Series:
    time, speed = (np.concatenate(parts) for parts in zip(*storms)) if storms else np.empty((2, 0))
    order = np.argsort(time, kind="stable")
    return Series.of(time[order], speed[order])


def witnessed(time: np.ndarray, speed: np.ndarray, storms: Series) -> np.ndarray:
    """Whether a storm of at least half each speed was seen nearby within three hours."""
    starts, ends = (
        np.searchsorted(storms.time, time - WITHIN),
        np.searchsorted(storms.time, time + WITHIN, side="right"),
    )
    return np.array([storms.speed[start:end].max(initial=0) for start, end in zip(starts, ends)]) >= speed / 2
