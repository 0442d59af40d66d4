"""The bearing of a footprint's long axis, from the smallest rectangle around it on the ground."""

from __future__ import annotations

import numpy as np

from ...geodesy import geocentric

SQUARE = 1.1  # length over width, below which a footprint has no clear long axis
_AT_ONCE = 1_000_000


def long_axes(lon: np.ndarray, lat: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The bearing (0 up to 180°, from true north) and the length over the width of each convex hull.

    The hulls' closed rings follow one another in ``lon`` and ``lat``, with ``counts`` points each. NaN without a ring.
    """
    bearing, aspect = np.full((2, len(counts)), np.nan)
    starts = np.cumsum(counts) - counts
    for count in np.unique(counts[counts >= 2]).tolist():
        alike, size = np.flatnonzero(counts == count), max(_AT_ONCE // count**2, 1)
        for rows in np.split(alike, range(size, len(alike), size)):
            at = starts[rows, None] + np.arange(count)
            points = _on_the_ground(lon[at], lat[at])
            sides = np.diff(points, axis=1)
            sides = np.exp(1j * np.angle(sides))
            turned = points[:, None] / sides[:, :, None]
            along, across = np.ptp(turned.real, axis=2), np.ptp(turned.imag, axis=2)
            best = np.arange(len(rows)), (along * across).argmin(axis=1)
            along, across = along[best], across[best]
            bearing[rows] = np.round(np.degrees(np.angle(sides[best])) + 90 * (across > along), 6) % 180
            aspect[rows] = np.maximum(along, across) / np.maximum(np.minimum(along, across), 1e-9)
    return bearing, aspect


def _on_the_ground(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """North + i east of each ring's first point, in m, so that an angle is a bearing."""
    x, y, z = np.moveaxis(geocentric(lon, lat) - geocentric(lon[:, :1], lat[:, :1]), -1, 0)
    lam, phi = np.radians(lon[:, :1]), np.radians(lat[:, :1])
    outward = x * np.cos(lam) + y * np.sin(lam)
    return z * np.cos(phi) - outward * np.sin(phi) + 1j * (y * np.cos(lam) - x * np.sin(lam))
