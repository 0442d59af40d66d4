"""Outlines cut into short segments on the ellipsoid, and the stretches along which two of them meet."""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ..geodesy import WGS84, geocentric, metres_per_unit, transformer
from ..regions import Regions, densified, rings_of

_INSIDE = 1e-3  # of a segment's length
_CANDIDATES = 4  # the nearest segment need not have the nearest middle
_COINCIDE = 1.0  # m
_OPPOSED = -0.3  # the cosine between two outward normals
_AHEAD, _SQUARE = 0.7, 0.99  # cosines between a normal and the way to the other outline


@dataclass(frozen=True, eq=False)
class Outline:
    """Segments in the order of their rings. ``ends`` holds WGS 84 [segment, start or end, lon or lat], ``inside`` a
    position just within the region ``owner``, and the rest are geocentric, in metres.
    """

    ends: np.ndarray
    inside: np.ndarray
    owner: np.ndarray
    ring: np.ndarray
    middle: np.ndarray
    along: np.ndarray
    outward: np.ndarray

    @classmethod
    def of(cls, regions: Regions, step: float) -> Outline:
        """With segments of up to ``step`` metres."""
        unit = step / metres_per_unit(regions.crs)
        rings = [
            (densified(ring, unit), index) for index, shape in enumerate(regions.shapes) for ring in rings_of(shape)
        ]
        counts = [len(points) - 1 for points, _ in rings]
        start, end = (np.vstack([points[part] for points, _ in rings]) for part in (np.s_[:-1], np.s_[1:]))
        native = np.stack([start, end, (start + end) / 2 + _INSIDE * (end - start)[:, ::-1] * (-1, 1)], axis=1)
        degrees = np.stack(transformer(regions.crs, WGS84).transform(native[..., 0], native[..., 1]), axis=-1)
        degrees[~np.isfinite(degrees)] = np.nan
        degrees[..., 1] = np.clip(degrees[..., 1], -90, 90)
        first, last, inside = geocentric(degrees[..., 0], degrees[..., 1]).transpose(1, 0, 2)
        middle, along = (first + last) / 2, last - first
        outward = np.cross(along, middle)
        size = np.linalg.norm(outward, axis=1)
        outward /= np.maximum(size, 1e-30)[:, None]
        if np.nansum(np.sign(_dot(outward, inside - middle))) > 0:  # a CRS whose axes are mirrored
            outward = -outward
        owner, ring = np.repeat([index for _, index in rings], counts), np.repeat(np.arange(len(rings)), counts)
        return cls(degrees[:, :2], degrees[:, 2], owner, ring, middle, along, outward).take(np.flatnonzero(size > 0))

    def take(self, rows: np.ndarray) -> Outline:
        return Outline(*(getattr(self, field.name)[rows] for field in fields(self)))

    @cached_property
    def lengths(self) -> np.ndarray:
        return np.linalg.norm(self.along, axis=1)

    def nearest(self, points: np.ndarray, reach: float) -> tuple[np.ndarray, np.ndarray]:
        """The nearest segment to each geocentric point and the way to it; -1 and NaN if it is beyond ``reach``."""
        found = np.empty((len(points), 0), dtype=int)
        if len(self.owner) and len(points):
            found = self._tree.query(points, _CANDIDATES, distance_upper_bound=reach + self.lengths.max())[1]
        return self._closest(points, found, reach)

    def across(self, other: Outline, gap: float) -> tuple[np.ndarray, np.ndarray]:
        """For each segment, the one of ``other`` across the border and its distance (m); -1 where there is no border.

        A segment is surely on a border if the other outline is within ``gap``, faces it, and lies straight ahead.
        Outlines drawn apart wind about each other, so a short stretch between two sure segments counts too, if it
        stays within ``gap``. A coast that leaves the border has no sure segment, and does not count.
        """
        index, way = other.nearest(self.middle, gap)
        metres, near = np.linalg.norm(way, axis=1), index >= 0
        rows, sure = np.flatnonzero(near), np.zeros(len(index), dtype=bool)
        back = np.linalg.norm(self.nearest(self.middle[rows] + way[rows], gap)[1], axis=1)
        ahead = (np.abs(_dot(way[rows], self.outward[rows])) > _AHEAD * metres[rows]) & (back > metres[rows] / 2)
        opposed = _dot(self.outward[rows], other.outward[index[rows]]) < _OPPOSED
        sure[rows] = opposed & (ahead | (metres[rows] < _COINCIDE))
        border, loose = sure.copy(), metres >= _COINCIDE
        if (sure & loose).any():
            for ring in self._rings_from(sure):
                stretch, ends = np.cumsum(sure[ring]) - 1, loose[ring[sure[ring]]]
                unbroken = np.bincount(stretch, ~near[ring]) == 0
                short = np.bincount(stretch, self.lengths[ring] * ~sure[ring]) < np.pi * gap
                border[ring] |= (unbroken & short & (ends | np.roll(ends, -1)))[stretch]
            self._continue(other, gap, border, index, metres)
        return np.where(border, index, -1), np.where(border, metres, np.nan)

    def _continue(self, other: Outline, gap: float, border: np.ndarray, index: np.ndarray, metres: np.ndarray) -> None:
        """Where an overlap reaches the sea, the other's coast is nearer than its border. Go on while that faces us."""
        rows = np.flatnonzero((index >= 0) & ~border)
        tree = cKDTree(np.hstack([other.middle, gap * other.outward]), balanced_tree=False)
        found = tree.query(np.hstack([self.middle[rows], -gap * self.outward[rows]]), _CANDIDATES)[1]
        possible = border.copy()
        for candidates in (found, index[rows, None]):  # the nearest last, so that it holds if it faces us too
            facing, way = other._closest(self.middle[rows], candidates, gap)
            distance, normal = np.linalg.norm(way, axis=1), other.outward[facing]
            faces = (np.abs(_dot(way, normal)) > _SQUARE * distance) & (_dot(self.outward[rows], normal) < _OPPOSED)
            possible[rows[faces]], index[rows[faces]], metres[rows[faces]] = True, facing[faces], distance[faces]
        for ring in self._rings_from(border):
            run = np.cumsum(~possible[ring])
            run[run == run[-1]] = 0  # the ring closes
            border[ring] = possible[ring] & (np.bincount(run, border[ring]) > 0)[run]

    def _rings_from(self, marked: np.ndarray) -> list[np.ndarray]:
        """The segments of each ring that has a marked one, beginning there."""
        rings, first = np.unique(self.ring[marked], return_index=True)
        starts, ends = np.searchsorted(self.ring, np.array([rings, rings + 1]))
        return [np.r_[mark:end, start:mark] for start, mark, end in zip(starts, np.flatnonzero(marked)[first], ends)]

    def _closest(self, points: np.ndarray, found: np.ndarray, reach: float) -> tuple[np.ndarray, np.ndarray]:
        index, way = np.full(len(points), -1), np.full(points.shape, np.nan)
        best = np.full(len(points), reach + _COINCIDE)
        for candidates in found.T:
            rows = np.flatnonzero(candidates < len(self.owner))
            segment = candidates[rows]
            offset, along = self.middle[segment] - points[rows], self.along[segment]
            offset -= along * np.clip(_dot(offset, along) / _dot(along, along), -0.5, 0.5)[:, None]
            metres = np.linalg.norm(offset, axis=1)
            better = metres < best[rows]
            rows = rows[better]
            index[rows], way[rows], best[rows] = segment[better], offset[better], metres[better]
        return index, way

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(self.middle, balanced_tree=False, compact_nodes=False)


def _dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.einsum("ij,ij->i", a, b)
