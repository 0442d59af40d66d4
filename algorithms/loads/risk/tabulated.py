"""Hazard curves given as points: power laws between them, and beyond the ends those of the end stretches."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from ... import columns
from ...errors import InputError

RATE = ("rate", "annual_rate", "frequency")
PROBABILITY = ("probability", "probabilit", "poe")
PERIOD = ("return_period", "return_per", "period")


@dataclass(frozen=True, eq=False)
class Tabulated:
    """By [curve, point]: ln intensity, which rises, and ln yearly rate. A shorter curve is padded with NaN."""

    x: np.ndarray
    y: np.ndarray

    @property
    def count(self) -> np.ndarray:
        return np.count_nonzero(~np.isnan(self.x), axis=1)

    def rate(self, curve: np.ndarray, intensity: np.ndarray) -> np.ndarray:
        """``intensity`` has a row for each item of ``curve``."""
        result = np.empty(intensity.shape)
        for own in np.unique(curve):
            x, y = (part[own, : self.count[own]] for part in (self.x, self.y))
            at, slopes = np.log(intensity[curve == own]), np.diff(y) / np.diff(x)
            stretch = np.searchsorted(x[1:-1], at)
            result[curve == own] = np.exp(np.minimum(y[stretch] + slopes[stretch] * (at - x[stretch]), 300))
        return result

    def failure_rate(self, curve: np.ndarray, median: float, beta: float) -> tuple[np.ndarray, np.ndarray]:
        """The yearly rate of failure (the hangar thesis, 6.10), and the share of it from beyond the curve's points.

        It is exact: a stretch k0 v^-k gives k0 median^-k exp(k² beta² / 2) times a normal probability.
        """
        x, y, last, rows = self.x[curve], self.y[curve], self.count[curve] - 1, np.arange(len(curve))
        k = -np.diff(y, axis=1) / np.diff(x, axis=1)
        beta, centre = max(beta, 1e-9), np.log(median)

        def between(low: np.ndarray, high: np.ndarray, k: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
            start, end = ((own - centre) / beta + k * beta for own in (low, high))
            start, end = np.where(start > 0, -end, start), np.where(start > 0, -start, end)  # into the lower tail
            with np.errstate(invalid="ignore", over="ignore"):
                upper = special.log_ndtr(end)
                mass = -np.expm1(special.log_ndtr(start) - upper)
                return np.nan_to_num(np.exp(y + k * (x - centre) + (k * beta) ** 2 / 2 + upper) * mass, posinf=1e300)

        inside = between(x[:, :-1], x[:, 1:], k, x[:, :-1], y[:, :-1]).sum(axis=1)
        endless, top = np.full(len(curve), np.inf), (x[rows, last], y[rows, last])
        outside = between(-endless, x[:, 0], k[:, 0], x[:, 0], y[:, 0]) + between(
            top[0], endless, k[rows, last - 1], *top
        )
        return inside + outside, outside / np.maximum(inside + outside, 1e-300)


def read_tabulated(table: pd.DataFrame, intensity: np.ndarray, codes: np.ndarray, what: str) -> Tabulated:
    """``codes`` numbers each row's curve from 0. Points that are never or always exceeded are left out."""
    points = pd.DataFrame({"curve": codes, "x": intensity, "rate": _rates(table, what)}).dropna()
    if (points.x < 0).any():
        raise InputError(f"An intensity of {what} is {points.x.min():g}. Give values above 0.")
    points = points[(points.x > 0) & (points.rate > 0) & (points.rate < np.inf)].drop_duplicates()
    points = points.sort_values(["curve", "x"])
    curve, place = points.curve.to_numpy(), points.groupby("curve").cumcount().to_numpy()
    x, y = np.full((2, codes.max() + 1, max(place.max(initial=0) + 1, 2)), np.nan)
    x[curve, place], y[curve, place] = np.log(points.x), np.log(points.rate)
    if (wrong := (np.diff(x, axis=1) == 0) | (np.diff(y, axis=1) > 0)).any():
        raise InputError(
            f"A curve of {what} repeats or rises after the intensity {np.exp(x[:, :-1][wrong][0]):g}. Give how often "
            "each intensity is exceeded, and tell the curves apart by the fields station and hazard."
        )
    found = Tabulated(x, y)
    if (found.count < 2).any() or (y[:, 0] == y[np.arange(len(y)), found.count - 1]).any():
        raise InputError(f"A curve of {what} has no slope. Give each at least two points with different rates.")
    return found


def _rates(table: pd.DataFrame, what: str) -> np.ndarray:
    """A return period is 1 ÷ rate. A probability is that of at least one event of a Poisson process in ``years``."""
    column = columns.find(table.columns, (*RATE, *PERIOD, *PROBABILITY))
    if column is None:
        raise InputError(f"There is no field rate, return_period or probability in {what}. Add one of them.")
    values = columns.strict_numbers(table, column, what) / (100 if "%" in column else 1)
    probability = columns.key(column) in PROBABILITY
    if (wrong := (values < 0) | (probability & (values > 1))).any():
        raise InputError(f"The field '{column}' of {what} cannot hold {values[wrong][0]:g}. Correct it; 10 % is 0.1.")
    with np.errstate(divide="ignore"):
        if not probability:
            return 1 / values if columns.key(column) in PERIOD else values
        span = columns.find(table.columns, ("years",))
        years = columns.strict_numbers(table, span, what) if span else np.full(len(table), np.nan)
        if span is None or not (years > 0).all():
            raise InputError(
                f"The probabilities of {what} do not say in what time. Add a field years: 1 if they are yearly, or 50."
            )
        return -np.log1p(-values) / years
