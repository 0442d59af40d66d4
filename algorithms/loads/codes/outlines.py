"""Polygons in WGS 84 against many points: which lie inside, and how far each is from an outline."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from pyproj import Geod
from scipy.spatial import cKDTree
from shapely import vectorized

from ...geodesy import geocentric
from ...regions import _densified
from .code import Circle

KM_A_DEGREE = 111.2
_STEP = 0.1 / KM_A_DEGREE  # between an outline's points, so a distance is at most 50 m too long
_SPARSE, _NEAR_KM = 16, 5.0  # from this far, every 16th point is as good: within 65 m


class Outline:
    """Points along lines, as rows of longitude and latitude."""

    def __init__(self, points: np.ndarray) -> None:
        self.points = points

    @classmethod
    def of(cls, rings: Iterable[Any]) -> Outline:
        lines = (np.column_stack(_densified(*np.asarray(ring.coords).T[:2], _STEP)) for ring in rings)
        return cls(np.concatenate([np.empty((0, 2)), *lines]))

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(geocentric(*self.points.T), balanced_tree=False)

    @cached_property
    def _sparse(self) -> cKDTree:
        return cKDTree(geocentric(*self.points[::_SPARSE].T), balanced_tree=False)

    def km(self, places: np.ndarray, within: float = np.inf) -> np.ndarray:
        """The distance from each ``geocentric`` place; infinite if it is more than ``within`` km."""
        if not (len(self.points) and len(places)):
            return np.full(len(places), np.inf)
        gap = _SPARSE * _STEP * KM_A_DEGREE
        km = self._sparse.query(places, distance_upper_bound=1000 * (within + gap))[0] / 1000
        if (near := km < _NEAR_KM + gap).any():
            km[near] = self._tree.query(places[near])[0] / 1000
        return np.where(km <= within, km, np.inf)


def rings_of(shape: Any) -> list[Any]:
    return [ring for part in shape.geoms for ring in (part.exterior, *part.interiors)]


def inside(shape: Any, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    found = np.zeros(len(lon), bool)
    if not shape.is_empty:
        west, south, east, north = shape.bounds
        rows = np.flatnonzero((lon >= west) & (lon <= east) & (lat >= south) & (lat <= north))
        if rows.size:
            found[rows] = vectorized.contains(shape, lon[rows], lat[rows])
    return found


def in_circles(circles: Iterable[Circle], places: np.ndarray) -> np.ndarray:
    found = np.zeros(len(places), bool)
    for lon, lat, km in circles:
        offset = places - geocentric(lon, lat)
        found |= np.einsum("ij,ij->i", offset, offset) <= (1000 * km) ** 2
    return found


def area_km2(ring: Any) -> float:
    return abs(float(Geod(ellps="WGS84").polygon_area_perimeter(*np.asarray(ring.coords).T[:2])[0])) / 1e6
