"""Gusts, hills and the way back to a site, on small simulated inputs."""

import numpy as np
import pandas as pd
from contract import Case
from helpers import archive_of, geotiff, hourly

from windhazard.algorithms.stations import Station

AROUND = (4311000, 200, 0, 3220000, 0, -200)  # 100 cells of this are centred on 10° E, 52° N


def gusts(made):
    rng = np.random.default_rng(0)
    speeds, directions = rng.uniform(9, 15, 1500), rng.uniform(0, 360, 1500)
    series = hourly(speeds, direction=directions, gust=speeds * (1.4 + directions / 1800), hour_mean=speeds)
    stations = {Station(f"SIM{number}", lon=10.0 + number, lat=52.0): series for number in range(3)}
    return {"ARCHIVE": archive_of(made.folder / "simulated gusts.gpkg", stations).path}


def sites(made):
    path = made.folder / "simulated sites.csv"
    pd.DataFrame({"station": ["top", "slope", "foot"], "lon": [10, 10.004, 10.02], "lat": 52}).to_csv(path, index=False)
    return path


def hill(made):
    away = np.hypot(*np.mgrid[-60:60, -60:60] + 0.5) * 50
    return geotiff(
        made.folder / "simulated hill.tif", 100 * np.exp(-((away / 400) ** 2)), (4318e3, 50, 0, 3213e3, 0, -50)
    )


def coast(made):
    codes = np.tile(np.repeat(np.array([44, 18], np.uint8), [45, 55]), (100, 1))
    return geotiff(made.folder / "simulated coast.tif", codes, AROUND)


CASES = {
    "gustroughness": Case(
        "ARCHIVE", "station sector z0 gust_ratio n status", "Roughness from gusts (m)", "graduatedSymbol", gusts
    ),
    "orography": Case(
        "STATIONS DEM",
        "station sector factor feature H Lu X status",
        "Orography factors",
        "graduatedSymbol",
        lambda made: {"STATIONS": sites(made), "DEM": hill(made)},
    ),
    "exposuremap": Case(
        "LANDCOVER",
        "",
        "Exposure factor at 10 m",
        "singlebandpseudocolor",
        lambda made: {"LANDCOVER": coast(made), "SECTORS": 4, "EXTENT": "4319000,4323000,3208000,3212000 [EPSG:3035]"},
        ".tif",
    ),
    "sitewind": Case(
        "LANDCOVER",
        "station sector v_ref c_dir c_exp c_o v_m i_v v_gust q_p status",
        "Site wind",
        "categorizedSymbol",
        lambda made: {"BASIC_SPEED": 25, "SITES": sites(made), "LANDCOVER": coast(made), "DEM": hill(made)},
    ),
}
