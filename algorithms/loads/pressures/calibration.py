"""The fractile that suits a station's own climate (Picozzi et al. 2022, end of 4; after Cook and Mayne 1979)."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from ... import columns
from ...defaults import MEASURED, OK, RETURN_PERIOD
from ...errors import InputError
from ...extremes.families import GUMBEL, Family, parameters
from ...extremes.frequency import Frequency
from ...geodesy import distance
from ...monitor import LOG, Monitor, listing
from ..fitted import LOCATION, SCALE, read_fits, rounding_of

_VARIATES = np.arange(-3.5, 22, 0.05)  # of the peak coefficient, for the integral
_WEIGHTS = np.exp(-_VARIATES - np.exp(-_VARIATES)) * 0.05
_WHAT = "the station fits"


@dataclass(frozen=True, eq=False)
class _Winds:
    """One kind of wind at one station. ``blocks`` and ``share`` are those of ``Frequency``."""

    family: Family
    theta: np.ndarray
    blocks: int = 1
    share: float = 1.0

    def yearly(self, speed: np.ndarray) -> np.ndarray:
        each = self.family.exceedance(self.theta, speed**2 if self.family.squared else speed)
        frequency = Frequency(self.blocks, np.ones(1), np.ones(1))
        return frequency.of_a_year(each, self.share)


@dataclass(frozen=True, eq=False)
class Climate:
    """The distribution of a station's extreme mean speeds. Only its shape counts here, so its unit does not."""

    station: str
    winds: tuple[_Winds, ...]

    @classmethod
    def gumbel(cls, location: float, scale: float, station: str = "") -> Climate:
        """Of yearly maxima."""
        return cls(station, (_Winds(GUMBEL, parameters(location, scale)),))

    def yearly(self, speed: ArrayLike) -> np.ndarray:
        """The probability that a year exceeds this speed."""
        return 1 - np.prod([1 - winds.yearly(np.asarray(speed, dtype=float)) for winds in self.winds], axis=0)

    def speed(self, period: float) -> float:
        """NaN if the climate has no such level."""
        if not self.yearly(1e-6) > 1 / period > self.yearly(1e6):
            return np.nan
        return float(np.exp(brentq(lambda log: float(self.yearly(np.exp(log))) - 1 / period, -14, 14)))


def calibrated_variate(
    mode: ArrayLike, scale: ArrayLike, climate: Climate, period: float = RETURN_PERIOD
) -> np.ndarray:
    """The y for which v_T² (mode + y scale) is exceeded by v² C with a probability of 1 / ``period`` a year.

    v is the year's highest mean speed, and C the peak coefficient meanwhile: Gumbel, and independent of v. NaN where
    the mode is not above 0, since such a side is hardly ever loaded.
    """
    level = climate.speed(period) if period > 1 else np.nan
    if np.isnan(level):
        raise InputError(f"The climate has no speed for {period:g} years. Give a longer RETURN_PERIOD.")
    ratio = np.atleast_1d(np.asarray(mode, dtype=float) / np.asarray(scale, dtype=float))
    found, usable = np.full(len(ratio), np.nan), np.flatnonzero(ratio > 0)
    for rows in np.array_split(usable, len(usable) // 1000 + 1):
        peaks = np.maximum(ratio[rows, None] + _VARIATES, 1e-9)
        low, high = np.maximum(-ratio[rows], _VARIATES[0]), np.full(len(rows), _VARIATES[-1])
        for _ in range(24):
            middle = (low + high) / 2
            speeds = level * np.sqrt((ratio[rows] + middle)[:, None] / peaks)
            too_often = climate.yearly(speeds) @ _WEIGHTS > 1 / period
            low, high = np.where(too_often, middle, low), np.where(too_often, high, middle)
        found[rows] = (low + high) / 2
    return found


def station_climate(
    fits: pd.DataFrame, station: str = "", near: tuple[float, float] | None = None, monitor: Monitor = LOG
) -> Climate:
    """From an output of Fit extremes, or any table with the Gumbel location and scale of yearly maxima.

    Without a name, the station nearest to ``near`` (lon, lat); or else the one whose speeds grow least with the return
    period, which needs the highest fractile.
    """
    for field in (LOCATION, SCALE):
        columns.require(fits, field, "The climate", "Give the output of Fit extremes.")
    names = columns.texts(fits, columns.STATION)
    if station and (names == station).sum() != 1:
        raise InputError(f"The climate needs one row for the station '{station}'. Choose from {listing(names)}.")
    chosen = np.isin(columns.texts(fits, ("status",)), ("", OK)) & ((names == station) | (not station))
    if not chosen.any():
        raise InputError(f"The climate has no fit for {station or 'any station'}. Choose a station whose status is ok.")
    fits, names = fits[chosen], names[chosen]
    winds, usable = read_fits(fits, _WHAT)
    rows = np.flatnonzero(usable)
    lon, lat = columns.positions(fits.iloc[rows], _WHAT)
    reason = ""
    if len(rows) > 1 and near is not None and not np.isnan(lon).all():
        apart = [distance(*near, x, y) for x, y in zip(lon.tolist(), lat.tolist())]
        rows, reason = rows[[np.nanargmin(apart)]], f"the nearest ({np.nanmin(apart) / 1000:.0f} km)"
    climates = [
        Climate(
            names[row], tuple(_Winds(w.family, w.theta[row], w.blocks, w.share[row]) for w in winds if w.share[row])
        )
        for row in rows
    ]
    _check_levels(fits.iloc[rows], climates)
    at = int(np.argmin([own.speed(500) / own.speed(50) for own in climates]))
    if reason or len(rows) > 1:
        reason = reason or "which needs the highest fractile"
        monitor.warn(f"The climate is that of station {climates[at].station}, {reason}. To choose, give STATION.")
    if columns.texts(fits, ("exposure",))[rows[at]] == MEASURED:
        monitor.warn("The climate is not corrected for exposure. Only its spread is used, and not its level.")
    return climates[at]


def _check_levels(fits: pd.DataFrame, climates: list[Climate]) -> None:
    """A field that was dropped would else pass unseen."""
    rounding = rounding_of(fits, _WHAT)
    for name in (str(name) for name in fits.columns if re.fullmatch(r"v[1-9]\d+", str(name))):
        for climate, stated in zip(climates, columns.strict_numbers(fits, name, _WHAT)):
            if stated > 0 and not abs(climate.speed(float(name[1:])) - stated) < max(0.02 * stated, rounding):
                raise InputError(
                    f"The parameters of station {climate.station} do not give its {name} of {stated:.4g}. Give the "
                    "output of Fit extremes with all its fields."
                )
