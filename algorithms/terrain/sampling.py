"""Which land-cover codes fill each cell of the sectors and rings, on the ellipsoid.

Each cell is covered with a polar lattice, no coarser than the raster where that matters, and each point of it stands
for its own patch of area.
"""

from __future__ import annotations

import math

import numpy as np

from ..geodesy import destination
from ..raster import Raster
from .sectors import Sectors

_POINTS_ACROSS_RING = 16
_FINEST = 1 / 550  # of a ring's radius: 100 m at 55 km. Finer rasters are sampled, which bounds the work
_SMOOTH_WITHIN = 0.02  # cells
_POWERS = [(i, j) for i in range(5) for j in range(5 - i)]


def class_shares(raster: Raster, lon: float, lat: float, sectors: Sectors) -> tuple[np.ndarray, np.ndarray]:
    """The codes found, and the share of each cell's area that each has: [sector, ring, code].

    The shares of a cell add up to less than 1 where it reaches beyond the raster.
    """
    locator = _Locator(raster, lon, lat, sectors.radii[-1])
    lattices = [
        _lattice(inner, outer, sectors.count, locator.cell_size) for inner, outer in zip(sectors.edges, sectors.radii)
    ]
    rows, columns, insides = [], [], []
    for radii, bearings in lattices:
        row, column = locator.locate(radii, bearings)
        inside = raster.contains(row, column)
        rows.append(row[inside].astype(np.int32))
        columns.append(column[inside].astype(np.int32))
        insides.append(inside)
    codes, index = _factorise(raster.cells(np.concatenate(rows), np.concatenate(columns)))

    shares = np.zeros((sectors.count, len(lattices), len(codes)))
    by_ring = np.split(index, np.cumsum([len(row) for row in rows])[:-1])
    for ring, ((radii, bearings), inside, found) in enumerate(zip(lattices, insides, by_ring)):
        per_sector = len(bearings) // sectors.count
        slot = np.broadcast_to(np.arange(len(bearings)) // per_sector * len(codes), inside.shape)[inside]
        area = np.broadcast_to((radii / radii.sum() / per_sector)[:, None], inside.shape)[inside]
        shares[:, ring] = np.bincount(slot + found, area, sectors.count * len(codes)).reshape(sectors.count, len(codes))
    return codes, shares


def _lattice(inner: float, outer: float, count: int, cell_size: float) -> tuple[np.ndarray, np.ndarray]:
    spacing = max(min((outer - inner) / _POINTS_ACROSS_RING, cell_size), outer * _FINEST)
    across = max(math.ceil((outer - inner) / spacing), 2)
    around = max(math.ceil(math.pi * (inner + outer) / count / spacing), 8) * count
    radii = inner + (np.arange(across) + 0.5) * (outer - inner) / across
    return radii, (np.arange(around) + 0.5) * 360 / around - 180 / count


def _factorise(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Like ``np.unique`` with its inverse, without the sort for the small integers that land cover is stored as."""
    if values.dtype.kind not in "iu" or values.itemsize > 2:
        codes, index = np.unique(values, return_inverse=True)
        return codes.astype(float), index
    unsigned = values.view(f"u{values.itemsize}")
    present = np.bincount(unsigned) > 0
    codes = np.flatnonzero(present).astype(unsigned.dtype).view(values.dtype)
    return codes.astype(float), (np.cumsum(present) - 1).take(unsigned)


class _Locator:
    """From distance and true bearing around a site to the raster's row and column.

    Exact geodesics and projections cost far more than reading the raster, so a quartic is fitted to a few of them.
    Where it misses any by a fiftieth of a cell (at a pole, or across 180°), every point is computed exactly.
    """

    def __init__(self, raster: Raster, lon: float, lat: float, reach: float) -> None:
        self._raster, self._lon, self._lat, self._reach = raster, lon, lat, reach
        radii, bearings = np.linspace(0, 1, 7), np.arange(0, 360, 20.0)
        exact = np.stack(self._exact(radii * reach, bearings), axis=-1)
        self.cell_size = math.inf
        self._fit: np.ndarray | None = None
        if np.isfinite(exact).all():
            cells_per_metre = np.hypot(*(exact[1] - exact[0]).T) / (radii[1] * reach)
            self.cell_size = 1 / max(float(np.median(cells_per_metre)), 1e-12)
            east, north = np.outer(radii, np.sin(np.radians(bearings))), np.outer(radii, np.cos(np.radians(bearings)))
            terms = np.column_stack([(east**i * north**j).ravel() for i, j in _POWERS])
            fit = np.linalg.lstsq(terms, exact.reshape(-1, 2), rcond=None)[0]
            if np.abs(terms @ fit - exact.reshape(-1, 2)).max() < _SMOOTH_WITHIN:
                self._fit = fit

    def locate(self, radii: np.ndarray, bearings: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Rows and columns, [radius, bearing]."""
        if self._fit is None:
            return self._exact(radii, bearings)
        sines, cosines = (np.vander(wave(np.radians(bearings)), 5, increasing=True).T for wave in (np.sin, np.cos))
        by_degree = np.zeros((2, 5, len(bearings)))
        for (i, j), coefficients in zip(_POWERS, self._fit):
            by_degree[:, i + j] += coefficients[:, None] * (sines[i] * cosines[j])
        powers = np.vander(radii / self._reach, 5, increasing=True)
        return powers @ by_degree[0], powers @ by_degree[1]

    def _exact(self, radii: np.ndarray, bearings: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self._raster.locate(*destination(self._lon, self._lat, bearings, radii[:, None]))
