"""The sectors and rings around a site."""

from __future__ import annotations

import struct
from dataclasses import dataclass

import numpy as np

from ..defaults import RINGS, SECTORS
from ..errors import InputError
from ..geodesy import destination

_FARTHEST = 200_000.0
_NEAREST = 100.0
_ARC_STEP = 3.0  # degrees between the vertices of an outline


def sector_of(direction: np.ndarray, count: int) -> np.ndarray:
    """Index of the sector that holds each direction. A direction on a boundary goes to the sector clockwise of it."""
    return np.floor(np.asarray(direction, dtype=float) * count / 360 + 0.5).astype(int) % count


@dataclass(frozen=True)
class Sectors:
    """``count`` sectors, the first centred on true north, cut into rings with the outer ``radii`` (m)."""

    count: int = SECTORS
    radii: tuple[float, ...] = RINGS

    def __post_init__(self) -> None:
        if not 4 <= self.count <= 72:
            raise InputError(f"{self.count} sectors cannot be used. Give from 4 to 72.")
        if not (len(self.radii) and np.all(np.diff(self.edges) > 0) and _NEAREST <= self.radii[-1] <= _FARTHEST):
            raise InputError(
                f"The rings' outer radii must rise from above 0, and end between {_NEAREST:g} and {_FARTHEST:g}. "
                "Give them in metres, as in 200, 500, 1000, 5000, 20000."
            )

    @property
    def bearings(self) -> np.ndarray:
        return np.arange(self.count) * (360 / self.count)

    @property
    def edges(self) -> np.ndarray:
        return np.array([0, *self.radii], dtype=float)

    def outlines(self, lon: float, lat: float) -> list[bytes]:
        """Each cell as a WKB polygon in WGS 84, ring by ring within each sector."""
        steps = int(np.ceil(360 / self.count / _ARC_STEP))
        bearings = self.bearings[:, None, None] + np.linspace(-0.5, 0.5, steps + 1) * (360 / self.count)
        x, y = destination(lon, lat, bearings, self.edges[:, None])
        arcs = np.stack([lon + (x - lon + 180) % 360 - 180, y], axis=-1)  # unbroken across 180°
        polygons = []
        for sector in arcs:
            for ring, outer in enumerate(sector[1:]):
                inner = sector[ring] if ring else sector[0, :1]
                points = np.concatenate([outer[::-1], inner, outer[-1:]])
                polygons.append(struct.pack("<BIII", 1, 3, 1, len(points)) + points.astype("<f8").tobytes())
        return polygons
