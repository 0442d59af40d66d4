"""The exposure models that need only a local and a mesoscale z0. All take ``gryning_factor``'s arguments."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from .. import defaults
from ..defaults import FACTOR_SPEED, REFERENCE_HEIGHT, REFERENCE_Z0
from .footprint import BLENDING_HEIGHT
from .gryning import KARMAN, coriolis_at, gryning_factor

_A, _B = 1.9, 4.5  # of the neutral drag law
_GRAVITY = 9.81
_ITERATIONS = 20  # each gains about a digit


def hydra_factor(
    height: ArrayLike, z0_local: ArrayLike, z0_meso: ArrayLike, latitude: ArrayLike, speed: float = FACTOR_SPEED
) -> np.ndarray:
    """Two log layers and the drag law (Gatey 2011, 3.17 and 3.18, with 3.2 in place of 3.19).

    >>> round(float(hydra_factor(10, 0.003, 0.003, 52)), 4)
    1.2588
    """
    height, z0_local, z0_meso = (np.asarray(value, dtype=float) for value in (height, z0_local, z0_meso))
    with np.errstate(all="ignore"):
        blending = np.maximum(height, BLENDING_HEIGHT)
        blended = speed * np.log(blending / z0_local) / np.log(height / z0_local)
        friction = KARMAN * blended / np.log(blending / z0_meso)
        return speed / _reference(friction, z0_meso, latitude, lambda rossby: np.hypot(rossby - _A, _B))


def uniform_factor(
    height: ArrayLike, z0_local: ArrayLike, z0_meso: ArrayLike, latitude: ArrayLike, speed: float = FACTOR_SPEED
) -> np.ndarray:
    """The local roughness everywhere: the log law, with (u* / κ)(ln(u* / (f z0)) + 1) held constant."""
    z0 = np.where(np.isnan(z0_meso), np.nan, z0_local)
    with np.errstate(all="ignore"):
        return speed / _reference(KARMAN * speed / np.log(height / z0), z0, latitude, lambda rossby: rossby + 1)


def _reference(
    friction: np.ndarray, z0: np.ndarray, latitude: ArrayLike, drag_law: Callable[[np.ndarray], np.ndarray]
) -> np.ndarray:
    """The reference speed under the same wind aloft. ``drag_law`` gives κ G / u* from ln(u* / (f z0))."""
    coriolis = coriolis_at(latitude)
    aloft = friction * drag_law(np.log(friction / (coriolis * z0)))
    for _ in range(_ITERATIONS):
        friction = aloft / drag_law(np.log(friction / (coriolis * REFERENCE_Z0)))
    return np.where(friction > 0, friction, np.nan) / KARMAN * np.log(REFERENCE_HEIGHT / REFERENCE_Z0)


def charnock_roughness(speed: float, height: float, constant: float) -> float:
    """z0 = constant × u*² / g, of water under this wind."""
    z0 = 1e-3
    for _ in range(_ITERATIONS):
        z0 = constant * (KARMAN * speed / np.log(height / z0)) ** 2 / _GRAVITY
    return float(z0)


FOOTPRINT_MODELS: dict[str, Callable[..., np.ndarray]] = dict(
    zip(defaults.FOOTPRINT_MODELS, (gryning_factor, hydra_factor, uniform_factor))
)
