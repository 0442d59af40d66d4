"""``make demo``: the chain through qgis_process, on a simulated network or on the user's files."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from ..algorithms.geodesy import WGS84, transformer
from ..algorithms.raster import Raster
from ..algorithms.simulation import simulate_network, true_v50
from ..algorithms.simulation.island import SEA
from . import cli

# Bottom layer first.
_LAYERS = {"ERROR": "error.tif", "MAP": "map.tif", "ZONES": "zones.gpkg"}
_TERRAIN_LAYERS = {"ROUGHNESS": "roughness.gpkg", "FACTORS": "factors.gpkg"}
_POINT_LAYERS = {"FLAGGED": "flagged.gpkg", "VALIDATION": "validation.gpkg", "FITS": "fits.gpkg"}


def compare_with_truth(map_file: Path, error_file: Path, landcover: Path) -> pd.DataFrame:
    """The map, its stated standard error and the simulated truth, on every fifth cell of the island."""
    with Raster(map_file) as analysis, Raster(error_file) as error, Raster(landcover) as cover:
        x, y = (axis[::5, ::5].ravel() for axis in analysis.grid.centres(analysis.grid.whole))
        lon, lat = transformer(analysis.grid.crs, WGS84).transform(x, y)
        row, column = cover.locate(lon, lat)
        land = cover.contains(row, column)
        land[land] = cover.cells(row[land].astype(int), column[land].astype(int)) != SEA
        lon, lat = lon[land], lat[land]
        return pd.DataFrame(
            {"map": analysis.interpolate(lon, lat), "error": error.interpolate(lon, lat), "truth": true_v50(lon, lat)}
        )


def _validation(map_file: Path) -> str:
    with Raster(map_file) as raster:
        analysis, background = (float(raster.tags[tag]) for tag in ("LEFT_OUT_RMSE", "BACKGROUND_RMSE"))
    doubt = " The stations do not support the map's pattern or the zones' borders." * (analysis > background)
    return f"Leave-one-out RMSE {analysis:.2f} m/s, against {background:.2f} m/s for the background alone.{doubt}"


def _verdict(cells: pd.DataFrame) -> str:
    miss = cells["map"] - cells["truth"]
    return (
        f"Against the true v50 on the island: bias {miss.mean():+.2f} m/s, RMSE {np.sqrt(np.mean(miss**2)):.2f} m/s, "
        f"stated error {cells['error'].mean():.2f} m/s; {np.mean(miss.abs() <= 2 * cells['error']):.0%} of the land "
        "lies within two stated errors."
    )


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, required=True)
    for name in ("input", "stations", "landcover"):
        parser.add_argument(f"--{name}", type=lambda text: Path(text).expanduser().absolute())
    parser.add_argument("settings", nargs="*", help="more parameters of windmap, as NAME=VALUE")
    options = parser.parse_args(arguments)
    simulated = options.input is None
    if simulated and (options.stations or options.landcover):
        parser.error("STATIONS and LANDCOVER need INPUT, the folder of station files.")
    folder = options.output.absolute()
    folder.mkdir(parents=True, exist_ok=True)

    if simulated:
        print("Simulating an island with 24 stations and 25 years of hourly wind. None of it is real.", flush=True)
        files = simulate_network(folder / "simulated_input")
        options.input, options.stations, options.landcover = files.records, files.stations, files.landcover
    layers = {**_LAYERS, **(_TERRAIN_LAYERS if options.landcover else {}), **_POINT_LAYERS}
    paths = {"INPUT": options.input, "STATIONS": options.stations, "LANDCOVER": options.landcover}
    paths.update({name: folder / file for name, file in layers.items()})
    status = cli.main(["windmap", *(f"{name}={path}" for name, path in paths.items() if path), *options.settings])
    if status:
        return status

    note = _validation(paths["MAP"])
    if simulated and not options.settings:
        note += "\n" + _verdict(compare_with_truth(paths["MAP"], paths["ERROR"], options.landcover))
    from .picture import write_project_and_picture  # starts QGIS, so only now

    write_project_and_picture(
        {name: paths[name] for name in layers}, folder, options.landcover if simulated else None, note
    )
    print(f"{note}\nThe picture is {folder / 'windmap.png'}, and the project {folder / 'windmap.qgz'}.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
