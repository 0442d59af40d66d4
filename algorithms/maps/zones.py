"""From a map to zones, each of which takes its upper limit (Gatey 2011, 4.4.3)."""

from __future__ import annotations

import math
from collections import defaultdict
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

_MOST_ZONES = 200
_MOST_CELLS = 50_000_000
_ROUNDING = 1e-6  # relative; a map stored as 24.000002 belongs to the zone of 24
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
    monitor: Monitor = LOG,
) -> list[Zone]:
    """Zones in rising order, in the raster's CRS. They follow cell edges, so they tile the map's data exactly.

    ``smoothing`` is the standard deviation of a Gaussian filter, in cells. A patch smaller than ``min_cells``, or
    nowhere wider than one cell, is a sliver and joins a neighbour; ``min_cells`` of 1 keeps every patch.
    """
    if not (step > 0 and smoothing >= 0):
        raise InputError("The step must be above 0, and the smoothing 0 or more.")
    if raster.grid.height * raster.grid.width > _MOST_CELLS:
        raise InputError(f"{raster.name} has more than {_MOST_CELLS:,} cells. Resample it to larger cells for zoning.")
    values = raster.read().astype(np.float32)
    known = ~np.isnan(values)
    if not known.any():
        raise InputError(f"{raster.name} holds nothing but nodata. Give a map with values.")
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    if (high - low) / step > _MOST_ZONES:
        raise InputError(
            f"{raster.name} runs from {low:g} to {high:g}, which makes over {_MOST_ZONES} zones in steps of {step:g}. "
            "Give a larger step, or declare the raster's nodata value."
        )
    filtered = _low_pass(values, known, smoothing)[known].astype(float)
    steps = np.ceil((filtered - _ROUNDING * np.abs(filtered)) / step)
    below = int(steps.min()) - 1
    levels = np.zeros(values.shape, dtype=np.int16)  # 0 is nodata
    levels[known] = steps - below
    if min_cells > 1:
        _merge_slivers(levels, min_cells, monitor.part(0.1, 0.7))

    patches: dict[int, list[Polygon]] = defaultdict(list)
    for level, rings in backend.choose().outlines(levels):
        monitor.progress(0.8)
        patches[level] += _polygons(rings, raster.grid)
    zones = []
    for number, level in enumerate(monitor.part(0.8, 1).each(sorted(patches)), start=1):
        inside = values[levels == level]
        v_min, v_max = round(float(inside.min()), 4), round(float(inside.max()), 4)
        v_ref = round((level + below) * step, 9)
        zones.append(Zone(number, v_ref, v_min, v_max, MultiPolygon(patches[level])))
        if v_max > v_ref + _WORTH_A_WARNING * step:
            monitor.warn(
                f"The map reaches {v_max:.2f} inside the zone of {v_ref:g}, where a peak or an edge was smoothed "
                "away. To keep every peak, set the smoothing to 0 and the smallest patch to 1."
            )
    return zones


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
        rows, columns = np.nonzero(sliver[patches])
        around = np.pad(levels, 1)
        beside = np.array([around[rows + 1 + i, columns + 1 + j] for i, j in ((0, 1), (0, -1), (1, 0), (-1, 0))])
        change = np.where(beside > 0, (beside - level) * (1 if upward else -1), 0)
        nearest = np.full(count + 1, math.inf)
        np.minimum.at(nearest, patches[rows, columns], np.where(change > 0, change, math.inf).min(axis=0))
        shift = np.where(np.isinf(nearest), 0, nearest).astype(levels.dtype)[patches[rows, columns]]
        levels[rows, columns] += shift if upward else -shift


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
