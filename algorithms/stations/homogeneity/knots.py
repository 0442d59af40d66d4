"""Periods in which speeds were converted from knots twice, or not at all (Gatey 2011, table 3.1).

Such errors struck whole countries at once, so neighbours cannot be relied on to show them. They are large enough to
show against a station's own seasons.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...defaults import METRES_PER_SECOND
from ..daily import Days
from ..series import DAY, iso_times, starts_of
from .monthly import Calendar, noise
from .steps import change_point

KNOTS = 1 / METRES_PER_SECOND["knots"]
_STEP = float(np.log(KNOTS))
_STATES = np.array([0, 1, -1])
_SWITCH = 12.0  # the log-likelihood that a change of unit must gain
_LEAST_MONTHS, _LEAST_DAYS, _SHORTEST = 12, 10, 7


@dataclass(frozen=True)
class KnotsError:
    """From ``start`` up to ``end`` (s since 1970), speeds are ``KNOTS ** power`` times the true ones.

    ``ratio`` is what was measured, and ``doubt`` is how far off each date may be (s). Unless it is ``certain``, the
    rest of the record may be what is wrong.
    """

    start: int
    end: int
    power: int
    ratio: float
    doubt: int
    certain: bool = True

    def describe(self) -> str:
        start, end = (str(iso_times(time))[:10] for time in (self.start, self.end))
        doubt = "" if self.certain else " (and nothing shows which part is right)"
        return f"from {start} to {end} are {self.ratio:.2f} times the rest{doubt}"


def own_knots_errors(days: Days) -> list[KnotsError]:
    """From a station's daily means alone."""
    if not len(days.values):
        return []
    calendar = Calendar(days)
    monthly = calendar.log_means(days.values, ~np.isnan(days.values))
    cycle = calendar.robust_cycle(monthly)
    daily = np.log(np.maximum(days.values, 0.1)) - cycle[calendar.month]
    return knots_errors(days, monthly - cycle, daily, tolerance=0.2, doubt=15 * DAY)


def knots_errors(
    days: Days, monthly: np.ndarray, daily: np.ndarray, *, tolerance: float, doubt: int, offset: float = np.nan
) -> list[KnotsError]:
    """``monthly`` and ``daily`` are logarithms of the speeds over what is expected, each up to a constant.

    ``offset`` added to ``monthly`` gives the logarithm of the station's ratio to its neighbours, if it has any.
    """
    known = np.flatnonzero(~np.isnan(monthly))
    if len(known) < _LEAST_MONTHS:
        return []
    values, calendar = monthly[known], Calendar(days)
    sigma = max(noise(values), 0.05)
    _, state = min((_likeliest(values - level, sigma) for level in np.quantile(values, (0.25, 0.5, 0.75))), key=_cost)
    if not np.ptp(state):
        return []
    right, certain = _right_unit(values, state, offset)
    state = state - right

    errors, starts = [], starts_of(state)
    for first, end in zip(starts.tolist(), [*starts[1:].tolist(), len(state)]):
        power = int(state[first])
        if abs(power) != 1:
            continue
        around = np.r_[np.flatnonzero(state[:first] == 0)[-24:], end + np.flatnonzero(state[end:] == 0)[:24]]
        sound = daily[np.isin(calendar.month, known[around]) & ~np.isnan(daily)]
        level, edges = float(np.median(sound)), [0, len(daily)]
        if first > 0:
            low, high = calendar.start(known[first - 1] - 1), calendar.start(known[min(first + 1, end - 1)] + 1)
            edges[0] = low + change_point(daily[low:high], level, level + power * _STEP)
        if end < len(state):
            low, high = max(calendar.start(known[max(end - 2, first)]), edges[0]), calendar.start(known[end] + 2)
            edges[1] = low + change_point(daily[low:high], level + power * _STEP, level)
        inside = daily[edges[0] : edges[1]]
        inside = inside[~np.isnan(inside)]
        if len(inside) < _LEAST_DAYS:
            continue
        # A wrong unit scales every day alike. A failing anemometer does not.
        size = float(np.median(inside)) - level
        if abs(size - power * _STEP) <= tolerance and _scatter(inside) <= 1.6 * _scatter(sound) + 0.02:
            start, stop = ((days.first + edge) * DAY for edge in edges)
            errors.append(KnotsError(start, stop, power, float(np.exp(size)), doubt, certain))
    return errors


def _right_unit(values: np.ndarray, state: np.ndarray, offset: float) -> tuple[int, bool]:
    """The unit of three quarters of the record, or the one that is much nearer to the neighbours; and whether either
    says so without the other objecting.
    """
    shares = {unit: float(np.mean(state == unit)) for unit in np.unique(state).tolist()}
    distances = {unit: abs(values[state == unit].mean() + offset) for unit in shares}
    usual, nearest = max(shares, key=shares.__getitem__), min(distances, key=distances.__getitem__)
    clear = all(distances[nearest] < distance - 0.3 for unit, distance in distances.items() if unit != nearest)
    if shares[usual] >= 0.75:
        return usual, not (clear and nearest != usual and distances[usual] > 0.55)
    return (nearest, True) if clear else (usual, False)


def short_knots_errors(days: Days, daily: np.ndarray) -> list[KnotsError]:
    """Errors of some days or weeks, which monthly means blur. ``daily`` is the logarithm of the ratio to neighbours."""
    known = np.flatnonzero(~np.isnan(daily))
    if len(known) < 365:
        return []
    values = daily[known] - pd.Series(daily[known]).rolling(241, center=True, min_periods=1).median().to_numpy()
    state = _likeliest(values, 1.5 * max(noise(values), 0.05))[1]
    # A headland may stand at twice its neighbours for a week of east wind. There, such a spell proves nothing.
    weekly = pd.Series(values[state == 0]).rolling(_SHORTEST).median().abs()
    if not weekly.quantile(0.995) < _STEP / 2:
        return []
    starts, errors = starts_of(state), []
    for first, end in zip(starts.tolist(), [*starts[1:].tolist(), len(state)]):
        power, size = int(state[first]), float(np.median(values[first:end]))
        alike = abs(size - power * _STEP) <= 0.1 and _scatter(values[first:end]) <= 1.2 * _scatter(values) + 0.02
        if power and end - first >= _SHORTEST and alike:
            start, stop = ((days.first + int(day)) * DAY for day in (known[first], known[end - 1] + 1))
            errors.append(KnotsError(start, stop, power, float(np.exp(size)), DAY))
    return errors


def reversed_errors(errors: Sequence[KnotsError], start: int, end: int) -> list[KnotsError]:
    """The other reading of a record from ``start`` to ``end``: these periods are right, and the rest is wrong."""
    first = errors[0]
    edges = [start, *(edge for error in errors for edge in (error.start, error.end)), end]
    gaps = [(since, until) for since, until in zip(edges[::2], edges[1::2]) if since < until]
    return [KnotsError(since, until, -first.power, 1 / first.ratio, first.doubt) for since, until in gaps]


def _scatter(values: np.ndarray) -> float:
    return float(np.mean(np.abs(values - np.median(values))))


def _cost(path: tuple[float, np.ndarray]) -> float:
    return path[0]


def _likeliest(values: np.ndarray, sigma: float) -> tuple[float, np.ndarray]:
    """The cheapest sequence of units, by Viterbi's algorithm, and its cost. Far values count linearly."""
    miss = np.abs(values[:, None] - _STEP * _STATES) / sigma
    costs = np.where(miss < 3, miss**2 / 2, 3 * miss - 4.5)
    gained = np.r_[0, np.cumsum(costs[:, 0] - costs[:, 1:].min(axis=1))]
    if np.max(gained - np.minimum.accumulate(gained)) < 2 * _SWITCH:  # no spell pays for changing there and back
        return float(costs[:, 0].sum()), np.zeros(len(values), dtype=int)
    total, origins = [0.0, _SWITCH, _SWITCH], []
    for row in costs.tolist():
        best = total.index(min(total))
        origins.append([state if total[state] <= total[best] + _SWITCH else best for state in range(3)])
        total = [min(total[state], total[best] + _SWITCH) + row[state] for state in range(3)]
    total = [total[0], total[1] + _SWITCH, total[2] + _SWITCH]
    path = [total.index(min(total))]
    for origin in origins[:0:-1]:
        path.append(origin[path[-1]])
    return min(total), _STATES[path[::-1]]


def knots_factors(time: np.ndarray, errors: Sequence[KnotsError]) -> np.ndarray:
    """What each speed is too high by."""
    factors = np.ones(len(time))
    for error in errors:
        factors[(time >= error.start) & (time < error.end)] = KNOTS**error.power
    return factors


def mended(days: Days, errors: Sequence[KnotsError]) -> Days:
    return Days(days.first, (days.values / knots_factors(days.times, errors)).astype(np.float32))
