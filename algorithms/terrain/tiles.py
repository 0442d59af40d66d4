"""The effective roughness of every sector at every cell of a land-cover raster, a tile at a time.

True north and the scale change across a raster, so it is cut into patches, each with kernels for its own middle.
Neighbouring patches overlap and are blended. They are fixed to the raster, so no value depends on the tiles.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..defaults import MAX_MISSING, SECTORS
from ..errors import InputError
from ..geodesy import WGS84, geocentric, metres_per_unit, transformer
from ..monitor import LOG, Monitor
from ..raster import Grid, Raster
from ..raster.grid import Window
from .footprint import BLENDING_HEIGHT
from .kernels import Level, footprint_sums, ring_kernels
from .landcover import SMOOTH_WATER, RoughnessTable
from .pyramid import Pyramid
from .sectors import Sectors

TILE_SIZE = 256
HIGHEST_LATITUDE = 84.0  # nearer a pole, north turns too fast within a patch
_PATCH = 25_000.0  # m; at 52°, north turns by 0.3° in this distance
_LEAST_PATCH = 32  # cells
_OVERLAP = 1 / 8  # of a patch
_FEW_SECTORS = 24  # the kernels of more are too large to keep for several patches


class FootprintTile(NamedTuple):
    """``z0_local`` and ``z0_meso`` (m) are [sector, row, column], and NaN with too little land cover.

    ``window`` counts the land cover's own cells. ``latitude`` is [row, column].
    """

    window: Window
    z0_local: np.ndarray
    z0_meso: np.ndarray
    latitude: np.ndarray


def footprint_tiles(
    cover: Raster,
    table: RoughnessTable | None = None,
    *,
    sectors: Sectors | int = SECTORS,
    nodata_is_sea: bool = False,
    window: Window | None = None,
    max_missing: float = MAX_MISSING,
    tile_size: int = TILE_SIZE,
    monitor: Monitor = LOG,
) -> Iterator[FootprintTile]:
    """What ``sample_roughness`` and ``effective_roughness`` give at the centre of each cell of ``window``.

    Land cover outside the window counts too. What lies beyond the raster's edge is missing, and a sector that lacks
    more than ``max_missing`` of either footprint's weight has no roughness.
    """
    rings = sectors if isinstance(sectors, Sectors) else Sectors(sectors)
    table, grid = table or RoughnessTable(), cover.grid
    window = window or grid.whole
    if min(window.row, window.column) < 0 or not (
        0 < window.height <= grid.height - window.row and 0 < window.width <= grid.width - window.column
    ):
        raise InputError(f"{window} is empty or passes the edge of {cover.name}. Give a window within the raster.")
    patches, done = _Patches(grid), 0.0
    pyramid = Pyramid(cover, table, nodata_is_sea, lambda: monitor.progress(done))

    @lru_cache(maxsize=4 if rings.count <= _FEW_SECTORS else 1)
    def levels(row: int, column: int) -> list[Level]:
        metres = patches.metres(row, column)
        return [] if metres is None else ring_kernels(metres, rings)

    tops, lefts = range(0, window.height, tile_size), range(0, window.width, tile_size)
    for top in tops:
        for left in lefts:
            height, width = min(tile_size, window.height - top), min(tile_size, window.width - left)
            tile = Window(window.row + top, window.column + left, height, width)
            sums = np.zeros((2, 2, rings.count, height, width), np.float32)
            for row, rows, down in patches.along(tile.row, height, grid.height):
                for column, columns, across in patches.along(tile.column, width, grid.width):
                    part = Window(tile.row + rows.start, tile.column + columns.start, len(down), len(across))
                    weight = np.outer(down, across)
                    own, share = levels(row, column), float(weight.sum()) / (window.height * window.width)
                    for level in own:
                        sums[..., rows, columns] += weight * footprint_sums(pyramid, level, part)
                        done = min(done + share / len(own), 1.0)
                        monitor.progress(done)
            if (top, left) == (tops[-1], lefts[-1]):
                _review(pyramid, table, cover, nodata_is_sea, monitor)
            latitude = patches.positions(*grid.centres(tile))[1]
            z0_local, z0_meso = _roughness(sums[0], sums[1], max_missing, latitude)
            yield FootprintTile(tile, z0_local, z0_meso, latitude)
    monitor.progress(1.0)


def _review(pyramid: Pyramid, table: RoughnessTable, cover: Raster, nodata_is_sea: bool, monitor: Monitor) -> None:
    name = cover.name
    table.check_cover(pyramid.found, cover)
    if nodata_is_sea and pyramid.met_nodata:
        monitor.warn(f"Nodata in {name} is taken as sea. Check that it is not unmapped land.")
    if table.holds_lengths and 0 in pyramid.found:
        monitor.warn(
            f"{name} holds a z0 of 0. It is taken as water, with {SMOOTH_WATER:g} m. If 0 means unmapped, declare it "
            "as the file's nodata value."
        )


def _roughness(drag: np.ndarray, known: np.ndarray, max_missing: float, latitude: np.ndarray) -> np.ndarray:
    least = known.min(axis=0)
    usable = (1 - least <= max_missing + 1e-5) & (least > 1e-6) & (np.abs(latitude) <= HIGHEST_LATITUDE)
    return BLENDING_HEIGHT * np.exp(-np.sqrt(known / np.where(usable, drag, np.nan)))


class _Patches:
    def __init__(self, grid: Grid) -> None:
        self._grid, self._to_wgs84 = grid, transformer(grid.crs, WGS84)
        _, dx, x_per_row, _, y_per_column, dy = grid.transform
        cell = max(math.hypot(dx, y_per_column), math.hypot(x_per_row, dy)) * metres_per_unit(grid.crs)
        self._size = max(2 ** round(math.log2(_PATCH / cell)), _LEAST_PATCH)

    def positions(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Longitude and latitude; NaN off the Earth."""
        # One point more, because pyproj takes an array of one for a scalar.
        found = np.array(self._to_wgs84.transform(np.append(x, x.flat[0]), np.append(y, y.flat[0])))[:, :-1]
        return np.where(np.isfinite(found), found, np.nan).reshape(2, *x.shape)

    def along(self, start: int, length: int, cells: int) -> Iterator[tuple[int, slice, np.ndarray]]:
        """On one axis: each patch that has a say in a stretch of cells, where in the stretch, and its weights."""
        size, last = self._size, (cells - 1) // self._size
        centres = np.arange(start, start + length) + 0.5

        def entered(patch: int) -> np.ndarray:
            if not 0 < patch <= last:
                return np.full(length, float(patch == 0))
            return np.clip((centres - patch * size) / (size * _OVERLAP), 0, 1)

        for patch in range(max(start // size - 1, 0), (start + length - 1) // size + 1):
            weight = (entered(patch) - entered(patch + 1)).astype(np.float32)
            if (used := np.flatnonzero(weight)).size:
                yield patch, slice(int(used[0]), int(used[-1]) + 1), weight[used]

    def metres(self, row: int, column: int) -> np.ndarray | None:
        """Metres east and north for a step of a row and of a column, in the middle of a patch. None at a pole."""
        middle = [
            (min((patch + _OVERLAP / 2) * self._size, cells) + min((patch + 1 + _OVERLAP / 2) * self._size, cells)) / 2
            for patch, cells in ((row, self._grid.height), (column, self._grid.width))
        ]
        steps = np.array([[0, 0.5, 0, -0.5, 0], [0, 0, 0.5, 0, -0.5]])
        lon, lat = self.positions(*self._grid.coordinates(middle[0] + steps[0], middle[1] + steps[1]))
        if not np.all(np.abs(lat) <= HIGHEST_LATITUDE + 1):
            return None
        points, lam, phi = geocentric(lon, lat), math.radians(lon[0]), math.radians(lat[0])
        east = [-math.sin(lam), math.cos(lam), 0]
        north = [-math.sin(phi) * math.cos(lam), -math.sin(phi) * math.sin(lam), math.cos(phi)]
        return np.array([east, north]) @ (points[1:3] - points[3:]).T
