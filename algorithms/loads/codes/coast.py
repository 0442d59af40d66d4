"""The sea's coast, from a world map and, where it reaches, a finer layer. Land borders and lakes are no coasts."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from shapely.geometry import MultiPolygon, Polygon
from shapely.ops import clip_by_rect, unary_union

from ...geodesy import geocentric
from ...regions import polygons_of
from .outlines import KM_A_DEGREE, Outline, area_km2, edges_of, inside

Box = tuple[float, float, float, float]  # west, south, east, north, in WGS 84

WORLD_TOLERANCE = 3.0  # km. docs/codes.md compares Natural Earth's lines with ISTAT's
FINER_TOLERANCE = 1.0  # km. It also covers positions that are rounded to 0.01°
FARTHEST = 300.0  # km; a greater distance to the coast is given as this
_SEA_KM2 = 100_000.0  # a larger hole in the land is a sea, as the Caspian
_BAY = 15.0  # km of water that a finer layer may show where the world map has land


def surroundings(lon: np.ndarray, lat: np.ndarray) -> Box:
    """A box that holds every coast within ``FARTHEST`` of these positions."""
    rise = FARTHEST / KM_A_DEGREE
    south, north = max(np.nanmin(lat) - rise, -90), min(np.nanmax(lat) + rise, 90)
    run = rise / max(np.cos(np.radians(max(-south, north))), 0.05)
    return float(max(np.nanmin(lon) - run, -180)), float(south), float(min(np.nanmax(lon) + run, 180)), float(north)


def merged(shapes: Iterable[Any], box: Box) -> MultiPolygon:
    """The union, within a box."""
    return polygons_of(unary_union([clipped(shape, box) for shape in shapes]))


def clipped(shape: Any, box: Sequence[float]) -> MultiPolygon:
    return MultiPolygon() if shape.is_empty else polygons_of(clip_by_rect(shape, *box))


def filled(land: Any) -> MultiPolygon:
    """Without its lakes, enclaves and the slivers between its polygons."""
    if not any(part.interiors for part in land.geoms):
        return land
    parts = [Polygon(p.exterior, [ring for ring in p.interiors if area_km2(ring) > _SEA_KM2]) for p in land.geoms]
    solid = MultiPolygon(parts)
    return solid if solid.is_valid else polygons_of(unary_union(parts))  # an island in a lake


def tolerance_of(land: Any) -> float:
    """How far a layer's lines may be off, in km, judged by the usual length of its edges."""
    edges = edges_of(land)
    usual = np.median(np.linalg.norm(edges[:, 1] - edges[:, 0], axis=1)) * KM_A_DEGREE if len(edges) else 0
    return WORLD_TOLERANCE if usual > FINER_TOLERANCE else FINER_TOLERANCE


class Coast:
    """The coast of the ``world``'s land, within ``box``. ``near`` holds the positions that it is wanted for."""

    def __init__(self, world: Any, box: Box, tolerance: float, near: tuple[np.ndarray, np.ndarray] | None) -> None:
        self._box, self._near = box, near
        self._world, self._world_tolerance = filled(world), tolerance
        self._world_coast = self._coarse = self.outline(self._world)
        self._finer, self._tolerance = MultiPolygon(), tolerance
        self._fine = self._fine_border = Outline(np.empty((0, 2)))

    def outline(self, land: Any) -> Outline:
        """Without the cuts along the box, and without what is far from every position."""
        edges = edges_of(land)
        sides = np.reshape(self._box, (2, 2))
        cut = np.any([(np.abs(edges - side) < 1e-7).all(axis=1).any(axis=1) for side in sides], axis=0)
        edges = edges[~cut]
        if self._near is not None:
            rounded = np.unique(np.round(self._near[0]) + 1j * np.round(self._near[1]))
            spots = Outline(np.column_stack([rounded.real, rounded.imag]))
            edges = edges[np.isfinite(spots.km(geocentric(*edges[:, 0].T), FARTHEST + 2 * KM_A_DEGREE))]
        return Outline.along(edges)

    def inland(self, outline: Outline, foreign: Outline) -> np.ndarray:
        """Which points of another layer's outline are no coast: deep in the land, or nearer to foreign land."""
        to_sea = self._world_coast.km(outline.places, WORLD_TOLERANCE)
        found = foreign.km(outline.places, WORLD_TOLERANCE) < to_sea
        far = np.flatnonzero(np.isinf(to_sea) & ~found)
        found[far] = inside(self._world, *outline.points[far].T)
        return found

    def refine(self, land: Any, foreign: Outline, tolerance: float) -> None:
        """Take the coast from this land where it has one."""
        self._finer, self._tolerance = filled(land), tolerance
        outline = self.outline(self._finer)
        inland = self.inland(outline, foreign)
        self._fine, self._fine_border = Outline(outline.points[~inland]), Outline(outline.points[inland])
        other = self._world_coast.points[np.isinf(self._fine.km(self._world_coast.places, WORLD_TOLERANCE))]
        self._coarse = Outline(other[~inside(self._finer, *other.T)])

    def measure(self, lon: np.ndarray, lat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The distance to the coast, negative at sea, and how far it may be off, both in km. NaN outside the box."""
        west, south, east, north = self._box
        km, tolerance = np.full((2, len(lon)), np.nan)
        rows = (lon >= west) & (lon <= east) & (lat >= south) & (lat <= north)
        lon, lat = lon[rows], lat[rows]
        places = geocentric(lon, lat)
        fine, coarse = self._fine.km(places, FARTHEST), self._coarse.km(places, FARTHEST)
        land = inside(self._finer, lon, lat)
        offshore = ~land & (fine < _BAY)
        offshore[offshore] = fine[offshore] <= np.fmin(self._fine_border.km(places[offshore], _BAY), coarse[offshore])
        rest = ~land & ~offshore
        land[rest] = inside(self._world, lon[rest], lat[rest])
        km[rows] = np.where(land, 1, -1) * np.minimum(np.minimum(fine, coarse), FARTHEST)
        tolerance[rows] = np.where(fine <= coarse, self._tolerance, self._world_tolerance)
        return km, tolerance
