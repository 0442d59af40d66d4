"""The Gumbel distribution of a series' peaks, and its fractile (Picozzi et al. 2022, 4 and 5)."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ... import pressuredefaults as defaults
from ...defaults import OK
from ...errors import InputError, check_choice
from ...extremes import fit_gumbel
from .scaling import Assumptions, check_positive
from .taps import Element

COOK_MAYNE = 1.4  # the reduced variate of the 78 % fractile, eq. 24
PEAK_FACTOR = 3.5  # EN 1991-1-4's, as eq. 7 takes it
FEWEST_EPOCHS = 5
_SHORTEST_EPOCH = 10  # samples, and averaging times
_INDEPENDENT = 10.0  # s; shorter epochs share their gusts


@dataclass(frozen=True)
class PeakOptions:
    """The peak in ``duration`` (s at full scale), from the maxima of at least ``epochs`` equal parts of the record.

    ``fractile`` is a probability; None is Cook and Mayne's.
    """

    duration: float = defaults.DURATION
    epochs: int = defaults.EPOCHS
    estimator: str = defaults.PEAK_ESTIMATORS[0]
    fractile: float | None = None

    def __post_init__(self) -> None:
        check_positive(duration=self.duration)
        check_choice("estimator", self.estimator, defaults.PEAK_ESTIMATORS)
        if self.epochs < FEWEST_EPOCHS:
            raise InputError(f"{self.epochs} epochs are too few for a fit. Give at least {FEWEST_EPOCHS}.")
        if self.fractile is not None and not 0 < self.fractile < 1:
            raise InputError(f"The fractile cannot be {self.fractile:g}. Give a probability between 0 and 1.")

    @property
    def variate(self) -> float:
        return COOK_MAYNE if self.fractile is None else float(-np.log(-np.log(self.fractile)))


def gust_loading_factor(turbulence: ArrayLike) -> np.ndarray:
    """G = 1 + 2 g I (Picozzi et al. 2022, eq. 7)."""
    return 1 + 2 * PEAK_FACTOR * np.asarray(turbulence, dtype=float)


def signs(sides: ArrayLike) -> np.ndarray:
    return np.where(np.asarray(sides) == defaults.SUCTION, -1.0, 1.0)


def peak_table(elements: Iterable[Element], step: float, options: PeakOptions, assumed: Assumptions) -> pd.DataFrame:
    """A row for each element and side. ``step`` is in s at full scale.

    ``mode`` and ``scale`` describe the largest -Cp (suction) or Cp (pressure) in the duration. The maximum of T / t
    independent epochs has the same scale, and a mode that is higher by scale × ln(T / t). ``maxima`` holds the epochs'.
    """
    rows = []
    for element in elements:
        row = {"tap": element.name, "kind": element.kind, "area": element.area, "tau": element.tau}
        row.update(zip("xyz", element.position))
        row.update(mean=np.nan, std=np.nan, epochs=0, epoch=np.nan, status=element.fault or OK)
        extremes, observed = [np.empty(0), np.empty(0)], (np.nan, np.nan)
        if (series := element.series) is not None:
            count = max(options.epochs, int(len(series) * step / options.duration + 1e-9))
            epoch, observed = len(series) * step / count, (series.min(), series.max())
            row.update(mean=series.mean(), std=series.std(ddof=1), epochs=count, epoch=epoch)
            if epoch < _SHORTEST_EPOCH * max(step, element.tau):
                row["status"] = f"an epoch is shorter than {_SHORTEST_EPOCH} samples or averaging times"
            else:
                starts = np.arange(count) * len(series) // count
                extremes = [-np.minimum.reduceat(series, starts), np.maximum.reduceat(series, starts)]
        for side, own, seen in zip(defaults.SIDES, extremes, observed):
            rows.append({**row, "side": side, "maxima": own, "observed": seen})
    table = pd.DataFrame(rows)
    if table.epoch[table.status == OK].min() < _INDEPENDENT:
        assumed.warn(
            f"Epochs last under {_INDEPENDENT:g} s at full scale, too short for their peaks to be independent. Check "
            "the time scaling; or give a longer record, or fewer EPOCHS."
        )
    return _fitted(table, options)


def _fitted(table: pd.DataFrame, options: PeakOptions) -> pd.DataFrame:
    found, status = np.full((len(table), 3), np.nan), table.status.to_numpy(dtype=object, copy=True)
    for _, own in table[status == OK].groupby("epochs"):
        maxima, shift = np.stack(own.maxima.tolist()), np.log(options.duration / own.epoch.to_numpy())
        fits = fit_gumbel(maxima, options.estimator, min_values=FEWEST_EPOCHS)
        reach = np.column_stack([np.ones(len(own)), shift + options.variate])
        error = np.sqrt(np.einsum("ni,nij,nj->n", reach, fits.covariance, reach))
        found[own.index] = np.column_stack([fits.location + shift * fits.scale, fits.scale, error])
        status[own.index] = [
            OK if reason == OK else f"the epochs' peaks have no fit: {reason}" for reason in fits.status
        ]
    mode, scale, error = found.T
    return table.assign(
        mode=mode,
        scale=scale,
        peak=signs(table.side) * (mode + options.variate * scale),
        peak_se=error,
        duration=float(options.duration),
        status=status,
    )
