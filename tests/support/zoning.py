"""Small maps and regions for the tests of zoning and comparing. Positions are in km from a point in EPSG:3035."""

import numpy as np
import pandas as pd
from helpers import geotiff
from osgeo import gdal
from shapely.geometry import box

from windhazard.algorithms.geodesy import WGS84, reproject
from windhazard.algorithms.regions import Regions, polygons_of

LAEA, X0, Y0 = "EPSG:3035", 4_321_000, 3_210_000  # its centre, where lengths are true too


def km_box(west, south, east, north):
    return box(X0 + 1000 * west, Y0 + 1000 * south, X0 + 1000 * east, Y0 + 1000 * north)


def km_map(path, values, west=0, south=0, cell=1, **tags):
    values = np.asarray(values, np.float32)
    geotiff(path, values, (X0 + 1000 * west, 1000 * cell, 0, Y0 + 1000 * (south + cell * len(values)), 0, -1000 * cell))
    if tags:
        gdal.Open(str(path), gdal.GA_Update).SetMetadata(tags)
    return path


def regions(shapes, crs=LAEA, **fields):
    """Named A, B, ..."""
    names = [chr(65 + number) for number in range(len(shapes))]
    return Regions(names, [polygons_of(shape) for shape in shapes], crs, pd.DataFrame(fields) if fields else None)


def km_stations(x, y, **fields):
    lon, lat = reproject(LAEA, WGS84, X0 + 1000 * np.array(x), Y0 + 1000 * np.array(y))
    return pd.DataFrame({"station": [f"S{number}" for number in range(len(lon))], "lon": lon, "lat": lat, **fields})


def band_area(south, north, degrees):
    """km² between two parallels over some degrees of longitude on WGS 84 (Snyder 1987, eq. 3-12)."""
    e, sine = 0.0818191908426, np.sin(np.radians([south, north]))
    q = (1 - e**2) * (sine / (1 - (e * sine) ** 2) + np.arctanh(e * sine) / e)
    return 6378.137**2 / 2 * np.radians(degrees) * (q[1] - q[0])
