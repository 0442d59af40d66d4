"""A grid's cells on the ground: their true areas, and the share of each that a polygon covers."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from shapely import affinity, ops
from shapely.geometry import MultiPolygon, Polygon, box

from ..geodesy import WGS84, geocentric, is_geographic, metres_per_unit, transformer
from ..raster import Grid
from ..raster.grid import Window
from ..regions import Regions, polygons_of, rings_of

Bounds = tuple[float, float, float, float]  # west, south, east, north

_SMOOTH = 10_000.0  # m; over this distance a cell's area changes linearly
_STRIP = 1_000_000  # cells
_TOUCH = 1e-6  # of a cell; a smaller share is rounding along a shared edge
_TURNS = (0, -360, 360)


class CellAreas:
    """``areas(window)`` gives each cell's area on the ellipsoid, km²; 0 where the CRS is off the Earth.

    Half the cross product of a cell's diagonals, measured every 10 km and interpolated between.
    """

    def __init__(self, grid: Grid) -> None:
        side = math.sqrt(abs(grid.transform[1] * grid.transform[5] - grid.transform[2] * grid.transform[4]))
        stride = max(int(_SMOOTH / (side * metres_per_unit(grid.crs))), 1)
        self._rows, self._columns = (
            np.append(np.arange(0, size - 1, stride), size - 1) for size in (grid.height, grid.width)
        )
        move, corners = transformer(grid.crs, WGS84).transform, []
        pole = 90 if is_geographic(grid.crs) else math.inf
        rows, columns = np.meshgrid(self._rows, self._columns, indexing="ij")
        for down, right in ((0, 0), (1, 1), (0, 1), (1, 0)):
            x, y = grid.coordinates(rows + down, columns + right)
            x, y = (np.append(axis, axis.flat[0]) for axis in (x, y))  # pyproj takes an array of one for a scalar
            lon, lat = move(x, np.clip(y, -pole, pole))
            placed = np.isfinite(lon) & np.isfinite(lat)
            corners.append(geocentric(np.where(placed, lon, np.nan), np.where(placed, lat, np.nan))[:-1])
        areas = np.linalg.norm(np.cross(corners[1] - corners[0], corners[3] - corners[2]), axis=1) / 2e6
        self._areas = np.nan_to_num(areas).reshape(rows.shape)

    def __call__(self, window: Window) -> np.ndarray:
        areas = self._areas
        for nodes, part in zip((self._rows, self._columns), window.slices):
            place = np.interp(np.arange(part.start, part.stop), nodes, np.arange(len(nodes)))
            first, share = place.astype(int), (place % 1)[:, None]
            areas = (areas[first] * (1 - share) + areas[np.minimum(first + 1, len(nodes) - 1)] * share).T
        return areas


def bounds_of(grid: Grid) -> Bounds:
    x, y = grid.coordinates([0, 0, grid.height, grid.height], [0, grid.width, 0, grid.width])
    return float(x.min()), float(y.min()), float(x.max()), float(y.max())


def bounds_in(bounds: Bounds, source: str, target: str) -> Bounds | None:
    """A box that holds another, with a margin. Its east may pass 180°. None if the target CRS cannot hold it."""
    west, south, east, north = bounds
    if degrees := is_geographic(source):
        south, north = max(south, -90), min(north, 90)
    if not (degrees and is_geographic(target)):
        if degrees and east - west > 90:
            return None  # so wide a box is not bounded by its projected edges
        west, south, east, north = transformer(source, target).transform_bounds(west, south, east, north, 101)
    if not math.isfinite(west + south + east + north):
        return None
    east += 360 * (east < west)
    across, along = 0.02 * (east - west), 0.02 * (north - south)
    return west - across, south - along, east + across, north + along


def on_grid(regions: Regions, grid: Grid) -> Regions:
    """What lies on a grid of each region, in the grid's CRS and, for degrees, in its range of longitudes."""
    around = None if regions.crs == grid.crs else bounds_in(bounds_of(grid), grid.crs, regions.crs)
    if around:  # first, because a projection tears what lies far from it
        regions = replace(regions, shapes=_cut(regions, box(*around), False))
    corners = grid.coordinates([0, 0, grid.height, grid.height], [0, grid.width, grid.width, 0])
    regions = regions.to(grid.crs)
    return replace(regions, shapes=_cut(regions, Polygon(np.column_stack(corners)), True))


def _cut(regions: Regions, frame: Polygon, move: bool) -> list[MultiPolygon]:
    turns = _TURNS if is_geographic(regions.crs) else (0,)
    frames, shapes = [(turn, affinity.translate(frame, -turn)) for turn in turns], []
    for shape in regions.shapes:
        parts = []
        for turn, each in frames:
            if not shape.is_empty and each.intersects(shape.envelope):
                part = shape if each.contains(shape.envelope) else polygons_of(shape.intersection(each))
                parts += [affinity.translate(part, turn) if turn and move else part] * (not part.is_empty)
        shapes.append(parts[0] if len(parts) == 1 else polygons_of(ops.unary_union(parts)))
    return shapes


def covered(shape: MultiPolygon, grid: Grid) -> Iterator[tuple[Window, np.ndarray]]:
    """Strips of the grid, with the exact share of each cell that lies in a shape from ``on_grid``.

    By Green's theorem: each piece of outline within a cell adds its height to all that lies to its right.
    """
    if shape.is_empty:
        return
    x0, dx, x_per_row, y0, y_per_column, dy = grid.transform
    to_cells = np.linalg.inv([[x_per_row, dx], [dy, y_per_column]]).T
    rings = [np.clip((ring - (x0, y0)) @ to_cells, 0, (grid.height, grid.width)) for ring in rings_of(shape)]
    middle, rise = _pieces(np.vstack([ring[:-1] for ring in rings]), np.vstack([ring[1:] for ring in rings]))
    row, column = np.minimum(middle.astype(int), (grid.height - 1, grid.width - 1)).T
    right = middle[:, 1] - column
    least = _TOUCH * min(shape.area * abs(np.linalg.det(to_cells)), 1)
    left, width, bottom = int(column.min()), int(np.ptp(column)) + 1, int(row.max()) + 1
    for top in range(int(row.min()), bottom, tall := max(_STRIP // width, 1)):
        height = min(tall, bottom - top)
        here = (row >= top) & (row < top + height)
        cell, size = (row[here] - top) * (width + 1) + column[here] - left, height * (width + 1)
        change = np.bincount(cell, (rise * (1 - right))[here], size) + np.bincount(cell + 1, (rise * right)[here], size)
        shares = np.abs(change.reshape(height, width + 1).cumsum(axis=1)[:, :-1])
        yield Window(top, left, height, width), np.where(shares > least, shares, 0)


def _pieces(start: np.ndarray, end: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Edges in (row, column), cut at every cell's side: the middle of each piece, and the rows that it spans."""
    edges, places = [np.arange(len(start))] * 2, [np.zeros(len(start)), np.ones(len(start))]
    for a, b in zip(start.T, end.T):
        first = np.floor(np.minimum(a, b)) + 1
        counts = np.maximum(np.ceil(np.maximum(a, b)) - first, 0).astype(int)
        edge = np.repeat(np.arange(len(a)), counts)
        side = first[edge] + np.arange(len(edge)) - (np.cumsum(counts) - counts)[edge]
        edges.append(edge)
        places.append((side - a[edge]) / (b - a)[edge])
    edge, place = np.concatenate(edges), np.concatenate(places)
    order = np.lexsort((place, edge))
    edge, place = edge[order], place[order]
    points, same = start[edge] + place[:, None] * (end - start)[edge], edge[1:] == edge[:-1]
    return (points[1:] + points[:-1])[same] / 2, np.diff(points[:, 0])[same]
