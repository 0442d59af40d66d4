"""Regions taken together: merged by name, freed of overlaps, and raised to a minimum area."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from ..geodesy import metres_per_unit
from ..monitor import Monitor, listing
from ..regions import Regions
from ..zonedefaults import ZONE_GAP
from .zonerules import Limits, report_min_area, too_small

_OVERLAP = 0.001  # of a region; less is a sliver along a border


def merged(regions: Regions, keys: Sequence[Hashable]) -> tuple[Regions, list[int]]:
    """One region for each key, and the first of its rows."""
    groups = defaultdict(list)
    for index, key in enumerate(keys):
        groups[key].append(index)
    first = [rows[0] for rows in groups.values()]
    shapes = [regions.union(rows) if len(rows) > 1 else regions.shapes[rows[0]] for rows in groups.values()]
    table = None if regions.table is None else regions.table.iloc[first].reset_index(drop=True)
    return Regions([regions.names[index] for index in first], shapes, regions.crs, table), first


def without_overlaps(zones: Regions, what: str, monitor: Monitor) -> Regions:
    """``zones`` come in falling order of value, so that the higher keeps an overlap."""
    apart = zones.apart()
    lost = [
        name
        for name, before, after in zip(zones.names, zones.shapes, apart.shapes)
        if after.area < (1 - _OVERLAP) * before.area
    ]
    if lost:
        monitor.warn(f"{what} overlap. There the higher zone holds, and these give way: {listing(lost)}.")
    return apart


def raise_small_groups(
    levels: np.ndarray, regions: Regions, areas: np.ndarray, limits: Limits, least: float, monitor: Monitor
) -> None:
    """From the lowest level up, neighbours of one level that are too small together take the next that they touch."""
    first, second = _neighbours(regions, too_small(areas, least) & (levels > 0), monitor)
    before, kept = levels.copy(), []
    for level in np.unique(levels[levels > 0]):
        alike = (levels[first] == level) & (levels[second] == level)
        links = coo_matrix((np.ones(alike.sum()), (first[alike], second[alike])), shape=(len(levels),) * 2)
        groups = connected_components(links, directed=False)[1]
        sizes = np.bincount(groups, areas)
        for group in np.unique(groups[(levels == level) & too_small(sizes, least)[groups]]):
            beside = levels[second[groups[first] == group]]
            if (beside > level).any():
                levels[groups == group] = beside[beside > level].min()
            else:
                kept.append((limits.value(level), float(sizes[group])))
    report_min_area(least, float(areas[levels > before].sum()), kept, monitor)


def _neighbours(regions: Regions, chosen: np.ndarray, monitor: Monitor) -> np.ndarray:
    """Two rows: each chosen region, and each that shares more than a corner with it, across a sliver if need be."""
    pairs, widest = [], 1000 * ZONE_GAP / metres_per_unit(regions.crs)
    for index in monitor.each(np.flatnonzero(chosen)):
        gap = min(widest, 0.01 * math.sqrt(regions.shapes[index].area))
        grown = regions.shapes[index].simplify(gap / 10).buffer(gap, 2)
        others = regions.meeting(index, gap)
        pairs += [(index, other) for other in others if grown.intersection(regions.shapes[other]).area > 3 * gap**2]
    return np.array(pairs, dtype=int).reshape(-1, 2).T
