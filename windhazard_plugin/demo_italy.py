"""``make demo-italy``: zones with altitude laws from 119 published stations, beside the code's nine zones."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from qgis.core import QgsProcessingContext, QgsProcessingFeatureSource, QgsVectorLayer

from ..algorithms import columns
from ..algorithms.about import RESOURCES
from ..algorithms.defaults import MEASURED, OK
from ..algorithms.laws import AltitudeLaw
from ..algorithms.monitor import LOG
from ..processing.layers import Features
from ..processing.regions import world_map_source
from . import cli, picture, picture_italy

CODE = "NTC 2018"
CAVEAT = (
    "The stations' speeds are not corrected for exposure: each is at its anemometer's own height and surroundings.\n"
    "The code's are for 10 m over open country, so the two are not like for like. These zones are not for design."
)
# Ballio et al. (1999) found three areas by their rise with altitude. Ponza lies 35 km off the world map's coast.
_SETTINGS = {"ZONE_COUNT": "3", "MAX_DISTANCE": "50", "ITALY": "true"}
_FILES = {
    "altitudelaws:ZONES": "zones.gpkg",
    "altitudelaws:VALIDATION": "validation.gpkg",
    "altitudelaws:PLOT": "laws.png",
    "codewind:CODE": "code_stations.gpkg",
}
_MAPS = {"applyaltitudelaws:MAP": "map.tif", "applyaltitudelaws:FLAGS": "flags.tif"}


def laws_of(zones: pd.DataFrame) -> list[AltitudeLaw]:
    given = zones[["v0", "a0", "ka", "b"]].to_dict("records")
    return [AltitudeLaw(kind, **pd.Series(row).dropna()) for kind, row in zip(zones.law, given)]


def comparison(zones: pd.DataFrame, code_zones: pd.DataFrame, stations: pd.DataFrame) -> str:
    """The printed tables. ``stations`` has the validation's fields, and the code's code_zone and v_b."""
    ours = zones[["zone", "n", "a_max", "bias", "rmse", "cv_bias", "cv_rmse"]].astype({"a_max": "Int64"})
    ours.insert(1, "v50 (m/s) at altitude a", [str(law) for law in laws_of(zones)])
    miss = (stations.v_b - stations.observed).groupby(stations.code_zone)
    theirs = pd.DataFrame({"zone": code_zones.zone, "v_b (m/s) at altitude a": map(str, laws_of(code_zones))})
    theirs["n"] = theirs.zone.map(miss.size()).fillna(0).astype(int)
    theirs["bias"], theirs["rmse"] = theirs.zone.map(miss.mean()), theirs.zone.map(miss.agg(_rms))
    shared = pd.crosstab(stations.law_zone.rename("fitted zone"), stations.code_zone.rename("code's zone"))
    shown = {"index": False, "float_format": "{:.1f}".format, "na_rep": "-"}
    return "\n\n".join(
        [
            "In a law, a term such as (a - 500) counts only where it is above 0.",
            f"Fitted zones, {MEASURED} (bias is law minus station; cv is left out)\n{ours.to_string(**shown)}",
            f"{CODE} against the same {MEASURED} speeds\n{theirs.to_string(**shown)}",
            f"Stations in each pair of zones\n{shared.to_string()}",
        ]
    )


def verdict(stations: pd.DataFrame, method: str) -> str:
    zones, one, code = (_rms(stations[name] - stations.observed) for name in ("left_out", "one_law", "v_b"))
    return (
        f"RMSE at {len(stations)} stations: {zones:.2f} m/s for the fitted zones ({method}), {one:.2f} for one law "
        f"(left out), {code:.2f} for the code." + " The stations do not support these borders." * (zones >= one)
    )


def _rms(misses: pd.Series) -> float:
    return float(np.sqrt(np.mean(misses**2)))


def _read(source: object) -> Features:
    layer, context = QgsVectorLayer(str(source)), QgsProcessingContext()
    return Features.read(QgsProcessingFeatureSource(layer, context), LOG)


def _run(folder: Path, dem: Path | None, settings: Sequence[str]) -> int:
    published = pd.read_csv(RESOURCES / "tables" / "italy_air_force_119.csv")
    published = published[["station", "name", "lon", "lat", "altitude", "v50"]].assign(exposure=MEASURED)
    published.to_csv(folder / "stations.csv", index=False)
    provinces = world_map_source("states_provinces", "iso_a2 = 'IT'")
    files = {name: folder / file for name, file in {**_FILES, **(_MAPS if dem else {})}.items()}
    parameters: dict[str, Any] = {"STATIONS": folder / "stations.csv", "REGIONS": provinces, "DEM": dem}
    parameters.update({**_SETTINGS, **files, **dict(setting.partition("=")[::2] for setting in settings)})
    model = RESOURCES / "models" / "altitudezones.model3"
    print(CAVEAT, flush=True)
    if status := cli.main([str(model), *(f"{name}={value}" for name, value in parameters.items() if value)]):
        return status

    code_zones = picture_italy.write_code_zones(CODE, _read(provinces), folder / "code_zones.gpkg")
    zones, stations = _read(folder / "zones.gpkg").frame, _read(folder / "validation.gpkg").frame
    by_code = _read(folder / "code_stations.gpkg").frame[["station", "zone", "v_b"]]
    by_code = by_code.assign(zone=columns.identifiers(by_code.zone))
    stations = stations[stations.status == OK].merge(by_code.rename(columns={"zone": "code_zone"}), on="station")
    note = verdict(stations, zones.cv_method[0])
    sides = [(zones, laws_of(zones)), (code_zones, laws_of(code_zones))]
    picture_italy.write_project_and_picture(folder, provinces, sides, dem is not None, CAVEAT, note)
    text = f"{comparison(zones, code_zones, stations)}\n\n{note}\n{CAVEAT}\n"
    (folder / "comparison.txt").write_text(text, encoding="utf-8")
    print(f"\n{text}The picture is {folder / 'italy.png'}, and the project {folder / 'italy.qgz'}.")
    return 0


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, required=True)
    parser.add_argument("--dem", type=lambda text: Path(text).expanduser().absolute(), help="to map the laws too")
    parser.add_argument("settings", nargs="*", help="inputs of the model, such as ZONE_COUNT=9")
    options = parser.parse_args(arguments)
    folder = options.output.absolute()
    folder.mkdir(parents=True, exist_ok=True)
    with picture.running_qgis():
        return _run(folder, options.dem, options.settings)


if __name__ == "__main__":
    sys.exit(main())
