"""A run's options, and the values that come from them where a site gives none."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from ...defaults import REFERENCE_HEIGHT
from ...errors import InputError
from ...monitor import Monitor
from ...terrain.climate import SPEED_RANGE
from .climate import basic_speeds
from .code import Code
from .formulas import REFERENCE_PERIOD, return_coefficient
from .given import Sites
from .surroundings import Surroundings

_TALLEST, _LONGEST = 1000.0, 1e7  # m and years; more is a mistake


@dataclass(frozen=True)
class WindOptions:
    """``height``, ``return_period``, ``roughness_class`` and ``category`` hold for the sites that lack their own.

    ``flat`` sets c_t to 1 in spite of a DEM, and ``own_profiles`` reads the DEM through each site itself; by default
    it does so for up to 2,000 sites. ``tall_city`` takes continuous urban fabric for buildings over 15 m.
    ``ignore`` names fields that mean something else. ``profile`` lists the heights of the profile.
    """

    height: float | None = None
    return_period: float = REFERENCE_PERIOD
    roughness_class: str = ""
    category: str = ""
    air_density: float | None = None
    flat: bool = False
    own_profiles: bool | None = None
    tall_city: bool = False
    height_field: str = ""
    ignore: Collection[str] = ()
    profile: Sequence[float] = ()

    def __post_init__(self) -> None:
        for height in (*self.profile, *([] if self.height is None else [self.height])):
            if not 0 < height <= _TALLEST:
                raise InputError(f"A height of {height:g} m cannot be used. Give above 0 and up to {_TALLEST:g} m.")
        if not 1 < self.return_period <= _LONGEST:
            raise InputError(f"A return period of {self.return_period:g} years cannot be used. Give more than 1.")
        if self.air_density is not None and not 0.5 <= self.air_density <= 2:
            raise InputError(f"An air density of {self.air_density:g} cannot be used. Give 0.5 to 2 kg/m³.")


def warn_of_unused(sites: Sites, land: Surroundings, options: WindOptions, monitor: Monitor) -> None:
    """Name each setting that no site has taken, since a field of that name may be there by chance."""
    other_period = options.return_period != REFERENCE_PERIOD
    for setting, given, fields in (
        ("HEIGHT", options.height is not None and not options.height_field, ["height"]),
        ("RETURN_PERIOD", other_period, ["t_r", "c_r"]),
        ("ROUGHNESS_CLASS", options.roughness_class, ["roughness_class"]),
        ("CATEGORY", options.category, ["category"]),
        ("BASIC_SPEED or WIND_MAP", land.basic_speed is not None, ["v_b"]),
    ):
        if given and np.any([sites.gave(field) for field in fields], axis=0).all():
            own = " or ".join(field for field in fields if sites.gave(field).any())
            monitor.warn(f"{setting} has no effect: every site has its own {own}. To use it, name the field in IGNORE.")


def heights_of(sites: Sites, code: Code, options: WindOptions) -> np.ndarray:
    height = sites.numbers("height", 0.01, _TALLEST, "m", options.height_field)
    if options.height is None:
        advice = "Give the field height, or HEIGHT."
        sites.remarks.note(np.isnan(height), f"a height of {REFERENCE_HEIGHT:g} m is assumed", advice)
    height = np.where(np.isnan(height), options.height or REFERENCE_HEIGHT, height)
    sites.remarks.doubt(
        height > code.max_height,
        f"over {code.max_height:g} m high: outside the code's range",
        f"The profile is extrapolated. {code.name} asks for a study of the site.",
    )
    return height


def own_speeds(sites: Sites, code: Code, land: Surroundings) -> np.ndarray:
    """NaN where the code's law is to give the basic speed."""
    speeds = sites.numbers("v_b", *SPEED_RANGE)
    if land.basic_speed is not None:
        speeds = np.where(np.isnan(speeds), basic_speeds(land.basic_speed, sites.lon, sites.lat), speeds)
        sites.remarks.fail(np.isnan(speeds), "off the wind map", "Give a map that covers it, or the field v_b.")
    elif not code.zones:
        advice = f"{code.name} has no map of its own. Give BASIC_SPEED, WIND_MAP or the field v_b."
        sites.remarks.fail(np.isnan(speeds), "no basic speed", advice)
    return speeds


def return_of(sites: Sites, code: Code, options: WindOptions) -> tuple[np.ndarray, np.ndarray]:
    """The period, which is not known where only c_r is given, and c_r."""
    period, c_r = sites.numbers("t_r", 1.01, _LONGEST), sites.numbers("c_r", 0.3, 2.5)
    period = np.where(np.isnan(period) & np.isnan(c_r), options.return_period, period)
    shortest = code.return_law.shortest if code.return_law else 1
    advice = f"{code.name} allows no shorter one, even during construction."
    sites.remarks.doubt(
        period < shortest, f"a return period under {shortest:g} years: outside the code's range", advice
    )
    return period, np.where(np.isnan(c_r), return_coefficient(period, code), c_r)
