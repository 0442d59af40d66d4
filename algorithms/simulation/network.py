"""Writes the simulated network as the files that a user would bring."""

from __future__ import annotations

import gzip
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ..files import PathLike
from ..geodesy import WGS84, transformer
from ..monitor import LOG, Monitor
from ..raster import write_raster
from ..stations.series import iso_times
from ..terrain.sectors import sector_of
from . import island
from .weather import reference_wind

SEED = 1
_HEIGHTS = (10, 10, 10, 8, 15, 20)
_SPIKES, _SPIKE_SPEED = 2, 45.0


@dataclass(frozen=True)
class SimulatedNetwork:
    """The folder of records, the station list (which also has ``true_v50``) and the land cover."""

    records: Path
    stations: Path
    landcover: Path


def simulate_network(
    folder: PathLike, *, stations: int = 24, years: int = 25, seed: int = SEED, monitor: Monitor = LOG
) -> SimulatedNetwork:
    """Each station measures the reference wind times its exposure factor, to 0.1 m/s, with two false spikes."""
    folder = Path(folder)
    files = SimulatedNetwork(
        folder / "simulated_records", folder / "simulated_stations.csv", folder / "simulated_landcover.tif"
    )
    files.records.mkdir(parents=True, exist_ok=True)
    rng = np.random.default_rng(seed)
    cover = island.land_cover(rng)
    with write_raster(files.landcover, island.GRID, {"DESCRIPTION": "Simulated land cover, in CORINE codes"}) as write:
        write(island.GRID.whole, cover)

    x, y = _sites(rng, cover, stations)
    lon, lat = transformer(island.CRS, WGS84).transform(x, y)
    table = pd.DataFrame({"station": [f"SIM{number + 1:02}" for number in range(stations)]})
    table = table.assign(name="Simulated " + table.station.str[3:], lon=lon.round(6), lat=lat.round(6))
    table = table.assign(height=rng.choice(_HEIGHTS, stations), true_v50=island.true_v50(lon, lat).round(3))
    table.to_csv(files.stations, index=False)

    locations = island.gumbel_location(lon, lat)
    times: list[str] = []
    for row, station in enumerate(monitor.each(table.station)):
        wind = reference_wind(rng, years, locations[row], island.GUMBEL_SCALE)
        speed = (
            wind.speed * island.true_factors(cover, x[row], y[row], table.height[row])[sector_of(wind.direction, 12)]
        )
        speed[rng.choice(np.flatnonzero(wind.speed[24:-24] < 4) + 24, _SPIKES)] = _SPIKE_SPEED
        times = times or list(map(str, iso_times(wind.time)))
        lines = map(f"{station},%s,%.1f,%d\n".__mod__, zip(times, speed.tolist(), wind.direction.tolist()))
        text = "# Simulated data: no anemometer measured this.\nstation,time,speed (m/s),direction\n" + "".join(lines)
        (files.records / f"{station}.csv.gz").write_bytes(gzip.compress(text.encode(), 1, mtime=0))
    return files


def _sites(rng: np.random.Generator, cover: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """On open land, as anemometers are, and spread out: each is the farthest of a few tries from those before."""
    rows, columns = np.nonzero(np.isin(cover, (12, 18)))
    x, y = island.GRID.coordinates(rows + 0.5, columns + 0.5)
    chosen = [int(rng.integers(len(x)))]
    while len(chosen) < count:
        tries = rng.integers(len(x), size=30)
        gaps = np.hypot(x[tries, None] - x[chosen], y[tries, None] - y[chosen]).min(axis=1)
        chosen.append(int(tries[gaps.argmax()]))
    return x[chosen], y[chosen]
