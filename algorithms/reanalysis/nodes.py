"""The nodes of a regular grid of longitudes and latitudes, in the order of our rasters, whatever the file's."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..geodesy import WGS84
from ..raster import Grid

Tile = tuple[slice, slice]
WHOLE: Tile = (slice(None), slice(None))
_SAME = 2e-3  # degrees: GRIB rounds to thousandths
_UNEVEN = 0.05  # of a step; a Gaussian grid's latitudes stay within this
_ERA5_STEP = 0.25


@dataclass(frozen=True, eq=False)
class Nodes:
    """``lat`` falls and ``lon`` rises from -180 on. ``rows`` and ``columns`` are their positions in the file.

    Only a region across the 180th meridian has longitudes above 180, so that it stays in one piece.
    """

    lon: np.ndarray
    lat: np.ndarray
    columns: np.ndarray
    rows: np.ndarray

    @classmethod
    def of(cls, lon: np.ndarray, lat: np.ndarray) -> Nodes:
        lon, lat = np.round(np.asarray(lon, dtype=float), 5), np.round(np.asarray(lat, dtype=float), 5)
        if not (lon.size and lat.size and np.all(np.abs(lon) <= 720) and np.all(np.abs(lat) <= 90 + _SAME)):
            raise InputError("its coordinates are not degrees. Give a regular grid of longitudes and latitudes")
        east, columns = np.unique(np.round((lon + 180 + _SAME) % 360 - 180 - _SAME, 5), return_index=True)
        gaps = np.diff(east, prepend=east[-1] - 360)
        if gaps.max() > 1.5 * gaps[0]:  # the grid's edge is not at the 180th meridian
            first = int(gaps.argmax())
            east, columns = np.append(east[first:], east[:first] + 360), np.roll(columns, -first)
        rows = np.argsort(-lat)
        for axis in (east, lat[rows]):
            even = np.linspace(axis[0], axis[-1], len(axis))
            if len(axis) > 1 and not np.abs(axis - even).max() < _UNEVEN * abs(even[1] - even[0]):
                raise InputError("its nodes are not evenly spaced. Give a regular grid of longitudes and latitudes")
        return cls(east, lat[rows], columns, rows)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.lat), len(self.lon)

    @property
    def size(self) -> int:
        return len(self.lat) * len(self.lon)

    @property
    def steps(self) -> tuple[float, float]:
        """Degrees between columns, and between rows. A single column or row has the other's."""
        dx, dy = (float(np.ptp(axis)) / max(len(axis) - 1, 1) for axis in (self.lon, self.lat))
        return dx or dy or _ERA5_STEP, dy or dx or _ERA5_STEP

    @property
    def round_the_world(self) -> bool:
        return abs(self.steps[0] * len(self.lon) - 360) < self.steps[0] / 2

    @property
    def grid(self) -> Grid:
        """North up, with a cell's centre on each node."""
        dx, dy = self.steps
        return Grid(WGS84, (float(self.lon[0]) - dx / 2, dx, 0.0, float(self.lat[0]) + dy / 2, 0.0, -dy), *self.shape)

    def same_as(self, other: Nodes) -> bool:
        return self.shape == other.shape and all(
            np.abs(a - b).max() < _SAME for a, b in ((self.lon, other.lon), (self.lat, other.lat))
        )

    def among(self, other: Nodes) -> tuple[np.ndarray, np.ndarray] | None:
        """These nodes' rows and columns among the other's, if they all lie there."""
        north = np.abs(self.lat[:, None] - other.lat)
        east = np.abs((self.lon[:, None] - other.lon + 180) % 360 - 180)
        if max(north.min(axis=1).max(), east.min(axis=1).max()) < _SAME:
            return north.argmin(axis=1), east.argmin(axis=1)
        return None

    def __str__(self) -> str:
        return (
            f"{len(self.lon)} × {len(self.lat)} nodes, {self.lon[0]:g} to {self.lon[-1]:g}° E, "
            f"{self.lat[-1]:g} to {self.lat[0]:g}° N"
        )
