"""Named polygons: which of them holds a point or a cell, and which is nearest."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyproj import Geod
from scipy.spatial import cKDTree
from shapely import ops
from shapely.geometry import MultiPolygon, Point
from shapely.prepared import prep
from shapely.validation import make_valid

from .errors import InputError
from .geodesy import WGS84, geocentric, metres_per_unit, transformer
from .raster import Grid, backend
from .raster.grid import Window

_STEP = 200.0  # m between the points of an outline, when distances to it are measured
_CURVE = 10_000.0  # m; a longer edge would cut a corner when it is reprojected


@dataclass(frozen=True, eq=False)
class Regions:
    """A name and a valid, perhaps empty, shapely MultiPolygon for each region. ``table`` holds any other fields."""

    names: Sequence[str]
    shapes: Sequence[MultiPolygon]
    crs: str
    table: pd.DataFrame | None = None

    def __len__(self) -> int:
        return len(self.shapes)

    def to(self, crs: str) -> Regions:
        """In another CRS. A region that lies outside that CRS becomes empty."""
        if crs == self.crs:
            return self
        move, step = transformer(self.crs, crs).transform, _CURVE / metres_per_unit(self.crs)
        shapes = [ops.transform(lambda x, y, *_: move(*_densified(x, y, step)), shape) for shape in self.shapes]
        return replace(self, shapes=[polygons_of(shape) for shape in shapes], crs=crs)

    def holding(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        """For WGS 84 positions, the index of the first region that holds each, its border included; -1 if none does."""
        x, y = (np.array(axis) for axis in transformer(WGS84, self.crs).transform(list(lon), list(lat)))
        found = np.full(len(x), -1)
        for test in (contains, _intersects):
            for index, shape in enumerate(self.shapes):
                if not shape.is_empty:
                    west, south, east, north = shape.bounds
                    rows = np.flatnonzero((found < 0) & (x >= west) & (x <= east) & (y >= south) & (y <= north))
                    if rows.size:
                        found[rows[test(shape, x[rows], y[rows])]] = index
        return found

    def nearest(self, lon: np.ndarray, lat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The index of the nearest region, and its distance in km (0 inside, else to 0.1). -1 and NaN if unplaced."""
        index = self.holding(lon, lat)
        km = np.where(index < 0, np.nan, 0.0)
        outside = np.flatnonzero((index < 0) & np.isfinite(lon + lat))
        if outside.size:
            tree, owners = self._outlines
            metres, point = tree.query(geocentric(lon[outside], lat[outside]))
            index[outside], km[outside] = owners[point], metres / 1000
        return index, km

    def cells(self, grid: Grid, window: Window) -> np.ndarray:
        """The index of the first region that holds each cell's centre; -1 if none does. Call ``to(grid.crs)`` first."""
        if grid.crs != self.crs:
            raise ValueError("The regions are not in the grid's CRS.")
        part = grid.part(window)
        x, y = part.coordinates([0, 0, part.height, part.height], [0, part.width, 0, part.width])
        west, south, east, north = self._bounds.T
        near = np.flatnonzero((west <= x.max()) & (east >= x.min()) & (south <= y.max()) & (north >= y.min()))
        if not near.size:
            return np.full((window.height, window.width), -1)
        burnt = backend.choose().burn([(self.shapes[index].wkb, float(index)) for index in near[::-1]], part)
        return np.nan_to_num(burnt, nan=-1).astype(int)

    def areas(self) -> np.ndarray:
        """Each region's area on the ellipsoid, km², whatever the CRS."""
        move, step = transformer(self.crs, WGS84).transform, _CURVE / metres_per_unit(self.crs)
        geod, areas = Geod(ellps="WGS84"), np.zeros(len(self))
        for index, shape in enumerate(self.shapes):
            for ring in rings_of(shape):
                area = abs(geod.polygon_area_perimeter(*move(*densified(ring, step).T))[0]) / 1e6
                areas[index] += area if _anticlockwise(ring) else -area
        return areas

    def meeting(self, index: int, margin: float = 0.0) -> np.ndarray:
        """The other regions whose bounding boxes come within ``margin`` map units of this one's."""
        box = self._bounds[index]
        near = (self._bounds[:, :2] <= box[2:] + margin) & (self._bounds[:, 2:] >= box[:2] - margin)
        return np.setdiff1d(np.flatnonzero(near.all(axis=1)), [index])

    def apart(self) -> Regions:
        """Without overlaps: each region loses what an earlier one holds."""
        shapes = list(self.shapes)
        for index in range(len(self)):
            for other in self.meeting(index):
                if other < index and shapes[index].relate_pattern(self.shapes[other], "2********"):
                    shapes[index] = polygons_of(shapes[index].difference(self.shapes[other]))
        return replace(self, shapes=shapes)

    def union(self, members: Iterable[int]) -> MultiPolygon:
        return polygons_of(ops.unary_union([part for index in members for part in self.shapes[index].geoms]))

    @cached_property
    def _bounds(self) -> np.ndarray:
        return np.array([(np.nan,) * 4 if shape.is_empty else shape.bounds for shape in self.shapes])

    @cached_property
    def _outlines(self) -> tuple[cKDTree, np.ndarray]:
        move, step = transformer(self.crs, WGS84).transform, _STEP / metres_per_unit(self.crs)
        points, owners = [], []
        for index, shape in enumerate(self.shapes):
            for ring in (ring for part in shape.geoms for ring in (part.exterior, *part.interiors)):
                points.append(geocentric(*move(*densified(np.array(ring.coords), step).T)))
                owners.append(np.full(len(points[-1]), index))
        if not points:
            raise InputError("The regions have no area. Give a layer of polygons.")
        return cKDTree(np.concatenate(points)), np.concatenate(owners)


def polygons_of(shape: Any) -> MultiPolygon:
    """The valid polygons in any shapely geometry; none if it has a coordinate that is not finite."""
    if shape is None or shape.is_empty or not np.isfinite(shape.bounds).all():
        return MultiPolygon()
    waiting, found = [shape if shape.is_valid else make_valid(shape)], []
    while waiting:
        part = waiting.pop(0)
        if part.geom_type == "Polygon" and not part.is_empty:
            found.append(part)
        waiting += getattr(part, "geoms", [])
    return MultiPolygon(found)


def rings_of(shape: MultiPolygon) -> list[np.ndarray]:
    """Closed rings of x and y, each with the inside on its left: shells run anticlockwise, and holes clockwise."""
    rings = []
    for part in shape.geoms:
        for number, ring in enumerate((part.exterior, *part.interiors)):
            points = np.array(ring.coords)[:, :2]
            rings.append(points if _anticlockwise(points) == (number == 0) else points[::-1])
    return rings


def densified(line: np.ndarray, step: float) -> np.ndarray:
    """Rows of x and y, with points added evenly so that no edge is longer than ``step``."""
    return np.column_stack(_densified(line[:, 0], line[:, 1], step))


def _anticlockwise(ring: np.ndarray) -> bool:
    x, y = (ring - ring[0]).T
    return bool(np.sum(x[:-1] * y[1:] - x[1:] * y[:-1]) > 0)


def contains(shape: MultiPolygon, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    if hasattr(shapely, "contains_xy"):
        shapely.prepare(shape)
        return shapely.contains_xy(shape, x, y)
    from shapely import vectorized  # shapely 1.8; deprecated in 2.1

    return vectorized.contains(shape, x, y)


def _intersects(shape: MultiPolygon, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    if hasattr(shapely, "intersects_xy"):
        return shapely.intersects_xy(shape, x, y)
    prepared = prep(shape)  # unlike touches, intersects uses its index
    return np.array([prepared.intersects(Point(point)) for point in zip(x, y)], dtype=bool)


def _densified(x: Any, y: Any, step: float) -> tuple[np.ndarray, np.ndarray]:
    """A line with points added evenly, so that no edge is longer than ``step``."""
    x, y = np.asarray(x, float), np.asarray(y, float)
    counts = np.maximum(np.ceil(np.hypot(np.diff(x), np.diff(y)) / step), 1).astype(int)
    edge = np.repeat(np.arange(len(counts)), counts)
    along = np.append(edge + (np.arange(len(edge)) - (np.cumsum(counts) - counts)[edge]) / counts[edge], len(counts))
    return np.interp(along, np.arange(len(x)), x), np.interp(along, np.arange(len(y)), y)
