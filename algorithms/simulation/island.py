"""The land cover and the wind climate of an island that does not exist, in the open Atlantic."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from ..extremes.gumbel import reduced_variate
from ..geodesy import WGS84, transformer
from ..raster import Grid
from ..terrain import RoughnessTable, gryning_factor
from ..terrain.footprint import LOCAL_FOOTPRINT, MESO_FOOTPRINT, effective_roughness

CRS = "+proj=laea +lat_0=50 +lon_0=-25 +datum=WGS84 +units=m"
GUMBEL_SCALE = 1.8
SEA = 44
_LAND = np.array([41, 18, 18, 12, 12, 12, 12, 20, 23, 2])  # lake, pasture, arable, mixed farms, forest, town
_HALF_WIDTH, _HALF_HEIGHT, _CELL = 170_000, 130_000, 200
GRID = Grid(CRS, (-_HALF_WIDTH, _CELL, 0, _HALF_HEIGHT, 0, -_CELL), 2 * _HALF_HEIGHT // _CELL, 2 * _HALF_WIDTH // _CELL)


def true_v50(lon: ArrayLike, lat: ArrayLike) -> np.ndarray:
    """The simulated truth, m/s: about 30 in the north-west of the island, and 22 in the south-east."""
    x, y = transformer(WGS84, CRS).transform(np.asarray(lon, dtype=float), np.asarray(lat, dtype=float))
    return 26 + 4.5 * np.tanh((0.6 * np.asarray(y) - 0.8 * np.asarray(x)) / 80_000)


def gumbel_location(lon: ArrayLike, lat: ArrayLike) -> np.ndarray:
    return true_v50(lon, lat) - GUMBEL_SCALE * reduced_variate(50)


def land_cover(rng: np.random.Generator) -> np.ndarray:
    """CORINE grid codes on ``GRID``: a ragged oval of patchwork in the sea."""

    def noise(size: float) -> np.ndarray:
        """Smooth, of unit variance, with features about ``size`` m across."""
        knots = rng.standard_normal((round(2 * _HALF_HEIGHT / size), round(2 * _HALF_WIDTH / size)))
        field = ndimage.zoom(knots, (GRID.height / knots.shape[0], GRID.width / knots.shape[1]), order=2)
        return field / field.std()

    x, y = GRID.centres(GRID.whole)
    land = np.hypot(x / 125_000, y / 88_000) + 0.06 * noise(30_000) + 0.015 * noise(6_000) < 1
    patchwork = noise(2_500) + 0.8 * noise(15_000)
    limits = np.quantile(patchwork, [0.03, 0.15, 0.3, 0.4, 0.5, 0.6, 0.7, 0.84, 0.95])
    return np.where(land, _LAND[np.digitize(patchwork, limits)], SEA).astype(np.uint8)


def true_factors(cover: np.ndarray, x: float, y: float, height: float) -> np.ndarray:
    """Exposure factors for 12 sectors, from rays on the plane.

    This shares the boundary-layer model with the chain, and none of its sampling of the raster.
    """
    edges = np.arange(0, 30_001, 200.0)
    bearings = np.radians(np.arange(-14.5, 345, 1.0)).reshape(12, 1, 30)
    along = ((edges[:-1] + edges[1:]) / 2)[:, None]
    row, column = GRID.indices(x + along * np.sin(bearings), y + along * np.cos(bearings))
    log_z0 = np.log(RoughnessTable().lookup(range(1, 45), None, "the simulated land cover"))
    z0 = np.exp(log_z0[cover[row.astype(int), column.astype(int)] - 1].mean(axis=-1))
    local, meso = (
        effective_roughness(z0, 1, edges[:-1], edges[1:], size)[0] for size in (LOCAL_FOOTPRINT, MESO_FOOTPRINT)
    )
    return gryning_factor(height, local, meso, transformer(CRS, WGS84).transform(x, y)[1])
