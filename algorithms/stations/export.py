"""An archive as a plain table, which ``import_stations`` reads back."""

from __future__ import annotations

import csv
from collections.abc import Callable
from itertools import repeat
from typing import Any

import numpy as np

from ..defaults import CORRECTED, REFERENCE_AVERAGING
from ..files import PathLike, staged
from ..monitor import LOG, Monitor
from ..spreadsheets import guarded
from .archive import Archive
from .series import averaging_times, decimals, flag_names, iso_times


def export_series(archive: Archive, output: PathLike, *, monitor: Monitor = LOG) -> int:
    """Write station, time, speed, direction, gust and flag as CSV, and return the number of rows.

    Other columns follow where the speeds could otherwise be mistaken: ``exposure`` if some are corrected,
    ``averaging (s)`` if some are no 10-minute means, and ``daily_maximum``. An id that a spreadsheet would run
    as a formula gets an apostrophe in front.
    """
    stations = archive.stations
    corrected = any(station.exposure == CORRECTED for station in stations)
    daily = any(station.daily_maxima for station in stations)
    averaged = any(station.averaging != REFERENCE_AVERAGING for station in stations) or archive.has_block("averaging")
    more = [*["exposure"] * corrected, *["averaging (s)"] * averaged, *["daily_maximum"] * daily]
    count = 0
    with staged(output) as path, path.open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["station", "time", "speed", "direction", "gust", "flag", *more])
        for station in monitor.each(stations):
            series = archive.series(station.station)
            table.writerows(
                zip(
                    repeat(guarded(station.station)),
                    iso_times(series.time).tolist(),
                    *(_cells(values, _number) for values in (series.speed, series.direction, series.gust)),
                    _cells(series.flags, flag_names),
                    *[repeat(station.exposure)] * corrected,
                    *([_cells(averaging_times(station, series), _number)] if averaged else []),
                    *[repeat(int(station.daily_maxima))] * daily,
                )
            )
            count += len(series)
    return count


def _number(value: float) -> str:
    return "" if np.isnan(value) else f"{float(decimals(value)):.10g}"


def _cells(values: np.ndarray, spell: Callable[[Any], str]) -> list[str]:
    distinct, index = np.unique(values, return_inverse=True)
    return list(np.array([spell(value) for value in distinct.tolist()], dtype=object)[index])
