"""A station against those around it: days on which it stands alone, and a position that its winds contradict."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import islice

import numpy as np

from ..screening import upper_quantile
from . import checks
from .daily import Days, Network, correlation
from .series import DAY, Series, Station, starts_of

REACH = 150_000.0  # m
LEAST_CORRELATION = 0.6  # of daily maxima
LEAST_DAYS = 90
UNLIKE, REFUTED = 2.0, 3.0  # times the highest of the neighbours
LASTING, LASTING_DAYS = 1.6, 5  # times their median, for this many days on end
USUAL_LEVELS = (0.56, 1.8)
_MOST = 12
_BETTER = 0.05  # in correlation, to point to another place
CONSULTED = 60  # the nearest stations; no check here looks further


@dataclass(frozen=True, eq=False)
class Surroundings:
    """What the neighbours saw on each of the station's days, scaled to its own strong winds.

    ``highest`` takes in the day before and after. ``windy`` is the station's own top tenth of daily maxima, and
    ``level`` the ratio of its strong winds to theirs.
    """

    own: Days
    count: np.ndarray
    lowest: np.ndarray
    middle: np.ndarray
    highest: np.ndarray
    windy: float
    level: float


def surroundings(station: Station, network: Network) -> Surroundings | None:
    """From a network of daily maxima. None if fewer than two neighbours share the station's weather."""
    own = network.days.get(station.station)
    if own is None:
        return None
    rows, levels = [], []
    for other, _ in islice(network.nearest(station, REACH), 3 * _MOST):
        values = network.days[other].like(own)
        both = ~np.isnan(own.values + values)
        if np.count_nonzero(both) < LEAST_DAYS:
            continue
        # Capped, so that the errors that are looked for spoil neither the correlation nor the scale.
        strong = [upper_quantile(days[both], 0.95) for days in (own.values, values)]
        capped = [np.minimum(days, 1.3 * level) for days, level in zip((own.values, values), strong)]
        if min(strong) > 0 and correlation(capped[0], capped[1], LEAST_DAYS) >= LEAST_CORRELATION:
            rows.append(values * strong[0] / strong[1])
            levels.append(strong[0] / strong[1])
            if len(rows) == _MOST:
                break
    if len(rows) < 2:
        return None
    top = np.pad(np.fmax.reduce(rows), 1, constant_values=np.nan)
    highest = np.fmax.reduce([top[:-2], top[1:-1], top[2:]])
    count = np.sum(~np.isnan(rows), axis=0)
    ordered = np.sort(rows, axis=0)  # NaN goes last
    middle, windy = ordered[count // 2, np.arange(len(count))], float(np.nanquantile(own.values, 0.9))
    return Surroundings(own, count, ordered[0], middle, highest, windy, float(np.median(levels)))


def may_object(around: Surroundings) -> bool:
    """From the station's daily maxima alone. If not, ``unlike`` finds nothing among the speeds that gave those."""
    own = around.own.values
    high = (own > around.windy) & ((own > UNLIKE * around.highest) | _lasting(around))
    low = (around.lowest > around.windy) & (REFUTED * own < around.lowest)
    return bool(np.any((high | low) & (around.count >= 2)))


def unlike(series: Series, around: Surroundings) -> tuple[np.ndarray, np.ndarray]:
    """The speeds that stand alone and are kept, and those that are refuted.

    A high speed stands alone at twice the neighbours' highest, unless the weather explains it. It is refuted if its
    own gust is lower, or at three times that of three neighbours if no gust confirms it. A day's highest speed also
    stands alone at a third of the lowest neighbour's, when all are windy: the anemometer may have missed a storm.
    """
    odd_days = around.own.first + np.flatnonzero(
        (REFUTED * around.own.values < around.lowest) & (around.lowest > around.windy)
    )
    chosen = series.speed > around.windy - 1e-3
    for start, end in np.searchsorted(series.time, np.array([odd_days, odd_days + 1]) * DAY).T:
        chosen[start:end] = True
    alone, refuted = np.zeros((2, len(series)), dtype=bool)
    at = np.flatnonzero(chosen)
    alone[at], refuted[at] = _unlike(series.take(at), series, around)
    return alone, refuted


def _unlike(series: Series, whole: Series, around: Surroundings) -> tuple[np.ndarray, np.ndarray]:
    """For the strong winds out of the ``whole`` series, and the days that may be far too low."""
    day = series.time // DAY - around.own.first
    valid = series.valid & (day >= 0) & (day < len(around.count))
    day = np.where(valid, day, 0)
    speed, count, highest = series.speed, around.count[day], around.highest[day]
    valid &= count >= 2
    high = valid & (speed > around.windy) & (speed > UNLIKE * highest)
    high[high] = ~checks.in_squally_weather(whole, series.time[high])
    far = (speed > REFUTED * highest) & (count >= 3) & ~checks.gust_confirms(speed, series.gust)
    refuted = high & (far | checks.gust_contradicts(speed, series.gust))

    lowest = around.lowest[day]
    low = valid & (speed == around.own.values[day]) & (lowest > around.windy) & (REFUTED * speed < lowest)
    if (at := np.flatnonzero(low)).size:
        edges = (around.own.first + np.arange(len(around.count) + 1)) * DAY
        observations = np.diff(np.searchsorted(whole.time[whole.valid], edges)) * (around.count >= 2)
        low[at] = (np.diff(day[at], prepend=-1) > 0) & (2 * observations[day[at]] >= observations.max())
    lasting = valid & (speed == around.own.values[day]) & (speed > around.windy) & _lasting(around)[day]
    return ((high | lasting) & ~refuted) | low, refuted


def _lasting(around: Surroundings) -> np.ndarray:
    """The days of a spell in which the station stays far above the others, as in a short knots error."""
    above = (around.own.values > LASTING * around.middle) & (around.count >= 3)
    lengths = np.diff(starts_of(above), append=len(above))
    return above & (np.repeat(lengths, lengths) >= LASTING_DAYS)


def misplacement(station: Station, network: Network) -> str:
    """Why its winds say that the station is somewhere else; '' if they do not, or if the network is too small.

    The three stations that share its weather best should be about as near as the three nearest.
    """
    own = network.days.get(station.station)
    if own is None:
        return ""
    compared = (
        (other, away, value)
        for other, away in islice(network.nearest(station, np.inf), CONSULTED)
        if not np.isnan(value := correlation(own.values, network.days[other].like(own), 365))
    )
    others = list(islice(compared, 3))
    if len(others) < 3 or np.median([row[2] for row in others]) + _BETTER > 1 + 1e-9:  # none could do better
        return ""
    others += compared
    if len(others) < 6:
        return ""
    best = sorted(others, key=lambda other: -other[2])[:3]
    (near, near_value), (far, far_value) = (np.median([row[1:] for row in rows], axis=0) for rows in (others[:3], best))
    if far_value < 0.8 or far_value < near_value + _BETTER or far < max(near + 75_000, 1.5 * near):
        return ""
    return (
        f"its winds follow those of {', '.join(row[0] for row in best)}, some {far / 1000:.0f} km away (correlation "
        f"{far_value:.2f}), better than those of the stations nearest to its position ({near_value:.2f})"
    )
