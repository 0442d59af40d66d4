"""The report of 394 simulated stations of 40 years, beside the probability plots alone by matplotlib.

    python -I benchmarks/report.py [FOLDER]

Times are processor times. FOLDER keeps the report and its layers.
"""

from __future__ import annotations

import logging
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from windhazard.algorithms.defaults import CORRECTED, RINGS
from windhazard.algorithms.extremes import analyse_extremes, plot_fits
from windhazard.algorithms.geodesy import WGS84, transformer
from windhazard.algorithms.maps import analyse_stations, write_map
from windhazard.algorithms.raster import Grid, Raster
from windhazard.algorithms.report import Layers, write_report

STATIONS, YEARS, FLAGS = 394, 40, 200
GRID = Grid("EPSG:3035", (2_600_000, 4000, 0, 4_300_000, 0, -4000), 700, 700)


def simulated(rng: np.random.Generator) -> dict[str, pd.DataFrame]:
    x, y = GRID.coordinates(*rng.uniform(30, 670, (2, STATIONS)))
    lon, lat = transformer(GRID.crs, WGS84).transform(x, y)
    ids = pd.DataFrame({"station": [f"SIM{number:03}" for number in range(STATIONS)], "lon": lon, "lat": lat})

    def each(**axes: object) -> pd.DataFrame:
        return ids.merge(pd.MultiIndex.from_product(axes.values(), names=axes).to_frame(index=False), how="cross")

    years, sectors = range(1980, 1980 + YEARS), range(0, 360, 30)
    maxima, rings, factors = each(year=years), each(sector=sectors, r_outer=RINGS), each(sector=sectors)
    flagged = each(number=range(FLAGS)).assign(time="2000-01-01T00:00:00Z", reason="spike", rejected=1)
    return {
        "maxima": maxima.assign(speed=rng.gumbel(0.35 * maxima.lat - 0.15 * maxima.lon + 3, 1.8), exposure=CORRECTED),
        "completeness": maxima.assign(complete=rng.uniform(0.7, 1, len(maxima)), count=8000),
        "roughness": rings.assign(r_inner=rings.r_outer - 200, z0=rng.lognormal(-3, 2, len(rings))),
        "factors": factors.assign(factor=rng.uniform(0.8, 1.2, len(factors)), z0_local=0.03, z0_meso=0.1),
        "flagged": flagged.assign(speed=rng.uniform(20, 50, len(flagged))),
    }


def main(folder: Path) -> None:
    tables = simulated(np.random.default_rng(0))
    fitted = analyse_extremes(tables["maxima"])
    analysis, validation = analyse_stations(fitted.fits, radius_km=500, error_ratio=0.5)
    write_map(analysis, GRID, folder / "map.tif", folder / "error.tif", tags={"QUANTITY": "v50", "EXPOSURE": CORRECTED})
    with Raster(folder / "map.tif") as mapped, Raster(folder / "error.tif") as error:
        start = time.process_time()
        write_report(folder / "report.html", Layers(mapped, error, validation=validation, fits=fitted.fits, **tables))
        own = time.process_time() - start
    start = time.process_time()
    plot_fits(fitted, folder / "plots.pdf")
    peer = time.process_time() - start
    print(f"report, {STATIONS} stations: {own:.1f} s, {(folder / 'report.html').stat().st_size / 1e6:.1f} MB")
    print(f"matplotlib, the probability plots alone: {peer:.1f} s; ratio {own / peer:.2f}")


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if len(sys.argv) > 1 else scratch))
