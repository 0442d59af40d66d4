"""One series to a sample of its extremes, of any of the five kinds. Only its complete years take part."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..defaults import LARGEST, MIN_COMPLETENESS, SAMPLES, SEPARATION_HOURS, START_MONTH
from ..errors import InputError, check_choice
from ..stations.series import DAY, HOUR, month_start, starts_of
from . import peaks, thresholds
from .yearly import Years

YEARLY, MONTHLY, R_LARGEST, STORMS, PEAKS = SAMPLES
_STORMS_A_YEAR = 10


@dataclass(frozen=True)
class Extraction:
    """``largest`` is r. Storms and peaks lie above ``threshold``, or above one that ``per_year`` of them pass."""

    method: str = YEARLY
    start_month: int = START_MONTH
    separation_hours: float = SEPARATION_HOURS
    min_completeness: float = MIN_COMPLETENESS
    largest: int = LARGEST
    threshold: float | None = None
    per_year: float | None = None

    def __post_init__(self) -> None:
        check_choice("sample", self.method, SAMPLES)
        if self.threshold is not None and self.per_year is not None:
            raise InputError("Both a threshold and a number a year are given. Give one, or neither.")
        if self.largest < 1 or (self.per_year is not None and self.per_year <= 0):
            raise InputError("The number of extremes a year must be above 0.")
        if self.method not in (STORMS, PEAKS) and (self.threshold, self.per_year) != (None, None):
            raise InputError(f"{self.method} take no threshold. Choose storms or peaks (METHOD), or leave it empty.")


@dataclass(frozen=True, eq=False)
class Sample:
    """``rows`` has ``index`` (into the series; -1 for a block without any value), ``year`` (into the years), and more
    for some kinds. ``peaks`` are all the independent peaks, also those below the ``threshold``.
    """

    rows: pd.DataFrame
    years: float
    peaks: np.ndarray
    threshold: float = math.nan


def extract(time: np.ndarray, values: np.ndarray, eligible: np.ndarray, years: Years, how: Extraction) -> Sample:
    """``eligible`` marks the values that may be taken, such as those of one kind of wind."""
    separation, chosen = how.separation_hours * HOUR, values if eligible.all() else np.where(eligible, values, -np.inf)
    if how.method in (YEARLY, MONTHLY):
        return _blocks(time, chosen, years, how)
    if how.method == STORMS:
        index = peaks.storm_peaks(time, values, eligible, separation)
    else:
        index = peaks.independent_peaks(time, chosen, separation)
    index = index[years.complete[years.holding(index)]]
    rows, found = pd.DataFrame({"index": index, "year": years.holding(index)}), values[index].astype(float)
    if how.method == R_LARGEST:
        rows["rank"] = pd.Series(found).groupby(rows.year).rank(method="first", ascending=False).astype(int)
        return Sample(rows[rows["rank"] <= how.largest].sort_values(["year", "rank"]), years.complete.sum(), found)
    length = float(years.completeness[years.complete].sum())  # the storms of a gap are missing too
    threshold = _threshold(found, length, how) if found.size else math.nan
    return Sample(rows[found > threshold], length, found, threshold)


def _threshold(found: np.ndarray, years: float, how: Extraction) -> float:
    if how.threshold is not None:
        return thresholds.between_steps(how.threshold, found)
    if how.per_year or how.method == STORMS:
        return thresholds.at_rate(found, years, how.per_year or _STORMS_A_YEAR)
    return thresholds.stable_threshold(found, years)


def whole_months(time: np.ndarray, years: Years, how: Extraction) -> np.ndarray:
    """For each month of the years, whether enough of its days have a value."""
    count = 12 * len(years.year)
    if not count:
        return np.zeros(0, dtype=bool)
    edges = month_start(12 * (years.year[0] - 1970) + how.start_month - 1 + np.arange(count + 1))
    days = np.bincount(years.month[starts_of(time // DAY)], minlength=count)
    return (days * DAY >= (how.min_completeness - 1e-9) * np.diff(edges)) & (days > 0)


def _blocks(time: np.ndarray, values: np.ndarray, years: Years, how: Extraction) -> Sample:
    monthly = how.method == MONTHLY
    wanted = np.repeat(years.complete, 12) & whole_months(time, years, how) if monthly else years.complete
    bounds = years.bounds if monthly else years.bounds[::12]
    index, next_best = peaks.block_maxima(time, values, bounds, wanted, how.separation_hours * HOUR)
    number = np.flatnonzero(wanted)
    rows = {"index": index[wanted], "year": number // 12 if monthly else number}
    if monthly:
        rows["month"] = (number + how.start_month - 1) % 12 + 1
    rows["runner_up"] = next_best[wanted]
    return Sample(pd.DataFrame(rows), len(number) / (12 if monthly else 1), np.empty(0))
