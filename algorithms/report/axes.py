"""The numbers behind a small SVG chart. The templates draw it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Axis:
    """Maps ``low`` and ``high`` to the positions ``start`` and ``end``."""

    low: float
    high: float
    start: float
    end: float
    labels: Sequence[tuple[float, str]] = ()

    @classmethod
    def over(cls, values: ArrayLike, start: float, end: float, most: int = 6) -> Axis:
        edges = round_steps(values, most)
        return cls(edges[0], edges[-1], start, end, [(edge, f"{edge:g}") for edge in edges])

    def at(self, values: ArrayLike) -> np.ndarray:
        """Values beyond the axis stay at its ends."""
        share = np.clip((np.asarray(values, dtype=float) - self.low) / (self.high - self.low), 0, 1)
        return np.round(self.start + share * (self.end - self.start), 1)

    @property
    def ticks(self) -> list[tuple[float, str]]:
        return [(float(self.at(value)), label) for value, label in self.labels]


def round_steps(values: ArrayLike, most: int) -> list[float]:
    """Multiples of 1, 2 or 5 times a power of ten that span the finite values in at most ``most`` steps."""
    finite = np.asarray(values, dtype=float)[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 1.0)
    if high - low <= 1e-4 * abs(high):
        low, high = low - (0.02 * abs(low) or 1), high + (0.02 * abs(high) or 1)
    power = 10.0 ** math.floor(math.log10((high - low) / most))
    for step in (power * multiple for multiple in (1, 2, 5, 10, 20)):
        first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
        if last - first <= most:
            break
    return [float(f"{count * step:.10g}") for count in range(first, last + 1)]


def line(x: ArrayLike, y: ArrayLike) -> str:
    """A path through the points."""
    return "M" + " ".join(f"{a:g} {b:g}" for a, b in zip(np.asarray(x).tolist(), np.asarray(y).tolist()))


def dots(x: ArrayLike, y: ArrayLike) -> str:
    """A path of no length at each different point, which a round cap turns into a dot."""
    points = dict.fromkeys(zip(np.asarray(x).tolist(), np.asarray(y).tolist()))
    return "".join(f"M{a:g} {b:g}h0" for a, b in points)


def shades(colours: Sequence[str], count: int) -> list[str]:
    """``count`` colours, evenly along a ramp."""
    stops = np.array([list(bytes.fromhex(colour[1:])) for colour in colours], dtype=float)
    places = np.linspace(0, len(colours) - 1, count) if count > 1 else [(len(colours) - 1) / 2]
    mixed = np.column_stack([np.interp(places, np.arange(len(colours)), channel) for channel in stops.T])
    return ["#" + bytes(row).hex() for row in mixed.round().astype(np.uint8)]
