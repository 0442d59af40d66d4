"""The roughness class from land cover (NTC 2018, table 3.3.III; EN 1991-1-4, annex A.2)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.ndimage import distance_transform_edt

from ...errors import InputError
from ...monitor import Monitor
from ...raster import Raster
from .code import ANY_SECTOR, COVERS, OTHERWISE, ClassRule, Code
from .legend import UNKNOWN, Legend
from .tiles import Tile, tiles_of

RADIUS = 1000.0  # m
_SEA, _WATER, _LAKE = (COVERS.index(name) for name in ("sea", "water", "lake"))
_SLICES, _IN_A_SECTOR = 36, 3  # a sector of 30° is tried at every 10°
_RAYS, _RINGS = 2, 10  # points in a slice, each standing for the same area
_TILE, _BATCH = 512, 2000
_LEGEND_CELLS = 100  # that are read on each side at least: a town alone would look like another legend
_LOOK = 2500.0  # m; the least distance to which the sea is looked for


@dataclass(frozen=True, eq=False)
class Cover:
    """For [site, class], whether the land cover allows it; every class where it has ``seen`` nothing.

    It may also show that a site is ``ashore``, with no sea within ``clear_km``, or with sea within ``sea_km``.
    """

    possible: np.ndarray
    seen: np.ndarray
    ashore: np.ndarray
    clear_km: np.ndarray
    sea_km: np.ndarray
    dense: np.ndarray  # whether a class that needs tall buildings was passed over

    @classmethod
    def unknown(cls, count: int, code: Code) -> Cover:
        seen, ashore, dense = np.zeros((3, count), bool)
        possible = np.ones((count, len(code.class_names)), bool)
        return cls(possible, seen, ashore, np.zeros(count), np.full(count, np.inf), dense)


def read_cover(
    code: Code,
    landcover: Raster,
    legend: Legend,
    sites: tuple[np.ndarray, np.ndarray, np.ndarray],
    wanted: np.ndarray,
    tall_city: bool,
    monitor: Monitor,
) -> Cover:
    """``sites`` are longitudes, latitudes and heights. Unless ``tall_city``, dense towns count as merely built up."""
    if not code.classes:
        raise InputError(f"{code.name} has no rules for land cover. Add its 'classes', or give no land cover.")
    lon, lat, heights = sites
    cover, classes = Cover.unknown(len(lon), code), set[float]()
    lake, sea = code.lake_shore, code.sea_shore
    look = max(_LOOK, 1000 * (lake.km + lake.width_km) + 500 if lake else 0, 1000 * sea.km + 500 if sea else 0)
    for tile in tiles_of(landcover, lon, lat, wanted, _TILE, monitor):
        farthest = heights[tile.sites].max() * max(rule.heights for rule in code.classes)
        kinds, start = tile.read(
            max(look, farthest, _LEGEND_CELLS * tile.spacing.min()),
            partial(legend.covers, raster=landcover, seen=classes),
            UNKNOWN,
        )
        at, rows = tile.at - start, tile.sites
        for first in range(0, len(rows), _BATCH):
            monitor.progress(0)
            part = slice(first, first + _BATCH)
            found = _classes(code, kinds, at[part], tile.per_metre, heights[rows[part]], tall_city)
            cover.possible[rows[part]], cover.dense[rows[part]] = found
        _waters(code, cover, tile, kinds, tuple(at.astype(int).T), look)
    legend.check(classes, landcover)
    return cover


def _classes(
    code: Code, kinds: np.ndarray, at: np.ndarray, per_metre: np.ndarray, heights: np.ndarray, tall_city: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The first rule that holds gives the class. One that gaps in the land cover leave open is possible too."""
    near = _sample(kinds, at, per_metre, np.full(len(at), RADIUS))
    possible = np.zeros((len(at), len(code.class_names)), bool)
    waiting, dense = np.ones(len(at), bool), np.zeros(len(at), bool)
    for rule in code.classes:
        surely, perhaps = _holds(rule, near)
        if (tall := perhaps & waiting & (rule.heights * heights > RADIUS)).any():
            far = _holds(rule, _sample(kinds, at[tall], per_metre, rule.heights * heights[tall]))
            surely[tall], perhaps[tall] = surely[tall] & far[0], far[1]
        if "city" in rule.cover and "built" not in rule.cover and not tall_city:
            dense |= waiting & surely
            continue
        possible[:, code.class_names.index(rule.name)] |= waiting & perhaps
        waiting &= ~surely
    return possible, dense


def _sample(kinds: np.ndarray, at: np.ndarray, per_metre: np.ndarray, radii: np.ndarray) -> np.ndarray:
    """[site, point in a slice, slice]."""
    bearings = (np.arange(_SLICES) + (np.arange(_RAYS)[:, None] + 0.5) / _RAYS) * (2 * np.pi / _SLICES)
    shares = np.sqrt((np.arange(_RINGS * _RAYS) + 0.5) / (_RINGS * _RAYS)).reshape(_RINGS, _RAYS, 1)
    steps = per_metre @ np.array([(shares * np.sin(bearings)).ravel(), (shares * np.cos(bearings)).ravel()])
    reach = radii[:, None].astype(np.float32)
    row, column = (
        (reach * step.astype(np.float32) + own[:, None].astype(np.float32)).astype(np.int32)
        for own, step in zip(at.T, steps)
    )
    return kinds.ravel().take(row * kinds.shape[1] + column).reshape(len(at), -1, _SLICES)


def _holds(rule: ClassRule, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Whether it surely does, and whether it does if every gap is of its cover."""
    if rule.rule == OTHERWISE:
        return np.ones(len(samples), bool), np.ones(len(samples), bool)
    own, gaps = _in_sectors(samples, [COVERS.index(name) for name in rule.cover]), _in_sectors(samples, [UNKNOWN])
    needed = rule.share * _IN_A_SECTOR * _RAYS * _RINGS - 1e-6
    combine = np.any if rule.rule == ANY_SECTOR else np.all
    return combine(own >= needed, axis=1), combine(own + gaps >= needed, axis=1)


def _in_sectors(samples: np.ndarray, kinds: Sequence[int]) -> np.ndarray:
    slices = np.sum([(samples == kind).sum(axis=1, dtype=np.uint8) for kind in kinds], axis=0, dtype=np.uint8)
    return np.sum([np.roll(slices, turn, axis=1) for turn in range(_IN_A_SECTOR)], axis=0, dtype=np.uint8)


def _waters(
    code: Code, cover: Cover, tile: Tile, kinds: np.ndarray, cells: tuple[np.ndarray, ...], look: float
) -> None:
    """Distances run between the centres of cells, so they are right to one cell."""
    rows, cell = tile.sites, tile.spacing.max()

    def metres_to(mask: np.ndarray) -> np.ndarray:
        return distance_transform_edt(~mask, tile.spacing) if mask.any() else np.broadcast_to(np.inf, mask.shape)

    to_sea, to_gap, water = metres_to(kinds == _SEA)[cells], metres_to(kinds == UNKNOWN)[cells], kinds == _WATER
    clear = np.minimum.reduce([to_sea, to_gap, metres_to(water)[cells]])
    cover.seen[rows], cover.ashore[rows] = True, clear > 0
    cover.clear_km[rows] = np.clip(clear - cell, 0, look) / 1000
    cover.sea_km[rows] = np.where(to_sea <= look, to_sea + cell / 2, np.inf) / 1000
    if lake := code.lake_shore:
        half, index = 500 * lake.width_km, code.class_names.index(lake.name)
        water |= kinds == _LAKE
        middles = water & (metres_to(~water) >= half) if water.any() else water
        beside = metres_to(middles)[cells] <= 1000 * lake.km + half
        cover.possible[rows[beside]] = False
        cover.possible[rows[beside | (to_gap <= 1000 * lake.km)], index] = True
