"""What zones of cells and zones of regions share: their upper limits, the minimum area, and the checks of the map."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..monitor import Monitor, listing
from ..quantities import AT_SEA_LEVEL, of_part_years
from ..raster import Raster

CODES_FOR_MISSING = (-32768.0, -9999.0, -999.0, 9999.0, 32767.0, 65535.0)
_MOST_ZONES = 200
_ROUNDING = 1e-6  # relative; a map stored as 24.000002 belongs to the zone of 24
_AREA_ROUNDING = 1e-4  # relative; the precision of the areas


@dataclass(frozen=True)
class Limits:
    """Level 1, 2, ... has the upper limit ``(below + level) * step`` or, with ``breaks``, each of those and ``top``."""

    step: float
    below: int
    breaks: tuple[float, ...]
    top: float

    @classmethod
    def spanning(cls, low: float, high: float, step: float, breaks: Sequence[float], name: str) -> Limits:
        """For the map ``name``, whose values run from ``low`` to ``high``."""
        breaks = tuple(map(float, breaks))
        if not (np.isfinite(breaks).all() and (np.diff(breaks) > 0).all() and len(breaks) <= _MOST_ZONES):
            raise InputError(
                f"The breaks cannot be {listing(f'{limit:g}' for limit in breaks)}. Give up to {_MOST_ZONES} rising "
                "numbers with decimal points, as in 22.5, 25, 27.5."
            )
        if breaks:
            refuse_missing_codes(low, high, name)
        elif (high - low) / step > _MOST_ZONES:
            raise InputError(
                f"{name} runs from {low:g} to {high:g}, which makes over {_MOST_ZONES} zones in steps of {step:g}. "
                "Give a larger step, or declare the raster's nodata value."
            )
        # Room below, because the filter's rounding may take a value under the lowest.
        below = math.floor((low - 10 * _ROUNDING * abs(low)) / step) - 1
        top = math.ceil((high - _ROUNDING * abs(high)) / step) * step
        return cls(step, below, breaks, round(top if not breaks or top > breaks[-1] else top + step, 9))

    @property
    def narrowest(self) -> float:
        return float(np.diff(self.breaks).min()) if len(self.breaks) > 1 else self.step

    def levels(self, values: np.ndarray) -> np.ndarray:
        values = values.astype(float)
        values -= _ROUNDING * np.abs(values)
        if self.breaks:
            return np.searchsorted(self.breaks, values) + 1
        return (np.ceil(values / self.step) - self.below).astype(int)

    def value(self, level: int) -> float:
        if self.breaks:
            return (*self.breaks, self.top)[level - 1]
        return round((int(level) + self.below) * self.step, 9)

    def warn_if_passed(self, highest_level: int, monitor: Monitor) -> None:
        if self.breaks and highest_level > len(self.breaks):
            monitor.warn(
                f"The map passes the top break, {self.breaks[-1]:g}. That land has a zone of its own, {self.top:g}: "
                f"the highest value, rounded up to a multiple of {self.step:g}. Add a break to choose it yourself."
            )


def refuse_missing_codes(low: float, high: float, name: str) -> None:
    for value in (low, high):
        if value in CODES_FOR_MISSING or abs(value) > 1e19:
            raise InputError(
                f"{name} holds {value:g}, which is a code for 'missing'. Declare the raster's nodata value."
            )


def warn_if_no_design_map(raster: Raster, monitor: Monitor) -> None:
    quantity = raster.tags.get("QUANTITY", "")
    if quantity.endswith("_se"):
        monitor.warn(
            f"{raster.name} holds standard errors ({quantity}), so the results are not design values. If you meant "
            f"those, give the map of {quantity.removesuffix('_se')}."
        )
    if quantity.endswith(AT_SEA_LEVEL):
        monitor.warn(f"{raster.name} holds {quantity}, so on higher ground the results need an altitude law.")
    if of_part_years(raster):
        monitor.warn(f"{raster.name} rests on part-years, so the results are not design values. Give whole years.")


def check_min_area(least: float) -> None:
    if not 0 <= least < math.inf:
        raise InputError("The minimum area must be 0 km² or more.")


def too_small(areas: np.ndarray, least: float) -> np.ndarray:
    return areas < least * (1 - _AREA_ROUNDING)


def report_min_area(least: float, raised: float, kept: Sequence[tuple[float, float]], monitor: Monitor) -> None:
    """``raised`` is an area, and ``kept`` the value and the area of each small patch that stayed."""
    monitor.info(f"The minimum area of {least:g} km² moved {raised:,.1f} km² into a higher zone.")
    if kept:
        patches = (f"{area:,.4g} km² in the zone of {value:g}" for value, area in sorted(kept, reverse=True))
        monitor.warn(
            f"Patches under the minimum area of {least:g} km² are kept where they have no higher neighbour, because "
            f"joining a lower one would lower their design value: {listing(patches, 6)}."
        )
