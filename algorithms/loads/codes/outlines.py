"""Polygons in WGS 84 against many points: which lie inside, and how far each is from an outline."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from pyproj import CRS, Geod
from scipy.spatial import cKDTree

from ...geodesy import WGS84, geocentric
from ...regions import Regions, contains
from .code import Circle

KM_A_DEGREE = 111.2
_STEP = 0.1 / KM_A_DEGREE  # between an outline's points, so a distance is at most 50 m too long
_MANY = 5000  # places, for which it pays to see first whether an outline comes near any


class Outline:
    """Points along lines, as rows of longitude and latitude."""

    def __init__(self, points: np.ndarray) -> None:
        self.points = points

    @classmethod
    def along(cls, edges: np.ndarray) -> Outline:
        """From ``edges_of``."""
        spans = edges[:, 1] - edges[:, 0]
        counts = np.ceil(np.hypot(*spans.T) / _STEP).astype(int)
        edge = np.repeat(np.arange(len(edges)), counts)
        share = (np.arange(len(edge)) - (np.cumsum(counts) - counts)[edge]) / counts[edge]
        return cls(edges[edge, 0] + share[:, None] * spans[edge])

    @cached_property
    def places(self) -> np.ndarray:
        return geocentric(*self.points.T)

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(
            self.places, leafsize=64, balanced_tree=False, compact_nodes=False
        )  # five times faster from afar

    def km(self, places: np.ndarray, within: float = np.inf) -> np.ndarray:
        """The distance from each ``geocentric`` place; infinite if it is more than ``within`` km."""
        if not (len(self.points) and len(places)):
            return np.full(len(places), np.inf)
        if within < np.inf and len(places) > _MANY:
            low, high = (np.array([end(axis) for axis in places.T]) for end in (np.min, np.max))
            if not (np.abs(self.places - (low + high) / 2) <= (high - low) / 2 + 1000 * within).all(axis=1).any():
                return np.full(len(places), np.inf)
        return self._tree.query(places, distance_upper_bound=1000 * within)[0] / 1000


def in_wgs84(regions: Regions) -> Regions:
    """Quick if they already are, however their CRS is spelt."""
    same = CRS.from_user_input(regions.crs).equals(WGS84, ignore_axis_order=True)
    return replace(regions, crs=WGS84) if same else regions.to(WGS84)


def edges_of(shape: Any) -> np.ndarray:
    """A MultiPolygon's edges, as [edge, start or end, longitude or latitude]."""
    rings = [np.asarray(ring.coords)[:, :2] for part in shape.geoms for ring in (part.exterior, *part.interiors)]
    return np.concatenate([np.empty((0, 2, 2)), *(np.stack([ring[:-1], ring[1:]], axis=1) for ring in rings)])


def inside(shape: Any, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    found = np.zeros(len(lon), bool)
    if not shape.is_empty:
        west, south, east, north = shape.bounds
        rows = np.flatnonzero((lon >= west) & (lon <= east) & (lat >= south) & (lat <= north))
        if rows.size:
            found[rows] = contains(shape, lon[rows], lat[rows])
    return found


def in_circles(circles: Iterable[Circle], places: np.ndarray) -> np.ndarray:
    found = np.zeros(len(places), bool)
    for lon, lat, km in circles:
        offset = places - geocentric(lon, lat)
        found |= np.einsum("ij,ij->i", offset, offset) <= (1000 * km) ** 2
    return found


def middles_of(shapes: Iterable[Any]) -> np.ndarray:
    """Longitudes and latitudes of a point inside each."""
    return np.array([shape.representative_point().coords[0] for shape in shapes]).reshape(-1, 2).T


def area_km2(ring: Any) -> float:
    return abs(float(Geod(ellps="WGS84").polygon_area_perimeter(*np.asarray(ring.coords).T[:2])[0])) / 1e6
