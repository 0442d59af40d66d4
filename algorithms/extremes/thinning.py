"""What a record loses between its observations, found by thinning it further (the hangar thesis, 2.8)."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..defaults import OK
from ..monitor import LOG, Monitor
from ..stations import Archive
from ..stations.series import HOUR, starts_of
from .blocks import PartOptions, Parts, checked, highest_by
from .disjunct import HOURLY_PER_DAY, NONE
from .records import Record, each_record
from .results import level_name

STEPS = (1, 2, 3, 4, 6, 8, 12, 24)  # hours
CONTINUOUS = 1 / 6


def level_at(hours: ArrayLike, a: float, b: float) -> np.ndarray:
    """The thesis's law, with the figures that it publishes:

    >>> round(float(level_at(1 / 6, -0.72, 25.37)), 1)
    26.7
    """
    return a * np.log(hours) + b


def downsampling(archive: Archive, options: PartOptions | None = None, *, monitor: Monitor = LOG) -> pd.DataFrame:
    """A row a station: the median level at each step (``v50_3h``), the law's ``a`` and ``b``, and its level at 10
    minutes. ``f_1h`` and ``f_3h`` raise a level at those steps to that one.
    """
    options = replace(options or PartOptions(), disjunct=NONE)
    work = partial(_row, options)
    rows = list(each_record(archive, options.extraction, options.disjunct, options.averaging_factors, work, monitor))
    return checked(pd.DataFrame(rows), "downsampled fits", monitor)


def _row(options: PartOptions, record: Record, _: Monitor) -> dict[str, object]:
    name = level_name(options.period)
    medians, n, status = np.full(len(STEPS), np.nan), 0, record.status
    if status == OK:
        parts = Parts.of(_maxima(record), options)
        n, status = int(parts.n[0]), next((own for own in parts.status if own != OK), OK)
        status = status.replace("too few years", "too few hourly years")
        medians = np.array([np.median(levels) for levels in np.split(parts.level, np.cumsum(STEPS)[:-1])])
    a, b = np.polyfit(np.log(STEPS), medians, 1) if status == OK else (np.nan, np.nan)
    continuous = float(level_at(CONTINUOUS, a, b))
    row = {"station": record.station.station, "n": n, "a": a, "b": b, f"{name}_10min": continuous, "status": status}
    row.update({f"f_{hours}h": continuous / float(level_at(hours, a, b)) for hours in (1, 3)})
    return {**row, **{f"{name}_{hours}h": level for hours, level in zip(STEPS, medians)}, **record.about}


def _maxima(record: Record) -> np.ndarray:
    """By [phase of each step, year]. A record that is finer than hourly is first thinned to the hour."""
    time, years = record.series.time, record.years
    hour = (time + HOUR // 2) // HOUR
    order = np.lexsort((np.abs(time - hour * HOUR), hour))
    at = order[starts_of(hour[order])]
    by_hour = highest_by(hour[at] % 24, 24, years.index[at], len(years.year), record.speed[at])
    maxima = np.array([by_hour[phase::step].max(axis=0) for step in STEPS for phase in range(step)])
    return np.where(years.complete & (years.hours_a_day >= HOURLY_PER_DAY) & by_hour.all(axis=0), maxima, np.nan)
