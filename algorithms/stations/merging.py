"""One series from the parts that a station's files hold."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..defaults import MAX_SPEED
from ..monitor import Monitor
from .series import Flag, Series, Station, averaging_times, starts_of


def without_empty(series: Series) -> Series:
    empty = np.isnan(series.speed) & np.isnan(series.gust) & (series.flags == 0)
    return series.take(~empty) if empty.any() else series


def rises(series: Series) -> bool:
    return bool(np.all(series.time[1:] > series.time[:-1]))


def merge(station: str, series: Series, monitor: Monitor) -> Series:
    """One observation for each time, in order.

    Where rows disagree, a speed that is impossible, or that its source doubts, gives way. Otherwise the
    higher stands: it is the safe side.
    """
    series = without_empty(series)
    if rises(series):
        return series
    doubt = np.isnan(series.speed) * 4 + (series.rejected | (series.speed > MAX_SPEED)) * 2 + series.has(Flag.SUSPECT)
    series = series.take(np.lexsort((np.isnan(series.direction), -series.speed, doubt, series.time)))
    first = starts_of(series.time)
    merged = series.take(first)
    with np.errstate(invalid="ignore"):
        difference = np.abs(np.repeat(merged.speed, np.diff(first, append=len(series))) - series.speed)
    if conflicts := np.count_nonzero(difference > 0.06):
        monitor.warn(f"Station {station}: {conflicts} rows repeat a time with another speed. The higher one is kept.")
    elif len(merged) < len(series):
        monitor.info(f"Station {station}: {len(series) - len(merged)} repeated rows were merged.")
    weather = np.bitwise_or.reduceat(series.flags & np.uint32(Flag.THUNDER | Flag.SHOWER), first)
    gust, temperature = (np.fmax.reduceat(values, first) for values in (series.gust, series.temperature))
    return replace(merged, gust=gust, temperature=temperature, flags=merged.flags | weather)


def with_usual_averaging(station: Station, series: Series, monitor: Monitor) -> tuple[Station, Series]:
    """The station takes the averaging time that most speeds have, and only the other speeds keep their own."""
    own = averaging_times(station, series)
    measured = own[~np.isnan(series.speed)]
    if not measured.size:
        return station, series
    times, counts = np.unique(measured, return_counts=True) if np.ptp(measured) else (measured[:1], [len(measured)])
    usual = times[np.argmax(counts)]
    if len(times) > 1:
        shares = ", ".join(f"{count} over {seconds / 60:g} min" for seconds, count in zip(times, counts))
        monitor.warn(
            f"Station {station.station} mixes averaging times ({shares}). Each speed keeps its own, and Extract "
            "maxima converts it."
        )
    return replace(station, averaging=int(usual)), replace(
        series, averaging=np.where(own == usual, np.float32("nan"), own)
    )
