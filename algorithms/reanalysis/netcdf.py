"""NetCDF files, through GDAL's multidimensional interface: both layouts of the Climate Data Store, and plain CF."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ..errors import InputError
from . import cf, hdf5
from .nodes import Nodes, Tile
from .variables import ON_LEVELS, Variable, picked, span, unit_factor

_TYPES = {
    **{"Byte": "u1", "Int8": "i1", "UInt16": "u2", "Int16": "i2", "UInt32": "u4", "Int32": "i4"},
    **{"UInt64": "u8", "Int64": "i8", "Float32": "f4", "Float64": "f8"},
}
_MEAN = re.compile(r"time\s*:\s*mean|^avg")  # in cell_methods, or in GRIB_stepType


class NetcdfFile:
    """Open until ``close``. GDAL's failures are ``OSError``."""

    def __init__(self, path: str) -> None:
        from osgeo import gdal

        from ..raster.with_gdal import call

        hdf5.hush()
        self._path, self.call, self._type_name = path, call, gdal.GetDataTypeName
        self._file = call(gdal.OpenEx, path, gdal.OF_MULTIDIM_RASTER, ["netCDF"])
        if self._file is None:
            raise OSError("GDAL cannot open it as NetCDF")
        self._group = self._file.GetRootGroup()
        self._names = list(self._group.GetMDArrayNames(["SHOW_ALL=YES"]) or ())
        self._arrays: dict[str, Any] = {}

    def close(self) -> None:
        self._arrays.clear()
        self._group = self._file = None

    def variables(self, notes: list[str]) -> list[Variable]:
        """The quantities that we know. Assumptions are added to ``notes``."""
        self._check_length()
        found = [self._variable(key, notes) for key in self._names]
        return [variable for variable in found if variable is not None]

    def read(self, variable: Variable, times: np.ndarray, levels: Sequence[float], tile: Tile) -> np.ndarray:
        """Stored values by [time, level, row, column]."""
        places = variable.places_of(times)
        if span(places)[1] > 2 * max(len(places), variable.chunk[0]):  # scattered, so not read in one stretch
            return np.concatenate([self.read(variable, half, levels, tile) for half in np.array_split(times, 2)])
        wanted = {
            "time": places,
            "level": np.array([variable.levels.index(level) for level in levels] or [0]),
            "lat": variable.nodes.rows[tile[0]],
            "lon": variable.nodes.columns[tile[1]],
        }
        array = self._array(variable.key)
        sizes = [dimension.GetSize() for dimension in array.GetDimensions()]
        stretch = {axis: span(index) for axis, index in wanted.items()}
        spans = [stretch.get(axis, (0, size)) for axis, size in zip(variable.axes, sizes)]
        stored = self._values(array, [start for start, _ in spans], [count for _, count in spans])
        others = [at for at, axis in enumerate(variable.axes) if axis not in wanted]
        stored = stored.transpose(others + [variable.axes.index(axis) for axis in wanted if axis in variable.axes])
        stored, *later = stored.reshape(-1, *(count for _, count in stretch.values()))
        for version in later:  # expver: final ERA5, then ERA5T for the months that it lacks
            stored = np.where(np.isnan(stored) | np.isin(stored, variable.fills), version, stored)
        for axis, index in enumerate(wanted.values()):
            stored = picked(stored, index, axis)
        return stored

    def _array(self, key: str) -> Any:
        if key not in self._arrays:
            self._arrays[key] = self.call(self._group.OpenMDArray, key)
        return self._arrays[key]

    def _dtype(self, array: Any) -> np.dtype | None:
        code = _TYPES.get(self._type_name(array.GetDataType().GetNumericDataType()) or "")
        return np.dtype(code) if code else None

    def _values(self, array: Any, start: list[int] | None = None, count: list[int] | None = None) -> np.ndarray:
        dtype = self._dtype(array)
        data = None if dtype is None else self.call(array.Read, start, count)
        if data is None:
            raise OSError(f"{array.GetName()} holds no numbers that can be read")
        return np.frombuffer(data, dtype).reshape(count or -1)

    def _coordinate(self, key: str) -> np.ndarray:
        array = self._array(key)
        return self._values(array).astype(float) * (array.GetScale() or 1.0) + (array.GetOffset() or 0.0)

    def _attributes(self, key: str) -> dict[str, Any]:
        if key not in self._names:
            return {}
        array = self._array(key)
        return {**{item.GetName(): item.Read() for item in array.GetAttributes()}, "units": array.GetUnit() or ""}

    def _dimensions(self, key: str) -> dict[str, int]:
        return {dimension.GetName(): dimension.GetSize() for dimension in self._array(key).GetDimensions()}

    def _check_length(self) -> None:
        """The library reads zeros, without a word, beyond the end of a classic file that was cut short."""
        with open(self._path, "rb") as file:
            if file.read(3) != b"CDF":
                return
        dtypes = {key: self._dtype(self._array(key)) for key in self._names}
        sizes = (
            math.prod(self._dimensions(key).values()) * dtype.itemsize
            for key, dtype in dtypes.items()
            if dtype is not None
        )
        if sum(sizes) > os.path.getsize(self._path):
            raise OSError("it is shorter than its header says")

    def _variable(self, key: str, notes: list[str]) -> Variable | None:
        dimensions = self._dimensions(key)
        attributes = self._attributes(key) if len(dimensions) > 1 else {}
        name, usual_unit = cf.quantity(key, attributes)
        if len(dimensions) < 2 or not name:
            return None
        mean = any(_MEAN.search(str(attributes.get(label, ""))) for label in ("cell_methods", "GRIB_stepType"))
        if mean and name not in ("z", "ground", "fsr"):
            raise InputError(f"{key} holds means over time, which have no extremes. Give the hourly values")
        axes = {dimension: cf.axis(dimension, self._attributes(dimension)) for dimension in dimensions}
        along = list(self._dimensions("valid_time")) if "valid_time" in self._names else []
        if len(along) == 1 and along[0] in axes:  # which may be a forecast's steps
            axes = {at: "time" if [at] == along else "" if axis == "time" else axis for at, axis in axes.items()}
        by_axis = {axis: dimension for dimension, axis in axes.items() if dimension in self._names}
        if not {"lon", "lat"} <= set(by_axis):
            raise InputError(f"{key} has no axes of longitude and latitude. Give a regular grid of those")
        for dimension, size in dimensions.items():
            if (
                size > 1
                and dimension != "expver"
                and (not axes[dimension] or by_axis.get(axes[dimension]) != dimension)
            ):
                raise InputError(
                    f"{key} has {size} values along '{dimension}'. Give one reanalysis on pressure levels or at the "
                    "surface, without ensemble members, forecast steps or model levels"
                )
        axes = {dimension: axis if by_axis.get(axis) == dimension else "" for dimension, axis in axes.items()}
        levels = self._levels(by_axis.get("level"), attributes) if name in ON_LEVELS else ()
        if not levels and name in ON_LEVELS:
            if name != "z":
                raise InputError(f"{key} is on no pressure level. Name winds near the ground u10, v10 or u100, v100")
            name = "ground"
        times, places = np.unique(self._times(by_axis.get("time"), name), return_index=True)
        array = self._array(key)
        scale, offset = array.GetScale() or 1.0, array.GetOffset() or 0.0
        fills = [array.GetNoDataValueAsDouble()]
        with suppress(KeyError, ValueError):
            fills += list(np.array(attributes["missing_value"], dtype=float, ndmin=1))
        unit = attributes["units"]
        if not unit:
            unit = usual_unit
            if unit == "Pa":
                first = [1 if axis not in ("lon", "lat") else dimensions[at] for at, axis in axes.items()]
                sample = self._values(array, [0] * len(first), first).astype(float) * scale + offset
                unit = "hPa" if np.any((sample > 300) & (sample < 1150)) else "Pa"
            notes.append(f"{key} has no unit, and is taken to be in {unit}")
        factor, chunk = unit_factor(name, unit), dict(zip(axes.values(), array.GetBlockSize()))
        return Variable(
            self._path,
            name,
            Nodes.of(self._coordinate(by_axis["lon"]), self._coordinate(by_axis["lat"])),
            times,
            places.astype(np.int32),
            levels,
            key,
            tuple(axes.values()),
            scale * factor,
            offset * factor,
            tuple(float(fill) for fill in fills if fill is not None and math.isfinite(fill)),
            (max(chunk.get("time", 1), 1), chunk["lat"], chunk["lon"]),
        )

    def _levels(self, key: str | None, attributes: dict[str, Any]) -> tuple[float, ...]:
        """A file of one level may hold it as a scalar."""
        if key is None:
            named = str(attributes.get("coordinates", "")).split() or self._names
            scalars = (name for name in named if name in self._names and not self._dimensions(name))
            key = next((name for name in scalars if cf.axis(name, self._attributes(name)) == "level"), None)
        return () if key is None else cf.hectopascals(self._coordinate(key), self._attributes(key)["units"])

    def _times(self, dimension: str | None, name: str) -> np.ndarray:
        """valid_time comes first: beside it, time is when a forecast began."""
        along = [dimension] if dimension and self._dimensions(dimension)[dimension] > 1 else []
        for key in ("valid_time", dimension or "time"):
            if key in self._names and [at for at, size in self._dimensions(key).items() if size > 1] == along:
                return cf.seconds(self._coordinate(key), self._attributes(key))
        if name in ("ground", "fsr"):
            return np.zeros(1, dtype=np.int64)
        raise InputError(f"{name} has no times. Give the file as it was downloaded")
