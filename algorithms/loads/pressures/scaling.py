"""From the model's time to the building's, and from an area to the time over which its load is averaged."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ... import pressuredefaults as defaults
from ...errors import InputError
from ...monitor import Monitor
from .records import Record

_TVL = 4.5
_SLOWEST_TUNNEL = 100.0  # Hz; pressure scanners sample faster


class Assumptions:
    """Warns once of each thing, and keeps the assumed values for the output."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor
        self._values: dict[str, float] = {}
        self._said: set[str] = set()

    def value(self, name: str, given: float | None, default: float, meaning: str) -> float:
        """``given`` if it is not None."""
        if given is None:
            self._values[name] = default
            self.warn(f"Assumed: {name} = {default:.4g}, {meaning}. The results depend on it; give your own.")
        return default if given is None else given

    def warn(self, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            self._monitor.warn(message)

    def __str__(self) -> str:
        return "; ".join(f"{name}={value:.4g}" for name, value in self._values.items())


def check_positive(**values: float | None) -> None:
    """None passes."""
    for name, value in values.items():
        if value is not None and not 0 < value < np.inf:
            raise InputError(f"{name.upper()} cannot be {value:g}. Give a number above 0.")


@dataclass(frozen=True)
class Tunnel:
    """``sampling_rate`` (Hz) and ``model_speed`` (m/s, the mean at the reference height) are the model's.

    ``length_scale`` is 100 for a model at 1:100. ``turbulence`` is the intensity at the reference height. What is None
    comes from the files, or is assumed.
    """

    sampling_rate: float | None = None
    length_scale: float | None = None
    model_speed: float | None = None
    turbulence: float | None = None

    def __post_init__(self) -> None:
        check_positive(**vars(self))
        if self.length_scale is not None and self.length_scale < 1:
            raise InputError(f"LENGTH_SCALE cannot be {self.length_scale:g}. Give 100 for a model at 1:100.")

    def full_scale_step(self, record: Record, speed: float, assumed: Assumptions) -> float:
        """Seconds between samples on the building in a mean wind of ``speed``: t U / L is the same at both scales."""
        if record.full_scale and record.step:
            if self.sampling_rate or (self.length_scale or 1) != 1:
                assumed.warn(
                    "The series are in full-scale time already, so SAMPLING_RATE and LENGTH_SCALE are not used."
                )
                return record.step
            rate, scale = 1 / record.step, 1.0
        else:
            rate = self._rate(record, assumed)
            if rate < _SLOWEST_TUNNEL and self.model_speed is None:
                scale = assumed.value("LENGTH_SCALE", self.length_scale, 1, f"since {rate:.3g} Hz suggests full scale")
            else:
                scale = assumed.value("LENGTH_SCALE", self.length_scale, defaults.LENGTH_SCALE, "as in NIST's tests")
        if scale == 1:
            model = assumed.value("MODEL_SPEED", self.model_speed, speed, "the same m/s in the record as in the design")
        else:
            model = assumed.value("MODEL_SPEED", self.model_speed, defaults.MODEL_SPEED, "m/s, as in NIST's tests")
        return scale * model / speed / rate

    def _rate(self, record: Record, assumed: Assumptions) -> float:
        if record.step is None:
            return assumed.value("SAMPLING_RATE", self.sampling_rate, defaults.SAMPLING_RATE, "Hz, as in NIST's tests")
        if self.sampling_rate and abs(self.sampling_rate * record.step - 1) > 0.01:
            assumed.warn(f"SAMPLING_RATE replaces the {1 / record.step:.4g} Hz of the files' time column.")
        return self.sampling_rate or 1 / record.step


def averaging_time(area: float, speed: float) -> float:
    """τ = 4.5 l / v in s, with l the diagonal of a square ``area`` (m²).

    Picozzi et al. (2022) print the side in eq. 21, and use the diagonal in their examples.

    >>> round(averaging_time(10, 26.5), 2)
    0.76
    """
    return float(_TVL * np.sqrt(2 * area) / speed)


def moving_average(series: ArrayLike, window: float) -> np.ndarray:
    """Picozzi et al. (2022), eq. 20, over ``window`` samples, which need not be whole. It stays inside the series."""
    values = np.asarray(series, dtype=float)
    if window <= 1:
        return values
    window, edges = min(window, len(values)), np.arange(len(values) + 1.0)
    total = np.concatenate([[0], np.cumsum(values)])
    start = np.clip(edges[:-1] + (1 - window) / 2, 0, len(values) - window)
    return (np.interp(start + window, edges, total) - np.interp(start, edges, total)) / window
