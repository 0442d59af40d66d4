"""The settings of a risk assessment."""

from __future__ import annotations

from dataclasses import dataclass

from ... import risk_defaults as defaults
from ...errors import InputError, check_choice


@dataclass(frozen=True)
class RiskOptions:
    """``lifetime`` is in years, ``target`` a yearly probability and ``max_distance`` in km.

    ``measure`` is that of curves whose table does not say. The fields are the assets'; '' takes the usual name, if any.
    """

    lifetime: float = defaults.LIFETIME
    target: float = defaults.TARGET
    capacity: str = defaults.CAPACITIES[0]
    unknown_direction: str = defaults.UNKNOWN_DIRECTIONS[0]
    symmetry: str = defaults.SYMMETRIES[0]
    measure: str = ""
    air_density: float = defaults.AIR_DENSITY
    max_distance: float = defaults.MAX_DISTANCE
    station: str = ""
    direction_source: str = ""
    station_field: str = ""
    class_field: str = ""
    orientation_field: str = ""
    exposure_field: str = ""
    gust_field: str = ""

    def __post_init__(self) -> None:
        check_choice("capacity", self.capacity, defaults.CAPACITIES)
        check_choice("rule for unknown directions", self.unknown_direction, defaults.UNKNOWN_DIRECTIONS)
        check_choice("symmetry", self.symmetry, defaults.SYMMETRIES)
        if not (self.lifetime >= 1 and 0 < self.target < 1):
            raise InputError("Give a lifetime of 1 year or more, and a target between 0 and 1, as in 1e-6.")
        if not (0.5 <= self.air_density <= 2 and self.max_distance > 0):
            raise InputError("Give an air density from 0.5 to 2 kg/m³, and a greatest distance above 0.")
        if self.station and self.station_field:
            raise InputError("Both a station and a field of stations are given. Give one, or neither.")
