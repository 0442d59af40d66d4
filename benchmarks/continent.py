"""From an archive to zones through QGIS, against pyextremes, on a simulated continent.

    python -I benchmarks/continent.py [STATIONS YEARS]...

By default: Gatey's 394 positions with 40 years each; then 394 and 3,940 stations with 11 years. The land cover has the
size and the cells of CORINE's for Europe. The peer gets each series in memory, and only extracts and fits its maxima.
"""

from __future__ import annotations

import logging
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from windhazard.algorithms.about import RESOURCES
from windhazard.algorithms.geodesy import WGS84, reproject
from windhazard.algorithms.simulation.weather import reference_wind
from windhazard.algorithms.stations import Archive, Station, Step, write_archive
from windhazard.benchmarks.roughness import NORTH, WEST, write_cover

KNOT = 1852 / 3600
WEATHER_CELL = 8.0  # degrees; the stations in one share their weather
# Each algorithm, and the stage whose output each of its inputs takes.
CHAIN = {
    "qualitycontrol": {"ARCHIVE": "archive"},
    "sampleroughness": {"STATIONS": "qualitycontrol", "LANDCOVER": "cover"},
    "exposurefactors": {"ROUGHNESS": "sampleroughness"},
    "correctexposure": {"ARCHIVE": "qualitycontrol", "FACTORS": "exposurefactors"},
    "extractmaxima": {"ARCHIVE": "correctexposure"},
    "fitextremes": {"INPUT": "extractmaxima"},
    "bratseth": {"STATIONS": "fitextremes"},
    "zonemap": {"INPUT": "bratseth"},
}


def file_of(folder: Path, stage: str) -> Path:
    return folder / f"simulated_{stage}.{'tif' if stage in ('cover', 'bratseth') else 'gpkg'}"


def simulate(folder: Path, count: int, years: int) -> None:
    """Hourly records in whole knots, with gusts, gaps and spikes. Stations beyond 394 lie around those."""
    random = np.random.default_rng(0)
    table = pd.read_csv(RESOURCES / "tables/europe_stations_394.csv")
    lon, lat = (
        np.resize(table[axis], count) + random.normal(0, 0.5, count) * (np.arange(count) >= 394)
        for axis in ("lon", "lat")
    )
    x, y = reproject(WGS84, "EPSG:3035", lon, lat)
    write_cover(file_of(folder, "cover"), (NORTH - y) // 100, (x - WEST) // 100)
    cells = pd.factorize(np.floor(lon / WEATHER_CELL) * 100 + np.floor(lat / WEATHER_CELL))[0]
    with write_archive(file_of(folder, "archive"), [Step("importstations")]) as archive:
        for cell in range(cells.max() + 1):
            weather = reference_wind(random, years, random.uniform(17, 22), 2.0)
            for row in np.flatnonzero(cells == cell):
                speed = weather.speed * random.uniform(0.8, 1.2) * random.normal(1, 0.08, len(weather))
                gust = speed * random.uniform(1.3, 1.7, len(weather))
                speed[random.integers(len(speed), size=3)] = 45
                speed, gust = ((np.round(values / KNOT) * KNOT).astype(np.float32) for values in (speed, gust))
                series = replace(weather, speed=speed, gust=gust).take(random.random(len(speed)) > 0.001)
                archive.add(Station(f"SIM{row}", "Simulated", lon[row], lat[row], height_assumed=False), series)


def run_chain(folder: Path) -> None:
    """Prints the seconds that each stage takes."""
    from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback

    from windhazard.processing.provider import ALGORITHMS

    application = QgsApplication([], False)
    application.initQgis()
    for name, inputs in CHAIN.items():
        start = time.perf_counter()
        parameters = {key: str(file_of(folder, stage)) for key, stage in {**inputs, "OUTPUT": name}.items()}
        algorithm = next(each for each in ALGORITHMS if name == each.ID)().create()
        algorithm.run(parameters, QgsProcessingContext(), QgsProcessingFeedback(), {}, False)
        print(time.perf_counter() - start, flush=True)
    os._exit(0)


def ours(folder: Path) -> tuple[np.ndarray, float]:
    """Each stage's seconds, and the peak memory in GB."""
    process = subprocess.Popen([sys.executable, "-I", __file__, "--chain", str(folder)], stdout=subprocess.PIPE)
    _, status, usage = os.wait4(process.pid, 0)
    if status or process.stdout is None:
        sys.exit("The chain failed.")
    return np.array(process.stdout.read().split(), dtype=float), usage.ru_maxrss / 2**20


def peer(folder: Path) -> float:
    from pyextremes import EVA

    archive, seconds = Archive(file_of(folder, "archive")), 0.0
    for station in archive.stations:
        series = archive.series(station.station)
        speeds = pd.Series(series.speed.astype(float), pd.to_datetime(series.time, unit="s"))
        start = time.perf_counter()
        analysis = EVA(speeds)
        analysis.get_extremes("BM", block_size="365.2425D")
        analysis.fit_model("MLE", "gumbel_r")
        seconds += time.perf_counter() - start
    return seconds


def main(sizes: list[int]) -> None:
    logging.disable(logging.WARNING)
    before = (0, 0, 0.0)
    for count, years in zip(sizes[::2], sizes[1::2]):
        with tempfile.TemporaryDirectory() as scratch:
            simulate(Path(scratch), count, years)
            seconds, memory = ours(Path(scratch))
            total = float(seconds.sum())
            ratio = f"{total / before[2]:.1f} times the time of {before[0]} stations" if years == before[1] else ""
            ratio = ratio or f"{total / peer(Path(scratch)):.2f} times the time of pyextremes"
        shares = ", ".join(f"{name} {own / total:.0%}" for name, own in zip(CHAIN, seconds))
        print(f"{count:,} stations of {years} years: {total:.0f} s, {ratio}; {memory:.2f} GB. {shares}", flush=True)
        before = (count, years, total)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--chain"]:
        run_chain(Path(sys.argv[2]))
    main([int(size) for size in sys.argv[1:]] or [394, 40, 394, 11, 3940, 11])
