"""The topography coefficient of many sites, by EN 1991-1-4, annex A.3, with the rules of the algorithm Orography.

Each site has its own lines through the DEM, or many share parallel ones. Then hills and cliffs are found once along
each line, and a site takes those of the nearest, so that a town costs little more than a street.
"""

from __future__ import annotations

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ...defaults import SECTORS
from ...monitor import Monitor
from ...raster import Raster
from .profiles import COARSE, Ground, ToCoast, ground_of, lines_of
from .slopes import Readings, both_ways, ranges, stretches_of
from .speedups import highest_factor, influence, speed_up
from .tiles import Tile, per_metre, positions_in, tiles_of

MIN_RISE = 10.0  # m, as in the algorithm Orography
REACH = 10_000.0  # m upwind and downwind
MOST_OWN = 2000  # sites that get profiles of their own, unless the user chooses
LANDFORM = ("hill_dir", "hill_h", "hill_lu", "hill_ld", "hill_x", "hill_s")
_LEAST_SEEN = 500.0  # m of ground on each side of a site
_CELLS_OF_REACH = (30, 1500)  # a coarse DEM's slopes are long, and a window of a very fine one must fit in memory
_TILE, _OWN_TILE = 50_000.0, 2000.0  # m, over which a raster's scale and north are taken as constant
_THREADS = 3


@dataclass(frozen=True, eq=False)
class Hills:
    """``c_t`` is [site, height]. ``landform`` has, in the order of ``LANDFORM``, what governs at the first height.

    A site is ``seen`` if the DEM has ground all round it, and ``cut`` if a slope that it feels runs off the DEM.
    """

    c_t: np.ndarray
    landform: np.ndarray
    seen: np.ndarray
    cut: np.ndarray
    coarse: np.ndarray

    @classmethod
    def flat(cls, shape: tuple[int, ...]) -> Hills:
        return cls(np.ones(shape), np.full((shape[0], len(LANDFORM)), np.nan), *np.zeros((3, shape[0]), bool))


class _Felt(NamedTuple):
    """For a wind from a bearing: pairs of a site and a landform, whose crest is ``x`` m upwind of it.

    ``most`` is a bound on each pair's factor.
    """

    bearing: float
    found: Readings
    sites: np.ndarray
    form: np.ndarray
    x: np.ndarray
    most: np.ndarray


def find_hills(
    dem: Raster,
    sites: tuple[np.ndarray, np.ndarray, np.ndarray],
    wanted: np.ndarray,
    to_coast: ToCoast | None,
    shared: bool,
    monitor: Monitor,
) -> Hills:
    """The highest factor of 12 directions. ``sites`` are longitudes, latitudes, and heights as [site, height]."""
    lon, lat, heights = sites
    hills = Hills.flat(heights.shape)
    scale = per_metre(dem, positions_in(dem), dem.grid.height / 2, dem.grid.width / 2)
    cell = float(np.linalg.norm(np.linalg.inv(scale), axis=0).max())
    reach = max(float(np.clip(REACH, *np.multiply(_CELLS_OF_REACH, cell))), 2 * _LEAST_SEEN)
    size = int(np.clip(_TILE / cell, 128, 2048)) if shared else max(int(_OWN_TILE / cell), 1)
    bearings = np.arange(SECTORS // 2) * 360 / SECTORS
    with ThreadPoolExecutor(min(_THREADS, os.cpu_count() or 1)) as threads:
        for tile in tiles_of(dem, lon, lat, wanted, size, monitor):
            ground = ground_of(tile, reach, to_coast)
            hills.coarse[tile.sites], hills.seen[tile.sites] = tile.spacing.max() > COARSE, True
            hilly = np.fmax.reduce(ground.levels, axis=None) - np.fmin.reduce(ground.levels, axis=None) >= MIN_RISE
            search = partial(_search, tile, ground, reach if hilly else 2 * _LEAST_SEEN, shared)
            for unseen, felt in threads.map(search, bearings):
                monitor.progress(0)
                hills.seen[unseen] = False
                for pairs in felt:
                    _raise(hills, pairs, heights)
    return hills


def _search(tile: Tile, window: Ground, reach: float, shared: bool, bearing: float) -> tuple[np.ndarray, list[_Felt]]:
    """For the winds from a bearing and from its opposite: the sites that see too little, and what the sites feel."""
    unseen, felt = [], []
    for ground, step, cell, sites, at in lines_of(tile, window, bearing, reach, shared):
        first, after = np.column_stack([[-len(ground)] * 2, stretches_of(~np.isnan(ground))])
        own = np.searchsorted(first, at, "right") - 1
        unseen.append(sites[np.minimum(at - first[own], after[own] - 1 - at) * step < _LEAST_SEEN])
        for turn, found in zip((0, 180), both_ways(ground, step, MIN_RISE, 2 * cell)):
            if turn:
                first, after = (np.append(ends[0], len(ground) - ends[:0:-1]) for ends in (after, first))
                sites, at = sites[::-1], len(ground) - 1 - at[::-1]
            own = np.searchsorted(first, found.crest, "right") - 1
            spans = found.crest + influence(found.rise, found.upwind, found.lee).T / step
            low = np.searchsorted(at, np.maximum(spans[0], first[own] - cell / step))
            high = np.searchsorted(at, np.minimum(spans[1], after[own] + cell / step), "right")
            site, form = ranges(low, high - low)
            used, form = np.flatnonzero(high > low), np.cumsum(high > low)[form] - 1
            found = Readings(*(values[used] for values in found))
            x = (at[site] - found.crest[form]) * step
            most = highest_factor(found.rise, found.upwind, found.lee, form, x)
            felt.append(_Felt(bearing + turn, found, sites[site], form, x, most))
    return np.concatenate(unseen), felt


def _raise(hills: Hills, felt: _Felt, z: np.ndarray) -> None:
    bearing, found, sites, form, x, most = felt
    if not found.whole_lee.all():
        hills.cut[sites[~np.where(x > 0, found.whole_lee[form], found.whole[form])]] = True
    for column in range(z.shape[1]):
        c_t = hills.c_t[:, column]
        pairs = np.flatnonzero(most > c_t[sites])
        own, shape = sites[pairs], np.array(found[:3])[:, form[pairs]]
        factor, s = speed_up(shape[0], shape[1], shape[2], x[pairs], z[own, column])
        higher = np.flatnonzero(factor > c_t[own])
        higher = higher[np.argsort(factor[higher])]  # of a site's several, the last one written stays
        c_t[own[higher]] = factor[higher]
        if column == 0:
            fields = [values[higher] for values in (*shape, x[pairs], s)]
            hills.landform[own[higher]] = np.column_stack([np.full(len(higher), bearing), *fields])
