"""A simulated country of square regions, whose zones and altitude laws are known."""

import json

import numpy as np
import pandas as pd
from shapely.geometry import MultiPolygon, box, mapping

from windhazard.algorithms.regions import Regions

# v0, a0 and ka of zones 1, 3 and 8 in Ballio et al. (1999), table 2, the last with the a0 of zone 2
LAWS = ((25, 1000, 0.012), (27, 500, 0.030), (31, 750, 0.012))


def true_zone(lon, lat):
    """A western strip, and an eastern part that is split into south and north."""
    return np.where(np.asarray(lon) < 12, 0, np.where(np.asarray(lat) < 43, 1, 2))


def true_speed(zone, altitude):
    v0, a0, ka = np.array(LAWS)[zone].T
    return v0 + ka * np.maximum(altitude - a0, 0)


def squares(side=6):
    """Of one degree, from 10° E and 40° N."""
    corners = [(10 + column, 40 + row) for row in range(side) for column in range(side)]
    shapes = [MultiPolygon([box(x, y, x + 1, y + 1)]) for x, y in corners]
    return Regions([f"{x}E{y}N" for x, y in corners], shapes, "EPSG:4326")


def stations(count=150, noise=0.5, seed=0):
    rng = np.random.default_rng(seed)
    lon, lat, altitude = rng.uniform(10, 16, count), rng.uniform(40, 46, count), 2000 * rng.random(count) ** 1.5
    speed = true_speed(true_zone(lon, lat), altitude) + rng.normal(0, noise, count)
    ids = [f"SIM{number:03}" for number in range(count)]
    return pd.DataFrame({"station": ids, "lon": lon, "lat": lat, "altitude": altitude, "v50": speed})


def write_polygons(path, shapes, rows):
    features = [{"type": "Feature", "properties": row, "geometry": mapping(shape)} for shape, row in zip(shapes, rows)]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def write_squares(path):
    """With the fields name and truth."""
    regions = squares()
    zones = (int(true_zone(*shape.centroid.coords[0])) for shape in regions.shapes)
    return write_polygons(path, regions.shapes, [{"name": n, "truth": z} for n, z in zip(regions.names, zones)])
