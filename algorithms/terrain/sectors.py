"""The sectors and rings around a site."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import outlines
from ..defaults import RINGS, SECTORS
from ..errors import InputError
from ..geodesy import EARTH_RADIUS, destination

_FARTHEST = 200_000.0
_NEAREST = 100.0
_ARC_STEP = 3.0  # degrees between the vertices of an outline
_KNOTS = np.array([0.15, 0.5, 0.85, 1.0])  # shares of the reach at which geodesics are solved
_SMOOTH = 0.025  # of the distance to the pole


def sector_of(direction: np.ndarray, count: int) -> np.ndarray:
    """Index of the sector that holds each direction. A direction on a boundary goes to the sector clockwise of it."""
    index = np.floor(np.asarray(direction, dtype=float) * count / 360 + 0.5).astype(int)
    return index - index // count * count  # several times as fast as %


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
        bearings = (np.arange(self.count * steps) / steps - 0.5) * (360 / self.count)
        x, y = _circles(lon, lat, bearings, self.edges[1:])
        around = (np.arange(self.count)[:, None] * steps + np.arange(steps + 1)) % len(bearings)
        arcs = np.stack([x, y], axis=-1)[:, around].swapaxes(0, 1)  # [sector, ring, vertex, x or y]
        first, centre = arcs[:, 0], np.full((self.count, 1, 2), (lon, lat))
        wedges = outlines.polygons(np.concatenate([first[:, ::-1], centre, first[:, -1:]], axis=1))
        rings = np.concatenate([arcs[:, 1:, ::-1], arcs[:, :-1], arcs[:, 1:, -1:]], axis=2)
        cells, each = outlines.polygons(rings.reshape(-1, 2 * steps + 3, 2)), len(self.radii) - 1
        return [cell for at, wedge in enumerate(wedges) for cell in (wedge, *cells[at * each : (at + 1) * each])]


class CellOutlines(Sequence[bytes]):
    """``Sectors.outlines`` of many sites, made as they are asked for: those of 4,000 sites would take 750 MB.

    A site without a position has b'' for each cell.
    """

    def __init__(self, sectors: Sectors, positions: Sequence[tuple[float, float]]) -> None:
        self._sectors, self._positions, self._each = sectors, positions, sectors.count * len(sectors.radii)
        self._last: tuple[int, list[bytes]] = (-1, [])

    def __len__(self) -> int:
        return len(self._positions) * self._each

    def __iter__(self) -> Iterator[bytes]:
        return (cell for site in range(len(self._positions)) for cell in self._of(site))

    def __getitem__(self, rows: Any) -> Any:
        chosen = range(len(self))[rows]
        if isinstance(chosen, int):
            return self._of(chosen // self._each)[chosen % self._each]
        if chosen.step != 1:
            return [self[row] for row in chosen]
        first, skipped = divmod(chosen.start, self._each)
        cells = [cell for site in range(first, -(-chosen.stop // self._each)) for cell in self._of(site)]
        return cells[skipped : skipped + len(chosen)]

    def _of(self, site: int) -> list[bytes]:
        last = self._last
        if last[0] != site:
            lon, lat = self._positions[site]
            last = self._last = site, [b""] * self._each if np.isnan(lon) else self._sectors.outlines(lon, lat)
        return last[1]


def _circles(lon: float, lat: float, bearings: np.ndarray, radii: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Longitudes, unbroken across 180°, and latitudes: [radius, bearing].

    Away from the poles, a polynomial through a few points of each geodesic gives the rest to a millimetre.
    """
    smooth = len(radii) > len(_KNOTS) and radii[-1] < _SMOOTH * EARTH_RADIUS * np.radians(90 - abs(lat))
    x, y = destination(lon, lat, bearings, (_KNOTS * radii[-1] if smooth else radii)[:, None])
    east, north = (x - lon + 180) % 360 - 180, y - lat
    if smooth:
        powers = np.arange(1, len(_KNOTS) + 1)
        weights = (radii[:, None] / radii[-1]) ** powers @ np.linalg.inv(_KNOTS[:, None] ** powers)
        east, north = weights @ east, weights @ north
    return lon + east, lat + north
