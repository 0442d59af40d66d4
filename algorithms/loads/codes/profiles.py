"""The ground along parallel lines through a DEM, which neighbouring sites share."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...raster import Raster
from .placing import ALTITUDES
from .tiles import Tile

COARSE = 100.0  # m; larger cells flatten ordinary hills
_FINEST_STEP, _FINEST_SPACING = 2.0, 10.0  # m along a line, and between lines
_SHARED = 50.0  # m; lines are two cells apart, as long as that is no more than this
_BATCH = 1_000_000  # samples
_STRIP = 64  # rows that are scaled at once, which spares a copy of the window in double precision
_SEA_BED = -10.0  # m
_PROBED = 500.0  # m, or 4 cells, between the places in a gap of the DEM that are tested for being at sea

# For longitudes and latitudes: the distance to the coast, negative at sea, and how far it may be off.
ToCoast = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]


class Ground(NamedTuple):
    """Elevations, with NaN for gaps, and the row and column of the first."""

    levels: np.ndarray
    start: np.ndarray


class Lines(NamedTuple):
    """Profiles end to end, with a sample every ``step`` m; their ``sites``, and each one's rising index, ``at``."""

    ground: np.ndarray
    step: float
    cell: float
    sites: np.ndarray
    at: np.ndarray


def ground_of(tile: Tile, reach: float, to_coast: ToCoast | None) -> Ground:
    """Nodata and sea bed count as sea level where they may be sea and reach what is."""
    levels, start = tile.read(reach + _SHARED + tile.spacing.max(), partial(_elevations, tile.raster), np.inf)
    gaps = np.isnan(levels) | (levels < _SEA_BED)
    if to_coast is not None and gaps.any():
        size, (row, column) = max(int(_PROBED / tile.spacing.max()), 4), np.nonzero(gaps)
        _, first, square = np.unique(row // size * gaps.shape[1] + column // size, True, True)
        km, tolerance = to_coast(*tile.positions(row[first] + start[0] + 0.5, column[first] + start[1] + 0.5))
        patch = ndimage.label(gaps)[0][row, column]
        sea = (km < tolerance)[square] & np.isin(patch, patch[first[km < 0]])
        levels[row[sea], column[sea]] = 0
    levels[np.isinf(levels) | (levels < ALTITUDES[0])] = np.nan
    return Ground(levels, start)


def _elevations(dem: Raster, stored: np.ndarray) -> np.ndarray:
    values = np.empty(stored.shape, np.float32)
    for row in range(0, len(stored), _STRIP):
        values[row : row + _STRIP] = dem.scaled(stored[row : row + _STRIP])
    values[values > ALTITUDES[1]] = np.nan
    return values


def lines_of(tile: Tile, window: Ground, bearing: float, reach: float, shared: bool) -> Iterator[Lines]:
    """The lines that have sites, each to ``reach`` beyond its last one, in batches.

    Unless they are ``shared``, each site has a line of its own, with a sample at the site itself.
    """
    (ground, start), cell = window, float(tile.spacing.max())
    step = max(cell / (2 if shared and cell <= COARSE else 4), _FINEST_STEP)
    steps = int(np.ceil(reach / step))
    step = step if shared else reach / steps
    spacing = max(tile.spacing.min(), min(2 * cell, _SHARED), _FINEST_SPACING)
    sine, cosine = np.sin(np.radians(bearing)), np.cos(np.radians(bearing))
    axes = tile.per_metre @ np.array([[-sine, cosine], [-cosine, -sine]]) * [step, spacing]  # downwind, and across
    origin = tile.corner + tile.size // 2 + 0.5
    down, across = np.linalg.solve(axes, (tile.at - origin).T)
    across = np.round(across) if shared else across
    order = np.lexsort((down, across))
    down, across = down[order], across[order]
    apart = (np.diff(across) > 0) | (np.diff(down) > 2 * steps)
    bounds = np.flatnonzero(np.concatenate([[True], apart, [True]]))
    first = (np.floor(down[bounds[:-1]]) if shared else down[bounds[:-1]]) - steps
    counts = np.ceil(down[bounds[1:] - 1] - first).astype(int) + steps + 2  # with a NaN after each
    for own in np.split(np.arange(len(first)), np.flatnonzero(np.diff(np.cumsum(counts) // _BATCH)) + 1):
        ends, sites = np.cumsum(counts[own]), slice(bounds[own[0]], bounds[own[-1] + 1])
        shift = first[own] - ends + counts[own]  # from an index in the batch to steps downwind
        zero = (origin - start - 0.5)[:, None] + axes @ np.array([shift, across[bounds[own]]])
        cells = axes[:, :1] * np.arange(ends[-1], dtype=float)
        for line, (end, count) in enumerate(zip(ends.tolist(), counts[own].tolist())):  # faster than np.repeat
            cells[:, end - count : end] += zero[:, line, None]
        profiles = ndimage.map_coordinates(ground, cells, order=1, cval=np.nan, prefilter=False)
        profiles[ends - 1] = np.nan
        at = down[sites] - np.repeat(shift, np.diff(bounds)[own])
        yield Lines(profiles, step, cell, tile.sites[order[sites]], at)
