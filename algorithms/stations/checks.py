"""Checks of one series, each named for what it flags. They return masks and change nothing."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .series import DAY, HOUR, Flag, Series, month_of, month_start
from .witnesses import witnessed

# Gatey 2011, 3.1.3, after DeGaetano 1997: 15 knots above the day around it, and 6 knots above its neighbours.
SPIKE_ABOVE_WINDOW = 7.7
SPIKE_ABOVE_NEIGHBOURS = 3.1
# The hour's gust confirms a speed if it is 1.05 to 2 times as high, and the speed is at most twice a neighbour.
CONFIRMING_GUST = (1.05, 2.0)
CONFIRMABLE_RISE = 2.0
# A storm at other stations confirms up to three times a neighbour, the limit of Burton and Allsop 2009.
WITNESSABLE_RISE = 3.0
STORM_RISE = 1.5  # a speed this near to both its neighbours is a storm's peak, however many m/s that makes
THUNDERSTORM_REACH = 2 * HOUR  # Gatey 2011, 3.1.4

# A gust is not believed above 3 times the highest mean within the hour around it, plus 20 m/s.
GUST_RATIO = 3.0
GUST_MARGIN = 20.0
_GUST_ROUNDING = 1.0  # means and gusts may each be rounded to whole m/s
_TOLERANCE = 1e-3  # speeds are stored in single precision
_LATE = 600  # reports come up to ten minutes off the hour


@dataclass(frozen=True)
class _Cadence:
    """A row of Gatey's table 3.3. ``neighbour`` is how far away the adjacent observation may be."""

    least_per_day: float
    hours_before: float
    hours_after: float
    least_in_window: int
    neighbour: int


_CADENCES = (
    _Cadence(18, 11.5, 12.5, 16, HOUR + _LATE),  # hourly
    _Cadence(9, 18.5, 21.5, 14, HOUR + _LATE),  # daytime
    _Cadence(6.5, 18.5, 21.5, 11, 3 * HOUR + _LATE),  # 3-hourly
)
_SPARSE = _Cadence(0, 36, 36, 2**31, 0)


def impossible_speeds(series: Series, max_speed: float) -> np.ndarray:
    return (series.speed < 0) | (series.speed > max_speed)


def impossible_directions(series: Series) -> np.ndarray:
    return (series.direction < 0) | (series.direction > 360)


def impossible_gusts(series: Series, max_gust: float) -> np.ndarray:
    """Gusts beyond the limits, below their own valid mean, or out of all proportion to the means around them."""
    gust, own = series.gust, np.where(series.valid, series.speed, np.float32("nan"))
    impossible = (gust < 0) | (gust > max_gust) | gust_contradicts(own, gust)
    at = np.flatnonzero(~(gust <= GUST_RATIO * own + (GUST_MARGIN - 1)) & ~np.isnan(gust))
    around = np.fmax(own[at], _higher_neighbour(series.time, own, HOUR + _LATE, at))
    impossible[at] |= gust[at] > GUST_RATIO * around + GUST_MARGIN
    return impossible


def thunderstorm_hours(series: Series) -> np.ndarray:
    return near(series.time, series.time[series.has(Flag.THUNDER | Flag.DETECTED_THUNDER)], THUNDERSTORM_REACH)


def in_squally_weather(series: Series, time: np.ndarray) -> np.ndarray:
    """Whether the series reports thunder or a shower within an hour of each time."""
    return near(time, series.time[series.has(Flag.THUNDER | Flag.SHOWER)], HOUR + _LATE)


def gust_confirms(speed: np.ndarray, gust: np.ndarray) -> np.ndarray:
    return (gust >= CONFIRMING_GUST[0] * speed) & (gust <= CONFIRMING_GUST[1] * speed)


def gust_contradicts(speed: np.ndarray, gust: np.ndarray) -> np.ndarray:
    return gust < speed - _GUST_ROUNDING - _TOLERANCE


def unconfirmed(series: Series, storms_nearby: Series | None = None) -> np.ndarray:
    """Speeds that their source suspects, unless the weather, their gust, other stations or the hours around agree.

    Gatey rejects them all, but NOAA suspects the peaks of real thunderstorms, such as 18.5 m/s at Austin on 2014-04-14.
    """
    suspect = series.has(Flag.SUSPECT)
    if suspect.any():
        suspect &= ~series.has(Flag.RECOVERED) & series.valid
    if not suspect.any():
        return suspect
    sound = np.where(series.valid & ~suspect, series.speed, np.nan)
    at = np.flatnonzero(suspect)
    time, speed, gust = series.time[at], series.speed[at], series.gust[at]
    neighbour = _higher_neighbour(series.time, sound, 3 * HOUR + _LATE, at)
    agreed = gust_confirms(speed, gust) | (np.abs(speed - neighbour) <= SPIKE_ABOVE_NEIGHBOURS)
    vouched = in_squally_weather(series, time)
    if storms_nearby is not None:
        vouched |= witnessed(time, speed, storms_nearby)
    suspect[at] = ~(agreed | (vouched & ~gust_contradicts(speed, gust) & (speed <= WITNESSABLE_RISE * neighbour)))
    return suspect


def spikes(series: Series, storms_nearby: Series | None = None) -> tuple[np.ndarray, np.ndarray]:
    """The spike test of Gatey 2011, 3.1.3: speeds that fail it, and those with too few observations around to tell.

    A speed fails if, within its window, it exceeds every other by more than they change in two hours; exceeds all
    but its neighbours by more than 7.7 m/s; and exceeds its neighbours by 3.1 m/s. Thunder or a shower within an
    hour clears it. So does its own gust, or a storm at other stations. Those two are our additions: without weather
    reports the test alone rejects the peaks of real storms, such as 24 m/s at Wijdenes on 2018-01-18.
    """
    failed, untested = np.zeros((2, len(series)), dtype=bool)
    time, speed = series.winds
    speed = speed.astype(float)
    candidates = _candidates(time, speed)
    if not candidates.size:
        return failed, untested
    index = np.flatnonzero(series.valid)
    candidates = candidates[~in_squally_weather(series, time[candidates])]
    candidates = candidates[~_confirmed(time, speed, series.gust[index[candidates]], candidates, storms_nearby)]
    per_day = _observations_per_day(time, candidates)
    for at, count in zip(candidates, per_day):
        cadence = next((row for row in _CADENCES if count >= row.least_per_day), _SPARSE)
        start = np.searchsorted(time, time[at] - int(cadence.hours_before * HOUR))
        end = np.searchsorted(time, time[at] + int(cadence.hours_after * HOUR), side="right")
        others = np.r_[start:at, at + 1 : end]
        if _stands_out(time[others] - time[at], speed[at] - speed[others], cadence):
            (failed if end - start >= cadence.least_in_window else untested)[index[at]] = True
    return failed, untested


def _candidates(time: np.ndarray, speed: np.ndarray) -> np.ndarray:
    """The few speeds worth testing: those that meet the test's conditions against the nearest observations."""
    at = np.flatnonzero(speed > SPIKE_ABOVE_WINDOW)
    for lag in (-1, 1, -2, 2, -4, 4):
        other = np.clip(at + lag, 0, len(time) - 1)
        gap = np.abs(time[at] - time[other])
        least = np.where(gap > 3 * HOUR + _LATE, SPIKE_ABOVE_WINDOW, SPIKE_ABOVE_NEIGHBOURS) - _TOLERANCE
        at = at[(other != at + lag) | (gap > 11.5 * HOUR) | (speed[at] - speed[other] >= least)]
    return at


def _confirmed(
    time: np.ndarray, speed: np.ndarray, gust: np.ndarray, at: np.ndarray, storms: Series | None
) -> np.ndarray:
    """``gust`` holds only those ``at`` the indices."""
    ratio, neighbour = gust / speed[at], _higher_neighbour(time, speed, 3 * HOUR + _LATE, at)
    confirmed = (speed[at] <= CONFIRMABLE_RISE * neighbour) & gust_confirms(speed[at], gust)
    before, after = np.maximum(at - 1, 0), np.minimum(at + 1, len(speed) - 1)
    adjacent = (after - before == 2) & (time[after] - time[before] <= 2 * (3 * HOUR + _LATE)) & ~(ratio < 1)
    confirmed |= adjacent & (speed[at] <= STORM_RISE * np.minimum(speed[before], speed[after]))
    if storms is not None:
        contradicted = ratio < 1
        confirmed |= (
            (speed[at] <= WITNESSABLE_RISE * neighbour) & ~contradicted & witnessed(time[at], speed[at], storms)
        )
    return confirmed


def _higher_neighbour(time: np.ndarray, speed: np.ndarray, reach: int, at: np.ndarray) -> np.ndarray:
    """The higher of the speeds just before and after those ``at`` these indices; NaN if neither is within ``reach``."""
    beside = np.clip(at + np.array([[-1], [1]]), 0, len(time) - 1)
    close = (beside != at) & (np.abs(time[beside] - time[at]) <= reach)
    return np.fmax(*np.where(close, speed[beside].astype(float), np.nan))


def _stands_out(lag: np.ndarray, excess: np.ndarray, cadence: _Cadence) -> bool:
    """``lag`` and ``excess`` are the time from, and the speed's excess over, each other observation in the window."""
    if not lag.size:
        return False
    within_two_hours = np.abs(lag[:, None] - lag) <= max(2 * HOUR + _LATE, cadence.neighbour)
    variability = np.abs(excess[:, None] - excess)[within_two_hours].max()
    neighbours = np.abs(lag) <= cadence.neighbour
    return bool(
        excess.min() > variability + _TOLERANCE
        and np.all(excess[~neighbours] > SPIKE_ABOVE_WINDOW + _TOLERANCE)
        and np.all(excess[neighbours] >= SPIKE_ABOVE_NEIGHBOURS - _TOLERANCE)
    )


def _observations_per_day(time: np.ndarray, at: np.ndarray) -> np.ndarray:
    """For each index in ``at``, the median count over those days of its month that have observations."""
    wanted, index = np.unique(month_of(time[at]), return_inverse=True)
    bounds = np.searchsorted(time, month_start([wanted, wanted + 1]))
    counts = (np.bincount((time[start:end] - time[start] // DAY * DAY) // DAY) for start, end in bounds.T)
    return np.array([np.median(days[days > 0]) for days in counts])[index]


def near(time: np.ndarray, events: np.ndarray, reach: int) -> np.ndarray:
    """Whether one of the rising ``events`` lies within ``reach`` of each time."""
    if not len(events):
        return np.zeros(len(time), dtype=bool)
    if len(time) > 4 * len(events) and not np.any(time[1:] < time[:-1]):  # then it is quicker to look the events up
        starts, ends = np.searchsorted(time, events - reach), np.searchsorted(time, events + reach, side="right")
        edges = np.column_stack([np.maximum(starts, np.r_[0, ends[:-1]]), ends]).ravel()
        return np.repeat(np.arange(len(edges) + 1) % 2 == 1, np.diff(edges, prepend=0, append=len(time)))
    return np.searchsorted(events, time + reach, side="right") > np.searchsorted(events, time - reach)
