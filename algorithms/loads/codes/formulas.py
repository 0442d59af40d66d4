"""The codes' formulas. NTC and EN 1991-1-4 differ in their tables, and share the profile."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError
from .code import Code, SnowLaw, WindLaw
from .codefile import load_code

REFERENCE_PERIOD = 50.0
_PEAK = 7.0  # twice the peak factor; EN 1991-1-4, expression 4.8, and NTC 2018, 3.3.7


@dataclass(frozen=True, eq=False)
class Exposure:
    """At the height ``z`` (m), which is no lower than z_min: v_m = c_m v_r, the turbulence i_v, and q_p = c_e q_r."""

    z: np.ndarray
    c_m: np.ndarray
    i_v: np.ndarray
    c_e: np.ndarray


def basic_speed(law: WindLaw, altitude: ArrayLike, max_altitude: float = np.inf) -> np.ndarray:
    """The 50-year speed (m/s): Ballio et al. 1999, eq. 4; NTC 2018, 3.3.1. It stays level above ``max_altitude``."""
    return law.v_b0 + law.k_a * np.maximum(np.minimum(altitude, max_altitude) - law.a_0, 0)


def snow_load(law: SnowLaw, altitude: ArrayLike, max_altitude: float = np.inf) -> np.ndarray:
    """The 50-year load on the ground (kN/m²): Croce 2015; NTC 2018, 3.4.2. It stays level above ``max_altitude``."""
    level = np.minimum(altitude, max_altitude)
    return np.where(level <= law.a_0, law.q_0, law.a * (1 + (level / law.b) ** 2))


def return_coefficient(period: ArrayLike, code: Code | str = "NTC 2018") -> np.ndarray:
    """v_r ÷ v_b for return periods above 1 year: NTC 2018, 3.3.2; c_prob of EN 1991-1-4, expression 4.2.

    It is exactly 1 at 50 years, where NTC's formula gives 1.0007.

    >>> round(float(return_coefficient(100)), 4)
    1.0392
    """
    law, years = load_code(code, "wind").return_law, np.asarray(period, dtype=float)
    if law is None or (years <= 1).any():
        raise InputError(f"A return period of {np.nanmin(years):g} years cannot be used. Give more than 1.")
    growth = np.maximum(1 - law.k * np.log(-np.log1p(-1 / years)), 0)
    return np.where(years == REFERENCE_PERIOD, 1.0, law.scale * growth**law.n)


def exposure(k_r: ArrayLike, z_0: ArrayLike, z_min: ArrayLike, height: ArrayLike, c_t: ArrayLike = 1.0) -> Exposure:
    """Ballio et al. 1999, eq. 5, and NTC 2018, 3.3.7. EN 1991-1-4's expressions 4.3, 4.7 and 4.9 give the same.

    >>> round(float(exposure(0.19, 0.05, 4, 8).c_e), 4)
    2.2123
    """
    z = np.maximum(height, z_min)
    shape = np.asarray(c_t) * np.log(z / np.asarray(z_0))
    return Exposure(z, np.asarray(k_r) * shape, 1 / shape, np.square(k_r) * shape * (_PEAK + shape))


def velocity_pressure(speed: ArrayLike, air_density: ArrayLike) -> np.ndarray:
    """ρ v² / 2, in Pa: NTC 2018, 3.3.6; EN 1991-1-4, expression 4.10."""
    return np.asarray(air_density) * np.square(speed) / 2
