"""Gumbel fits of many samples at once, and their return levels."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ..defaults import CONFIDENCE, ESTIMATORS, MIN_YEARS, OK, ROBUSTNESS
from ..errors import InputError, check_choice
from ..monitor import LOG, Monitor
from . import gringorten, likelihood, obre
from .gumbel import reduced_variate

OBRE, LIKELIHOOD, GRINGORTEN = ESTIMATORS
FEWEST_VALUES = 5
_FEWEST_DISTINCT = 3
_SIMULATIONS = 10_000
_LONGEST_SIMULATED = 200  # beyond it, errors shrink as 1 / √n
_SEED = 2011
_BATCH = 200_000  # values; keeps the work in cache, and cancelling quick


@dataclass(frozen=True, eq=False)
class ReturnLevels:
    """For each sample: the level, its standard error, and the limits of its confidence interval."""

    value: np.ndarray
    se: np.ndarray
    lo: np.ndarray
    hi: np.ndarray


@dataclass(frozen=True, eq=False)
class Fits:
    """A Gumbel fit for each sample; NaN where ``status`` is not 'ok'. ``covariance`` is that of location and scale."""

    estimator: str
    robustness: float
    n: np.ndarray
    location: np.ndarray
    scale: np.ndarray
    covariance: np.ndarray
    status: np.ndarray

    def return_levels(self, period: float, confidence: float = CONFIDENCE, monitor: Monitor = LOG) -> ReturnLevels:
        """The value exceeded with probability 1 / ``period`` a year.

        (estimate - truth) / fitted scale has the same distribution for every Gumbel sample of one length. The
        interval comes from that pivot, so it keeps its coverage in short records, and is wider above than below.
        """
        if not 1 < period < np.inf:
            raise InputError(f"A return period of {period:g} years has no return level. Give more than 1 year.")
        if not 0.5 <= confidence <= 0.99:
            raise InputError(f"A confidence of {confidence:.1%} cannot be used. Give 50 to 99 %.")
        y = float(reduced_variate(period))
        value = self.location + self.scale * y
        gradient = np.array([1, y])
        limits = np.full((2, len(value)), np.nan)
        for n in monitor.each(np.unique(self.n[self.status == OK]).tolist()):
            location, scale, shrink = _standard_fits(n, self.estimator, self.robustness)
            pivot = (location + scale * y - y) / scale * shrink
            limits[:, self.n == n] = np.quantile(pivot, [[(1 + confidence) / 2], [(1 - confidence) / 2]])
        lo, hi = value - self.scale * limits
        return ReturnLevels(value, np.sqrt(self.covariance @ gradient @ gradient), lo, hi)


def fit_gumbel(
    samples: ArrayLike,
    estimator: str = OBRE,
    *,
    robustness: float = ROBUSTNESS,
    min_values: int = MIN_YEARS,
    monitor: Monitor = LOG,
) -> Fits:
    """Fit each row of ``samples``, in which NaN pads the shorter ones. A plain list is one sample.

    >>> fits = fit_gumbel([21, 24, 22, 27, 23, 25, 20, 31, 22, 26], "Gringorten")
    >>> str(fits.status[0]), fits.return_levels(50).value.shape
    ('ok', (1,))
    """
    check_choice("estimator", estimator, ESTIMATORS)
    values = np.sort(np.atleast_2d(np.asarray(samples, dtype=float)), axis=1)  # NaN sorts last
    n = np.count_nonzero(~np.isnan(values), axis=1)
    status = _statuses(values, n, max(min_values, FEWEST_VALUES))
    location, scale = np.full((2, len(values)), np.nan)
    covariance = np.full((len(values), 2, 2), np.nan)
    batches = [
        rows
        for length in np.unique(n[status == OK])
        for rows in _batches(np.flatnonzero((n == length) & (status == OK)), length)
    ]
    for rows in monitor.each(batches):
        batch = values[rows, : n[rows[0]]]
        location[rows], scale[rows] = _estimate(batch, estimator, robustness)
        z = (batch - location[rows, None]) / scale[rows, None]
        covariance[rows] = _covariance(z, estimator, robustness) * scale[rows, None, None] ** 2
    status[(status == OK) & np.isnan(scale)] = "the fit did not converge"
    return Fits(estimator, robustness, n, location, scale, covariance, status)


def _statuses(ordered: np.ndarray, n: np.ndarray, least: int) -> np.ndarray:
    status = np.full(len(ordered), OK, dtype=object)
    rises = ordered[:, 1:] > ordered[:, :-1]
    # Where more than two thirds of an ordered row are equal, its median is among them.
    median = ordered[np.arange(len(ordered)), n // 2] if ordered.size else np.zeros(len(ordered))
    tied = 3 * (ordered == median[:, None]).sum(axis=1) > 2 * n
    status[tied | (rises.sum(axis=1) + 1 < _FEWEST_DISTINCT)] = "too many equal values"
    status[~rises.any(axis=1)] = "all values are equal"
    status[np.isinf(ordered).any(axis=1)] = "an infinite value"
    status[n < least] = [f"too few years: {count}, and {least} are needed" for count in n[n < least]]
    return status


def _batches(rows: np.ndarray, length: int) -> list[np.ndarray]:
    return np.array_split(rows, min(len(rows), len(rows) * length // _BATCH + 1))


def _estimate(samples: np.ndarray, estimator: str, robustness: float) -> tuple[np.ndarray, np.ndarray]:
    if estimator == OBRE:
        return obre.estimate(samples, robustness)
    return (likelihood if estimator == LIKELIHOOD else gringorten).estimate(samples)


def _covariance(z: np.ndarray, estimator: str, robustness: float) -> np.ndarray:
    """In units of scale². Gringorten's has no simple form, and is taken from the simulated fits."""
    if estimator == LIKELIHOOD:
        return likelihood.covariance(z)
    if estimator == OBRE:
        return obre.covariance(z.shape[1], robustness)
    location, scale, shrink = _standard_fits(z.shape[1], estimator, robustness)
    return np.cov(location, scale) * shrink**2


@lru_cache(maxsize=256)
def _standard_fits(n: int, estimator: str, robustness: float) -> tuple[np.ndarray, np.ndarray, float]:
    """Fits of seeded standard Gumbel samples, and the factor that takes their errors to a sample of ``n``."""
    length = min(n, _LONGEST_SIMULATED)
    samples = np.random.default_rng([_SEED, length]).gumbel(size=(_SIMULATIONS, length))
    parts = [_estimate(samples[rows], estimator, robustness) for rows in _batches(np.arange(_SIMULATIONS), length)]
    location, scale = np.concatenate(parts, axis=1)
    return location[~np.isnan(scale)], scale[~np.isnan(scale)], float(np.sqrt(length / n))
