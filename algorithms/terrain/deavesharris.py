"""Deaves and Harris's internal boundary layers, over any number of changes of roughness (Gatey 2011, 3.3.3)."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import lambertw

from ..defaults import FACTOR_SPEED, REFERENCE_HEIGHT, REFERENCE_Z0
from .gryning import KARMAN, coriolis_at

_AT_THE_TOP = 2.79  # the profile's polynomial there
_ITERATIONS = 8


def deaves_harris_factor(
    height: float, lengths: ArrayLike, distances: ArrayLike, latitude: float, speed: float = FACTOR_SPEED
) -> float:
    """Observed ÷ reference speed. Each z0 begins at its distance upwind, in m; one of NaN continues the nearer.

    >>> round(deaves_harris_factor(10, [0.05, 0.003], [0, 5000], 52), 2)
    1.1
    """
    z0, starts, coriolis = np.asarray(lengths, dtype=float), np.asarray(distances, dtype=float), coriolis_at(latitude)
    z0, starts = z0[~np.isnan(z0)], starts[~np.isnan(z0)]
    if not (z0.size and coriolis > 0 and height > z0[0]):
        return np.nan
    factor, reference_log = 1.0, np.log(REFERENCE_HEIGHT / REFERENCE_Z0)
    # m0 (ln m0 - 1) = 0.32 X / z0, equation 3.13.
    log_m0 = 1 + lambertw(0.32 * starts[1:] / z0[:-1] / np.e).real
    jumps = 1 - np.log(z0[1:] / z0[:-1]) / (0.42 + log_m0)
    rougher = z0[:-1] > z0[1:]
    for _ in range(_ITERATIONS):
        basic = KARMAN * speed / factor / reference_log
        aloft, friction = basic * (np.log(basic / (6 * coriolis * REFERENCE_Z0)) + _AT_THE_TOP), np.full(len(z0), basic)
        for _ in range(_ITERATIONS):
            friction = aloft / (np.log(friction / (6 * coriolis * z0)) + _AT_THE_TOP)
        fetch = jumps * friction[1:] / friction[:-1]  # equation 3.12; it may not pass its equilibrium of 1
        fetch = np.where(rougher, np.maximum(fetch, 1), np.clip(fetch, 0, 1))
        upwind = np.append(np.cumprod(fetch[::-1])[::-1], 1)
        layers = upwind * friction * _profile(height, z0, friction / (6 * coriolis))
        governing = layers[-1]
        for layer, slows in zip(layers[-2::-1].tolist(), rougher[::-1].tolist()):
            governing = min(governing, layer) if slows else max(governing, layer)
        factor = float(governing / (basic * _profile(REFERENCE_HEIGHT, REFERENCE_Z0, basic / (6 * coriolis))))
        if not factor > 0:
            return np.nan
    return factor


def _profile(height: float, z0: ArrayLike, top: np.ndarray) -> np.ndarray:
    """κ u / u*, equation 3.4."""
    share = np.minimum(height / top, 1)
    return np.log(share * top / z0) + share * (5.75 - share * (1.875 + share * (4 / 3 - share / 4)))
