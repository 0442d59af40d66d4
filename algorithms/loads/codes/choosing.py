"""The zone, class and category of each site: of all that the data allow, those with the highest peak pressure."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .code import Code
from .formulas import exposure
from .placing import Distance, Zoning

_TIE = 1e-9  # in favour of the likely zone and distance, where the pressures are the same


@dataclass(frozen=True, eq=False)
class Choice:
    """Indices in the code's lists. In the chosen zone, the category depends on the ``coast`` or on the ``cover``."""

    zone: np.ndarray
    roughness: np.ndarray
    category: np.ndarray
    coast: np.ndarray
    cover: np.ndarray


@dataclass(frozen=True, eq=False)
class Options:
    """``classes`` is [site, class], and ``shored`` marks the sites whose class the sea's shore may decide.

    ``category`` is the given one, or -1. ``speeds`` is v_b for [site, zone].
    """

    zoning: Zoning
    coast: Distance
    classes: np.ndarray
    shored: np.ndarray
    category: np.ndarray
    altitude: np.ndarray
    speeds: np.ndarray
    height: np.ndarray


def choose(code: Code, options: Options) -> Choice:
    count, o = len(options.height), options
    c_e = np.column_stack([exposure(each.k_r, each.z_0, each.z_min, o.height).c_e for each in code.categories])
    zone, roughness, category = np.full((3, count), -1)
    best, (by_coast, by_cover) = np.zeros(count), np.zeros((2, count), bool)
    for index in range(o.speeds.shape[1]):
        rows = np.flatnonzero(o.zoning.possible[:, index])
        if not rows.size:
            continue
        scale = o.speeds[rows, index] ** 2 * (1 + _TIE * (o.zoning.likely[rows] == index))
        # For [site, class], a bit for each category that some distance gives; and for [site], the same over classes.
        over_distances, mixed = np.zeros(o.classes[rows].shape, int), np.zeros(len(rows), bool)
        for held, likely, classes, categories in _stretches(code, index, o, rows):
            here = np.zeros(len(rows), int)
            for own in range(o.classes.shape[1]):
                allowed = held & o.classes[rows, own]
                shown = np.where(classes >= 0, classes, own)
                found = np.where(o.category[rows] >= 0, o.category[rows], categories[shown])
                bits = np.where(allowed, 1 << found, 0)
                here, over_distances[:, own] = here | bits, over_distances[:, own] | bits
                pressure = np.where(allowed, scale * c_e[rows, found] * (1 + _TIE * (likely + own) / 100), 0)
                higher = pressure > best[rows]
                sites = rows[higher]
                best[sites], zone[sites] = pressure[higher], index
                roughness[sites], category[sites] = shown[higher], found[higher]
            mixed |= _several(here)
        won = zone[rows] == index
        by_coast[rows[won]], by_cover[rows[won]] = _several(over_distances).any(axis=1)[won], mixed[won]
    return Choice(zone, roughness, category, by_coast, by_cover)


def _several(bits: np.ndarray) -> np.ndarray:
    return bits & (bits - 1) > 0


def _stretches(
    code: Code, zone: int, options: Options, rows: np.ndarray
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]]:
    """For each stretch of distance and altitude over which nothing changes: the sites that may be in it, those that
    likely are, the class that it forces on each or -1, and the category of each class.
    """
    low, high, km = (values[rows] for values in (options.coast.low, options.coast.high, options.coast.km))
    chart = code.charts.get(code.zones[zone].name) if code.zones else None
    names, shore, free = code.category_names, code.sea_shore, np.full(len(rows), -1)
    wet = next((rule.name for rule in code.classes if "sea" in rule.cover), None)
    afloat = np.where(options.shored[rows], code.class_names.index(wet) if wet else -1, -1)
    same = np.arange(len(code.class_names))
    start = 0.0
    for band in chart.sea if chart else (None,):
        end = band.coast_km if band else np.inf
        categories = np.full(len(same), names.index(band.categories["category"])) if band else same
        yield (low < -start) & (high >= -end), (km < -start) & (km >= -end), afloat, categories
        start = end
    limits = {np.inf, *(band.coast_km for band in (chart.land if chart else ())), *([shore.km] if shore else [])}
    start = -np.inf
    for end in sorted(limits):
        held, likely = (high >= 0) & (high > start) & (low <= end), (km >= 0) & (km > start) & (km <= end)
        forced = free
        if shore and end <= shore.km:
            forced = np.where(options.shored[rows], code.class_names.index(shore.name), -1)
        for band in (band for band in chart.land if band.coast_km >= end) if chart else (None,):
            under = held & (options.altitude[rows] <= (band.altitude if band else np.inf))
            categories = np.array([names.index(band.categories[name]) for name in code.class_names]) if band else same
            if under.any():
                yield under, likely, forced, categories
            held = held & ~under
        start = end
