"""The Gumbel distribution, F(x) = exp(-exp(-(x - location) / scale)).

The estimators take samples of one length as rows, and return each row's location and scale: NaN if they failed.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

_LOWEST = -100.0  # reduced variate; keeps exp(-z), and its square, finite


def reduced_variate(period: ArrayLike) -> np.ndarray:
    """(x - location) / scale of the value that is exceeded with probability 1 / ``period`` a year."""
    return -np.log(-np.log1p(-1 / np.asarray(period, dtype=float)))


def scores(z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Derivatives of the log density by location and by scale, times the scale, at reduced variates ``z``."""
    z = np.maximum(z, _LOWEST)
    by_location = 1 - np.exp(-z)
    return by_location, z * by_location - 1
