"""Land-cover factors against gust-derived ones on the Dutch network (Gatey 2011, 3.3.7): ``make validate-exposure``."""

from __future__ import annotations

import logging
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from windhazard.algorithms.defaults import EXPOSURE_MODELS
from windhazard.algorithms.extremes import directional_factors, extract_maxima, fit_extremes
from windhazard.algorithms.geodesy import distance
from windhazard.algorithms.raster import Raster
from windhazard.algorithms.stations import Archive, import_stations, quality_control
from windhazard.algorithms.terrain import (
    SiteWindOptions,
    correct_exposure,
    exposure_factors,
    gust_roughness,
    roughness_table,
    sample_roughness,
    site_wind,
)

NEIGHBOURS = 50_000  # m
WATERSIDE = ("308", "310", "315", "331")


def checked(records: Path, folder: Path) -> Archive:
    import_stations(records, folder / "raw.gpkg", stations=pd.read_csv(records.parent / "stations.csv"))
    quality_control(Archive(folder / "raw.gpkg"), folder / f"{records.name}.gpkg")
    return Archive(folder / f"{records.name}.gpkg")


def fits(archive: Archive, factors: pd.DataFrame | None, folder: Path) -> pd.DataFrame:
    if factors is not None:
        correct_exposure(archive, factors, folder / "corrected.gpkg")
        archive = Archive(folder / "corrected.gpkg")
    table = fit_extremes(extract_maxima(archive), interval="Asymptotic", test_fits=False)
    return table.dropna(subset=["v50"]).set_index("station")


def scatter(table: pd.DataFrame) -> str:
    """The root mean square difference of v50 between neighbours, over √2."""
    first, second = (table.iloc[index] for index in np.triu_indices(len(table), 1))
    near = np.array([distance(*pair) for pair in zip(first.lon, first.lat, second.lon, second.lat)]) <= NEIGHBOURS
    differences = (first.v50.to_numpy() - second.v50.to_numpy())[near]
    return f"{np.sqrt(np.mean(differences**2) / 2):.2f} ({len(table)} stations, mean {table.v50.mean():.1f})"


def round_trip(archive: Archive, factors: pd.DataFrame, measured: pd.DataFrame, cover: Path, folder: Path) -> None:
    """The corrected v50, taken back to each anemometer, against the measured one."""
    corrected = fits(archive, factors, folder)
    directions, rows = directional_factors(Archive(folder / "corrected.gpkg")), {}
    with Raster(cover) as raster:
        for station, fit in corrected.iterrows():
            site = pd.DataFrame({"lon": [fit.lon], "lat": [fit.lat]})
            options = SiteWindOptions(direction_source=station)
            back = site_wind(site, fit.v50, raster, options, directions=directions)
            rows[station] = {"with direction factors": back.v_m.max(), "without": (back.v_m / back.c_dir).max()}
    error = 100 * (pd.DataFrame(rows).T.div(measured.v50, axis=0) - 1)
    print("Round trip, highest v_m against the measured v50 (%):", error.describe().round(1).to_string(), sep="\n")


def main() -> None:
    logging.disable(logging.WARNING)
    data = Path(sys.argv[1], "netherlands")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        south, rest = (checked(data / part, folder) for part in ("south", "rest"))
        sites = pd.DataFrame([(s.station, s.lon, s.lat, s.height) for s in south.stations])
        with Raster(data / "corine_2018.tif") as cover:
            cells = roughness_table(
                sample_roughness(sites.set_axis(["station", "lon", "lat", "height"], axis=1), cover)
            )
        gusts = gust_roughness(south)
        levels = {"uncorrected": fits(south, None, folder)}
        cases: list[tuple[str, dict[str, Any]]] = [(model, {"model": model}) for model in EXPOSURE_MODELS]
        cases.append(("Hydra, Charnock 0.018", {"model": "Hydra", "charnock": 0.018}))
        for label, options in cases:
            mapped, measured = exposure_factors(cells, **options), exposure_factors(gusts, model=options["model"])
            error = (100 * (mapped.factor / measured.factor - 1)).dropna()
            low, high = error.abs().quantile([0.1, 0.9])
            levels[label] = fits(south, mapped, folder)
            print(
                f"{label}: error {error.abs().mean():.1f} % ({low:.1f} to {high:.1f}), bias {error.mean():+.1f} %, "
                f"{len(error)} sectors; scatter {scatter(levels[label])}",
                flush=True,
            )
        levels["gusts"] = fits(south, exposure_factors(gusts), folder)
        print(f"Scatter uncorrected {scatter(levels['uncorrected'])}, by gusts {scatter(levels['gusts'])}")
        print(pd.DataFrame({label: table.v50 for label, table in levels.items()}).round(1).to_string())
        both = exposure_factors(cells).assign(z0_gust=gusts.z0, by_gusts=exposure_factors(gusts).factor)
        stormy = both[both.station.isin(WATERSIDE) & both.sector.isin([240, 270, 300])]
        print(stormy[["station", "sector", "z0_local", "z0_gust", "factor", "by_gusts"]].round(4).to_string())

        round_trip(south, exposure_factors(cells), levels["uncorrected"], data / "corine_2018.tif", folder)

        others = gust_roughness(rest)
        print(
            "Sectors without a z0:", pd.concat([gusts, others]).query("status != 'ok'").station.value_counts().to_dict()
        )
        before = pd.concat([levels["uncorrected"], fits(rest, None, folder)])
        after = pd.concat([levels["gusts"], fits(rest, exposure_factors(others), folder)])
        print(f"All stations: scatter uncorrected {scatter(before.loc[after.index])}, by gusts {scatter(after)}")


if __name__ == "__main__":
    main()
