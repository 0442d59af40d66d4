"""How well altitude laws recover simulated zones, and predict Italy's stations for each number of zones."""

from __future__ import annotations

import logging
import runpy
import time

import numpy as np
import pandas as pd
from qgis.core import QgsVectorLayer
from shapely import wkb

from windhazard.algorithms.about import RESOURCES, ROOT
from windhazard.algorithms.geodesy import WGS84
from windhazard.algorithms.laws import LawSettings, fit_altitude_laws
from windhazard.algorithms.regions import Regions, polygons_of
from windhazard.processing.regions import world_map_source
from windhazard.windhazard_plugin.picture import running_qgis

SEEDS = 20


def simulated() -> None:
    """Zones are numbered by v0, as the true ones are. The map's error is over all regions, from 0 to 2000 m."""
    country = runpy.run_path(str(ROOT / "tests/support/zoned.py"))
    regions, altitudes = country["squares"](), np.linspace(0, 2000, 21)
    truth = country["true_zone"](*np.array([shape.centroid.coords[0] for shape in regions.shapes]).T)
    true_map = np.array([country["true_speed"](zone, altitudes) for zone in truth])
    print("| Stations | Scatter (m/s) | Regions in their true zone | RMSE against the true laws (m/s) |")
    for count, noise in ((240, 0.5), (120, 2), (60, 2), (120, 4)):
        right, errors = [], []
        for seed in range(SEEDS):
            table = country["stations"](count, noise, seed)
            result = fit_altitude_laws(table, regions, LawSettings(zone_count=3, regroup=False))
            zones = pd.Index(result.zones.names).get_indexer(result.members.table["zone"])  # type: ignore[index]
            right.append(np.mean(zones == truth))
            errors.append(np.mean((np.array([result.laws[zone].at(altitudes) for zone in zones]) - true_map) ** 2))
        print(f"| {count} | {noise} | {np.mean(right):.0%} | {np.sqrt(np.mean(errors)):.2f} |")


def italy() -> None:
    layer = QgsVectorLayer(world_map_source("states_provinces", "iso_a2 = 'IT'"))
    shapes = {row["name"]: polygons_of(wkb.loads(bytes(row.geometry().asWkb()))) for row in layer.getFeatures()}
    provinces = Regions(list(shapes), list(shapes.values()), WGS84)
    table = pd.read_csv(RESOURCES / "tables/italy_air_force_119.csv")
    print("| Zones | Fitted | Left out, zones kept | Left out, zones formed again | CPU time (s) |")
    for count in (1, 2, 3, 4, 5, 9):
        start = time.process_time()
        result = fit_altitude_laws(table, provinces, LawSettings(zone_count=count, max_distance_km=50))
        errors = " | ".join(f"{result.rmse(name):.2f}" for name in ("fitted", "zones_kept", "left_out"))
        print(f"| {count} | {errors} | {time.process_time() - start:.1f} |")


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    simulated()
    with running_qgis():
        italy()
