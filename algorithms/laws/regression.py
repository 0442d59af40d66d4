"""Every law as a regression, y = level + slope × x, which is drawn towards the law of the whole network.

x depends on the altitude and, for wind, on a0, so there is a column of x for each candidate a0. A group of stations
enters by its sums alone. Sums add up, which makes it cheap to try a merger of two zones.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..law_choices import LINE, SNOW, WIND
from .law import AltitudeLaw

_ABOVE_THE_KNEE, _SHARE_ABOVE = 3, 0.05  # of the network's stations, or the highest alone would set a slope
_LEVER = 0.25  # of the stations' range of altitude lies above a0, or a small step would set a steep slope
_REACH = np.linspace(0, 2, 41)  # of the stations' range of altitude: laws are used on land above every station
_B = np.geomspace(10.0, 100_000.0, 200)  # m; the last is as good as flat
_LEAST_LOAD = 0.01  # of the mean at sea level. The snow law cannot rise from 0
_TINY = 1e-12


class Solution(NamedTuple):
    """The last axis is the candidate's. ``cost`` is the penalised sum of squares."""

    level: np.ndarray
    slope: np.ndarray
    cost: np.ndarray
    log_determinant: np.ndarray


@dataclass(frozen=True, eq=False)
class Regression:
    """``sums`` has a row for each group. y is counted from the whole's level, and x from the lowest station's."""

    kind: str
    candidates: np.ndarray  # a0 or, for snow, the one b that the loads were divided by
    x_lowest: np.ndarray
    whole_level: float
    sums: np.ndarray  # n, Σy, Σy², and for each candidate Σx, Σx², Σxy
    moments: tuple[np.ndarray, np.ndarray, float]  # means of x², x g and g² over the reach; g is the whole's rise

    @classmethod
    def of(
        cls, kind: str, altitude: np.ndarray, values: np.ndarray, group: np.ndarray, groups: int, step: float
    ) -> Regression:
        candidates, x_at, y = _linearised(kind, altitude, values, step)
        x, reach = x_at(altitude), x_at(altitude.min() + np.ptp(altitude) * _REACH)
        x_lowest = reach[0]
        x, reach = x - x_lowest, reach - x_lowest
        level, slope, best = _whole(x, y, group, kind == WIND)
        # A steep law that starts just under the highest stations departs from the whole's only above them. So laws are
        # compared over the reach, scaled to weigh as much as one station of the network does on average.
        reach *= np.sqrt(np.mean(x[:, 0] ** 2) / (np.mean(reach[:, 0] ** 2) + _TINY))
        rise = slope * reach[:, best]
        y = (y - level)[:, None]
        sums = np.zeros((groups, 3 + 3 * len(candidates)))
        np.add.at(sums, group, np.hstack([np.ones_like(y), y, y * y, x, x * x, x * y]))
        moments = np.mean(reach**2, axis=0) + _TINY, rise @ reach / len(reach), float(np.mean(rise**2))
        return cls(kind, candidates, x_lowest, level, sums, moments)

    def solve(self, sums: np.ndarray, on_level: Any, on_rise: Any) -> Solution:
        """Minimises Σ residual² + on_level × level² + on_rise × mean (slope × x - g)²: ridge regression."""
        count = len(self.candidates)
        n, y, yy = (sums[..., at : at + 1] for at in range(3))
        x, xx, xy = (sums[..., 3 + at * count : 3 + (at + 1) * count] for at in range(3))
        mean_xx, mean_xg, mean_gg = self.moments
        weight = n + on_level
        spread = np.maximum(xx - x * x / weight, 0) + on_rise * mean_xx
        covariation = xy - x * y / weight + on_rise * mean_xg
        slope = covariation / spread
        if self.kind == WIND:
            slope = np.maximum(slope, 0)
        cost = yy - y * y / weight + on_rise * mean_gg - slope * covariation
        return Solution((y - slope * x) / weight, slope, cost, np.log(weight * spread / (on_level * on_rise * mean_xx)))

    def law(self, level: float, slope: float, candidate: int) -> AltitudeLaw:
        v0 = float(self.whole_level + level - slope * self.x_lowest[candidate])
        shape = float(self.candidates[candidate])
        if self.kind == SNOW:
            v0, top = max(v0, _LEAST_LOAD * abs(self.whole_level)), v0 + slope
            b = shape * math.sqrt(v0 / top) if top > 0 else _B[-1]
            return AltitudeLaw(SNOW, v0, b=float(np.clip(b, _B[0], _B[-1])))
        slope = round(float(slope), 9) + 0.0
        return AltitudeLaw(self.kind, v0, shape if slope else 0.0, slope)


def _linearised(
    kind: str, altitude: np.ndarray, values: np.ndarray, step: float
) -> tuple[np.ndarray, Callable[[np.ndarray], np.ndarray], np.ndarray]:
    """The candidates, x as a function of altitude, and y."""
    if kind == LINE:
        return np.zeros(1), lambda at: at[:, None], values
    altitude = np.maximum(altitude, 0)
    if kind == WIND:
        first = altitude.min() // step * step
        above = max(_ABOVE_THE_KNEE, math.ceil(_SHARE_ABOVE * len(altitude)))
        last = min(np.sort(altitude)[-above:][0], altitude.max() - _LEVER * np.ptp(altitude))
        knees = np.arange(first, max(last, first + step / 2), step)
        return knees, lambda at: np.maximum(at[:, None] - knees, 0), values
    # Snow loads scatter in proportion to their size, so they are divided by the whole's 1 + q, q = (a / b)², whose b
    # has the greatest gamma likelihood. Then y = v0 + slope × q / (1 + q), and a slope of 0 means the same b.
    shapes = 1 + (altitude[:, None] / _B) ** 2
    misfit = np.log(np.mean(values[:, None] / shapes, axis=0) + _TINY) + np.log(shapes).mean(axis=0)
    best = int(misfit.argmin()) if np.ptp(altitude) and values.any() else len(_B) - 1
    return _B[[best]], lambda at: 1 - 1 / (1 + (np.maximum(at, 0)[:, None] / _B[best]) ** 2), values / shapes[:, best]


def _whole(x: np.ndarray, y: np.ndarray, group: np.ndarray, rising: bool) -> tuple[float, float, int]:
    """The whole network's level, slope and candidate.

    Each group has a level of its own, which varies as much as a station does (generalised least squares, by the
    transform of Fuller and Battese). A calm range beside a windy coast would otherwise hide the rise with altitude.
    """
    _, member, n = np.unique(group, return_inverse=True, return_counts=True)
    data = np.column_stack([np.ones_like(y), y, x])
    totals = np.zeros((len(n), data.shape[1]))
    np.add.at(totals, member, data)
    data -= (totals * ((1 - (1 + n) ** -0.5) / n)[:, None])[member]
    one = data[:, 0]
    means = one @ data[:, 1:] / (one @ one)
    centred = data[:, 1:] - np.outer(one, means)
    covariation = centred[:, 0] @ centred[:, 1:]
    slopes = covariation / (np.sum(centred[:, 1:] ** 2, axis=0) + _TINY)
    if rising:
        slopes = np.maximum(slopes, 0)
    best = int(np.argmax(slopes * covariation))
    return float(means[0] - slopes[best] * means[1 + best]), float(slopes[best]), best
