"""How a climatic value changes with altitude, and its rounding to the figures of a code."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..errors import check_choice
from ..law_choices import LAWS, LINE, SNOW, UP, WIND

LOWEST, HIGHEST = -500.0, 8900.0  # m: no land lies outside, so such an altitude is a code for 'missing'
_B_STEP = 10.0  # m


@dataclass(frozen=True)
class AltitudeLaw:
    """A value at the altitude a (m).

    - wind: v0 up to a0, then v0 + ka (a - a0). Ballio et al. (1999), eq. 4.
    - snow: v0 (1 + (a / b)²), and below a0 the value at a0. Croce (2015), "Altitude-snow load relationship".
    - line: v0 + ka a. Croce (2015), for temperatures.

    >>> float(AltitudeLaw("wind", v0=27, a0=500, ka=0.02).at(1000))
    37.0
    """

    kind: str
    v0: float
    a0: float = 0.0
    ka: float = 0.0
    b: float = math.inf

    def __post_init__(self) -> None:
        check_choice("law", self.kind, LAWS.values())

    def at(self, altitude: ArrayLike) -> np.ndarray:
        altitude = np.asarray(altitude, dtype=float)
        if self.kind == SNOW:
            return self.v0 * (1 + (np.maximum(altitude, self.a0) / self.b) ** 2)
        return self.v0 + self.ka * (altitude if self.kind == LINE else np.maximum(altitude - self.a0, 0))

    def carried(self, value: ArrayLike, start: ArrayLike, end: ArrayLike) -> np.ndarray:
        """A value at the altitude ``start``, taken to ``end``: by the law's ratio for snow, else by its difference."""
        if self.kind == SNOW:
            shape = replace(self, v0=1.0)
            return np.asarray(value) * shape.at(end) / shape.at(start)
        return np.asarray(value) + self.at(end) - self.at(start)

    def rounded(self, rounding: str, step: float | None = None) -> AltitudeLaw:
        """v0 to ``step``, or else to two digits and at least to whole units; ka to two digits; b to 10 m.

        Rounding up never lowers the law above sea level.
        """
        up = rounding == UP
        v0 = _to_step(self.v0, step or min(_second_digit(self.v0), 1.0), up)
        if self.kind == SNOW:  # a load of 0 at sea level would be 0 at every altitude
            b = max(-_to_step(-self.b, _B_STEP, up), _B_STEP) if math.isfinite(self.b) else self.b
            return replace(self, v0=v0 or _to_step(self.v0, _second_digit(self.v0), up), b=b)
        return replace(self, v0=v0, ka=_to_step(self.ka, _second_digit(self.ka), up))

    def __str__(self) -> str:
        if self.kind == SNOW:
            return f"{self.v0:.4g} (1 + (a / {self.b:.0f})²)"
        slope = f"{'-' if self.ka < 0 else '+'} {abs(self.ka):.3g}"
        if not self.ka:
            return f"{self.v0:.4g}"
        return f"{self.v0:.4g} {slope} " + (f"(a - {self.a0:g})" if self.kind == WIND and self.a0 else "a")


def _second_digit(value: float) -> float:
    return 10.0 ** (math.floor(math.log10(abs(value))) - 1) if value else 1.0


def _to_step(value: float, step: float, up: bool) -> float:
    steps = math.ceil(value / step - 1e-6) if up else math.floor(value / step + 0.5)
    return float(f"{steps * step:.12g}")
