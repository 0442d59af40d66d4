"""The cost of sampling roughness, as a ratio to reading its windows in the same run, on simulated land cover.

The raster has the size, cells and tiles of CORINE's for Europe. Only the tiles round the stations are written.
The Processing algorithm also draws and writes a polygon for each sector and ring.
Each time is the least of three.
"""

from __future__ import annotations

import logging
import resource
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from osgeo import gdal, osr

from windhazard.algorithms.geodesy import WGS84, reproject
from windhazard.algorithms.raster import Raster
from windhazard.algorithms.raster.grid import Window
from windhazard.algorithms.terrain import sample_roughness

STATIONS, HEIGHT, WIDTH, TILE = 400, 46_000, 65_000, 256
WEST, NORTH = 900_000, 5_500_000
REACH = 551  # cells of 100 m
CACHE = 16 * 2**30  # GDAL's default on a machine with 320 GB. Our memory must not depend on it


def simulate(path: Path) -> tuple[pd.DataFrame, list[Window]]:
    """Stations on a jittered grid, whose windows share no tile, among ragged patches of about 60 ha."""
    rng = np.random.default_rng(0)
    rows, columns = np.mgrid[:20, :20].reshape(2, STATIONS) * [[2000], [2000]] + [[3000], [12_000]]
    rows, columns = rows + rng.integers(0, 500, STATIONS), columns + rng.integers(0, 500, STATIONS)
    windows = [Window(int(row) - REACH, int(col) - REACH, 2 * REACH, 2 * REACH) for row, col in zip(rows, columns)]
    write_cover(path, rows, columns)
    lon, lat = reproject("EPSG:3035", WGS84, WEST + 100.0 * columns, NORTH - 100.0 * rows)
    return pd.DataFrame({"station": np.arange(STATIONS).astype(str), "lon": lon, "lat": lat}), windows


def write_cover(path: Path, rows: np.ndarray, columns: np.ndarray) -> None:
    """Only the tiles within reach of these cells are written, each once."""
    rng, side = np.random.default_rng(1), 6 * TILE
    down, across = np.mgrid[:side, :side]
    patches = rng.integers(1, 45, (side // 8 + 2,) * 2, np.uint8)
    wander = rng.integers(-1, 2, (2, side)).cumsum(axis=1) % 8
    pattern = patches[(down + wander[0][across]) // 8, (across + wander[1][down]) // 8]

    options = ["TILED=YES", "SPARSE_OK=YES", "BIGTIFF=YES", "COMPRESS=LZW"]
    file = gdal.GetDriverByName("GTiff").Create(str(path), WIDTH, HEIGHT, 1, gdal.GDT_Byte, options)
    file.SetGeoTransform((WEST, 100, 0, NORTH, 0, -100))
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(3035)
    file.SetProjection(crs.ExportToWkt())
    wanted = np.zeros((HEIGHT // TILE, WIDTH // TILE), dtype=bool)
    for cell in zip(rows.astype(int), columns.astype(int)):
        wanted[tuple(slice(max(at - REACH, 0) // TILE, max(at + REACH, 0) // TILE + 1) for at in cell)] = True
    for row, in_row in enumerate(wanted):
        for column in np.flatnonzero(in_row).tolist():
            tile = pattern[row % 6 * TILE :, column % 6 * TILE :][:TILE, :TILE]
            file.WriteRaster(column * TILE, row * TILE, TILE, TILE, tile.tobytes())
        file.FlushCache()


def timed(work: Callable[[], object]) -> np.ndarray:
    """Time on the clock, and on the processors."""
    start = np.array([time.perf_counter(), time.process_time()])
    work()
    return np.array([time.perf_counter(), time.process_time()]) - start


def opened(path: Path, work: Callable[[Raster], object]) -> None:
    with Raster(path) as raster:
        work(raster)


def in_qgis(path: Path, sites: pd.DataFrame) -> Callable[[], object]:
    from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback

    from windhazard.processing.terrain.sampleroughness import SampleRoughness

    application = QgsApplication([], False)
    application.initQgis()
    sites.to_csv(path.with_suffix(".csv"), index=False)
    files = {"STATIONS": path.with_suffix(".csv"), "LANDCOVER": path, "OUTPUT": path.with_suffix(".gpkg")}
    parameters = {name: str(file) for name, file in files.items()}

    def run() -> object:
        SampleRoughness().create().run(parameters, QgsProcessingContext(), QgsProcessingFeedback(), {}, False)
        return application  # which must live as long as this function

    return run


def main() -> None:
    logging.disable(logging.WARNING)
    gdal.SetCacheMax(CACHE)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "simulated_europe.tif"
        sites, windows = simulate(path)
        works: dict[str, Callable[[], object]] = {
            "Reading": lambda: opened(path, lambda raster: [raster.stored(window).size for window in windows]),
            "sample_roughness": lambda: opened(path, lambda raster: sample_roughness(sites, raster)),
            "The algorithm, with its polygons written": in_qgis(path, sites),
        }
        read, *others = np.min([[timed(work) for work in works.values()] for _ in range(3)], axis=0)
        print(f"{STATIONS} stations on {WIDTH:,} x {HEIGHT:,} simulated cells. Reading their windows: {read[0]:.1f} s")
        for name, (clock, processors) in zip(list(works)[1:], others / read):
            print(f"{name}: {clock:.1f} times that ({processors:.1f} in processor time)")
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20:.2f} GB", flush=True)


if __name__ == "__main__":
    main()
