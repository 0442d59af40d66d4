"""Disjunct sampling: a record that is read every few hours misses the peaks between (Gatey 2011, 3.4).

Each factor is the maximum that such a record shows, over the one that it would show if it were full.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..defaults import DISJUNCT_METHODS
from ..errors import check_choice
from ..repeats import repeated, spread
from ..stations.series import DAY, HOUR, month_bounds, starts_of

GATEY, LARSEN_MANN, NONE = DISJUNCT_METHODS
HOURLY_PER_DAY = 18  # Gatey's table 3.3
_LEAST_DAYTIME = 9  # hours; a shorter day is treated as sparse
LONGEST_STEP = 6.0  # hours, in his table 3.6
UNCORRECTED_STEP = 20.0  # a value a day may be the day's highest, so it is left as it is

_CUBICS = {  # table 3.6, by hours between observations
    2: (7.02e-6, -5.13e-4, 1.31e-2, 8.66e-1),
    3: (1.55e-5, -1.12e-3, 2.79e-2, 7.35e-1),
    4: (1.08e-5, -8.01e-4, 2.17e-2, 7.59e-1),
    6: (1.48e-5, -1.12e-3, 3.11e-2, 6.58e-1),
}
_DAYTIME = (-2.93e-6, 1.71e-4, -1.56e-3, 9.70e-1)
_FITTED = (5.0, 32.5)  # m/s; beyond, the cubics pass 1 and run away


@dataclass(frozen=True, eq=False)
class Sampling:
    """How each month was sampled: the median ``step`` in hours, and the observations a day."""

    step: np.ndarray
    per_day: np.ndarray
    counts: np.ndarray  # of observations

    @classmethod
    def of(cls, time: np.ndarray) -> Sampling:
        if len(time) < 2:
            return cls(np.full(len(time), 24.0), np.ones(len(time)), np.ones(len(time), dtype=int))
        bounds, gaps = np.unique(month_bounds(time)[1]), np.diff(time)
        counts, step = np.diff(bounds), _medians(np.append(gaps, gaps[-1]), bounds) / HOUR
        days = starts_of(time // DAY)
        per_day = _medians(np.diff(days, append=len(time)), np.searchsorted(days, bounds))
        step = np.where(step > 0.75, step.round(), step)  # reports come a few minutes early or late
        return cls(step, per_day, counts)

    @property
    def daytime(self) -> np.ndarray:
        """Hourly or better, but for part of the day."""
        return (self.step <= 1) & (self.per_day * self.step < HOURLY_PER_DAY)

    @property
    def mean_step(self) -> np.ndarray:
        """``step``, or for a daytime record the step that would give as many hours."""
        return np.where(self.daytime, 24 / (self.per_day * np.maximum(self.step, 1e-3)), self.step)


def _medians(values: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """Of each stretch between ``bounds``. In most, one value holds the majority, and nothing need be sorted."""
    counts = np.diff(bounds)
    medians = values[bounds[:-1] + counts // 2]
    usual = np.sort(medians)[len(medians) // 2]
    if 20 * np.count_nonzero(medians != usual) < len(medians):  # one value serves nearly all
        medians = np.full_like(medians, usual)
    others = np.flatnonzero(values != spread(medians, counts))
    unsettled = 2 * np.diff(np.searchsorted(others, bounds)) >= counts
    medians = medians.astype(float)
    for at in np.flatnonzero(unsettled).tolist():
        medians[at] = np.median(values[bounds[at] : bounds[at + 1]])
    return medians


def gatey_factor(speed: ArrayLike, step: ArrayLike, daytime: ArrayLike = False) -> np.ndarray:
    """For a monthly maximum (m/s) sampled every ``step`` hours, against hourly sampling.

    Steps between those of the table are interpolated, and longer ones take its last.

    >>> gatey_factor(20, [1, 2, 3, 4, 6]).round(3).tolist()
    [1.0, 0.979, 0.969, 0.959, 0.95]
    """
    held, step, hours = np.clip(speed, *_FITTED), np.asarray(step, dtype=float), (1, *_CUBICS)
    factor = np.interp(step, hours, np.eye(len(hours))[0]) * np.ones_like(held, dtype=float)
    for weights, cubic in zip(np.eye(len(hours))[1:], _CUBICS.values()):
        factor = factor + np.interp(step, hours, weights) * np.minimum(np.polyval(cubic, held), 1)
    return np.where(daytime, np.minimum(np.polyval(_DAYTIME, held), 1), factor)


def larsen_mann_factor(step: ArrayLike) -> np.ndarray:
    """For all directions together (Gatey's 3.37b), against a continuous record of 10-minute means.

    >>> larsen_mann_factor([2, 3, 4, 6]).round(3).tolist()
    [0.953, 0.94, 0.93, 0.912]
    """
    return 1 - 0.0342 * np.maximum(np.asarray(step, dtype=float) - 1 / 6, 0) ** 0.5346


def disjunct_factors(speed: np.ndarray, sampling: Sampling, method: str) -> np.ndarray:
    """What each speed is divided by, should it be its month's highest."""
    check_choice("correction for disjunct sampling", method, DISJUNCT_METHODS)
    step, daytime, counts = sampling.mean_step, sampling.daytime, sampling.counts
    corrected = sampling.step < UNCORRECTED_STEP
    if method == LARSEN_MANN:
        return spread(np.where(corrected, larsen_mann_factor(np.minimum(step, UNCORRECTED_STEP)), 1), counts)
    corrected &= daytime | (sampling.step > 1)
    if method == NONE or not corrected.any():
        return repeated(1.0, len(speed))
    factors, at = np.ones(len(speed)), np.repeat(corrected, counts)
    own = (
        np.repeat(values[corrected], counts[corrected]) for values in (step, daytime & (step <= 24 / _LEAST_DAYTIME))
    )
    factors[at] = gatey_factor(speed[at], *own)
    return factors
