"""Which land-cover codes fill each cell of the sectors and rings, on the ellipsoid.

Each cell is covered with a polar lattice, no coarser than the raster where that matters, and each point of it stands
for its own patch of area.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..raster import Raster
from .locator import Locator
from .sectors import Sectors

_POINTS_ACROSS_RING = 16
_FINEST = 1 / 550  # of a ring's radius: 100 m at 55 km. Finer rasters are sampled, which bounds the work
_MOST_CLASSES = 5000


class Ring(NamedTuple):
    """The stored ``values`` at a lattice's points, [radius, bearing]. ``inside`` is None if all are on the raster."""

    radii: np.ndarray
    values: np.ndarray
    inside: np.ndarray | None

    def areas(self, count: int) -> np.ndarray:
        """Each point's share of its cell, if there are ``count`` sectors; 0 off the raster."""
        areas = np.empty(self.values.shape)
        areas[:] = (self.radii / self.radii.sum() / (areas.shape[1] // count))[:, None]
        return areas if self.inside is None else areas * self.inside


class KnownClasses:
    """ln z0 of the codes met so far. Round most sites there is no other, and then none needs to be counted."""

    def __init__(self) -> None:
        self._logs = np.full(2**16, np.nan)  # by a code's bits

    def learn(self, rings: Sequence[Ring], codes: np.ndarray, logs: np.ndarray) -> None:
        if _is_small(dtype := rings[0].values.dtype):
            self._logs[codes.astype(dtype).view(f"u{dtype.itemsize}")] = logs

    def means(self, rings: Sequence[Ring], count: int) -> np.ndarray | None:
        """Each cell's area mean, [sector, ring]. None unless every point is on the raster and of a known class."""
        if rings[0].inside is not None or not _is_small(dtype := rings[0].values.dtype):
            return None
        means = np.empty((count, len(rings)))
        size = max(ring.values.size for ring in rings)
        codes, logs = np.empty(size, np.intp), np.empty(size)
        for number, (radii, values, _) in reversed(list(enumerate(rings))):
            index, found = codes[: values.size], logs[: values.size]
            index[:] = values.view(f"u{dtype.itemsize}").ravel()
            self._logs.take(index, out=found, mode="wrap")
            sums = np.einsum("i,ij->j", radii, found.reshape(values.shape)).reshape(count, -1).sum(axis=1)
            if math.isnan(sums.sum()):
                return None
            means[:, number] = sums * (count / values.shape[1] / radii.sum())
        return means


def class_shares(rings: Sequence[Ring], count: int, name: str) -> tuple[np.ndarray, np.ndarray]:
    """The codes found, and the share of each cell's area that each has: [sector, ring, code].

    The shares of a cell add up to less than 1 where it reaches beyond the raster.
    """
    dtype = rings[0].values.dtype
    if dtype.itemsize == 1:
        codes = np.arange(256, dtype=np.uint8).view(dtype).astype(float)
        indices = [ring.values.view(np.uint8) for ring in rings]
    else:
        codes, index = _factorise(np.concatenate([ring.values.ravel() for ring in rings]))
        indices = _split(index, [ring.values.shape for ring in rings])
    if len(codes) > _MOST_CLASSES:
        raise InputError(
            f"{name} has {len(codes)} different values around one station, so they are no classes. If they are "
            "z0 in metres, choose that PRESET. Classes must be resampled by nearest neighbour."
        )
    shares = np.zeros((count, len(rings), len(codes)))
    for number, (ring, found) in enumerate(zip(rings, indices)):
        slots = found + np.repeat(np.arange(count) * len(codes), found.shape[1] // count)
        shares[:, number] = np.bincount(slots.ravel(), ring.areas(count).ravel(), count * len(codes)).reshape(count, -1)
    present = shares.any(axis=(0, 1))
    return codes[present], shares[..., present]


def cell_sums(
    raster: Raster, rings: Sequence[Ring], count: int, terms: Callable[[np.ndarray], Sequence[np.ndarray]]
) -> np.ndarray:
    """For a raster of quantities: each of ``terms(values)``, summed over shares of area, as [term, sector, ring].

    The values are scaled as the file says, with NaN for nodata. What lies beyond the raster adds nothing.
    """
    sums = []
    for ring in rings:
        values = raster.scaled(ring.values)
        if ring.inside is not None:
            values[~ring.inside] = np.nan
        weighted = np.array(terms(values)) * ring.areas(count)
        sums.append(weighted.reshape(len(weighted), len(ring.radii), count, -1).sum(axis=(1, 3)))
    return np.stack(sums, axis=-1)


def read_rings(raster: Raster, lon: float, lat: float, sectors: Sectors) -> Callable[[], list[Ring]]:
    """Read the raster, and give a function that picks each ring's values. It may run in another thread."""
    locator = Locator(raster, lon, lat, sectors.radii[-1], sectors.count)
    rings = zip((0, *sectors.radii), sectors.radii)
    lattices = [_lattice(inner, outer, sectors.count, locator.cell_size) for inner, outer in rings]
    window = locator.window(*lattices[-1])
    if window is None:
        found = _sample_anywhere(raster, locator, lattices)
        return lambda: found
    stored = raster.stored(window).ravel()

    def pick() -> list[Ring]:
        """A ring at a time: its points stay in the processor's cache, and none can be out of range."""
        scratch = np.empty(2 * max(len(radii) * around for radii, around in lattices))
        return [
            Ring(radii, stored.take(locator.within(window, radii, around, scratch), mode="wrap"), None)
            for radii, around in lattices
        ]

    return pick


def _sample_anywhere(raster: Raster, locator: Locator, lattices: list[tuple[np.ndarray, int]]) -> list[Ring]:
    """Also across the raster's edge, round a pole, and where the disc is too large for one window."""
    rows, columns, insides = [], [], []
    for radii, around in lattices:
        row, column = locator.locate(radii, around)
        inside = raster.contains(row, column)
        rows.append(row[inside].astype(np.int32))
        columns.append(column[inside].astype(np.int32))
        insides.append(inside)
    found = _split(raster.cells(np.concatenate(rows), np.concatenate(columns)), [row.shape for row in rows])
    rings = []
    for (radii, _), inside, part in zip(lattices, insides, found):
        values = np.zeros(inside.shape, part.dtype)
        values[inside] = part
        rings.append(Ring(radii, values, inside))
    return rings


def _split(flat: np.ndarray, shapes: Sequence[tuple[int, ...]]) -> list[np.ndarray]:
    parts = np.split(flat, np.cumsum([math.prod(shape) for shape in shapes])[:-1])
    return [part.reshape(shape) for part, shape in zip(parts, shapes)]


def _lattice(inner: float, outer: float, count: int, cell_size: float) -> tuple[np.ndarray, int]:
    """The radii, and the number of bearings."""
    spacing = max(min((outer - inner) / _POINTS_ACROSS_RING, cell_size), outer * _FINEST)
    across = max(math.ceil((outer - inner) / spacing), 2)
    around = max(math.ceil(math.pi * (inner + outer) / count / spacing), 8) * count
    return inner + (np.arange(across) + 0.5) * (outer - inner) / across, around


def _is_small(dtype: np.dtype) -> bool:
    return dtype.kind in "iu" and dtype.itemsize <= 2


def _factorise(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Like ``np.unique`` with its inverse, without the sort for the small integers that land cover is stored as."""
    if not _is_small(values.dtype):
        codes, index = np.unique(values, return_inverse=True)
        return codes.astype(float), index
    unsigned = values.view(f"u{values.itemsize}")
    present = np.bincount(unsigned) > 0
    codes = np.flatnonzero(present).astype(unsigned.dtype).view(values.dtype)
    return codes.astype(float), (np.cumsum(present) - 1).take(unsigned)
