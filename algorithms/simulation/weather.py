"""Simulated hourly wind whose yearly maxima follow a known Gumbel distribution."""

from __future__ import annotations

import numpy as np
from scipy.signal import lfilter

from ..stations import Series
from ..stations.series import HOUR

_STORMS_A_YEAR = 12
_HOURS_A_YEAR = 8766
_STORM_HOURS = np.arange(-36, 37)
_PERSISTENCE = 0.95


def reference_wind(rng: np.random.Generator, years: int, location: float, scale: float) -> Series:
    """Hourly wind at the reference exposure from 1 May 1995, for whole years.

    Storms arrive as a Poisson process, mostly in winter, with exponential peaks. The highest peak of a year then
    follows Gumbel(location, scale) exactly. The weather between storms stays below every peak.
    """
    time = np.arange("1995-05-01T00", f"{1995 + years}-05-01T00", dtype="datetime64[h]").astype(np.int64) * HOUR
    least_peak = location - scale * np.log(_STORMS_A_YEAR)
    shocks = rng.standard_normal((2, len(time))) * np.sqrt(1 - _PERSISTENCE**2)
    east, north = 3.5 * lfilter([1], [1, -_PERSISTENCE], shocks) + [[2.0], [1.0]]
    speed = least_peak * np.tanh(np.hypot(east, north) / least_peak)
    direction = np.degrees(np.arctan2(-east, -north))

    season = 1 - 0.9 * np.cos(2 * np.pi * (np.arange(len(time)) / _HOURS_A_YEAR - 0.2))
    for peak in np.flatnonzero(rng.random(len(time)) < season * _STORMS_A_YEAR / _HOURS_A_YEAR):
        hours = _STORM_HOURS[(peak + _STORM_HOURS >= 0) & (peak + _STORM_HOURS < len(time))]
        storm = (least_peak + rng.exponential(scale)) * np.exp(-((hours / 9) ** 2))
        stronger = storm > speed[peak + hours]
        speed[(peak + hours)[stronger]] = storm[stronger]
        direction[(peak + hours)[stronger]] = rng.normal(250, 40) + 2 * hours[stronger]
    return Series.of(time, speed, np.round(direction, -1) % 360)
