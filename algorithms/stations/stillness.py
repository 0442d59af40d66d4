"""False calms, stuck anemometers and stuck vanes: values that last longer than the station's wind ever does.

The hangar thesis (3.3.2) looks at calms of about a day, and longer ones where the anemometer starts late. Here each
record sets its own limit, from how often its values repeat. So a sheltered site or a coarse unit needs a longer run.
"""

from __future__ import annotations

import numpy as np

from .checks import SPIKE_ABOVE_NEIGHBOURS
from .series import DAY, HOUR, Series

DEAD = 7 * DAY  # no calm lasts this long
_CHANCE = 0.01  # of a run this long anywhere in the record, if each value repeated with the same probability
_LONG_TAIL = 2  # light winds and directions persist for longer than that model says
_VANE_DAYS = 3


class _Runs:
    """Runs of equal values. A gap of over two days ends one."""

    def __init__(self, time: np.ndarray, values: np.ndarray) -> None:
        self.starts = np.flatnonzero(np.r_[True, (values[1:] != values[:-1]) | (np.diff(time) > 2 * DAY)][: len(time)])
        self.lengths = np.diff(self.starts, append=len(values))
        self.values = values[self.starts]
        span = time[self.starts + self.lengths - 1] - time[self.starts]
        self.durations = span * self.lengths / np.maximum(self.lengths - 1, 1)  # each value stands for one step

    def longest_by_chance(self, among: np.ndarray) -> float:
        runs = np.count_nonzero(among)
        if not runs:
            return np.inf
        repeating = max(1 - runs / self.lengths[among].sum(), 0.1)
        return float(1 + np.log(_CHANCE / runs) / np.log(repeating))

    def spread(self, marked: np.ndarray) -> np.ndarray:
        return np.repeat(marked, self.lengths)


def _may_last(time: np.ndarray, values: np.ndarray, among: np.ndarray, hours: float) -> bool:
    """A quick look, which spares most records the full search. False only if no run ``among`` these lasts so long.

    A run that does has many values, or else a long step within it.
    """
    same, window = (values[1:] == values[:-1]) & among[1:], 2 ** int(np.log2(np.clip(0.75 * hours, 1, 256)))
    many, lag = same, 1
    while lag < window:
        many, lag = many[lag:] & many[:-lag], 2 * lag
    at = np.flatnonzero(same & (np.diff(time) >= int(min(np.ceil((hours * HOUR - 1) / window), 2**62))))
    if many.any() or at.size * window > len(time):
        return True
    padded, reach = np.pad(same, window), np.arange(window)
    before, after = (padded[at[:, None] + window + side * reach].argmin(axis=1) for side in (-1, 1))
    span, length = time[at + after] - time[at + 1 - before], before + after
    return bool(np.any(span * length >= (hours * HOUR - 1) * (length - 1)) or np.any(span > 2 * DAY))


def false_calms(series: Series, hours: float, daily_maxima: bool = False) -> np.ndarray:
    """Calms of ``hours`` or more that the record's other calms do not explain, and any of a week."""
    if daily_maxima:
        return series.valid & (series.speed == 0)
    false, valid = np.zeros(len(series), dtype=bool), series.valid
    time, speed = series.winds
    if not _may_last(time, speed, speed == 0, hours):
        return false
    runs = _Runs(time, speed)
    calm = runs.values == 0
    long = calm & (runs.durations >= hours * HOUR)
    if np.count_nonzero(long) > 0.02 * max(calm.sum(), 1000):  # so many are the climate, where a few would be faults
        limit = _LONG_TAIL * runs.longest_by_chance(calm & (runs.durations < DEAD))
    else:
        limit = runs.longest_by_chance(calm & ~long) if np.any(calm & ~long) else 0
    unexplained = runs.lengths >= limit
    false[valid] = runs.spread(long & (unexplained | (runs.durations >= DEAD)))
    return false


def stuck_speeds(series: Series, hours: float) -> np.ndarray:
    """One speed above zero for ``hours`` or more. The first of them stays if it follows from the speed before."""
    stuck, valid = np.zeros(len(series), dtype=bool), series.valid
    time, speed = series.winds
    if not _may_last(time, speed, speed > 0, hours):
        return stuck
    runs, index = _Runs(time, speed), np.flatnonzero(valid)
    moving = runs.values > 0
    if moving.any():
        limit = runs.longest_by_chance(moving) * np.where(runs.values > np.median(runs.values[moving]), 1, _LONG_TAIL)
        found = moving & (runs.durations >= hours * HOUR) & (runs.lengths >= limit)
        stuck[index] = runs.spread(found)
        first = runs.starts[found & (runs.starts > 0)]
        stuck[index[first]] = np.abs(speed[first] - speed[first - 1]) > SPIKE_ABOVE_NEIGHBOURS
    return stuck


def stuck_vanes(series: Series, hours: float) -> np.ndarray:
    """One direction for three times ``hours`` or more."""
    stuck, usable = np.zeros(len(series), dtype=bool), series.valid & series.directed
    time, direction = series.time[usable], series.direction[usable]
    direction[direction == 360] = 0
    if not _may_last(time, direction, direction >= 0, _VANE_DAYS * hours):
        return stuck
    runs = _Runs(time, direction)
    limit = _LONG_TAIL * runs.longest_by_chance(np.ones(len(runs.starts), dtype=bool))
    stuck[usable] = runs.spread((runs.durations >= _VANE_DAYS * hours * HOUR) & (runs.lengths >= limit))
    return stuck
