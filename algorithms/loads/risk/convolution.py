"""Hazard convolved with fragility (the hangar thesis, 6.4 and 6.11), as a mean over the asset's capacity.

One standard normal variate z sets the failure speed in every direction. Given z, failures come at the rate Λ(z): the
sum over directions of the rate at which each exceeds its failure speed. The yearly probability is the mean of
1 - exp(-Λ), which is the fragility's mean over the year's maximum.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...monitor import Monitor
from ...risk_defaults import CAPACITIES
from ...terrain.sectors import sector_of
from .curves import Curves
from .hazard import WindHazard
from .sectors import Roses

EACH_YEAR, FOR_LIFE, EACH_STORM = CAPACITIES
Rates = Callable[[np.ndarray, np.ndarray], np.ndarray]
_STEP, _HALVINGS = 0.5, 8
_RELATIVE, _ABSOLUTE = 1e-4, 1e-17
_AT_ONCE = 60_000  # values, so that the work stays in the processor's cache
_SLIVER = 1e-6  # degrees


@dataclass(frozen=True, eq=False)
class Loading:
    """The wind on the assets ``rows``. ``exposure`` is by [one of these, sector]: the curves' speed over the reference
    wind. An ``orientation`` of NaN turns the weakest side to every wind. Without ``roses``, the wind is always from
    the worst direction.
    """

    hazard: WindHazard
    rows: np.ndarray
    exposure: np.ndarray
    orientation: np.ndarray
    roses: Roses | None

    def rates(self, curves: Curves) -> tuple[Rates, int]:
        """Λ for some of these assets and some z, and the number of directions that it is summed over."""
        sectors, roses = self.exposure.shape[1], self.roses
        if sectors == 1 and (roses is None or not curves.directional):
            return lambda at, z: self.hazard.rate(self.rows[at], curves.capacities(z)[-1] / self.exposure[at]), 1
        winds = 1 if roses is None else roses.weight.shape[1]
        fixed = np.unique(np.concatenate([(np.arange(own) + 0.5) * 360 / own for own in (sectors, winds)]).round(9))
        turning = curves.edges if curves.directional else np.empty(0)
        scale = self.hazard.gumbel_scale(self.rows) if roses and roses.decay.any() else np.ones(len(self.rows))

        def rates(at: np.ndarray, z: np.ndarray) -> np.ndarray:
            # The compass is cut wherever the wind's share, the exposure or the curve changes.
            turn, rows = np.nan_to_num(self.orientation[at, None]), self.rows[at]
            edges = np.sort(np.hstack([np.tile(fixed, (len(at), 1)), (turning + turn) % 360]), axis=1)
            width = np.diff(edges, axis=1, append=edges[:, :1] + 360)
            middle = edges + width / 2
            which = np.where(np.isnan(self.orientation[at, None]), -1, curves.at(middle - turn))
            speed = curves.capacities(z)[which] / self.exposure[at[:, None], sector_of(middle, sectors), None]
            if roses is None:
                return self.hazard.rate(rows, speed.min(axis=1, where=(width > _SLIVER)[..., None], initial=np.inf))
            parts = self.hazard.rate(rows, speed.reshape(len(at), -1)).reshape(speed.shape)
            parts *= roses.shares(rows, sector_of(middle, winds), speed / scale[at, None, None])
            return np.einsum("ic,icz->iz", width * (winds / 360), parts)

        return rates, len(fixed) + len(turning)


def failure_probabilities(
    loading: Loading, curves: Curves, capacity: str, lifetime: float, monitor: Monitor
) -> tuple[np.ndarray, np.ndarray]:
    """Of each asset, in a year and in ``lifetime`` years."""
    rates, cells = loading.rates(curves)
    count = len(loading.rows)
    if capacity == EACH_STORM:  # a steep power law draws the mean far into the lower tail
        (rate,) = _mean(lambda at, z: rates(at, z)[None], 1, count, cells, -20, monitor)
        return -np.expm1(-rate), -np.expm1(-rate * lifetime)
    years = np.array([1, lifetime] if capacity == FOR_LIFE else [1.0])[:, None, None]
    found = np.minimum(
        -_mean(lambda at, z: np.expm1(-years * rates(at, z)), len(years), count, cells, -8.5, monitor), 1
    )
    return found[0] + 0.0, (found[1] if capacity == FOR_LIFE else at_least_once(found[0], lifetime)) + 0.0


def at_least_once(yearly: np.ndarray, years: float) -> np.ndarray:
    with np.errstate(divide="ignore"):
        return -np.expm1(years * np.log1p(-yearly))


def _mean(values: Rates, results: int, count: int, cells: int, lowest: float, monitor: Monitor) -> np.ndarray:
    """Over a standard normal z, by the trapezoid rule. Each asset's step is halved until its result stands still."""
    sums, mean, left, total = np.zeros((results, count)), np.zeros((results, count)), np.arange(count), 0.0
    for halvings in range(_HALVINGS + 1):
        step = _STEP / 2**halvings
        z = np.arange(lowest + step, 5.5, 2 * step) if halvings else np.arange(lowest, 5.6, step)
        weights, size = np.exp(-(z**2) / 2), max(_AT_ONCE // (cells * len(z)), 1)
        for start in range(0, len(left), size):
            monitor.progress(1 - (1 - start / len(left) / 2) / 2**halvings)
            at = left[start : start + size]
            sums[:, at] += values(at, z) @ weights
        total += weights.sum()
        before, mean[:, left] = mean[:, left], sums[:, left] / total
        if halvings:
            left = left[(np.abs(mean[:, left] - before) > _RELATIVE * np.abs(before) + _ABSOLUTE).any(axis=0)]
    return mean
