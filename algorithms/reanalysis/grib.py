"""GRIB files of edition 1 or 2, through GDAL, which shows each message as a band."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ..errors import InputError
from .nodes import Nodes, Tile
from .variables import Variable, picked, span, unit_factor

_ON_LEVELS = {"U": "u", "UGRD": "u", "V": "v", "VGRD": "v", "Z": "z", "GP": "z", "HGT": "z", "GH": "z"}
_ANYWHERE = {"10U": "u10", "10V": "v10", "100U": "u100", "100V": "v100", "MSL": "msl", "PRMSL": "msl"}
_AT_THE_SURFACE = {
    **dict.fromkeys(("Z", "GP", "HGT"), "ground"),
    **{"SP": "sp", "PRES": "sp", "FSR": "fsr", "SFCR": "fsr"},
}
_TABLE_228 = {"246": "u100", "247": "v100"}  # of ECMWF, which GDAL does not name
_TAGS = ("GRIB_ELEMENT", "GRIB_SHORT_NAME", "GRIB_COMMENT", "GRIB_UNIT", "GRIB_VALID_TIME", "GRIB_FORECAST_SECONDS")
_LONGEST_LEAD = 24 * 3600


class GribFile:
    """Open until ``close``. GDAL's failures are ``OSError``."""

    def __init__(self, path: str) -> None:
        from osgeo import gdal

        from ..raster.with_gdal import call

        self._path, self.call, self._gdal = path, call, gdal
        self._file = call(gdal.OpenEx, path, gdal.OF_RASTER, ["GRIB"], ["USE_IDX=NO"])
        if self._file is None:
            raise OSError("GDAL cannot open it as GRIB; it reads regular grids of longitudes and latitudes")

    def close(self) -> None:
        self._file = None

    def variables(self, notes: list[str]) -> list[Variable]:
        """A variable for each quantity and level. A forecast counts at its valid time, and the shortest comes first."""
        messages, units = defaultdict(list), {}
        for number, tags, description in self.call(self._bands):
            name, level = _quantity(tags, description)
            if name:
                times = (int(tags[tag].split()[0]) for tag in ("GRIB_VALID_TIME", "GRIB_FORECAST_SECONDS"))
                messages[name, level].append((*times, number))
                units[name, level] = "m/s" if name.endswith("100") else tags["GRIB_UNIT"]
        nodes, variables = self._nodes(), []
        for (name, level), rows in messages.items():
            valid, lead, bands = np.array(sorted(rows), dtype=np.int64).T
            times, first = np.unique(valid, return_index=True)
            if name not in ("ground", "fsr"):
                if np.any((np.diff(valid) == 0) & (np.diff(lead) == 0)):
                    notes.append("some fields come more than once, as ensemble members do, and the first is used")
                if lead[first].max() > _LONGEST_LEAD:
                    hours = lead[first].max() / 3600
                    notes.append(f"it is a forecast up to {hours:g} h ahead, no reanalysis; its valid times are used")
            scale, levels = unit_factor(name, units[name, level]), (level,) if level else ()
            variables.append(Variable(self._path, name, nodes, times, bands[first], levels, scale=scale))
        return variables

    def read(self, variable: Variable, times: np.ndarray, levels: Sequence[float], tile: Tile) -> np.ndarray:
        """Values by [time, level, row, column], with NaN for missing ones."""
        rows, columns = variable.nodes.rows[tile[0]], variable.nodes.columns[tile[1]]
        stored = self.call(self._read, variable.places_of(times).tolist(), *span(rows), *span(columns))
        return picked(picked(stored, rows, 2), columns, 3)

    def _read(self, numbers: list[int], top: int, height: int, left: int, width: int) -> np.ndarray:
        stored = np.empty((len(numbers), 1, height, width), np.float32)
        for values, number in zip(stored, numbers):
            band = self._file.GetRasterBand(number)
            data = band.ReadRaster(left, top, width, height, buf_type=self._gdal.GDT_Float32)
            if data is None or "while the first band" in self._gdal.GetLastErrorMsg():
                raise OSError(f"message {number} cannot be decoded, or is on another grid than the first")
            values[:] = np.frombuffer(data, np.float32).reshape(height, width)
            if (nodata := band.GetNoDataValue()) is not None:
                values[values == np.float32(nodata)] = np.nan
            band.FlushCache()  # or GDAL keeps every band, up to a twentieth of the memory
        return stored

    def _bands(self) -> list[tuple[int, dict[str, str], str]]:
        bands = ((number, self._file.GetRasterBand(number)) for number in range(1, self._file.RasterCount + 1))
        return [
            (number, {tag: band.GetMetadataItem(tag) or "" for tag in _TAGS}, band.GetDescription())
            for number, band in bands
        ]

    def _nodes(self) -> Nodes:
        crs = self._file.GetProjection()
        if not crs.startswith("GEOG") or "DERIVINGCONVERSION" in crs or "ob_tran" in crs:
            raise InputError("its grid is projected or rotated. Give a regular grid of longitudes and latitudes")
        west, dx, _, north, _, dy = self._file.GetGeoTransform()
        columns, rows = np.arange(self._file.RasterXSize), np.arange(self._file.RasterYSize)
        return Nodes.of(west + dx * (columns + 0.5), north + dy * (rows + 0.5))


def _quantity(tags: dict[str, str], description: str) -> tuple[str, float]:
    """Our name for a message, and its level in hPa or 0."""
    element, (height, _, surface) = tags["GRIB_ELEMENT"].upper(), tags["GRIB_SHORT_NAME"].rpartition("-")
    if surface == "ISBL":
        return _ON_LEVELS.get(element, ""), float(height) / (100 if "[Pa]" in description else 1)
    if surface == "HTGL" and _ON_LEVELS.get(element) in ("u", "v") and height in ("10", "100"):
        return _ON_LEVELS[element] + height, 0
    if local := re.search(r"var(\d+) of table 228 of center ECMWF", " ".join(tags.values())):
        return _TABLE_228.get(local[1], ""), 0
    if surface == "MSL" and element == "PRES":
        return "msl", 0
    return _ANYWHERE.get(element) or (_AT_THE_SURFACE.get(element, "") if surface == "SFC" else ""), 0
