"""The basic speed that a user gives: a value, or one of our maps."""

from __future__ import annotations

import numpy as np

from ...errors import InputError
from ...monitor import Monitor
from ...quantities import FIFTY_YEAR_SPEEDS
from ...raster import Raster
from ...terrain.climate import check_reference, reference_speeds


def check_basic_speed(reference: Raster | float, monitor: Monitor) -> None:
    """A map of another return level is refused, since the return coefficient starts from 50 years."""
    check_reference(reference, monitor)
    if not isinstance(reference, Raster):
        return
    if (quantity := reference.tags.get("QUANTITY", "")).lower() not in FIFTY_YEAR_SPEEDS:
        raise InputError(
            f"{reference.name} is a map of {quantity}, and the basic speed is the 50-year one. Give the map of v50, "
            "and set RETURN_PERIOD."
        )


def basic_speeds(reference: Raster | float, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """NaN off the map. A value holds for a site without a position too."""
    if isinstance(reference, Raster):
        return reference_speeds(reference, np.append(lon, np.nan), np.append(lat, np.nan))[:-1]
    return np.full(len(lon), float(reference))
