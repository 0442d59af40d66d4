"""A raster and a layer of zones behind one interface, so that any two can be compared."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Union

import numpy as np
from shapely.geometry import MultiPolygon, Polygon

from ..errors import InputError
from ..geodesy import metres_per_unit
from ..raster import Grid, Raster, backend
from ..raster.grid import Window
from ..regions import Regions
from .cells import Bounds, CellAreas, bounds_of, on_grid
from .zonerules import refuse_missing_codes

Law = Callable[[np.ndarray, np.ndarray], np.ndarray]  # from the indices of zones and altitudes (m) to values
Sample = tuple[np.ndarray, np.ndarray]  # values, and the index of the zone; NaN and -1 where there is none

BLOCK = 512  # cells a side
MOST_CELLS = 250_000_000


@dataclass(frozen=True, eq=False)
class Tile:
    """A window of a grid. Its positions and altitudes are worked out only if a map asks for them."""

    grid: Grid
    window: Window
    to_wgs84: Any
    dem: Raster | None = None

    @cached_property
    def positions(self) -> tuple[np.ndarray, np.ndarray]:
        x, y = self.grid.centres(self.window)
        # Twice over, if need be, because pyproj takes an array of one for a scalar.
        lon, lat = self.to_wgs84.transform(*(np.resize(a, max(a.size, 2)) for a in (x, y)))
        return lon[: x.size].reshape(x.shape), lat[: x.size].reshape(x.shape)

    @cached_property
    def altitudes(self) -> np.ndarray | None:
        return None if self.dem is None else RasterSurface(self.dem).on(self.grid)(self)[0]


@dataclass(frozen=True, eq=False)
class RasterSurface:
    """A raster, read bilinearly between its cells' centres."""

    raster: Raster
    zone_names: Sequence[str] = ()
    law: None = None

    @property
    def name(self) -> str:
        return self.raster.name

    @property
    def crs(self) -> str:
        return self.raster.grid.crs

    @property
    def quantity(self) -> str:
        return self.raster.tags.get("QUANTITY", "")

    @property
    def exposure(self) -> str:
        return self.raster.tags.get("EXPOSURE", "")

    @property
    def bounds(self) -> Bounds:
        return bounds_of(self.raster.grid)

    @cached_property
    def cell_size(self) -> float:
        """The longer side, m."""
        _, dx, x_per_row, _, y_per_column, dy = self.raster.grid.transform
        return max(math.hypot(dx, y_per_column), math.hypot(dy, x_per_row)) * metres_per_unit(self.crs)

    def at(self, lon: np.ndarray, lat: np.ndarray, altitudes: np.ndarray | None = None) -> Sample:
        values = self.raster.interpolate(lon, lat)
        return values, np.full(values.shape, -1)

    def on(self, grid: Grid) -> Callable[[Tile], Sample]:
        """What reads the tiles of a grid. Cells of the raster's own are read as they are."""
        own = self.raster.grid
        row, column = (float(index) for index in own.indices(*grid.coordinates(0, 0)))
        aligned = grid.crs == own.crs and all(grid.transform[term] == own.transform[term] for term in (1, 2, 4, 5))
        aligned = aligned and max(abs(row - round(row)), abs(column - round(column))) < 1e-6

        def read(tile: Tile) -> Sample:
            if aligned:
                top, left = tile.window.row + round(row), tile.window.column + round(column)
                height, width = tile.window.height, tile.window.width
                if 0 <= top <= own.height - height and 0 <= left <= own.width - width:
                    return self.raster.read(Window(top, left, height, width)), np.full((height, width), -1)
            return self.at(*tile.positions)

        return read

    @cached_property
    def land(self) -> Regions:
        """The cells that have a value, as one region. Its parts may touch at corners."""
        grid, parts = self.raster.grid, []
        known = np.zeros((grid.height, grid.width), np.uint8)
        for window in grid.windows(BLOCK):
            known[window.slices] = ~np.isnan(self.raster.read(window))
        for _, rings in backend.choose().outlines(known):
            shell, *holes = (np.column_stack(grid.coordinates(*np.array(ring).T[::-1])) for ring in rings)
            parts.append(Polygon(shell, holes))
        return Regions([self.name], [MultiPolygon(parts)], self.crs)

    @cached_property
    def area(self) -> float:
        """Of the cells that have a value, km². A raster with none, or with a code for 'missing', is refused."""
        grid = self.raster.grid
        if grid.height * grid.width > MOST_CELLS:
            raise InputError(f"{self.name} has more than {MOST_CELLS:,} cells. Resample it to larger cells.")
        cells, area = CellAreas(grid), 0.0
        for window in grid.windows(BLOCK):
            values = self.raster.read(window)
            if (known := ~np.isnan(values)).any():
                refuse_missing_codes(values[known].min(), values[known].max(), self.name)
                area += float(cells(window)[known].sum())
        if not area:
            raise InputError(f"{self.name} holds nothing but nodata, or lies off the Earth. Check its values and CRS.")
        return area


@dataclass(frozen=True, eq=False)
class ZoneSurface:
    """Zones that do not overlap, each with a value. With a ``law``, ``values`` are those at sea level."""

    name: str
    regions: Regions
    values: np.ndarray
    quantity: str = ""
    exposure: str = ""
    law: Law | None = None
    cell_size: float = 0.0

    @property
    def crs(self) -> str:
        return self.regions.crs

    @property
    def zone_names(self) -> Sequence[str]:
        return self.regions.names

    @cached_property
    def bounds(self) -> Bounds:
        boxes = np.array([shape.bounds for shape in self.regions.shapes if not shape.is_empty])
        return boxes[:, 0].min(), boxes[:, 1].min(), boxes[:, 2].max(), boxes[:, 3].max()

    def value(self, zones: np.ndarray, altitudes: np.ndarray | None) -> np.ndarray:
        """At sea level if there are no altitudes. NaN for zone -1, and where a law lacks its altitude."""
        inside, values = zones >= 0, np.full(zones.shape, np.nan)
        if self.law is None or altitudes is None:
            values[inside] = self.values[zones[inside]]
        else:
            inside &= ~np.isnan(altitudes)
            values[inside] = self.law(zones[inside], altitudes[inside])
        return values

    def at(self, lon: np.ndarray, lat: np.ndarray, altitudes: np.ndarray | None = None) -> Sample:
        zones = self.regions.holding(lon, lat)
        return self.value(zones, altitudes), zones

    def on(self, grid: Grid) -> Callable[[Tile], Sample]:
        placed = on_grid(self.regions, grid)

        def read(tile: Tile) -> Sample:
            zones = placed.cells(grid, tile.window)
            return self.value(zones, tile.altitudes if self.law and (zones >= 0).any() else None), zones

        return read

    @cached_property
    def land(self) -> Regions:
        return Regions([self.name], [self.regions.union(range(len(self.regions)))], self.crs)

    @cached_property
    def area(self) -> float:
        """km²"""
        return float(self.regions.areas().sum())


Surface = Union[RasterSurface, ZoneSurface]
