"""Raster access through rasterio. Failures are ``OSError``."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import rasterio
import rasterio.features
from rasterio.enums import MaskFlags
from rasterio.errors import NotGeoreferencedWarning
from rasterio.windows import Window as RasterioWindow
from shapely import wkb

from .backend import BANDS_OPTIONS, GEOTIFF_OPTIONS, NODATA
from .grid import Grid, Window


def _window(window: Window) -> Any:
    return RasterioWindow(window.column, window.row, window.width, window.height)


class Source:
    """The first band of a raster file."""

    def __init__(self, path: str) -> None:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            self._file = file = rasterio.open(path)
        self.bands: int = file.count
        self.grid = Grid(file.crs.to_wkt() if file.crs else "", file.transform.to_gdal(), file.height, file.width)
        self.nodata: float | None = file.nodata
        self.scale: float = file.scales[0] if file.count else 1.0
        self.offset: float = file.offsets[0] if file.count else 0.0
        self.tags: dict[str, str] = file.tags()
        self.masked = bool(file.count) and MaskFlags.per_dataset in file.mask_flag_enums[0]
        self.block = (1, 1, 1)  # its height and width, and the bytes of a cell in all bands
        if file.count:
            size = 8 if "complex" in file.dtypes[0] else np.dtype(file.dtypes[0]).itemsize
            self.block = (*file.block_shapes[0], size * file.count + self.masked)

    def read(self, window: Window) -> np.ndarray:
        return self._file.read(1, window=_window(window))

    def mask(self, window: Window) -> np.ndarray | None:
        """0 where a mask band hides a cell; None if there is no such band."""
        if not self.masked:
            return None
        return self._file.read_masks(1, window=_window(window))

    def close(self) -> None:
        self._file.close()


class Target:
    """A new GeoTIFF of floats: one band, or one for each of ``names``."""

    def __init__(self, path: str, grid: Grid, tags: Mapping[str, str], names: Sequence[str] = ()) -> None:
        self._path = path
        self._file = rasterio.open(
            path,
            "w",
            driver="GTiff",
            height=grid.height,
            width=grid.width,
            count=len(names) or 1,
            dtype="float32",
            crs=grid.crs,
            transform=rasterio.Affine.from_gdal(*grid.transform),
            nodata=NODATA,
            **(BANDS_OPTIONS if names else GEOTIFF_OPTIONS),
        )
        self._file.update_tags(**tags)
        if names:
            self._file.descriptions = tuple(names)

    def write(self, window: Window, values: np.ndarray) -> None:
        self._file.write(values.reshape(-1, *values.shape[-2:]), window=_window(window))

    def flush(self) -> None:
        """Move what was written from GDAL's cache to the file."""
        self._file.close()
        self._file = rasterio.open(self._path, "r+", driver="GTiff")

    def close(self) -> None:
        self._file.close()


def outlines(labels: np.ndarray) -> Iterator[tuple[int, list[Any]]]:
    """Each edge-connected patch above 0: its label, and its rings as (column, row)."""
    for shape, label in rasterio.features.shapes(labels.astype(np.int32), mask=labels > 0, connectivity=4):
        yield int(label), shape["coordinates"]


def burn(shapes: Sequence[tuple[bytes, float]], grid: Grid) -> np.ndarray:
    """For each cell, the value of the last WKB polygon that holds its centre; NaN if none does."""
    values = np.full((grid.height, grid.width), np.nan, np.float32)
    polygons = ((wkb.loads(shape), value) for shape, value in shapes)
    return rasterio.features.rasterize(polygons, out=values, transform=rasterio.Affine.from_gdal(*grid.transform))
