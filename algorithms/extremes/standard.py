"""A series' speeds on one footing: 10-minute means, from a record that misses no more peaks than an hourly one."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..defaults import REFERENCE_AVERAGING
from ..errors import InputError
from ..repeats import is_repeated, repeated, spread, taken
from ..stations.series import HOUR, Series, Station, averaging_times
from .disjunct import Sampling, disjunct_factors

_FACTOR_RANGE = (0.4, 2.0)


@dataclass(frozen=True, eq=False)
class Standard:
    """For each observation: its averaging time (s), its month's step (h), and the two factors that its speed is
    multiplied by.
    """

    averaging: np.ndarray
    step: np.ndarray
    for_averaging: np.ndarray
    for_sampling: np.ndarray

    @property
    def factors(self) -> np.ndarray:
        return self.for_averaging * self.for_sampling

    def take(self, index: np.ndarray) -> Standard:
        return Standard(*taken((self.averaging, self.step, self.for_averaging, self.for_sampling), index))


def standardise(
    station: Station, series: Series, disjunct: str, averaging_factors: Mapping[float, float]
) -> tuple[Series, Standard, np.ndarray]:
    """The valid observations whose averaging time has a factor; their footing; and the averaging times that have none.

    ``averaging_factors`` maps minutes to factors.
    """
    check_factors(averaging_factors)
    averaging = averaging_times(station, series)
    if is_repeated(averaging):
        for_averaging = repeated(_for_averaging(averaging[:1], averaging_factors), len(series))
    else:
        for_averaging = _for_averaging(averaging, averaging_factors)
    used, unknown = series.valid, np.empty(0, dtype=np.float32)
    if np.isnan(for_averaging[: 1 if is_repeated(averaging) else None]).any():
        unknown, used = np.unique(averaging[used & np.isnan(for_averaging)]), used & ~np.isnan(for_averaging)
    if not used.all():
        *columns, averaging, for_averaging = taken((*series.columns, averaging, for_averaging), used)
        series = Series(*columns)
    if station.daily_maxima:  # every mean of the day was seen
        step = averaging.astype(float) / HOUR
        sampling = Sampling(step, 24 / step, np.ones(len(step), dtype=int))
    else:
        sampling = Sampling.of(series.time)
    for_sampling = 1 / disjunct_factors(series.speed * for_averaging, sampling, disjunct)
    return series, Standard(averaging, spread(sampling.step, sampling.counts), for_averaging, for_sampling), unknown


def _for_averaging(averaging: np.ndarray, factors: Mapping[float, float]) -> np.ndarray:
    """NaN where none is known."""
    found = np.where(averaging == REFERENCE_AVERAGING, 1.0, np.nan)
    others = np.flatnonzero(averaging != REFERENCE_AVERAGING)
    for minutes, factor in factors.items():
        found[others[np.abs(averaging[others] - 60 * minutes) < 0.5]] = factor
    return found


def check_factors(factors: Mapping[float, float]) -> None:
    for minutes, factor in factors.items():
        if not _FACTOR_RANGE[0] <= factor <= _FACTOR_RANGE[1] or (factor - 1) * (minutes - 10) < 0 or minutes <= 0:
            raise InputError(
                f"The factor for {minutes:g}-minute means cannot be {factor:g}. It is what their maxima are multiplied "
                "by: 0.4 to 1 for means shorter than 10 minutes, and 1 to 2 for longer ones."
            )
        if minutes == 10 and factor != 1:
            raise InputError("10-minute means are the reference, and take no factor. Remove it.")


def parse_factors(text: str) -> dict[float, float]:
    """From '2=1, 60=1.05'."""
    number = r"(\d*\.?\d+)"
    pairs = [
        re.fullmatch(rf"\s*{number}\s*[=:]\s*{number}\s*", part) for part in re.split("[,;]", text) if part.strip()
    ]
    if not all(pairs):
        raise InputError(f"The averaging factors cannot be '{text}'. Give minutes=factor, as in 2=1, 60=1.05.")
    return {float(pair[1]): float(pair[2]) for pair in pairs if pair}
