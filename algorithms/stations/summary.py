"""Each station's record, year by year (the hangar thesis, 3.3.2)."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..monitor import LOG, Monitor
from .archive import Archive
from .blocks import SPEED_ONLY, Packed
from .classes import monthly_counts
from .series import DAY, HOUR, Flag, Series, Station, decimals, month_of, month_start, starts_of

_FIELDS = ("station", "year", "count", "per_day", "complete", "min_month", "calms", "max_calm", "onset", "max_speed")


def yearly_summary(archive: Archive, *, monitor: Monitor = LOG) -> pd.DataFrame:
    """A row for each station and calendar year, from its first observation to its last.

    Of the valid speeds: ``count``; ``per_day``, the median on days that have any; ``complete``, the share of the
    year's days that do; ``min_month``, the observed hours of the poorest month; ``calms``; ``onset``, the lowest speed
    above zero; and ``max_speed``. ``max_calm`` is the longest calm in hours, false ones included. ``rejected`` counts.
    """
    rows = [row for years in archive.each(_years, monitor) for row in years]
    return pd.DataFrame(rows, columns=[*_FIELDS, "rejected"])


def _years(station: Station, packed: Packed, _: Monitor) -> list[tuple[object, ...]]:
    series = packed.open(skipped=SPEED_ONLY)
    if not len(series):
        return []
    first, last = (month_of(series.time[[0, -1]]) // 12).tolist()
    edges = month_start(12 * np.arange(first, last + 2))
    bounds = np.searchsorted(series.time, edges)
    rows: list[tuple[object, ...]] = []
    for at in range(last - first + 1):
        whole = series.take(slice(bounds[at], bounds[at + 1]))
        year = whole.take(whole.valid)
        per_day = np.diff(starts_of(year.time // DAY), append=len(year))
        moving = year.speed[year.speed > 0]
        values = (
            len(year),
            float(np.median(per_day)) if len(year) else 0.0,
            round(len(per_day) * DAY / (edges[at + 1] - edges[at]), 3),
            int(monthly_counts(year.time, station.daily_maxima)[1].min()) if len(year) else 0,
            int(np.sum(year.speed == 0)),
            _longest_calm(whole.take(whole.valid | whole.has(Flag.FALSE_CALM))),
            float(decimals(moving.min())) if moving.size and not station.daily_maxima else np.nan,
            float(decimals(year.speed.max())) if len(year) else np.nan,
        )
        rows.append((station.station, 1970 + first + at, *values, int(whole.rejected.sum())))
    return rows


def _longest_calm(series: Series) -> float:
    """Each calm observation stands for one step, and a gap in the record for none."""
    calm = series.speed == 0
    if not calm.any():
        return 0.0
    step = series.step or HOUR
    gaps = np.diff(series.time, prepend=series.time[0])
    run = np.cumsum(~calm | (gaps > max(DAY, 2 * step)))
    return round(float(np.bincount(run, calm).max()) * step / HOUR, 1)
