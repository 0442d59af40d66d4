"""Zoning and comparing: memory on a simulated map of 25 million cells, and borders against exact ones.

    python -I benchmarks/zones.py [memory] [borders]

Times are processor times, beside that of reading the map. Each memory case runs in a process of its own. The borders
need WINDHAZARD_DATA.
"""

from __future__ import annotations

import logging
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from pyproj import Geod
from shapely import wkb
from shapely.geometry import Point

from windhazard.algorithms.geodesy import WGS84
from windhazard.algorithms.maps import zone_map
from windhazard.algorithms.maps.borders import borders_within
from windhazard.algorithms.maps.cells import bounds_of
from windhazard.algorithms.maps.comparison import compare_maps
from windhazard.algorithms.maps.regionzones import zone_regions
from windhazard.algorithms.maps.surfaces import RasterSurface
from windhazard.algorithms.maps.zonelayer import zone_surface
from windhazard.algorithms.raster import Grid, Raster, write_raster
from windhazard.algorithms.regions import Regions, polygons_of

GRID = Grid("EPSG:3035", (4_000_000, 200, 0, 3_000_000, 0, -200), 5000, 5000)


def one_region() -> Regions:
    """The worst case for a percentile: every cell is sorted at once."""
    west, south, east, north = bounds_of(GRID)
    disc = Point((west + east) / 2, (south + north) / 2).buffer(0.7 * (east - west))
    return Regions(["all"], [polygons_of(disc)], GRID.crs, pd.DataFrame({"v_ref": [28]}))


CASES: dict[str, Callable[[Raster], object]] = {
    "reading": lambda raster: [raster.read(window).sum() for window in GRID.windows(1024)],
    "zones, by default": zone_map,
    "zones, minimum area": lambda raster: zone_map(raster, min_area_km2=2000),
    "one region, percentile 95": lambda raster: zone_regions(raster, one_region(), percentile=95),
    "raster against zones": lambda raster: compare_maps(RasterSurface(raster), zone_surface(one_region(), "zones")),
}


def memory() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "simulated.tif"
        with write_raster(path, GRID) as write:
            for window in GRID.windows(1024):
                x, y = (axis / 1000 for axis in GRID.centres(window))
                write(window, 26 + 4 * np.sin(x / 90) * np.cos(y / 70) + np.sin(x / 13 + y / 29) * np.cos(y / 11))
        for name in CASES:
            subprocess.run([sys.executable, "-I", __file__, "case", name, str(path)], check=True)


def case(name: str, path: str) -> None:
    with Raster(path) as raster:
        start = time.process_time()
        CASES[name](raster)
    peak = int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024
    print(f"{name}: {time.process_time() - start:.1f} s, {peak:.0f} MB")


def borders() -> None:
    """Italy's provinces share their vertices, so shapely's intersections are exact."""
    from osgeo import ogr

    file = ogr.Open(str(Path(os.environ["WINDHAZARD_DATA"]) / "boundaries/italy_provinces.gpkg"))
    rows = {row["prov_name"]: polygons_of(wkb.loads(bytes(row.geometry().ExportToWkb()))) for row in file.GetLayer(0)}
    regions = Regions(list(rows), list(rows.values()), WGS84, pd.DataFrame({"v_ref": np.zeros(len(rows))}))
    lines = borders_within(zone_surface(regions, "provinces"), 0.1).lines()
    found = {frozenset((row.zone_a, row.zone_b)): row.length_km for row in lines.itertuples()}
    exact = {}
    for first, shape in enumerate(regions.shapes):
        for second in (other for other in regions.meeting(first) if other > first):
            shared = shape.boundary.intersection(regions.shapes[second].boundary)
            if parts := [part for part in getattr(shared, "geoms", [shared]) if part.length]:
                pair = frozenset((regions.names[first], regions.names[second]))
                exact[pair] = sum(map(Geod(ellps="WGS84").geometry_length, parts)) / 1000
    worst = max(abs(found.get(pair, 0) - exact.get(pair, 0)) for pair in {*found, *exact})
    print(
        f"found {len(found)} borders, {sum(found.values()):,.0f} km; exact {len(exact)}, {sum(exact.values()):,.0f} km"
    )
    print(f"greatest difference in one border: {worst:.2f} km")


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    if sys.argv[1:2] == ["case"]:
        case(*sys.argv[2:])
    else:
        for part in sys.argv[1:] or ("memory", "borders"):
            {"memory": memory, "borders": borders}[part]()
