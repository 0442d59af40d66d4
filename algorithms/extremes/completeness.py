"""How much of its storm season each year of a record has seen."""

from __future__ import annotations

import numpy as np

from ..screening import upper_quantile
from ..stations.series import DAY, HOUR, month_of, month_start, starts_of

_WHOLE_DAY = 8  # hours with observations: the sparsest reporting that Gatey 2011, 2.3, accepts
_DEAD = 7 * DAY  # a calm this long is a dead anemometer
_STRONG = 0.98


def season_completeness(
    time: np.ndarray,
    speed: np.ndarray,
    by_day: tuple[np.ndarray, np.ndarray],
    years: np.ndarray,
    start_month: int,
    is_wind: bool = True,
) -> np.ndarray:
    """For consecutive ``years``, the share of time observed, each month weighted by how stormy it is at this station.

    A day is whole with observations in 8 of its hours, or in as many as the station's fullest tenth of days have. A
    calendar month's weight is its rate of speeds among the station's top 2 %; one that was never observed counts as
    the stormiest. ``by_day`` is ``hours_by_day(time)``.
    """
    first = (years[0] - 1970) * 12 + start_month - 1
    months = first + np.arange(12 * len(years) + 1)
    lengths = np.diff(months.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64))

    if is_wind and (dead := _dead_calms(time, speed)).any():
        if dead.all():
            return np.zeros(len(years))
        time, speed = time[~dead], speed[~dead]
        by_day = hours_by_day(time)
    days, hours = by_day
    whole = np.minimum(hours / min(np.quantile(hours, 0.9), _WHOLE_DAY), 1)
    observed = np.bincount(month_of(days * DAY) - first, whole, len(lengths)) / lengths

    strong = speed >= upper_quantile(speed, _STRONG)
    if not is_wind and np.any(strong & (speed > speed.min())):  # where it seldom snows, that quantile is no snow
        strong &= speed > speed.min()
    starts = month_start(months)
    counts, strong_ones = (
        np.diff(np.searchsorted(own, starts)).reshape(-1, 12).sum(axis=0) for own in (time, time[strong])
    )
    rate = strong_ones / np.maximum(counts, 1)
    rate[counts == 0] = rate.max()
    return observed.reshape(-1, 12) @ (rate / rate.sum())


def hours_by_day(time: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The days (since 1970) of some rising times, and how many of each day's hours have any."""
    hour = time // HOUR
    later = hour[1:] != hour[:-1]
    day = (hour if later.all() else hour[np.r_[True, later]]) // 24
    starts = starts_of(day)
    return day[starts], np.diff(starts, append=len(day))


def _dead_calms(time: np.ndarray, speed: np.ndarray) -> np.ndarray:
    calm = speed == 0
    starts = starts_of(calm)
    ends = np.append(starts[1:], len(calm))
    dead = calm[starts] & (time[ends - 1] - time[starts] >= _DEAD)
    return np.repeat(dead, ends - starts) if dead.any() else np.zeros(len(calm), dtype=bool)
