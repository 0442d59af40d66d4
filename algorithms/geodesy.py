"""Positions, distances and bearings on the WGS 84 ellipsoid.

pyproj objects are made for each use, because they may not be shared between threads.
"""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pyproj import CRS, Geod, Transformer
from pyproj.exceptions import ProjError

from .errors import InputError

WGS84 = "EPSG:4326"
EARTH_RADIUS = 6_371_008.8
_SEMI_MAJOR = 6_378_137.0
_ECCENTRICITY_SQUARED = 0.00669437999014
_IN_CACHE = 2**13  # numbers


def transformer(source: str, target: str) -> Any:
    """A transformer that takes and gives x (or longitude) first."""
    try:
        return Transformer.from_crs(CRS.from_user_input(source), CRS.from_user_input(target), always_xy=True)
    except ProjError as error:
        raise InputError(f"A layer's CRS cannot be placed on the Earth ({error}). Assign its real CRS.") from error


def reproject(source: str, target: str, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A few points, once. They go as lists, because pyproj takes an array of one for a scalar."""
    new_x, new_y = transformer(source, target).transform(list(x), list(y))
    return np.array(new_x), np.array(new_y)


@lru_cache(maxsize=64)
def is_geographic(crs: str) -> bool:
    return bool(CRS.from_user_input(crs).is_geographic)


@lru_cache(maxsize=64)
def metres_per_unit(crs: str) -> float:
    """Length of one map unit; for degrees, along a meridian."""
    factor = float(CRS.from_user_input(crs).axis_info[0].unit_conversion_factor)
    return factor * EARTH_RADIUS if is_geographic(crs) else factor


def destination(lon: float, lat: float, bearing: ArrayLike, length: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Longitude and latitude after ``length`` m along the geodesic that leaves at ``bearing``."""
    bearings, lengths = np.broadcast_arrays(np.asarray(bearing, float), np.asarray(length, float))
    count = bearings.size
    x, y, _ = Geod(ellps="WGS84").fwd(np.full(count, lon), np.full(count, lat), bearings.flatten(), lengths.flatten())
    return np.reshape(x, bearings.shape), np.reshape(y, bearings.shape)


def distance(lon1: float, lat1: float, lon2: float, lat2: float) -> float:
    """Geodesic distance, m."""
    return float(Geod(ellps="WGS84").inv(lon1, lat1, lon2, lat2)[2])


def geocentric(lon: ArrayLike, lat: ArrayLike) -> np.ndarray:
    """Earth-centred x, y, z (m) of points on the ellipsoid, in the last axis."""
    lam, phi = np.radians(lon), np.radians(lat)
    normal = _SEMI_MAJOR / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(phi) ** 2)
    across = normal * np.cos(phi)
    return np.stack(
        [across * np.cos(lam), across * np.sin(lam), normal * (1 - _ECCENTRICITY_SQUARED) * np.sin(phi)], axis=-1
    )


def squared_distances(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Squared distances along the ellipsoid (m²) between two lists of ``geocentric`` points.

    The chord, lengthened to its arc: within 0.003 % of the geodesic up to 1,000 km, at the cost of a matrix product.
    """
    origin = b.mean(axis=0)  # keeps the subtraction below from cancelling
    a, b = a - origin, b - origin
    left = np.column_stack([a, np.einsum("ij,ij->i", a, a), np.ones(len(a))])
    chord = left @ np.vstack([-2 * b.T, np.ones(len(b)), np.einsum("ij,ij->i", b, b)])
    np.maximum(chord, 0, out=chord)
    for start in range(0, len(chord), rows := _IN_CACHE // len(b) + 1):
        part = chord[start : start + rows]
        part *= 1 + part * (1 / (12 * EARTH_RADIUS**2))
    return chord
