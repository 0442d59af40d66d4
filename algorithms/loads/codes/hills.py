"""The topography coefficient of many sites, by EN 1991-1-4, annex A.3.

The landforms are those of ``terrain.landforms``. They are found once along parallel lines through the DEM, a cell
apart, and each site takes those of its nearest line, so that a town costs little more than a street.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import ndimage

from ...defaults import SECTORS
from ...monitor import Monitor
from ...raster import Raster
from ...terrain.landforms import find_landforms
from ...terrain.speedup import GENTLEST
from .placing import ALTITUDES
from .speedups import influence, speed_up
from .tiles import Tile, per_metre, positions_of, tiles_of

MIN_RISE = 10.0  # m, as in the algorithm Orography
REACH = 10_000.0  # m upwind and downwind
COARSE = 100.0  # m; larger cells flatten ordinary hills
LANDFORM = ("hill_dir", "hill_h", "hill_lu", "hill_ld", "hill_x", "hill_s")
_LEAST_SEEN = 500.0  # m of ground on each side of a site
_FINEST_STEP, _FINEST_SPACING = 2.0, 10.0  # m along a line, and between lines
_MOST_CELLS = 1500  # of reach, which keeps a window of a very fine DEM in memory
_SEA_BED = -10.0  # m
_PROBES = 25  # cells of a gap in the DEM that are tested for being at sea

AtSea = Callable[[np.ndarray, np.ndarray], np.ndarray]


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


def find_hills(
    dem: Raster,
    lon: np.ndarray,
    lat: np.ndarray,
    heights: np.ndarray,
    wanted: np.ndarray,
    at_sea: AtSea,
    monitor: Monitor,
) -> Hills:
    """The highest factor of 12 directions. Nodata and sea bed that reach the sea count as sea level."""
    hills = Hills.flat(heights.shape)
    scale = per_metre(dem, dem.grid.height / 2, dem.grid.width / 2)
    cell = float(np.linalg.norm(np.linalg.inv(scale), axis=0).max())
    reach = min(REACH, _MOST_CELLS * cell)
    size = int(np.clip(2 * REACH / cell, 32, 1024))
    for tile in tiles_of(dem, lon, lat, wanted, size, monitor):
        ground, start = tile.read(reach, partial(_elevations, dem), np.inf)
        _level_the_sea(ground, start, dem, at_sea)
        hills.coarse[tile.sites], hills.seen[tile.sites] = tile.spacing.max() > COARSE, True
        steep = _may_be_steep(ground, tile.spacing)
        for bearing in np.arange(SECTORS // 2) * 360 / SECTORS:
            monitor.progress(0)
            _along(hills, tile, (ground, start), bearing, reach if steep else _LEAST_SEEN, heights, steep)
    return hills


def _elevations(dem: Raster, stored: np.ndarray) -> np.ndarray:
    values = dem.scaled(stored).astype(np.float32)
    return np.where(values > ALTITUDES[1], np.nan, values)


def _level_the_sea(ground: np.ndarray, start: np.ndarray, dem: Raster, at_sea: AtSea) -> None:
    """In place. What is off the raster, marked as infinite, and the other gaps end as NaN."""
    gaps = np.isnan(ground) | (ground < _SEA_BED)
    if gaps.any():
        labels, count = ndimage.label(gaps)
        cells = np.flatnonzero(gaps)
        owners = labels.ravel()[cells]
        probes = np.union1d(
            np.unique(owners, return_index=True)[1], np.arange(0, len(cells), len(cells) // _PROBES + 1)
        )
        row, column = np.unravel_index(cells[probes], ground.shape)
        sea = np.zeros(count + 1, bool)
        sea[owners[probes][at_sea(*positions_of(dem, row + start[0] + 0.5, column + start[1] + 0.5))]] = True
        ground[sea[labels]] = 0
    ground[np.isinf(ground) | (ground < ALTITUDES[0])] = np.nan


def _may_be_steep(ground: np.ndarray, spacing: np.ndarray) -> bool:
    """A slope that counts rises ``MIN_RISE`` within twice the length that the gentlest one needs, or within a cell."""
    known = ~np.isnan(ground)
    size = np.ceil(2 * MIN_RISE / GENTLEST / spacing).astype(int) + 2
    top = ndimage.maximum_filter(np.where(known, ground, -np.inf), size)
    bottom = ndimage.minimum_filter(np.where(known, ground, np.inf), size)
    return bool((top - bottom >= MIN_RISE).any())


def _along(
    hills: Hills,
    tile: Tile,
    window: tuple[np.ndarray, np.ndarray],
    bearing: float,
    reach: float,
    heights: np.ndarray,
    steep: bool,
) -> None:
    """Raises ``hills`` to the factors of the winds from a bearing and from its opposite."""
    (ground, start), cell = window, float(tile.spacing.max())
    step, spacing = max(cell / 4, _FINEST_STEP), max(tile.spacing.min(), _FINEST_SPACING)
    sine, cosine = np.sin(np.radians(bearing)), np.cos(np.radians(bearing))
    axes = tile.per_metre @ np.array([[-sine, cosine], [-cosine, -sine]])  # cells for a metre downwind, and across
    origin = tile.corner + tile.size // 2 + 0.5
    down, across = np.linalg.solve(axes, (tile.at - origin).T)
    lines, line = np.unique(np.round(across / spacing), return_inverse=True)
    half = np.abs(np.linalg.inv(axes)[0]).sum() * (tile.size / 2 + 1) + reach
    x = np.arange(-np.ceil(half / step), np.ceil(half / step) + 1) * step
    order = np.lexsort((down, line))
    forms, firsts, lasts, first = [], [], [], 0
    for offset, own in zip(lines * spacing, np.split(down[order], np.flatnonzero(np.diff(line[order])) + 1)):
        cells = (origin - start - 0.5 + axes[:, 1] * offset)[:, None] + axes[:, :1] * x
        profile = ndimage.map_coordinates(ground, cells, float, order=1, cval=np.nan, prefilter=False)
        seen = np.zeros(len(own), bool)
        for piece in _pieces(profile):
            ends = x[piece.start], x[piece.stop - 1]
            low, high = np.searchsorted(own, ends[0] - cell), np.searchsorted(own, ends[1] + cell)
            seen |= (own >= ends[0] + _LEAST_SEEN) & (own <= ends[1] - _LEAST_SEEN)
            if steep and high > low and len(found := _landforms(x[piece], profile[piece], cell)):
                spans = np.sort(found[:, 4, None] + found[:, 5, None] * influence(*found[:, 1:4].T), axis=1)
                forms.append(found)
                firsts.append(first + np.searchsorted(own, spans[:, 0]).clip(low, high))
                lasts.append(first + np.searchsorted(own, spans[:, 1], "right").clip(low, high))
        hills.seen[tile.sites[order[first : first + len(own)]]] &= seen
        first += len(own)
    if forms:
        found, begin = np.concatenate(forms), np.concatenate(firsts)
        counts = np.concatenate(lasts) - begin
        form = np.repeat(np.arange(len(found)), counts)
        site = order[np.arange(len(form)) + (begin - np.cumsum(counts) + counts)[form]]
        _raise(hills, tile.sites[site], found[form], down[site], bearing, heights)


def _pieces(profile: np.ndarray) -> Iterator[slice]:
    turns = np.flatnonzero(np.diff(np.isnan(profile), prepend=True, append=True)).tolist()
    return (slice(first, last) for first, last in zip(turns[::2], turns[1::2]))


def _landforms(x: np.ndarray, ground: np.ndarray, cell: float) -> np.ndarray:
    """Rows of: whole, H, Lu, Ld or NaN, the crest's x, and 1 or -1 for a wind along or against x."""
    if len(x) < 3 or np.ptp(ground) < MIN_RISE or np.abs(np.diff(ground)).max() <= GENTLEST * (x[1] - x[0]):
        return np.empty((0, 6))
    rows = []
    for way in (1, -1):
        for form, _, whole in find_landforms(way * x[::way], ground[::way], MIN_RISE, margin=2 * cell):
            rows.append((whole, form.rise, form.upwind_length, form.lee_length or np.nan, -way * form.distance, way))
    return np.array(rows).reshape(-1, 6)


def _raise(
    hills: Hills, sites: np.ndarray, forms: np.ndarray, down: np.ndarray, bearing: float, heights: np.ndarray
) -> None:
    whole, rise, upwind, lee, crest, way = forms.T
    distance = way * (down - crest)
    for column in range(heights.shape[1]):
        factor, s = speed_up(rise, upwind, lee, distance, heights[sites, column])
        higher = np.flatnonzero(factor > hills.c_t[sites, column])
        higher = higher[np.argsort(factor[higher])]  # of a site's several, the last one written stays
        hills.c_t[sites[higher], column] = factor[higher]
        if column == 0:
            fields = np.where(way > 0, bearing, bearing + 180), rise, upwind, lee, distance, s
            hills.landform[sites[higher]] = np.column_stack([values[higher] for values in fields])
            hills.cut[sites[(factor > 1) & (whole == 0)]] = True
