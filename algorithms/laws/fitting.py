"""A law for each zone, each borrowing from the whole network as far as its own stations leave it in doubt."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..law_choices import ALTITUDE_STEP, UNROUNDED
from .law import AltitudeLaw
from .regression import Regression
from .settings import LawSettings

LEAST_BORROWING = 1e-6  # still settles what a zone's own stations leave open
_BORROWINGS = np.geomspace(1e-3, 10, 9)
_FINE_STEP = 10.0  # m between the candidates for an unrounded a0


@dataclass(frozen=True)
class Fit:
    """``borrowing`` is the stations' worth that the whole's level has in each zone, and that of its rise."""

    laws: tuple[AltitudeLaw, ...]
    borrowing: tuple[float, float]

    def at(self, zone: np.ndarray, altitude: np.ndarray) -> np.ndarray:
        return np.array([self.laws[own].at(height) for own, height in zip(zone, altitude)], dtype=float)


def fit_zones(altitude: np.ndarray, values: np.ndarray, zone: np.ndarray, zones: int, settings: LawSettings) -> Fit:
    """``zone`` is each station's, from 0. A zone without stations gets the law of the whole."""
    occupied, group = np.unique(zone, return_inverse=True)

    def regression(step: float) -> Regression:
        return Regression.of(settings.law, altitude, values, group, len(occupied) + 1, step)  # the last is empty

    if settings.borrowing is None:
        borrowing = _likeliest_borrowing(regression(ALTITUDE_STEP))
    else:
        borrowing = (max(settings.borrowing, LEAST_BORROWING),) * 2
    final = regression(_FINE_STEP if settings.rounding == UNROUNDED else settings.altitude_step)
    solution = final.solve(final.sums, *borrowing)
    laws = [
        final.law(solution.level[row, best], solution.slope[row, best], best)
        for row, best in enumerate(solution.cost.argmin(axis=1))
    ]
    if settings.rounding != UNROUNDED:
        laws = [law.rounded(settings.rounding, settings.value_step) for law in laws]
    own = dict(zip(occupied.tolist(), laws))
    return Fit(tuple(own.get(number, laws[-1]) for number in range(zones)), borrowing)


def _likeliest_borrowing(regression: Regression) -> tuple[float, float]:
    """Empirical Bayes: the two ratios of variance, within zones to between them, of greatest marginal likelihood."""
    sums = regression.sums[:-1]
    solution = regression.solve(sums, _BORROWINGS[:, None, None, None], _BORROWINGS[:, None, None])
    best = solution.cost.argmin(axis=-1)[..., None]
    cost, log_determinant = (
        np.take_along_axis(part, best, axis=-1).sum(axis=(-2, -1)) for part in (solution.cost, solution.log_determinant)
    )
    deviance = sums[:, 0].sum() * np.log(np.maximum(cost, 1e-20)) + log_determinant
    on_level, on_rise = np.unravel_index(deviance.argmin(), deviance.shape)
    return float(_BORROWINGS[on_level]), float(_BORROWINGS[on_rise])
