"""Chooses between the twin modules ``with_rasterio`` and ``with_gdal``, which have the same interface."""

from __future__ import annotations

from types import ModuleType

NODATA = -9999.0  # of the rasters that we write
TILE = 256
CACHED = 128 * 2**20  # the bytes that one open file may keep in GDAL's block cache
GEOTIFF_OPTIONS = {
    "tiled": "yes",
    "blockxsize": TILE,
    "blockysize": TILE,
    "compress": "deflate",
    "predictor": 3,
    "bigtiff": "if_safer",
}
# Sparse, or a closing before the end would fill in every tile, and each would be stored twice.
BANDS_OPTIONS = {**GEOTIFF_OPTIONS, "interleave": "pixel", "sparse_ok": "true", "zlevel": 1}


def choose() -> ModuleType:
    try:
        from . import with_rasterio
    except ImportError:
        from . import with_gdal

        return with_gdal
    return with_rasterio
