"""The window that a report's maps share, with its coasts, graticule and scale bar."""

from __future__ import annotations

import base64
import math
import struct
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from pyproj import CRS

from ..geodesy import WGS84, distance, is_geographic, transformer
from ..raster import Grid, Raster
from .axes import line, round_steps
from .layers import Box

WIDTH = 700
_HEIGHTS = (260, 620)
_MARGIN = 0.03
_EDGE = np.linspace(0, 1, 21)


@dataclass(frozen=True, eq=False)
class Frame:
    """A grid with a cell for each pixel."""

    grid: Grid

    @classmethod
    def around(cls, x: np.ndarray, y: np.ndarray, crs: str, least: float = 0.0) -> Frame:
        """In the CRS of the points or, for degrees, in an equal-area one centred on them. ``least`` is a width."""
        if is_geographic(crs):
            lon, lat = np.radians(transformer(crs, WGS84).transform(list(x), list(y)))
            middle = np.degrees([math.atan2(np.sin(lon).mean(), np.cos(lon).mean()), (lat.min() + lat.max()) / 2])
            kind = f"laea +lat_0={middle[1]:.2f}" if np.cos(lon - math.radians(middle[0])).min() > 0 else "eqc"
            local = f"+proj={kind} +lon_0={middle[0] * (kind != 'eqc'):.2f} +datum=WGS84"
            (x, y), crs = np.array(transformer(crs, local).transform(list(x), list(y))), local
        placed = np.isfinite(x + y)
        x, y = x[placed], y[placed]
        size = (1 + 2 * _MARGIN) * max(np.ptp(x) / WIDTH, np.ptp(y) / _HEIGHTS[1], least / WIDTH, 1e-6)
        height = min(max(round(np.ptp(y) / size + 2 * _MARGIN * WIDTH), _HEIGHTS[0]), _HEIGHTS[1])
        west, north = (x.min() + x.max() - WIDTH * size) / 2, (y.min() + y.max() + height * size) / 2
        return cls(Grid(crs, (west, size, 0.0, north, 0.0, -size), height, WIDTH))

    @classmethod
    def of_grid(cls, grid: Grid) -> Frame:
        rows, columns = np.meshgrid(_EDGE * grid.height, _EDGE * grid.width)
        return cls.around(*grid.coordinates(rows.ravel(), columns.ravel()), grid.crs)

    @property
    def projection(self) -> str:
        if self.grid.crs.startswith("+proj="):
            return "Lambert azimuthal equal-area" if "laea" in self.grid.crs else "Equirectangular"
        return str(CRS.from_user_input(self.grid.crs).name)

    @cached_property
    def _from_wgs84(self) -> Any:
        return transformer(WGS84, self.grid.crs)

    def pixels(self, lon: np.ndarray, lat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """From the left, and from the top."""
        row, column = self.grid.indices(*map(np.array, self._from_wgs84.transform(list(lon), list(lat))))
        return column.round(1), row.round(1)

    def holds(self, x: np.ndarray, y: np.ndarray, margin: float = 0) -> np.ndarray:
        return (x >= -margin) & (x <= WIDTH + margin) & (y >= -margin) & (y <= self.grid.height + margin)

    def _positions(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        east, north = self.grid.coordinates(y, x)
        return np.array(transformer(self.grid.crs, WGS84).transform(east.tolist(), north.tolist()))

    @cached_property
    def box(self) -> Box:
        """West, south, east and north, in degrees."""
        lon, lat = self._positions(*(part.ravel() for part in np.meshgrid(_EDGE * WIDTH, _EDGE * self.grid.height)))
        known = np.isfinite(lon + lat)
        return lon[known].min(), lat[known].min(), lon[known].max(), lat[known].max()

    def sample(self, raster: Raster) -> np.ndarray:
        """The value of the cell under each pixel's centre."""
        x, y = self.grid.centres(self.grid.whole)
        if raster.grid.crs != self.grid.crs:
            x, y = transformer(self.grid.crs, raster.grid.crs).transform(x, y)
        row, column = raster.grid.indices(x, y)
        inside, values = raster.contains(row, column), np.full(row.shape, np.nan)
        values[inside] = raster.scaled(raster.cells(row[inside].astype(int), column[inside].astype(int)))
        return values

    def lines(self, lines: Sequence[np.ndarray]) -> str:
        """One path of lines in degrees, to the nearest pixel, without what lies far outside."""
        if not len(lines):
            return ""
        x, y = (part.round() for part in self.pixels(*np.concatenate(lines).T))
        starts = np.zeros(len(x), dtype=bool)
        starts[np.cumsum([0, *map(len, lines[:-1])])] = True
        near = self.holds(x, y, WIDTH / 4)
        starts[1:] |= ~near[:-1] | (np.abs(np.diff(x)) > WIDTH / 2)  # the second, across the antimeridian
        kept = near & (starts | np.r_[True, (np.diff(x) != 0) | (np.diff(y) != 0)])
        pieces = np.split(np.column_stack([x, y])[kept], np.flatnonzero(starts[kept]))
        return "".join(line(*piece.T) for piece in pieces if len(piece) > 1)

    def graticule(self) -> tuple[str, list[tuple[float, float, str, str]]]:
        """Its path, and each label's place, anchor and text: meridians at the top, and parallels at the left."""
        west, south, east, north = self.box
        along, lines, labels = np.linspace(-0.05, 1.05, 400), [], []
        for lon in round_steps([west, east], 7):
            lines.append(np.column_stack([np.full(400, lon), np.clip(south + along * (north - south), -90, 90)]))
            x, y = self.pixels(*lines[-1].T)
            if (shown := np.flatnonzero(self.holds(x, y) & (y < 20) & (x > 50) & (x < WIDTH - 30))).size:
                labels.append((x[shown[-1]], 11.0, "middle", f"{abs(lon):g}°{' W' if lon < 0 else ' E' * (lon > 0)}"))
        for lat in (own for own in round_steps([south, north], 6) if abs(own) < 90):
            lines.append(np.column_stack([west + along * (east - west), np.full(400, lat)]))
            x, y = self.pixels(*lines[-1].T)
            if (shown := np.flatnonzero(self.holds(x, y) & (x < 20) & (y > 25) & (y < self.grid.height - 35))).size:
                labels.append((3.0, y[shown[0]] - 2, "start", f"{abs(lat):g}°{' S' if lat < 0 else ' N' * (lat > 0)}"))
        return self.lines([np.concatenate([own[:-1:8], own[-1:]]) for own in lines]), labels

    def scale_bar(self) -> tuple[float, str]:
        """Its length in pixels, true at the middle of the map, and its label."""
        lon, lat = self._positions(WIDTH / 2 + np.array([-5.0, 5.0]), np.full(2, self.grid.height / 2))
        km = distance(lon[0], lat[0], lon[1], lat[1]) / 10_000
        power = 10.0 ** math.floor(math.log10(km * WIDTH / 4))
        length = max(power * multiple for multiple in (1, 2, 5) if power * multiple <= km * WIDTH / 4 * (1 + 1e-9))
        return round(length / km, 1), f"{length:g} km"


def picture(classes: np.ndarray, colours: Sequence[str]) -> str:
    """A PNG with a palette, in base 64. Class -1 is transparent."""

    def chunk(kind: bytes, data: bytes) -> bytes:
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    rows = np.pad(classes + 1, ((0, 0), (1, 0))).astype(np.uint8)  # each starts with its filter: none
    parts = (
        chunk(b"IHDR", struct.pack(">IIBBBBB", classes.shape[1], classes.shape[0], 8, 3, 0, 0, 0)),
        chunk(b"PLTE", bytes.fromhex("ffffff" + "".join(colour[1:] for colour in colours))),
        chunk(b"tRNS", b"\0"),
        chunk(b"IDAT", zlib.compress(rows.tobytes())),
        chunk(b"IEND", b""),
    )
    return base64.b64encode(b"\x89PNG\r\n\x1a\n" + b"".join(parts)).decode()
