"""The air in a building with a dominant opening or with leaks: frequencies and means (the hangar thesis, 5.1)."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ... import pressuredefaults as defaults
from ...errors import InputError, check_choice
from .scaling import check_positive

BY_RATIO, DOMINANT, LEAKY = defaults.BUILDING_MODELS
HEAT_RATIO = 1.4  # n, for air that is compressed quickly
DOMINANCE = 3.0  # an opening this many times the rest is dominant


@dataclass(frozen=True)
class Building:
    """``volume`` is in m³. ``opening`` (m²) is the dominant one, or all on the windward side; ``leakage`` is the rest.

    ``flexibility`` is ka / kb, the air's bulk modulus over the building's: 0 if rigid, up to 5 for long spans.
    ``loss`` is CL = 1 / k², and ``inertia`` is CI.
    """

    volume: float
    opening: float
    leakage: float = 0.0
    flexibility: float = 0.0
    model: str = BY_RATIO
    loss: float = defaults.LOSS
    inertia: float = defaults.INERTIA
    air_pressure: float = defaults.AIR_PRESSURE
    air_density: float = defaults.AIR_DENSITY

    def __post_init__(self) -> None:
        check_choice("model", self.model, defaults.BUILDING_MODELS)
        check_positive(volume=self.volume, opening_area=self.opening, loss=self.loss, inertia=self.inertia)
        check_positive(leakage_area=self.leakage or None, flexibility=self.flexibility or None)
        check_positive(air_pressure=self.air_pressure, air_density=self.air_density)
        if self.model == LEAKY and not self.leakage:
            raise InputError("A leaky building needs openings on its leeward side too. Give LEAKAGE_AREA.")

    @property
    def dominant(self) -> bool:
        return self.opening >= DOMINANCE * self.leakage if self.model == BY_RATIO else self.model == DOMINANT

    @property
    def compliance(self) -> float:
        """The air that enters, in m³ for each Pa."""
        return self.volume * (1 + self.flexibility) / (HEAT_RATIO * self.air_pressure)

    @property
    def helmholtz_frequency(self) -> float:
        """Hz, eq. 5.6 and 5.13.

        >>> round(Building(volume=600, opening=1, air_density=1.2).helmholtz_frequency, 2)
        2.37
        """
        return math.sqrt(math.sqrt(self.opening) / (self.air_density * self.inertia * self.compliance)) / (2 * math.pi)

    def damping(self, speed: float) -> float:
        """The factor of Cpi' |Cpi'| in eq. 5.2 and 5.14, in s², in a mean wind of ``speed``."""
        return self.loss * (self.air_density * self.compliance * speed / (2 * self.opening)) ** 2

    def damping_number(self, speed: float) -> float:
        """β of eq. 5.5. Well below 1, the air rings."""
        return 2 * math.pi * self.helmholtz_frequency * math.sqrt(self.damping(speed))

    def filling_rate(self, speed: float) -> float:
        """Cpi' in 1/s for each m² of leak under a difference of 1 in Cp: the orifice's flow over the compliance."""
        return 2 / (math.sqrt(self.loss) * self.air_density * speed * self.compliance)

    def characteristic_frequency(self, speed: float, windward: float, leeward: float) -> float:
        """Hz, eq. 5.17 and 5.18: leaks damp faster changes. NaN without a difference between the mean coefficients."""
        if windward == leeward or not self.leakage:
            return math.nan
        areas = (self.opening**2 + self.leakage**2) ** 1.5 / (self.opening * self.leakage)
        return self.filling_rate(speed) * areas / (4 * math.pi * math.sqrt(abs(windward - leeward)))

    def steady(self, windward: float, leeward: float) -> float:
        """Cpi under steady outer coefficients: that at a dominant opening, or else eq. 5.15."""
        if self.dominant:
            return windward
        return (windward * self.opening**2 + leeward * self.leakage**2) / (self.opening**2 + self.leakage**2)
