"""Bratseth analysis against gridpp's optimal interpolation, and its memory, on simulated stations.

    python -I benchmarks/assimilation.py [speed] [memory]

Each memory case runs through QGIS in a process of its own.
"""

from __future__ import annotations

import logging
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from pyproj import Geod

from windhazard.algorithms.maps import Analysis, bratseth, write_map
from windhazard.algorithms.maps.gridding import Surface
from windhazard.algorithms.maps.tiling import Places, centres
from windhazard.algorithms.raster import Grid
from windhazard.algorithms.raster.backend import TILE
from windhazard.benchmarks.speed import timed

GRID = Grid("EPSG:3035", (3.0e6, 4000, 0, 4.0e6, 0, -4000), 500, 500)
RADIUS, RATIO, NEIGHBOURS = 125.0, 0.5, 50
MEMORY_CASES = ((400, 400), (5000, 4000))  # stations, and the cells' size in metres


def network(count: int) -> pd.DataFrame:
    random = np.random.default_rng(0)
    lon, lat = Places(GRID).locate(*random.uniform(0, 500, (2, count)))
    v50 = 26 + 3 * np.sin(lon / 3) * np.cos(lat / 2) + random.normal(0, 1.5, count)
    return pd.DataFrame({"station": range(count), "lon": lon, "lat": lat, "v50": v50})


def direct(stations: pd.DataFrame, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """Optimal interpolation on exact geodesics."""

    def correlation(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        pairs = np.broadcast_arrays(x[:, None], y[:, None], stations.lon.to_numpy(), stations.lat.to_numpy())
        metres = Geod(ellps="WGS84").inv(*(axis.flatten() for axis in pairs))[2].reshape(len(x), -1)
        return np.exp(-((metres / 1000 / RADIUS) ** 2))

    matrix = correlation(stations.lon.to_numpy(), stations.lat.to_numpy()) + RATIO * np.eye(len(stations))
    return stations.v50.mean() + correlation(lon, lat) @ np.linalg.solve(matrix, stations.v50 - stations.v50.mean())


def speed(folder: Path) -> None:
    import gridpp

    stations, (lon, lat) = network(400), Places(GRID).locate(*centres(GRID.whole))
    mean, ours = stations.v50.mean(), np.empty((GRID.height, GRID.width))

    def analyse() -> Analysis:
        return bratseth(stations.lon, stations.lat, stations.v50, radius_km=RADIUS, error_ratio=RATIO)

    def in_memory() -> None:
        surface = Surface(analyse(), GRID, None, None, with_error=False)
        for window in GRID.windows(TILE):
            ours[window.slices] = surface.tile(window)[0]

    def peer() -> np.ndarray:
        return gridpp.optimal_interpolation(
            gridpp.Grid(lat.reshape(ours.shape), lon.reshape(ours.shape)),
            np.full(ours.shape, mean),
            gridpp.Points(stations.lat.to_numpy(), stations.lon.to_numpy()),
            stations.v50.to_numpy(),
            np.full(len(stations), RATIO),
            np.full(len(stations), mean),
            gridpp.BarnesStructure(1000 * RADIUS / np.sqrt(2)),
            NEIGHBOURS,
        )

    gridpp.set_omp_threads(int(os.environ.get("OMP_NUM_THREADS") or os.cpu_count() or 1))
    seconds, theirs = timed(peer)
    array = timed(in_memory, 7)[0]
    file = timed(lambda: write_map(analyse(), GRID, folder / "map.tif"), 7)[0]
    exact = np.abs(ours.ravel()[::97] - direct(stations, lon[::97], lat[::97])).max()
    print(
        f"400 stations on 250,000 cells, {gridpp.get_omp_threads()} threads: {seconds / array:.0f} times as fast as "
        f"gridpp with {NEIGHBOURS} neighbours, or {seconds / file:.0f} if we also write the file. The maps differ by "
        f"{np.abs(ours - theirs).max():.3f} m/s at most, and ours from direct optimal interpolation by {exact:.6f}.",
        flush=True,
    )


def memory(folder: Path) -> None:
    for count, cell in MEMORY_CASES:
        network(count).to_csv(folder / "simulated.csv", index=False)
        command = [
            str(Path(sys.executable).with_name("windhazard")),
            "bratseth",
            f"STATIONS={folder / 'simulated.csv'}",
        ]
        command += ["EXTENT=3e6,5e6,2e6,4e6 [EPSG:3035]", f"CELL_SIZE={cell}"]
        command += [f"{name}={folder / name}.tif" for name in ("OUTPUT", "ERROR")]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"Failed: {' '.join(command)}")
        print(f"{count:,} stations on {(2_000_000 // cell) ** 2:,} cells: {usage.ru_maxrss / 2**20:.2f} GB", flush=True)


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    for part in (speed, memory):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            with tempfile.TemporaryDirectory() as scratch:
                part(Path(scratch))
