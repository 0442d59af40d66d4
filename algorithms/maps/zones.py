"""From a map to zones, each of which takes its upper limit (Gatey 2011, 4.4.3)."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import ndimage
from shapely.geometry import MultiPolygon, Polygon
from shapely.validation import make_valid

from ..defaults import ZONE_MIN_CELLS, ZONE_SMOOTHING, ZONE_STEP
from ..errors import InputError
from ..monitor import LOG, Monitor
from ..raster import Grid, Raster, backend
from .cells import CellAreas
from .zonerules import Limits, check_min_area, report_min_area, too_small, warn_if_no_design_map

_MOST_CELLS = 50_000_000
_BLOCK = 1024  # cells a side that are held as doubles at once
_SIDES = (
    (np.s_[:, :-1], np.s_[:, 1:]),
    (np.s_[:, 1:], np.s_[:, :-1]),
    (np.s_[:-1], np.s_[1:]),
    (np.s_[1:], np.s_[:-1]),
)
_WORTH_A_WARNING = 0.1  # of a step


@dataclass(frozen=True, eq=False)
class Zone:
    """All the land whose reference value is ``v_ref``. ``v_min`` and ``v_max`` are the unfiltered map's range in it."""

    zone: int
    v_ref: float
    v_min: float
    v_max: float
    geometry: MultiPolygon


def zone_map(
    raster: Raster,
    *,
    step: float = ZONE_STEP,
    smoothing: float = ZONE_SMOOTHING,
    min_cells: int = ZONE_MIN_CELLS,
    breaks: Sequence[float] = (),
    min_area_km2: float = 0.0,
    monitor: Monitor = LOG,
) -> list[Zone]:
    """Zones in rising order, in the raster's CRS. They follow cell edges, so they tile the map's data exactly.

    ``smoothing`` is the standard deviation of a Gaussian filter, in cells. A patch smaller than ``min_cells``, or
    nowhere wider than one cell, is a sliver and joins a neighbour; ``min_cells`` of 1 keeps every patch.
    ``breaks`` are upper limits that take the place of the multiples of ``step``. A patch below ``min_area_km2`` joins
    its next higher neighbour, and stays if it has none.
    """
    if not (step > 0 and smoothing >= 0):
        raise InputError("The step must be above 0, and the smoothing 0 or more.")
    check_min_area(min_area_km2)
    if raster.grid.height * raster.grid.width > _MOST_CELLS:
        raise InputError(f"{raster.name} has more than {_MOST_CELLS:,} cells. Resample it to larger cells for zoning.")
    warn_if_no_design_map(raster, monitor)
    values = np.empty((raster.grid.height, raster.grid.width), np.float32)
    for window in raster.grid.windows(_BLOCK):
        values[window.slices] = raster.read(window)
    if np.isnan(values).all():
        raise InputError(f"{raster.name} holds nothing but nodata. Give a map with values.")
    limits = Limits.spanning(float(np.nanmin(values)), float(np.nanmax(values)), step, breaks, raster.name)
    levels = _levels(values, smoothing, limits, raster.grid)
    if min_cells > 1:
        _merge_slivers(levels, min_cells, monitor.part(0.1, 0.6))
    if min_area_km2:
        _raise_small_patches(levels, raster.grid, limits, min_area_km2, monitor.part(0.6, 0.8))

    patches: dict[int, list[Polygon]] = defaultdict(list)
    for level, rings in backend.choose().outlines(levels):
        monitor.progress(0.8)
        patches[level] += _polygons(rings, raster.grid)
    limits.warn_if_passed(max(patches), monitor)
    zones = []
    for number, level in enumerate(monitor.part(0.8, 1).each(sorted(patches)), start=1):
        inside = values[levels == level]
        v_min, v_max = round(float(inside.min()), 4), round(float(inside.max()), 4)
        v_ref = limits.value(level)
        zones.append(Zone(number, v_ref, v_min, v_max, MultiPolygon(patches[level])))
        if v_max > v_ref + _WORTH_A_WARNING * limits.narrowest:
            monitor.warn(
                f"The map reaches {v_max:.2f} inside the zone of {v_ref:g}, where a peak or an edge was smoothed "
                "away. To keep every peak, set the smoothing to 0 and the smallest patch to 1."
            )
    return zones


def _levels(values: np.ndarray, smoothing: float, limits: Limits, grid: Grid) -> np.ndarray:
    """Each cell's level in the filtered map; 0 is nodata."""
    known = ~np.isnan(values)
    filtered = _low_pass(values, known, smoothing)
    levels = np.zeros(values.shape, dtype=np.int16)
    for block in (window.slices for window in grid.windows(_BLOCK)):
        levels[block][known[block]] = limits.levels(filtered[block][known[block]])
    return levels


def _low_pass(values: np.ndarray, known: np.ndarray, sigma: float) -> np.ndarray:
    """Only cells with data count, so that coasts and edges are not pulled down."""
    if sigma == 0:
        return values
    total = ndimage.gaussian_filter(np.where(known, values, 0), sigma, mode="constant")
    return total / np.maximum(ndimage.gaussian_filter(known.astype(np.float32), sigma, mode="constant"), 1e-30)


def _merge_slivers(levels: np.ndarray, min_cells: int, monitor: Monitor) -> None:
    """Slivers join the next zone up, which is the safe side. Only those above all their neighbours then go down."""
    present = range(1, int(levels.max()) + 1)
    for level, upward in monitor.each(
        [(level, True) for level in present] + [(level, False) for level in present[::-1]]
    ):
        mask = levels == level
        patches, count = ndimage.label(mask)
        wide = np.zeros(count + 1, dtype=bool)
        wide[patches[1:, 1:][mask[1:, 1:] & mask[:-1, 1:] & mask[1:, :-1] & mask[:-1, :-1]]] = True
        sliver = ~wide | (np.bincount(patches.ravel(), minlength=count + 1) < min_cells)
        sliver[0] = False
        _join_neighbours(levels, level, patches, sliver, upward)


def _raise_small_patches(levels: np.ndarray, grid: Grid, limits: Limits, least: float, monitor: Monitor) -> None:
    """From the lowest level up, so that a patch that is still too small after joining another goes up again."""
    cells, measure = np.empty(levels.shape, np.float32), CellAreas(grid)
    for window in grid.windows(_BLOCK):
        cells[window.slices] = measure(window)
    before, kept = levels.copy(), []
    for level in monitor.each(range(1, int(levels.max()) + 1)):
        patches, count = ndimage.label(levels == level)
        inside = patches > 0
        areas = np.bincount(patches[inside], cells[inside], count + 1)
        small = too_small(areas, least)
        small[0] = False
        stayed = small & ~_join_neighbours(levels, level, patches, small, True)
        kept += [(limits.value(level), float(area)) for area in areas[stayed]]
    report_min_area(least, float(cells[levels != before].sum(dtype=float)), kept, monitor)


def _join_neighbours(
    levels: np.ndarray, level: int, patches: np.ndarray, chosen: np.ndarray, upward: bool
) -> np.ndarray:
    """The chosen patches of a level take the nearest level above, or below, that they touch. Which of them did."""
    moving, nearest = chosen[patches], np.full(len(chosen), math.inf)
    for here, there in _SIDES:
        edge = moving[here] & (levels[there] > level if upward else (levels[there] > 0) & (levels[there] < level))
        np.minimum.at(nearest, patches[here][edge], np.abs(levels[there][edge] - level))
    shift = np.where(np.isinf(nearest), 0, nearest).astype(levels.dtype)
    levels[moving] += (shift if upward else -shift)[patches[moving]]
    return shift > 0


def _polygons(rings: list[Any], grid: Grid) -> list[Polygon]:
    """Valid polygons for one patch, whose outline may touch itself at a corner.

    Every cell corner on the outline is a vertex. Neighbours then share all their vertices, and stay without gaps
    when they are reprojected.
    """
    outlines = [np.column_stack(grid.coordinates(*_every_corner(np.array(ring)).T[::-1])) for ring in rings]
    polygon = Polygon(outlines[0], outlines[1:])
    if polygon.is_valid:
        return [polygon]
    mended = make_valid(polygon)
    return list(getattr(mended, "geoms", [mended]))


def _every_corner(ring: np.ndarray) -> np.ndarray:
    moves = np.diff(ring, axis=0)
    steps = np.repeat(np.sign(moves), np.abs(moves).sum(axis=1).round().astype(int), axis=0)
    return np.vstack([ring[:1], ring[0] + np.cumsum(steps, axis=0)])
