"""Season factors: the return level of a month, or of several, over that of the year (the hangar thesis, 2.7)."""

from __future__ import annotations

from functools import partial

import numpy as np
import pandas as pd

from ..defaults import OK
from ..errors import InputError
from ..monitor import LOG, Monitor
from ..stations import Archive
from .blocks import PartOptions, Parts, checked, highest_by
from .extraction import whole_months
from .records import Record, each_record
from .results import level_name


def seasonal_factors(
    archive: Archive, options: PartOptions | None = None, *, months: int = 1, monitor: Monitor = LOG
) -> pd.DataFrame:
    """A row for each station and ``month``, in which a season of ``months`` starts.

    ``v50_all`` is the year's level. ``v50_parts`` is that of the product of the distributions of the seasons that
    follow each other from the first month of the year.
    """
    if not 1 <= months <= 11:
        raise InputError(f"A season cannot last {months} months. Give 1 to 11.")
    options = options or PartOptions()
    work = partial(_rows, months, options)
    tables = list(each_record(archive, options.extraction, options.disjunct, options.averaging_factors, work, monitor))
    return checked(pd.concat(tables, ignore_index=True), "season factors", monitor)


def _rows(months: int, options: PartOptions, record: Record, _: Monitor) -> pd.DataFrame:
    name, order = level_name(options.period), (np.arange(12) - options.start_month + 1) % 12
    table = pd.DataFrame({"station": record.station.station, "month": np.arange(1, 13), "factor": np.nan})
    table = table.assign(
        **{name: np.nan, "n": 0, "status": record.status, f"{name}_all": np.nan, f"{name}_parts": np.nan}
    )
    if record.status == OK:
        parts = Parts.of(_maxima(record, months, options), options)
        table[name], table["n"], table[f"{name}_all"] = parts.level[order], parts.n[order], parts.level[-1]
        table["status"] = parts.status[order] if parts.status[-1] == OK else parts.status[-1]
        table["factor"] = table[name] / parts.level[-1]
        if 12 % months == 0:
            table[f"{name}_parts"] = parts.together(slice(0, 12, months))
    return table.assign(months=months, **record.about)


def _maxima(record: Record, months: int, options: PartOptions) -> np.ndarray:
    """By [season, year], from the year's first month on, with the whole year as the last."""
    years, count = record.years, len(record.years.year)
    highest = highest_by(years.month, 12 * count, np.zeros_like(years.month), 1, record.speed).ravel()
    known = whole_months(record.series.time, years, options.extraction) & np.repeat(years.complete, 12)
    monthly = np.append(np.where(known, highest, np.nan), np.full(months - 1, np.nan))
    seasons = np.lib.stride_tricks.sliding_window_view(monthly, months).max(axis=1).reshape(count, 12).T
    return np.vstack([seasons, np.where(years.complete, highest.reshape(count, 12).max(axis=1), np.nan)])
