"""What a file holds, whatever its format: quantities, their units, and their stored values."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass

import numpy as np

from ..defaults import METRES_PER_SECOND
from ..errors import InputError
from .nodes import Nodes

GRAVITY = 9.80665
ON_LEVELS = ("u", "v", "z")  # z is a height in m; at the surface it is called 'ground'
_SPEED = {
    **dict.fromkeys(("m/s", "ms-1", "meter/second", "metre/second", "meterspersecond", "m/sec"), 1.0),
    **dict.fromkeys(("knots", "knot", "kt", "kts"), METRES_PER_SECOND["knots"]),
    **dict.fromkeys(("km/h", "kmh-1"), METRES_PER_SECOND["km/h"]),
}
_LENGTH = {**dict.fromkeys(("m", "gpm", "meter", "meters", "metre", "metres"), 1.0), "dam": 10.0, "cm": 0.01}
_HEIGHT = {**_LENGTH, "m2s-2": 1 / GRAVITY, "m2/s2": 1 / GRAVITY}
PASCALS = {
    **dict.fromkeys(("pa", "pascal", "pascals"), 1.0),
    **dict.fromkeys(("hpa", "mb", "mbar", "millibar", "millibars"), 100.0),
    "kpa": 1000.0,
}
# For each quantity: its units, and the values that it can have. Any other value is a code for a missing one.
_QUANTITIES = {
    **dict.fromkeys(("u", "v"), (_SPEED, (-200.0, 200.0))),
    **dict.fromkeys(("u10", "v10", "u100", "v100"), (_SPEED, (-98.0, 98.0))),
    "z": (_HEIGHT, (-1500.0, 60_000.0)),
    "ground": (_HEIGHT, (-500.0, 9000.0)),
    "msl": (PASCALS, (80_000.0, 115_000.0)),
    "sp": (PASCALS, (30_000.0, 115_000.0)),
    "fsr": (_LENGTH, (0.0, 20.0)),
}


@dataclass(frozen=True, eq=False)
class Variable:
    """One quantity in one file. It holds no open file, so it can be pickled.

    ``times`` rise, in seconds since 1970, and ``levels`` are in hPa. ``places`` gives, for each time, its position in
    a NetCDF file's array ``key``, or its GRIB band. A value is the stored one times ``scale`` plus ``offset``.
    ``chunk`` is the times, rows and columns that the file decodes together.
    """

    path: str
    name: str
    nodes: Nodes
    times: np.ndarray
    places: np.ndarray
    levels: tuple[float, ...] = ()
    key: str = ""
    axes: tuple[str, ...] = ()
    scale: float = 1.0
    offset: float = 0.0
    fills: tuple[float, ...] = ()
    chunk: tuple[int, int, int] = (1, 0, 0)

    @property
    def file(self) -> str:
        return os.path.basename(self.path)

    def holds(self, times: np.ndarray) -> np.ndarray:
        return self.times[np.minimum(np.searchsorted(self.times, times), len(self.times) - 1)] == times

    def places_of(self, times: np.ndarray) -> np.ndarray:
        return self.places[np.searchsorted(self.times, times)]

    def has_gaps(self, stored: np.ndarray) -> bool:
        """Whether any of these stored values may be missing."""
        low, high = _QUANTITIES[self.name][1]
        least, most = float(stored.min()), float(stored.max())
        ends = sorted((least * self.scale + self.offset, most * self.scale + self.offset))
        return not (low <= ends[0] and ends[1] <= high) or any(least <= fill <= most for fill in self.fills)

    def unpack(self, stored: np.ndarray, gaps: bool = True) -> np.ndarray:
        """New values in SI units, with NaN for missing ones. Without ``gaps``, none are looked for."""
        if gaps:
            low, high = _QUANTITIES[self.name][1]
            with np.errstate(over="ignore", invalid="ignore"):
                values = self.unpack(stored, gaps=False)
            missing = (values < low) | (values > high)
            for fill in self.fills:
                missing |= stored == fill
            values[missing] = np.nan
            return values
        values = stored.astype(np.float32)
        if self.scale != 1:
            values *= self.scale
        if self.offset:
            values += self.offset
        return values


def plain_unit(unit: str) -> str:
    return re.sub(r"[\s*^.\[\]]", "", unit).lower()


def unit_factor(name: str, unit: str) -> float:
    """What takes a quantity from this unit to SI, and geopotential to height."""
    factors = _QUANTITIES[name][0]
    if plain_unit(unit) not in factors:
        raise InputError(f"the unit '{unit}' of {name} is not known. Give it in one of {', '.join(factors)}")
    return factors[plain_unit(unit)]


def standard_height(level: float) -> float:
    """Metres above the sea of a level in hPa, in the troposphere of the ICAO standard atmosphere."""
    return float(44_330.8 * (1 - (level / 1013.25) ** 0.190263))


def stamp(time: int) -> str:
    return str(np.datetime64(int(time), "s"))[:16].replace("T", " ")


def span(index: np.ndarray) -> tuple[int, int]:
    """The first position and the count of the stretch that holds these positions."""
    return int(index.min()), int(index.max() - index.min()) + 1


def picked(values: np.ndarray, index: np.ndarray, axis: int) -> np.ndarray:
    """The positions ``index`` from values that were read over its ``span``. Nothing is copied if that can be helped."""
    steps = index[1:] - index[:-1]
    if not np.count_nonzero(steps != 1):
        return values
    index, before = index - index.min(), (slice(None),) * axis
    if np.all(steps == -1):
        return values[(*before, slice(None, None, -1))]
    if np.count_nonzero(steps != 1) == 1:  # a global grid, cut at another meridian
        runs = np.split(index, np.flatnonzero(steps != 1) + 1)
        return np.concatenate([values[(*before, slice(run[0], run[-1] + 1))] for run in runs], axis)
    return values.take(index, axis)
