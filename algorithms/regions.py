"""Named polygons: which of them holds a point or a cell, and which is nearest."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import cKDTree
from shapely import ops, vectorized
from shapely.geometry import MultiPolygon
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
        for test in (vectorized.contains, vectorized.touches):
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

    @cached_property
    def _bounds(self) -> np.ndarray:
        return np.array([(np.nan,) * 4 if shape.is_empty else shape.bounds for shape in self.shapes])

    @cached_property
    def _outlines(self) -> tuple[cKDTree, np.ndarray]:
        move, step = transformer(self.crs, WGS84).transform, _STEP / metres_per_unit(self.crs)
        points, owners = [], []
        for index, shape in enumerate(self.shapes):
            for ring in (ring for part in shape.geoms for ring in (part.exterior, *part.interiors)):
                points.append(geocentric(*move(*_densified(*np.array(ring.coords).T[:2], step))))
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


def _densified(x: Any, y: Any, step: float) -> tuple[np.ndarray, np.ndarray]:
    """A line with points added evenly, so that no edge is longer than ``step``."""
    x, y = np.asarray(x, float), np.asarray(y, float)
    counts = np.maximum(np.ceil(np.hypot(np.diff(x), np.diff(y)) / step), 1).astype(int)
    edge = np.repeat(np.arange(len(counts)), counts)
    along = np.append(edge + (np.arange(len(edge)) - (np.cumsum(counts) - counts)[edge]) / counts[edge], len(counts))
    return np.interp(along, np.arange(len(x)), x), np.interp(along, np.arange(len(y)), y)
