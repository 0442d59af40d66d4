"""The figures of docs/codes.md. Give the folder of real files (docs/development.md).

Zones and categories from QGIS's world map are compared with those from ISTAT's provinces, at random points on land.
Topography coefficients are compared with the algorithm Orography, at random points on two real DEMs.
"""

from __future__ import annotations

import logging
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback

from windhazard.algorithms.about import RESOURCES
from windhazard.algorithms.geodesy import WGS84, reproject
from windhazard.algorithms.loads.codes import Surroundings, WindOptions, code_wind, return_criterion
from windhazard.algorithms.raster import Raster
from windhazard.algorithms.terrain.orography import orography_factors
from windhazard.processing.loads.codewind import CodeWind


def code_wind_in_qgis(sites: Path, **parameters: object) -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as folder:
        inputs = {"SITES": str(sites), "OUTPUT": f"{folder}/wind.csv", **parameters}
        CodeWind().create().run(inputs, QgsProcessingContext(), QgsProcessingFeedback(), {}, False)
        return pd.read_csv(f"{folder}/wind.csv")


def boundaries(data: Path) -> None:
    istat, rng = str(data / "boundaries" / "italy_provinces.gpkg"), np.random.default_rng(0)
    for name, own in (("the world map", {}), ("ISTAT", {"BOUNDARIES": istat})):
        found = code_wind_in_qgis(RESOURCES / "tables" / "italy_air_force_119.csv", CATEGORY="II", **own)
        print(f"119 stations, {name}: too near to decide are {found.name[found.status.str.contains('near')].tolist()}")
    with tempfile.TemporaryDirectory() as folder:
        sites = Path(folder) / "sites.csv"
        lon, lat = rng.uniform((6.5, 35.4), (18.6, 47.2), (40_000, 2)).T
        pd.DataFrame({"lon": lon, "lat": lat, "altitude": 100}).to_csv(sites, index=False)
        coarse = code_wind_in_qgis(sites, CODE=1, ROUGHNESS_CLASS="C")
        fine = code_wind_in_qgis(sites, CODE=1, ROUGHNESS_CLASS="C", BOUNDARIES=istat, TOLERANCE=0)
    coarse, fine = coarse[fine.status == "ok"], fine[fine.status == "ok"]
    ok = coarse.status == "ok"
    print(
        f"{len(fine):,} points: the world map flags {(~ok).mean():.1%}. Of the rest, "
        f"{(coarse.zone != fine.zone)[ok].sum()} have another zone, and "
        f"{(coarse.category != fine.category)[ok].sum()} another category, of which "
        f"{(coarse.c_e < fine.c_e)[ok].sum()} a less severe one."
    )


def topography(data: Path) -> None:
    for name in ("askervein", "eifel"):
        with Raster(data / "elevation" / f"{name}.tif") as dem:
            cells = np.random.default_rng(0).uniform(0.3, 0.7, (300, 2)) * (dem.grid.height, dem.grid.width)
            lon, lat = reproject(dem.grid.crs, WGS84, *dem.grid.coordinates(*cells.T))
            sites = pd.DataFrame({"lon": lon, "lat": lat, "height": 10, "category": "II"})
            expected = orography_factors(sites, dem).groupby("station", sort=False).factor.max().to_numpy()
            for own in (True, False):
                land, options = Surroundings(dem=dem, basic_speed=25), WindOptions(own_profiles=own)
                errors = code_wind(sites, "EN 1991-1-4", land, options).results.c_t - expected
                print(
                    f"{name}, {'own' if own else 'shared'} profiles, c_t minus Orography's: 95 % within "
                    f"{errors.abs().quantile(0.95):.3f}, all from {errors.min():+.3f} to {errors.max():+.3f}"
                )


def main() -> None:
    logging.disable()
    application = QgsApplication([], False)
    application.initQgis()
    boundaries(Path(sys.argv[1]))
    topography(Path(sys.argv[1]))
    print(return_criterion(pd.read_csv(RESOURCES / "tables" / "italy_return_criterion.csv")).statistics.iloc[0])


if __name__ == "__main__":
    main()
