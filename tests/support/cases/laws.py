"""Altitude laws on a simulated country."""

import numpy as np
import zoned
from contract import Case
from helpers import geotiff


def stations(made):
    zoned.stations(20).to_csv(made.folder / "simulated hills.csv", index=False)
    return {"STATIONS": made.folder / "simulated hills.csv", "ZONE_COUNT": 2}


def zones_and_dem(made):
    heights = np.tile(np.linspace(0, 2500, 2100, dtype="float32"), (3, 1))
    geotiff(made.folder / "simulated slope.tif", heights, (10, 6 / 2100, 0, 46, 0, -2), "EPSG:4326")
    return {"ZONES": made.output("altitudelaws"), "DEM": made.folder / "simulated slope.tif"}


CASES = {
    "altitudelaws": Case(
        "STATIONS", "zone law v0 a0 ka n bias scatter cv_bias", "Altitude laws of v50", "categorizedSymbol", stations
    ),
    "applyaltitudelaws": Case(
        "ZONES DEM", "", "Map of v50 by altitude", "singlebandpseudocolor", zones_and_dem, ".tif", "altitudelaws"
    ),
}
