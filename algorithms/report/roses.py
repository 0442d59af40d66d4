"""The roughness around a station, as a rose of sectors and rings."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .axes import shades
from .layers import Tables

LIMITS = (0.005, 0.02, 0.05, 0.1, 0.3, 0.7)  # of z0, m
COLOURS = ("#b9dcf0", *shades(("#f3efc0", "#d3d583", "#7fa95a", "#2e5e3a"), len(LIMITS)))
_BANDS = np.array([400.0, 1000.0, 3000.0, 10_000.0])  # m; the sampled rings are joined into five
_HUB, _RADIUS = 8.0, 98.0
_UNKNOWN = "#d0d0d0"


@dataclass(frozen=True)
class Rose:
    """A path of arcs for each colour, to be stroked ``width`` wide. ``rings`` says what the rings are."""

    arcs: list[tuple[str, str]]
    width: float
    rings: str


def rose_of(tables: Tables, site: str) -> Rose | None:
    """From the sampled roughness, or else from the two lengths behind the factors."""
    table, rows = tables.roughness, tables.roughness.rows(site)
    if rows.size and np.isfinite(table["z0"][rows]).any():
        sectors, inner, outer, z0 = (table[name][rows] for name in ("sector", "r_inner", "r_outer", "z0"))
        if np.isnan(outer).any():
            return _rose(sectors, np.zeros(len(rows), dtype=int), z0, np.ones(len(rows)), "One length for each sector.")
        band = np.unique(np.searchsorted(_BANDS, outer), return_inverse=True)[1]
        edges = ", ".join(f"{outer[band == own].max() / 1000:g}" for own in range(band.max() + 1))
        return _rose(sectors, band, z0, outer**2 - inner**2, f"The rings end at {edges} km, and are not to scale.")
    table, rows = tables.factors, tables.factors.rows(site)
    z0 = np.r_[table["z0_local"][rows], table["z0_meso"][rows]]
    if not np.isfinite(z0).any():
        return None
    band, rings = np.repeat([0, 1], len(rows)), "The local length is inside, and the mesoscale one outside."
    return _rose(np.tile(table["sector"][rows], 2), band, z0, np.ones(len(z0)), rings)


def _rose(sectors: np.ndarray, band: np.ndarray, z0: np.ndarray, area: np.ndarray, rings: str) -> Rose:
    """A cell takes the area mean of ln z0."""
    bearings, sector = np.unique(np.nan_to_num(sectors), return_inverse=True)
    bands, known = int(band.max()) + 1, z0 > 0
    cell, count = (sector * bands + band)[known], len(bearings) * bands
    total = np.bincount(cell, area[known], count)
    mean = np.bincount(cell, area[known] * np.log(z0[known]), count) / np.where(total > 0, total, np.nan)
    classes = np.searchsorted(np.log(LIMITS) + 1e-9, mean)
    paths: dict[str, str] = {}
    for arc, number, unknown in zip(_arcs(tuple(bearings.tolist()), bands), classes.tolist(), np.isnan(mean).tolist()):
        colour = _UNKNOWN if unknown else COLOURS[number]
        paths[colour] = paths.get(colour, "") + arc
    return Rose(list(paths.items()), round((_RADIUS - _HUB) / bands - 0.8, 1), rings)


@lru_cache(maxsize=16)
def _arcs(bearings: tuple[float, ...], bands: int) -> list[str]:
    """Clockwise from north, about the origin; sector by sector, from the inside out."""
    half = min(np.diff([*bearings, bearings[0] + 360]).min(), 180) / 2 - 0.4
    arcs = []
    for bearing in bearings:
        for band in range(bands):
            radius = _HUB + (band + 0.5) * (_RADIUS - _HUB) / bands
            start, end = (
                f"{radius * math.sin(angle):.1f} {-radius * math.cos(angle):.1f}"
                for angle in (math.radians(bearing - half), math.radians(bearing + half))
            )
            arcs.append(f"M{start}A{radius:.3g} {radius:.3g} 0 0 1 {end}")
    return arcs


def legend() -> list[tuple[str, str]]:
    return list(zip(COLOURS, [*(f"≤{limit:g}" for limit in LIMITS), f">{LIMITS[-1]:g}"]))
