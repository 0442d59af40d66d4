"""Simulated reanalysis files: NetCDF in both layouts of the Climate Data Store, and GRIB."""

import struct

import numpy as np
from osgeo import gdal
from scipy.io import netcdf_file

G = 9.80665
LON, LAT = np.array([4.0, 4.5, 5.0]), np.array([52.5, 52.0])
UNITS = {"z": "m**2 s**-2", "msl": "Pa", "sp": "Pa", "fsr": "m"}


def times_of(start, end, step=6):
    return np.arange(np.datetime64(start, "h"), np.datetime64(end, "h"), step).astype("datetime64[s]").astype(np.int64)


def write_old(path, times, fields, lon=LON, lat=LAT, levels=None, units=None, packed=False, extra="level"):
    """Classic NetCDF. Fields are by [time, (level,) row, column], or broadcast to that. ``extra`` names the level."""
    axes = {"time": np.asarray(times) // 3600 + 613_608, extra: levels, "latitude": lat, "longitude": lon}
    axes = {name: np.asarray(values) for name, values in axes.items() if values is not None}
    named = {"time": "hours since 1900-01-01 00:00:00.0", "level": "millibars", **UNITS, **(units or {})}
    with netcdf_file(str(path), "w", version=2) as file:
        for name, values in axes.items():
            file.createDimension(name, len(values))
            axis = file.createVariable(name, "f" if name.endswith("itude") else "i", (name,))
            axis[:] = values
            if named.get(name):
                axis.units = named[name]
        for name, values in fields.items():
            values = np.broadcast_to(values, [len(axis) for axis in axes.values()])
            variable = file.createVariable(name, "h" if packed else "f", tuple(axes))
            if packed:
                low, high = float(np.nanmin(values)), float(np.nanmax(values))
                variable.scale_factor = scale = np.float64((high - low) / 65_532 or 1)
                variable.add_offset = offset = np.float64((high + low) / 2)
                variable._FillValue = np.int16(-32767)
                values = np.nan_to_num(np.round((values - offset) / scale), nan=-32767)
            variable[:] = values
            if named.get(name, "m s**-1"):
                variable.units = named.get(name, "m s**-1")
    return path


def write_new(path, times, fields, lon=LON, lat=LAT, levels=None, chunk=None, attributes=None):
    """Compressed NetCDF-4 with valid_time and pressure_level. A single number for ``levels`` is stored as a scalar."""
    file = gdal.GetDriverByName("netCDF").CreateMultiDimensional(str(path))
    group, dimensions = file.GetRootGroup(), []
    double, single = (gdal.ExtendedDataType.Create(kind) for kind in (gdal.GDT_Float64, gdal.GDT_Float32))
    for name, values, unit in (
        ("valid_time", times, "seconds since 1970-01-01"),
        ("pressure_level", levels, "hPa"),
        ("latitude", lat, "degrees_north"),
        ("longitude", lon, "degrees_east"),
    ):
        if values is not None:
            own = [group.CreateDimension(name, None, None, len(values))] if np.ndim(values) else []
            axis = group.CreateMDArray(name, own, double)
            axis.SetUnit(unit)
            axis.Write(np.asarray(values, dtype=float).tobytes())
            dimensions += own
    options = ["COMPRESS=DEFLATE", "ZLEVEL=1", *([f"BLOCKSIZE={','.join(map(str, chunk))}"] if chunk else [])]
    for name, values in fields.items():
        array = group.CreateMDArray(name, dimensions, single, options)
        array.SetUnit(UNITS.get(name, "m s**-1"))
        for label, text in (attributes or {}).items():
            array.CreateAttribute(label, [], gdal.ExtendedDataType.CreateString()).Write(text)
        array.Write(np.broadcast_to(values, [axis.GetSize() for axis in dimensions]).astype("f4").tobytes())
    return path


_CODES = {"z": 129, "u": 131, "v": 132, "msl": 151, "u10": 165, "v10": 166, "fsr": 244, "u100": 246, "v100": 247}


def grib_message(name, time, values, lon=LON, lat=LAT, level=0, lead=0):
    """GRIB edition 1 with ECMWF's tables and 16 bits a value (WMO Manual on Codes, FM 92). ``lead`` is in hours."""

    def signed(number, size):
        return (abs(round(number)) | (number < 0) << (8 * size - 1)).to_bytes(size, "big")

    def section(body):
        return (len(body) + 3).to_bytes(3, "big") + body

    start = np.datetime64(int(time) - 3600 * lead, "s").item()
    century, year = divmod(start.year - 1, 100)
    product = bytes([228 if name.endswith("100") else 128, 98, 145, 255, 128, _CODES[name], 100 if level else 1])
    product += struct.pack(">H", level) + bytes([year + 1, start.month, start.day, start.hour, 0, 1, lead])
    product += bytes([0, 0, 0, 0, 0, century + 1, 0, 0, 0])
    grid = bytes([0, 255, 0]) + struct.pack(">HH", len(lon), len(lat))
    grid += signed(float(lat[0]) * 1e3, 3) + signed(float(lon[0]) * 1e3, 3) + b"\x80"
    grid += signed(float(lat[-1]) * 1e3, 3) + signed(float(lon[-1]) * 1e3, 3)
    grid += struct.pack(">HH", round((lon[1] - lon[0]) * 1e3), round((lat[0] - lat[1]) * 1e3)) + bytes(5)
    values = np.broadcast_to(values, (len(lat), len(lon)))
    lowest = int(np.floor(values.min()))
    power = int(np.ceil(np.log2(max(values.max() - lowest, 1) / 65_535)))
    data = b"\x08" + signed(power, 2) + bytes([70 | (lowest < 0) << 7]) + abs(lowest).to_bytes(3, "big") + b"\x10"
    data += np.round((values - lowest) / 2.0**power).astype(">u2").tobytes() + b"\0"
    body = section(product) + section(grid) + section(data) + b"7777"
    return b"GRIB" + (len(body) + 8).to_bytes(3, "big") + b"\x01" + body


def storms(maxima, first=2000, step=6):
    """Times of whole years from May, and speeds of 5 m/s but for each year's ``maxima`` on 15 January."""
    maxima = np.asarray(maxima, dtype=float)
    times = times_of(f"{first}-05-01", f"{first + len(maxima)}-05-01", step)
    speed = np.full((len(times), *maxima.shape[1:]), 5, np.float32)
    days = [np.datetime64(f"{first + 1 + year}-01-15", "s").astype(np.int64) for year in range(len(maxima))]
    speed[np.searchsorted(times, days)] = maxima
    return times, speed


def gumbel_years(years=12, shape=(2, 3), location=20, scale=2, seed=0):
    return np.random.default_rng(seed).gumbel(location, scale, (years, *shape))


def surface_wind(speed, height=10):
    return {f"u{height}": 0.6 * speed, f"v{height}": -0.8 * speed}


def westerly_pressure(speed, lat, at=52.0):
    """Pa by [..., row, 1], whose geostrophic wind at 1.225 kg/m³ is ``speed`` from the west at every latitude."""
    cosines = np.cos(np.radians(lat))[:, None] - np.cos(np.radians(at))
    return 101_000 + 1.225 * 2 * 7.2921e-5 * 6_371_008.8 * np.asarray(speed)[..., None, None] * cosines
