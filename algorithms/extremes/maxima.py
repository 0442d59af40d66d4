"""Yearly maxima (Gatey 2011, 4.4.1)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..defaults import MEASURED, MIN_COMPLETENESS, OK, SEPARATION_HOURS, START_MONTH, WINDS
from ..errors import InputError, check_choice
from ..monitor import LOG, Monitor, listing
from ..stations import Archive, Flag, Series, Station
from ..stations.series import DAY, HOUR, decimals, iso_times, month_of
from .completeness import season_completeness

ALL, SYNOPTIC, THUNDERSTORM = WINDS
_HOURLY = 18  # observations a day (Gatey 2011, table 3.3)


@dataclass(frozen=True, eq=False)
class YearlyMaxima:
    """Each year from the first observation to the last, named for the calendar year in which it starts.

    ``index`` points at its maximum in the series, or is -1. ``hours_a_day`` is how many hours have a speed on the
    days that have any. ``complete`` marks the years that reach the least completeness.
    """

    year: np.ndarray
    index: np.ndarray
    completeness: np.ndarray
    hours_a_day: np.ndarray
    complete: np.ndarray

    @property
    def kept(self) -> np.ndarray:
        """The years that are fit to use."""
        return self.complete & (self.index >= 0)


def yearly_maxima(
    series: Series,
    *,
    winds: str = ALL,
    start_month: int = START_MONTH,
    separation_hours: float = SEPARATION_HOURS,
    min_completeness: float = MIN_COMPLETENESS,
) -> YearlyMaxima:
    """The highest valid speed of each year. Of two that lie too close, the lower gives way to its year's next."""
    check_choice("choice of winds", winds, WINDS)
    if not 1 <= start_month <= 12:
        raise InputError(f"A year cannot start in month {start_month}. Give 1 to 12.")
    valid = np.flatnonzero(series.valid & (series.speed >= 0))
    if not valid.size:
        return YearlyMaxima(valid, valid, np.empty(0), np.empty(0), np.empty(0, dtype=bool))
    time, speed = series.time[valid], series.speed[valid]
    year_of = (month_of(time) - start_month + 1) // 12 + 1970
    years = np.arange(year_of[0], year_of[-1] + 1)
    completeness = season_completeness(time, speed, years, start_month)
    complete = completeness >= min_completeness - 1e-9
    hours, days = (
        np.bincount(year_of[np.diff(time // unit, prepend=-(2**62)) > 0] - years[0], minlength=len(years))
        for unit in (HOUR, DAY)
    )

    if winds != ALL:
        speed = np.where(series.has(Flag.THUNDERSTORM)[valid] == (winds == THUNDERSTORM), speed, -np.inf)
    bounds = np.searchsorted(year_of, np.append(years, years[-1] + 1))

    def highest(year: int) -> int:
        own = speed[bounds[year] : bounds[year + 1]]
        return int(bounds[year] + own.argmax()) if own.size and own.max() >= 0 else -1

    peaks = np.array([highest(year) for year in range(len(years))])
    waiting = set(map(int, np.flatnonzero(complete & (peaks >= 0))))
    while waiting:
        year = max(sorted(waiting), key=lambda candidate: speed[peaks[candidate]])
        waiting.remove(year)
        reach = separation_hours * HOUR
        start = np.searchsorted(time, time[peaks[year]] - reach, side="right")
        end = np.searchsorted(time, time[peaks[year]] + reach)
        speed[start:end] = -np.inf
        for other in [other for other in waiting if start <= peaks[other] < end]:
            peaks[other] = highest(other)
            if peaks[other] < 0:
                waiting.remove(other)
    return YearlyMaxima(
        years,
        np.where(peaks >= 0, valid[peaks], -1),
        completeness,
        hours / np.maximum(days, 1),
        complete,
    )


def extract_maxima(
    archive: Archive,
    *,
    winds: str = ALL,
    start_month: int = START_MONTH,
    separation_hours: float = SEPARATION_HOURS,
    min_completeness: float = MIN_COMPLETENESS,
    monitor: Monitor = LOG,
) -> pd.DataFrame:
    """A row for each station and usable year. A station without any keeps one row, whose status says why."""
    if not archive.applied("qualitycontrol"):
        if winds != ALL:
            raise InputError("Thunderstorm hours are not marked in this archive. Run Quality control first.")
        monitor.warn("This archive has had no quality control, so a wrong value may become a maximum.")
    tables, unreported = [], []
    for station in monitor.each(archive.stations):
        series = archive.series(station.station)
        maxima = yearly_maxima(
            series,
            winds=winds,
            start_month=start_month,
            separation_hours=separation_hours,
            min_completeness=min_completeness,
        )
        status = station.status
        if status == OK and not maxima.kept.any():
            status = _why_none(maxima, winds, min_completeness)
        if status == OK:
            _report(station, series, maxima, monitor)
            unreported += [station.station] * (not series.has(Flag.THUNDER).any())
        else:
            monitor.warn(f"Station {station.station} has no maxima: {status}.")
        tables.append(_rows(station, series, maxima, status))
    table = pd.DataFrame([row for rows in tables for row in rows]).astype({"year": "Int64"})
    if (table.status != OK).all():
        raise InputError(
            f"No station has a usable year. Station {table.station[0]}: {table.status[0]}. "
            "Give longer or fuller records, or lower the least completeness (MIN_COMPLETENESS)."
        )
    if (table.exposure[table.status == OK] == MEASURED).any():
        monitor.warn("These speeds are uncorrected: they hold for each anemometer's own height and surroundings.")
    if winds == SYNOPTIC and unreported:
        monitor.warn(f"No thunder is reported at {listing(unreported)}, so their maxima include thunderstorms.")
    return table


def _why_none(maxima: YearlyMaxima, winds: str, least: float) -> str:
    if not maxima.year.size:
        return "no valid speeds"
    if not maxima.complete.any():
        return f"no year is {least:.0%} complete (the best is {maxima.completeness.max():.0%})"
    return f"no {winds.lower()} in its complete years"


def _rows(station: Station, series: Series, maxima: YearlyMaxima, status: str) -> list[dict[str, object]]:
    peaks = series.take(maxima.index[maxima.kept])
    direction = np.where(peaks.has(Flag.BAD_DIRECTION), np.nan, decimals(peaks.direction))
    found = zip(
        maxima.year[maxima.kept].tolist(),
        iso_times(peaks.time).tolist(),
        decimals(peaks.speed),
        direction,
        maxima.completeness[maxima.kept].round(3),
    )
    about = {
        "name": station.name,
        "altitude": station.altitude,
        "exposure": station.exposure,
        "status": status,
        "lon": station.lon,
        "lat": station.lat,
    }
    return [
        {"station": station.station, **dict(zip(("year", "time", "speed", "direction", "complete"), values)), **about}
        for values in (found if status == OK else [(None, None, math.nan, math.nan, math.nan)])
    ]


def _report(station: Station, series: Series, maxima: YearlyMaxima, monitor: Monitor) -> None:
    short = ~maxima.complete
    left_out = [f"{year} ({share:.0%})" for year, share in zip(maxima.year[short], maxima.completeness[short])]
    monitor.info(
        f"Station {station.station}: {maxima.kept.sum()} years"
        + (f"; left out as incomplete: {listing(left_out)}." if left_out else ".")
    )
    if (sparse := maxima.kept & (maxima.hours_a_day < _HOURLY)).any():
        monitor.warn(
            f"Station {station.station}: observed less often than hourly in {listing(maxima.year[sparse], 6)}. Unless "
            "each value is its interval's highest, those maxima miss peaks and run low."
        )
    if (calm := ~short & ~maxima.kept).any():
        monitor.warn(
            f"Station {station.station} has no such winds in {listing(maxima.year[calm])}. A fit to its other years "
            "overstates how often they occur."
        )
    lost = series.take(maxima.index[short & (maxima.index >= 0)])
    if len(lost) and lost.speed.max() > series.speed[maxima.index[maxima.kept]].max():
        monitor.warn(
            f"Station {station.station}: its highest speed, {lost.speed.max():.1f} m/s at "
            f"{iso_times(lost.time)[lost.speed.argmax()]}, falls in a year that is left out as incomplete."
        )
