"""The two-layer exposure model with the neutral wind profile of Gryning et al. 2007 (Gatey 2011, 3.2.2 and 3.3.5)."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..defaults import FACTOR_SPEED, REFERENCE_HEIGHT, REFERENCE_Z0
from .footprint import BLENDING_HEIGHT

KARMAN = 0.4
EARTH_ROTATION = 7.2921e-5
ROSSBY_MONTGOMERY = 0.15  # Peña et al. 2010
_TOP = np.inf  # as a height: the top of the boundary layer
_ITERATIONS = 60


def coriolis_at(latitude: ArrayLike) -> np.ndarray:
    """|f|, in 1/s."""
    return 2 * EARTH_ROTATION * np.abs(np.sin(np.radians(latitude)))


def gryning_factor(
    height: ArrayLike, z0_local: ArrayLike, z0_meso: ArrayLike, latitude: ArrayLike, speed: float = FACTOR_SPEED
) -> np.ndarray:
    """Observed ÷ reference speed, for ``speed`` m/s observed at ``height`` m. NaN where the profile has no solution.

    The wind is carried up to the blending height over the local roughness, on to the top of the boundary layer over
    the mesoscale roughness, and down to 10 m over z0 = 0.05 m. An anemometer above the blending height feels the
    mesoscale roughness alone.

    >>> round(float(gryning_factor(10, 0.003, 0.003, 52)), 3)
    1.296
    """
    height, z0_local, z0_meso = (np.asarray(value, dtype=float) for value in (height, z0_local, z0_meso))
    coriolis = coriolis_at(latitude)
    with np.errstate(all="ignore"):
        blending = np.maximum(height, BLENDING_HEIGHT)
        blended = _carry(speed, height, z0_local, blending, coriolis)
        gradient = _carry(blended, blending, z0_meso, _TOP, coriolis)
        friction = _friction_velocity(gradient, _TOP, REFERENCE_Z0, coriolis)
        return speed / (friction * _profile(friction, REFERENCE_HEIGHT, REFERENCE_Z0, coriolis))


def _carry(
    speed: ArrayLike, height: ArrayLike, z0: ArrayLike, to_height: ArrayLike, coriolis: np.ndarray
) -> np.ndarray:
    friction = _friction_velocity(speed, height, z0, coriolis)
    return friction * _profile(friction, to_height, z0, coriolis)


def _profile(friction: np.ndarray, height: ArrayLike, z0: ArrayLike, coriolis: np.ndarray) -> np.ndarray:
    """u(z) / u*, from equations 3.6 to 3.8. The speed is constant above the boundary layer."""
    scale = friction / coriolis
    top = ROSSBY_MONTGOMERY * scale
    middle = scale / (55 - 2 * np.log(scale / z0))
    z = np.minimum(height, top)
    return (np.log(z / z0) + z / middle * (1 - z / (2 * top))) / KARMAN


def _friction_velocity(speed: ArrayLike, height: ArrayLike, z0: ArrayLike, coriolis: np.ndarray) -> np.ndarray:
    friction: np.ndarray = np.asarray(speed) / 20
    for _ in range(_ITERATIONS):
        previous, friction = friction, speed / _profile(friction, height, z0, coriolis)
        if not np.any(np.abs(friction - previous) > 1e-12):
            break
    return np.where((np.abs(friction - previous) < 1e-8) & (friction > 0), friction, np.nan)
