"""Raster access through GDAL's own bindings. Failures are ``OSError``.

Whether GDAL raises or returns an error code is a global setting that belongs to QGIS, so both are handled.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from osgeo import gdal, ogr
from pyproj import CRS

from .backend import BANDS_OPTIONS, GEOTIFF_OPTIONS, NODATA
from .grid import Grid, Window

_TYPES = {"Byte": "u1", "Int8": "i1", "UInt16": "u2", "Int16": "i2", "UInt32": "u4", "Int32": "i4", "Float32": "f4"}
# About that global setting. catch_warnings would not be safe among threads.
warnings.filterwarnings("ignore", r"Neither \w+\.UseExceptions", FutureWarning)


def call(function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        gdal.ErrorReset()
        result = function(*arguments, **options)
    except RuntimeError as error:
        raise OSError(str(error)) from error
    finally:
        gdal.PopErrorHandler()
    if gdal.GetLastErrorType() >= gdal.CE_Failure:
        raise OSError(gdal.GetLastErrorMsg())
    return result


class Source:
    """The first band of a raster file."""

    def __init__(self, path: str) -> None:
        self._file = file = call(gdal.Open, path)
        if file is None:
            raise OSError("not a raster")
        self.bands: int = file.RasterCount
        self.grid = Grid(file.GetProjection(), tuple(file.GetGeoTransform()), file.RasterYSize, file.RasterXSize)
        self.tags: dict[str, str] = file.GetMetadata()
        band = file.GetRasterBand(1) if self.bands else None
        self.nodata: float | None = band and band.GetNoDataValue()
        self.scale, self.offset = (band and band.GetScale()) or 1.0, (band and band.GetOffset()) or 0.0
        self.masked = band is not None and bool(band.GetMaskFlags() & gdal.GMF_PER_DATASET)
        self.block = (1, 1, 1)  # its height and width, and the bytes of a cell in all bands
        if band is not None:
            width, height = band.GetBlockSize()
            self.block = (height, width, gdal.GetDataTypeSize(band.DataType) // 8 * self.bands + self.masked)

    def read(self, window: Window) -> np.ndarray:
        band = self._file.GetRasterBand(1)
        dtype = _TYPES.get(gdal.GetDataTypeName(band.DataType))
        if dtype == "u1" and band.GetMetadataItem("PIXELTYPE", "IMAGE_STRUCTURE") == "SIGNEDBYTE":
            dtype = "i1"  # how GDAL before 3.7 marks CORINE's signed bytes
        data = call(
            band.ReadRaster,
            window.column,
            window.row,
            window.width,
            window.height,
            buf_type=band.DataType if dtype else gdal.GDT_Float64,
        )
        return np.frombuffer(data, dtype or "f8").reshape(window.height, window.width)

    def mask(self, window: Window) -> np.ndarray | None:
        """0 where a mask band hides a cell; None if there is no such band."""
        if not self.masked:
            return None
        band = self._file.GetRasterBand(1)
        data = call(band.GetMaskBand().ReadRaster, window.column, window.row, window.width, window.height)
        return np.frombuffer(data, "u1").reshape(window.height, window.width)

    def close(self) -> None:
        self._file = None


class Target:
    """A new GeoTIFF of floats: one band, or one for each of ``names``."""

    def __init__(self, path: str, grid: Grid, tags: Mapping[str, str], names: Sequence[str] = ()) -> None:
        options = [f"{name}={value}".upper() for name, value in (BANDS_OPTIONS if names else GEOTIFF_OPTIONS).items()]
        create = call(gdal.GetDriverByName, "GTiff").Create
        self._file = call(create, path, grid.width, grid.height, len(names) or 1, gdal.GDT_Float32, options)
        self._file.SetProjection(CRS.from_user_input(grid.crs).to_wkt())
        self._file.SetGeoTransform(grid.transform)
        self._file.SetMetadata(dict(tags))
        for number in range(1, self._file.RasterCount + 1):
            self._file.GetRasterBand(number).SetNoDataValue(NODATA)
        for number, name in enumerate(names, start=1):
            self._file.GetRasterBand(number).SetDescription(name)

    def write(self, window: Window, values: np.ndarray) -> None:
        call(self._file.WriteRaster, window.column, window.row, window.width, window.height, values.tobytes())

    def flush(self) -> None:
        """Move what was written from GDAL's cache to the file."""
        call(self._file.FlushCache)

    def close(self) -> None:
        try:
            call(self._file.FlushCache)
        finally:
            self._file = None


def outlines(labels: np.ndarray) -> Iterator[tuple[int, list[Any]]]:
    """Each edge-connected patch above 0: its label, and its rings as (column, row)."""
    height, width = labels.shape
    image = call(call(gdal.GetDriverByName, "MEM").Create, "", width, height, 1, gdal.GDT_Int32)
    band = image.GetRasterBand(1)
    band.WriteRaster(0, 0, width, height, labels.astype(np.int32).tobytes())
    store = call(call(ogr.GetDriverByName, "Memory").CreateDataSource, "")
    layer = store.CreateLayer("patches", geom_type=ogr.wkbPolygon)
    layer.CreateField(ogr.FieldDefn("label", ogr.OFTInteger))
    call(gdal.Polygonize, band, band, layer, 0)
    for feature in layer:
        yield feature.GetField(0), [ring.GetPoints() for ring in feature.GetGeometryRef()]


def burn(shapes: Sequence[tuple[bytes, float]], grid: Grid) -> np.ndarray:
    """For each cell, the value of the last WKB polygon that holds its centre; NaN if none does."""
    image = call(call(gdal.GetDriverByName, "MEM").Create, "", grid.width, grid.height, 1, gdal.GDT_Float32)
    image.SetGeoTransform(grid.transform)
    band = image.GetRasterBand(1)
    band.Fill(np.nan)
    store = call(call(ogr.GetDriverByName, "Memory").CreateDataSource, "")
    layer = store.CreateLayer("shapes")
    layer.CreateField(ogr.FieldDefn("value", ogr.OFTReal))
    for shape, value in shapes:
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetField(0, value)
        feature.SetGeometry(call(ogr.CreateGeometryFromWkb, shape))
        layer.CreateFeature(feature)
    call(gdal.RasterizeLayer, image, [1], layer, options=["ATTRIBUTE=value"])
    return np.frombuffer(call(band.ReadRaster), "f4").reshape(grid.height, grid.width)
