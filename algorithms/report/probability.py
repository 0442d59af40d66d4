"""A station's probability plot, rebuilt from its row of the fits, on the scale of a year whatever the sample."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..defaults import OK, TAILS
from ..errors import InputError
from ..extremes.extraction import MONTHLY, PEAKS, R_LARGEST, STORMS, YEARLY
from ..extremes.families import FAMILIES, GUMBEL, LOGNORMAL, WEIBULL, Family, parameters
from ..extremes.frequency import Frequency
from ..extremes.grouping import grouped
from ..extremes.lines import positions
from ..monitor import Monitor
from .axes import Axis, dots, line
from .layers import Row

_BLOCKS = {YEARLY: 1, R_LARGEST: 1, MONTHLY: 12, STORMS: 0, PEAKS: 0}
_COMMONEST = 0.995  # a yearly probability. The plot starts here
_PERIODS = (1.1, 2, 5, 10, 20, 50, 100, 500, 1000, 10_000, 100_000)
_AGREES = 1e-3  # of the scale of the curve


@dataclass(frozen=True, eq=False)
class Climate:
    """One fitted distribution, of values times their sign. ``share`` is that of ``Frequency``."""

    family: Family
    theta: np.ndarray
    frequency: Frequency
    share: float

    def level(self, yearly: np.ndarray) -> np.ndarray:
        """NaN where too few years have any value for there to be a level."""
        exceedance = self.frequency.of_a_value(yearly, self.share)
        value = self.family.quantile(self.theta, np.where(exceedance < 1, exceedance, np.nan))
        value = np.sqrt(np.maximum(value, 0)) if self.family.squared else value
        return np.maximum(value, 0) if self.frequency.blocks and self.share < 1 else value

    def yearly(self, level: np.ndarray) -> np.ndarray:
        return self.frequency.of_a_year(
            self.family.exceedance(self.theta, level**2 if self.family.squared else level), self.share
        )


@dataclass(frozen=True, eq=False)
class Observed:
    """A station's values as they were extracted, with their years and the number of their climate."""

    values: np.ndarray
    years: np.ndarray
    climate: np.ndarray


@dataclass(frozen=True, eq=False)
class Plot:
    """Paths for the template. Without ``curve`` there is no plot. ``remark`` says what is left out, and why."""

    remark: str = ""
    x: Axis | None = None
    y: Axis | None = None
    curve: str = ""
    points: str = ""
    levels: str = ""
    intervals: str = ""


class _Silent(Monitor):
    """Fit extremes has said all that there is to say of the table."""

    def info(self, message: str) -> None:
        pass

    def warn(self, message: str) -> None:
        pass


def observed_by_station(maxima: pd.DataFrame, value: str, group: str) -> dict[str, Observed]:
    """``value`` and ``group`` are the fields that were fitted, if they were named."""
    try:
        groups = grouped(maxima, value, group, TAILS[0], _Silent())
    except InputError as error:
        raise InputError(f"MAXIMA cannot be read as the input of the fits. {error}") from error
    years, present = groups.years, np.flatnonzero(~np.isnan(groups.values))
    climate = np.argmax(list(groups.climates.values()), axis=0)
    rows = pd.Series(present).groupby(groups.codes[present]).indices if present.size else {}
    return {
        groups.names[code]: Observed(*(column[present[own]] for column in (groups.values, years, climate)))
        for code, own in rows.items()
    }


def sign_of(fit: Row) -> int:
    return -1 if fit["tail"] == TAILS[1] else 1


def climates_of(fit: Row) -> list[Climate]:
    """The reverse of ``Fitted.usual``. A threshold is the location of its family."""
    family, blocks, found = FAMILIES[fit["family"]], _BLOCKS[fit["sample"]], []
    for names in (("location", "scale", "shape", "rate"), ("loc_ts", "scale_ts", "shape_ts", "rate_ts")):
        location, scale, shape, rate = (fit[name] for name in names)
        if np.isfinite(location + scale + rate):
            location, shape = sign_of(fit) * location, np.nan_to_num(shape)
            if family is LOGNORMAL:
                location, scale = location + scale, scale * shape
            theta = parameters(location, scale, 1 / shape if family is WEIBULL else shape)
            found.append(Climate(family, theta, Frequency(blocks, np.ones(1), np.ones(1)), rate / (blocks or 1)))
    return found


def fitted_levels(fit: Row, yearly: np.ndarray) -> np.ndarray:
    """The values that are passed with these yearly probabilities, by all of the fit's climates together."""
    climates = climates_of(fit)
    low = np.fmax.reduce([climate.level(yearly) for climate in climates])
    high = np.fmax.reduce([climate.level(yearly / len(climates)) for climate in climates])
    for _ in range(25 * (len(climates) > 1)):
        middle = (low + high) / 2
        exceeded = 1 - np.prod([1 - climate.yearly(middle) for climate in climates], axis=0) > yearly
        low, high = np.where(exceeded, middle, low), np.where(exceeded, high, middle)
    return sign_of(fit) * low


def plotting_positions(fit: Row, observed: Observed) -> tuple[np.ndarray, np.ndarray]:
    """Yearly probabilities by Gringorten 1963, and their values. Blocks of 0 count, and are not drawn."""
    sign, blocks, values = sign_of(fit), _BLOCKS[fit["sample"]], sign_of(fit) * observed.values
    mixed = len(np.unique(observed.climate)) > 1
    if mixed and not blocks:
        return _of_two_kinds_of_event(fit, observed)
    if mixed or fit["sample"] == R_LARGEST:
        values, blocks = pd.Series(values).groupby(observed.years).max().to_numpy(), 1
    values = np.sort(values)
    exceedance = 1 - positions(np.arange(1, len(values) + 1), len(values))
    yearly = 1 - (1 - exceedance) ** blocks if blocks else exceedance * len(values) / fit["years"]
    shown = (yearly < _COMMONEST) & ((values != 0) | (values.min(initial=0) < 0) | (not blocks))
    return yearly[shown], sign * values[shown]


def _of_two_kinds_of_event(fit: Row, observed: Observed) -> tuple[np.ndarray, np.ndarray]:
    """Each climate's own rate of exceedance, joined as the fit joins them, where both were sampled."""
    values = sign_of(fit) * observed.values
    order, below = np.argsort(-values, kind="stable"), np.ones(len(values))
    for number, rate in enumerate((fit["rate"], fit["rate_ts"])):
        own = observed.climate[order] == number
        exceedance = (np.cumsum(own) - 0.44 * own) / (own.sum() + 0.12)
        below *= 1 - np.minimum(exceedance * rate, 1)
    shown = 1 - below < _COMMONEST
    return 1 - below[shown], observed.values[order][shown]


def probability_plot(fit: Row, levels: Mapping[str, float], observed: Observed | None, missing: str) -> Plot:
    """``levels`` maps the fields of return levels to their periods. ``missing`` says why nothing is ``observed``.

    The curve is drawn only if it passes through the levels that the row states.
    """
    if not fit or fit["status"] != OK:
        return Plot("There is no probability plot, because the station has no fit.")
    if fit["family"] not in FAMILIES or fit["sample"] not in _BLOCKS or not climates_of(fit):
        return Plot("There is no probability plot: the fits do not state their family, sample and rate.")
    names = [name for name, period in levels.items() if np.isfinite(fit[name]) and period > 1]
    asked, stated = np.array([1 / levels[name] for name in names]), np.array([fit[name] for name in names])
    yearly, values = np.empty(0), np.empty(0)
    if observed is not None and len(observed.values) != fit["n"] + np.nan_to_num(fit["n_ts"]):
        missing = "The observed values are left out: MAXIMA does not hold as many as were fitted."
    elif observed is not None:
        (yearly, values), missing = plotting_positions(fit, observed), ""
    ends = GUMBEL.variate([_COMMONEST, 0.5 * min(0.02, *asked, *yearly)])
    variates = np.linspace(ends[0], ends[1], 30)
    probabilities = -np.expm1(-np.exp(-variates))
    curve, own = np.split(fitted_levels(fit, np.r_[probabilities, asked]), [len(variates)])
    drawn = np.isfinite(curve)
    if drawn.sum() < 2 or (np.abs(np.nan_to_num(own) - stated) > _AGREES * np.ptp(curve[drawn])).any():
        return Plot("There is no probability plot: the fit's parameters do not give the levels that its row states.")
    return _drawn(fit, names, (variates[drawn], curve[drawn]), (GUMBEL.variate(yearly), values), asked, ends, missing)


def _drawn(
    fit: Row,
    names: Sequence[str],
    curve: tuple[np.ndarray, np.ndarray],
    points: tuple[np.ndarray, np.ndarray],
    asked: np.ndarray,
    ends: np.ndarray,
    remark: str,
) -> Plot:
    periods = [(float(GUMBEL.variate(1 / period)), f"{period:g}") for period in _PERIODS]
    crowded = ("5", "20", "500") * bool(ends[1] > 6.5) + ("50",) * bool(ends[1] > 9)
    x = Axis(ends[0], ends[1], 36, 332, [tick for tick in periods if tick[0] <= ends[1] and tick[1] not in crowded])
    stated, low, high = (np.array([fit[name + end] for name in names]) for end in ("", "_lo", "_hi"))
    values = np.r_[curve[1], points[1]]
    reach = np.ptp(values)  # a wide interval must not flatten the values
    y = Axis.over(np.r_[values, np.clip(np.r_[low, high], values.min() - reach, values.max() + reach)], 192, 8)
    at = x.at(GUMBEL.variate(asked))
    bars = "".join(f"M{a:g} {b:g}V{c:g}" for a, b, c in zip(at, y.at(low), y.at(high)) if np.isfinite(b + c))
    if ((low < y.low) | (high > y.high)).any():
        remark += " An interval runs off the plot."
    curve_path, observed = line(x.at(curve[0]), y.at(curve[1])), dots(x.at(points[0]), y.at(points[1]))
    return Plot(remark.strip(), x, y, curve_path, observed, dots(at, y.at(stated)), bars)
