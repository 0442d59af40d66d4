"""The rows of Fit extremes, read back as distributions."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .. import columns
from ..defaults import OK, TAILS
from ..errors import InputError
from ..extremes.extraction import MONTHLY, PEAKS, R_LARGEST, STORMS, YEARLY
from ..extremes.families import FAMILIES, GEV, GUMBEL, LOGNORMAL, PARETO, SHAPE, WEIBULL, Family, parameters
from ..monitor import listing

LOCATION, SCALE = ("location", "gumbel_location"), ("scale", "gumbel_scale")
_BLOCKS = {YEARLY: 1, MONTHLY: 12, R_LARGEST: 1, STORMS: 0, PEAKS: 0}  # in a year; 0 for events
_THUNDERSTORMS = ("loc_ts", "scale_ts", "shape_ts", "rate_ts")
_ROUNDED = 0.3  # what rounding to 0.1 can put between a v50 and location + 3.9 scale


@dataclass(frozen=True, eq=False)
class Winds:
    """One kind of wind, with a row of ``theta`` and a ``share`` for each of the table's. A share of 0 adds nothing.

    ``blocks`` and ``share`` are those of ``Frequency``. The fit says nothing of speeds below ``threshold``.
    """

    family: Family
    blocks: int
    theta: np.ndarray
    share: np.ndarray
    threshold: np.ndarray


def has_fits(table: pd.DataFrame) -> bool:
    return all(columns.find(table.columns, names) for names in (LOCATION, SCALE))


def rounding_of(table: pd.DataFrame, what: str) -> float:
    """How far a return level may lie from its parameters because the table, as a printed one, has one decimal."""
    tenths = 10 * np.array(
        [columns.strict_numbers(table, columns.find(table.columns, n), what) for n in (LOCATION, SCALE)]
    )
    return 0.0 if (np.abs(tenths - tenths.round()) > 1e-6).any() else _ROUNDED


def read_fits(table: pd.DataFrame, what: str) -> tuple[list[Winds], np.ndarray]:
    """Each kind of wind, and the rows that have a fit.

    Without the fields family, sample and rate, a row is a Gumbel or a GEV of yearly maxima.
    """

    def numbers(*names: str) -> np.ndarray:
        return columns.strict_numbers(table, columns.find(table.columns, names), what)

    if TAILS[1] in columns.texts(table, ("tail",)):
        raise InputError("The fits are of minima. Give Fit extremes' output for maxima: the highest wind speeds.")
    shapes = numbers("shape") if columns.find(table.columns, LOCATION[:1]) else np.zeros(len(table))
    names, samples = columns.texts(table, ("family",)), columns.texts(table, ("sample",))
    names = np.where(names != "", names, np.where(np.nan_to_num(shapes) == 0, GUMBEL.name, GEV.name))
    if (np.isin(names, [PARETO.name, "Exponential"]) & (samples == "")).any():
        raise InputError(f"A Pareto or exponential fit needs the fields sample ('{PEAKS}') and rate. Add them.")
    samples = np.where(samples == "", YEARLY, samples)
    climates = [
        (numbers(*LOCATION), numbers(*SCALE), shapes, numbers("rate")),
        tuple(map(numbers, _THUNDERSTORMS)),
    ]
    usable = np.isin(columns.texts(table, ("status",)), ("", OK)) & ~np.isnan(climates[0][0] + climates[0][1])
    if not usable.any():
        raise InputError(f"No station of {what} has a fit. See its field status, and its location and scale.")
    found = []
    for name, sample in dict.fromkeys(zip(names[usable], samples[usable])):
        if name not in FAMILIES or sample not in _BLOCKS:
            raise InputError(
                f"There is a fit of {name} to '{sample}' in {what}, which is not known. Give one of "
                f"{', '.join(FAMILIES)}, to one of {', '.join(_BLOCKS)}, as Fit extremes writes them."
            )
        family, blocks = FAMILIES[name], _BLOCKS[sample]
        for (location, scale, shape, rate), fields in zip(climates, (("scale", "shape", "rate"), _THUNDERSTORMS[1:])):
            own = usable & (names == name) & (samples == sample) & ~np.isnan(location)
            share = np.nan_to_num(rate / blocks, nan=1) if blocks else rate
            with np.errstate(divide="ignore", invalid="ignore"):
                theta = _theta(family, location, scale, shape if SHAPE in family.free else np.zeros(len(table)))
            sound = (theta[:, 1] > 0) & np.isfinite(theta).all(axis=1) & (share > 0) & (share <= (1 if blocks else 1e4))
            if (wrong := own & ~sound).any():
                station = columns.texts(table, columns.STATION)[wrong][0]
                raise InputError(
                    f"{f'Station {station}' if station else f'Row {wrong.argmax() + 1}'} of {what} has no valid "
                    f"{listing(fields)}: one is missing, or is not above 0. Mend it."
                )
            if own.any():
                threshold = np.where(own & (sample == PEAKS), location, 0)
                found.append(
                    Winds(family, blocks, np.where(own[:, None], theta, 1.0), np.where(own, share, 0), threshold)
                )
    return found, usable


def _theta(family: Family, location: np.ndarray, scale: np.ndarray, shape: np.ndarray) -> np.ndarray:
    """The reverse of ``Family.usual``."""
    if family is WEIBULL:
        return parameters(location, scale, np.where(shape > 0, 1 / shape, np.nan))
    if family is LOGNORMAL:
        return parameters(location + scale, scale * shape, shape)
    return parameters(location, scale, shape)
