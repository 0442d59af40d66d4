"""The years of one series, and their maxima (Gatey 2011, 4.4.1)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..defaults import MIN_COMPLETENESS, SEPARATION_HOURS, START_MONTH, WINDS
from ..errors import InputError, check_choice
from ..stations import Flag, Series
from ..stations.series import DAY, HOUR, month_of, month_start
from .completeness import hours_by_day, season_completeness
from .peaks import block_maxima

ALL, SYNOPTIC, THUNDERSTORM, APART = WINDS


@dataclass(frozen=True, eq=False)
class Years:
    """The years of a record, as in ``YearlyMaxima``. ``bounds`` is the index at which each month starts, and ends."""

    year: np.ndarray
    bounds: np.ndarray
    completeness: np.ndarray
    hours_a_day: np.ndarray
    complete: np.ndarray

    @classmethod
    def of(cls, time: np.ndarray, values: np.ndarray, start_month: int, least: float, is_wind: bool = True) -> Years:
        if not 1 <= start_month <= 12:
            raise InputError(f"A year cannot start in month {start_month}. Give 1 to 12.")
        if not len(time):
            return cls(time, np.zeros(1, dtype=int), np.empty(0), np.empty(0), np.empty(0, dtype=bool))
        first, last = (month_of(time[[0, -1]]) - start_month + 1) // 12
        years = 1970 + np.arange(first, last + 1)
        bounds = np.searchsorted(time, month_start(np.arange(12 * first, 12 * last + 13) + start_month - 1))
        day, observed = hours_by_day(time)
        completeness = season_completeness(time, values, (day, observed), years, start_month, is_wind)
        year = (month_of(day * DAY) - start_month + 1) // 12 - first
        hours, days = np.bincount(year, observed, len(years)), np.bincount(year, minlength=len(years))
        return cls(years, bounds, completeness, hours / np.maximum(days, 1), completeness >= least - 1e-9)

    @property
    def index(self) -> np.ndarray:
        """Each observation's year, counted from the first."""
        return np.repeat(np.arange(len(self.year)), np.diff(self.bounds[::12]))

    @property
    def month(self) -> np.ndarray:
        """Each observation's month, counted from the start of the first year."""
        return np.repeat(np.arange(12 * len(self.year)), np.diff(self.bounds))

    def holding(self, at: np.ndarray | int) -> np.ndarray:
        """``index[at]``."""
        return np.searchsorted(self.bounds[::12], at, side="right") - 1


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
    factors: np.ndarray | None = None,
) -> YearlyMaxima:
    """The highest valid speed of each year. Of two that lie too close, the lower gives way to its year's next.

    Speeds are compared after multiplying by ``factors``, if those are given. One whose factor is NaN counts as a gap.
    """
    check_choice("choice of winds", winds, WINDS[:3])
    speeds = series.speed if factors is None else series.speed * factors
    valid = np.flatnonzero(series.valid & (speeds >= 0))
    years = Years.of(series.time[valid], speeds[valid], start_month, min_completeness)
    values = np.where(is_kind(series, winds)[valid], speeds[valid], -np.inf)
    peaks = block_maxima(series.time[valid], values, years.bounds[::12], years.complete, separation_hours * HOUR)[0]
    index = np.where(peaks >= 0, valid[peaks], -1)
    return YearlyMaxima(years.year, index, years.completeness, years.hours_a_day, years.complete)


def is_kind(series: Series, winds: str) -> np.ndarray:
    return np.full(len(series), True) if winds == ALL else series.has(Flag.THUNDERSTORM) == (winds == THUNDERSTORM)
