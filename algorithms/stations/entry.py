"""A station as an archive stores it. Making one is most of the cost of writing, so the executor's tasks do that."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from .blocks import pack
from .classes import station_class
from .series import Flag, Series, Station, decimals, iso_times


@dataclass(frozen=True, eq=False)
class Entry:
    station: Station
    observations: int
    max_speed: float | None
    first_time: str | None
    last_time: str | None
    step: int | None
    rejected: int
    thunder: int
    station_class: str
    blocks: Mapping[str, bytes]

    @classmethod
    def of(cls, station: Station, series: Series, unchanged: Mapping[str, bytes] | None = None) -> Entry:
        """``unchanged`` holds blocks that need not be made again."""
        if np.any(series.time[1:] <= series.time[:-1]):
            raise InputError(f"The times of station {station.station} do not rise. Sort them, and remove repeats.")
        time, speed = series.winds
        first, last = map(str, iso_times(series.time[[0, -1]])) if len(series) else (None, None)
        return cls(
            station,
            len(series) - int(np.count_nonzero(np.isnan(series.speed))),
            float(decimals(speed.max())) if speed.size else None,
            first,
            last,
            series.step,
            int(np.count_nonzero(series.rejected)),
            int(np.count_nonzero(series.has(Flag.THUNDER))),
            station_class(time, station.daily_maxima),
            pack(series, unchanged),
        )
