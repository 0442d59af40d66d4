"""Runs of speeds that leap up and drop back. Errors that lie close together shelter each other from the spike test."""

from __future__ import annotations

import numpy as np

from . import checks
from .series import DAY, HOUR, Flag, Series, starts_of
from .witnesses import witnessed

# Burton and Allsop 2009, as Gatey 2011, 3.1.1, gives their rule for single speeds.
STRONG, LEAP = 20.0, 3.0
_ADJACENT = 3.5 * HOUR
_LONGEST = 2 * DAY


def abrupt(series: Series, storms_nearby: Series | None, daily_maxima: bool) -> tuple[np.ndarray, np.ndarray]:
    """The speeds to reject, and those that only the weather speaks for.

    A run above 20 m/s that starts and ends at three times the speeds beside it needs its gusts or other stations to
    confirm it. A run that is above its own gusts need only be 7.7 m/s above those speeds, and nothing excuses it.
    """
    rejected, sudden = np.zeros((2, len(series)), dtype=bool)
    time, speed = series.winds
    index, gust = np.flatnonzero(series.valid), series.gust[series.valid]
    reach = 2 * DAY if daily_maxima else _ADJACENT
    for run, beside in _runs(time, speed, checks.gust_contradicts(speed, gust), reach, 0):
        leaps = min(speed[run][0], speed[run][-1]) > beside.max() + checks.SPIKE_ABOVE_WINDOW
        rejected[index[run]] = leaps and np.median(gust[run]) >= beside.min() / 2  # or else the gusts have failed
    for run, _ in () if daily_maxima else _runs(time, speed, speed > STRONG, reach, LEAP):
        if checks.gust_confirms(speed[run], gust[run]).any():
            continue
        if storms_nearby is None or not witnessed(time[run], speed[run], storms_nearby).all():
            (sudden if checks.in_squally_weather(series, time[run]).any() else rejected)[index[run]] = True
    untested = series.has(Flag.UNTESTED_SPIKE)  # the spike test has had its say on these
    return rejected & ~untested, sudden & ~rejected


def _runs(
    time: np.ndarray, speed: np.ndarray, marked: np.ndarray, reach: float, leap: float
) -> list[tuple[slice, np.ndarray]]:
    """Each short run of marked speeds that has a speed within ``reach`` on both sides, with those two.

    Unless ``leap`` is 0, it starts and ends above that many times the higher of them.
    """
    edges = starts_of(marked)[1:]
    start, end = edges[:-1], edges[1:]
    kept = marked[start] & (time[end - 1] - time[start] <= _LONGEST)
    kept &= np.maximum(time[start] - time[start - 1], time[end] - time[end - 1]) <= reach
    if leap:
        kept &= np.minimum(speed[start], speed[end - 1]) > leap * np.maximum(speed[start - 1], speed[end]).astype(float)
    return [(slice(first, last), speed[[first - 1, last]]) for first, last in zip(start[kept], end[kept])]
