"""The fractile that suits a station's own climate (Picozzi et al. 2022, end of 4; after Cook and Mayne 1979)."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from ... import columns
from ...defaults import MEASURED, OK, RETURN_PERIOD, SAMPLES
from ...errors import InputError
from ...extremes.families import FAMILIES, GUMBEL, LOGNORMAL, SHAPE, WEIBULL, Family, parameters
from ...extremes.frequency import Frequency
from ...geodesy import distance
from ...monitor import LOG, Monitor, listing

_BLOCKS = dict(zip(SAMPLES, (1, 12, 1, 0, 0)))  # in a year; 0 for events
_VARIATES = np.arange(-3.5, 22, 0.05)  # of the peak coefficient, for the integral
_WEIGHTS = np.exp(-_VARIATES - np.exp(-_VARIATES)) * 0.05
_WHAT = "the station fits"


@dataclass(frozen=True, eq=False)
class _Winds:
    """One kind of wind, as Fit extremes describes it."""

    family: Family
    theta: np.ndarray
    blocks: int = 1
    rate: float = 1.0

    def yearly(self, speed: np.ndarray) -> np.ndarray:
        each = self.family.exceedance(self.theta, speed**2 if self.family.squared else speed)
        frequency = Frequency(self.blocks, np.ones(1), np.ones(1))
        return frequency.of_a_year(each, self.rate / (self.blocks or 1))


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
    for name in ("location", "scale"):
        columns.require(fits, (name,), "The climate", "Give the output of Fit extremes.")
    names, status = columns.texts(fits, columns.STATION), columns.texts(fits, ("status",))
    if station and (names == station).sum() != 1:
        raise InputError(f"The climate needs one row for the station '{station}'. Choose from {listing(names)}.")
    rows = np.flatnonzero(np.isin(status, ("", OK)) & ((names == station) | (not station)))
    if not len(rows):
        raise InputError(f"The climate has no fit for {station or 'any station'}. Choose a station whose status is ok.")
    lon, lat = columns.positions(fits.iloc[rows], _WHAT)
    reason = ""
    if len(rows) > 1 and near is not None and not np.isnan(lon).all():
        apart = [distance(*near, x, y) for x, y in zip(lon.tolist(), lat.tolist())]
        rows, reason = rows[[np.nanargmin(apart)]], f"the nearest ({np.nanmin(apart) / 1000:.0f} km)"
    climates = [_climate(fits.iloc[[row]], names[row]) for row in rows]
    at = int(np.argmin([own.speed(500) / own.speed(50) for own in climates]))
    if reason or len(rows) > 1:
        reason = reason or "which needs the highest fractile"
        monitor.warn(f"The climate is that of station {climates[at].station}, {reason}. To choose, give STATION.")
    if columns.texts(fits, ("exposure",))[rows[at]] == MEASURED:
        monitor.warn("The climate is not corrected for exposure. Only its spread is used, and not its level.")
    return climates[at]


def _climate(row: pd.DataFrame, station: str) -> Climate:
    def number(name: str, default: float = np.nan) -> float:
        value = columns.strict_numbers(row, columns.find(row.columns, (name,)), _WHAT)[0]
        return default if np.isnan(value) else float(value)

    kind, sample, tail = (columns.texts(row, (name,))[0] for name in ("family", "sample", "tail"))
    kind = kind or ("GEV" if number("shape", 0) else GUMBEL.name)
    if kind not in FAMILIES or (sample and sample not in _BLOCKS) or tail == "Minima":
        raise InputError(f"The climate is a fit of {kind} to {tail or sample}. Give Fit extremes' output for maxima.")
    family = FAMILIES[kind]
    winds: list[_Winds] = []
    for names in (("location", "scale", "shape", "rate"), ("loc_ts", "scale_ts", "shape_ts", "rate_ts")):
        location, scale, shape = number(names[0]), number(names[1]), number(names[2], 0)
        if winds and np.isnan(scale):
            break
        if not (scale > 0 and np.isfinite(location)) or (family in (WEIBULL, LOGNORMAL) and not shape > 0):
            raise InputError(f"The fit of station {station} lacks a parameter, or its scale is not above 0. Mend it.")
        theta = parameters(location, scale, shape)
        if family is WEIBULL:
            theta[SHAPE] = 1 / shape
        elif family is LOGNORMAL:
            theta = parameters(location + scale, scale * shape, shape)
        winds.append(_Winds(family, theta, _BLOCKS.get(sample, 1), number(names[3], _BLOCKS.get(sample, 1) or np.nan)))
    climate = Climate(station, tuple(winds))
    for name in (str(name) for name in row.columns if re.fullmatch(r"v[1-9]\d+", str(name))):
        if number(name) > 0 and not abs(climate.speed(float(name[1:])) / number(name) - 1) < 0.02:
            raise InputError(
                f"The parameters of station {station} do not give its {name} of {number(name):.4g}. Give the output of "
                "Fit extremes with all its fields."
            )
    return climate
