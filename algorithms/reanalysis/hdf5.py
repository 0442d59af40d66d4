"""HDF5's habit of printing each harmless miss, such as an optional attribute that is absent."""

from __future__ import annotations

import ctypes
from functools import cache
from typing import Any


def hush() -> None:
    """Turn it off in this thread. netCDF does so only in the first that uses it. Real failures still reach GDAL."""
    if (library := _library()) is not None:
        library.H5Eset_auto2(ctypes.c_int64(0), None, None)


@cache
def _library() -> Any:
    """GDAL's own HDF5, if it can be reached and keeps a setting for each thread."""
    from osgeo import _gdal

    threadsafe = ctypes.c_uint(0)
    try:
        library = ctypes.CDLL(_gdal.__file__)
        library.H5is_library_threadsafe(ctypes.byref(threadsafe))
    except (OSError, AttributeError):
        return None
    return library if threadsafe.value else None
