"""The building risk model on 100,000 simulated buildings, as a ratio to QGIS's own copy of the layer in the same run.

The buildings stand on simulated hills, in a square of 40 km in Emilia-Romagna. Both jobs read and write a GeoPackage.
The time of sampling the land cover is measured, and taken off. Each time is the least of three. ``--once`` runs one
round, and ``--profile`` shows where its time goes.
"""

from __future__ import annotations

import cProfile
import pstats
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
from osgeo import gdal, ogr, osr
from qgis.analysis import QgsNativeAlgorithms
from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback
from scipy import ndimage

from windhazard.algorithms.loads.codes import surroundings
from windhazard.processing.provider import WindHazardProvider

BUILDINGS, TOWNS, LIMIT = 100_000, 200, 5
WEST, SOUTH, SIDE, MARGIN = 640_000, 4_910_000, 40_000, 10_000  # m, in EPSG:32632
CURVES = """class,state,median,beta,measure,target
house,roof,62,0.15,gust,1e-3
house,collapse,95,0.2,gust,1e-5
shed,roof,52,0.18,gust,1e-3
shed,collapse,75,0.2,gust,1e-5
"""  # invented for the timing: they describe no real building


def simulate(folder: Path) -> dict[str, str]:
    rng, crs = np.random.default_rng(0), osr.SpatialReference()
    crs.ImportFromEPSG(32632)
    files = {"BUILDINGS": "buildings.gpkg", "DEM": "dem.tif", "LANDCOVER": "cover.tif", "FRAGILITY": "curves.csv"}
    files = {name: str(folder / f"simulated_{file}") for name, file in files.items()}
    Path(files["FRAGILITY"]).write_text(CURVES)

    hills = ndimage.zoom(rng.uniform(100, 350, (60, 60)), 40).astype(np.float32)  # cells of 25 m
    cover = rng.choice(np.array([2, 3, 12, 18, 23], np.float32), (60, 60)).repeat(10, axis=0).repeat(10, axis=1)
    for name, values, kind in (("DEM", hills, gdal.GDT_Float32), ("LANDCOVER", cover, gdal.GDT_Byte)):
        file = gdal.GetDriverByName("GTiff").Create(files[name], *values.shape, 1, kind, ["TILED=YES"])
        cell = (SIDE + 2 * MARGIN) / len(values)
        file.SetGeoTransform((WEST - MARGIN, cell, 0, SOUTH + SIDE + MARGIN, 0, -cell))
        file.SetProjection(crs.ExportToWkt())
        file.WriteRaster(0, 0, *values.shape, values.tobytes(), buf_type=gdal.GDT_Float32)
        file.FlushCache()

    towns = rng.uniform(0, SIDE, (TOWNS, 2)).repeat(BUILDINGS // TOWNS, axis=0)
    centres = (towns + rng.normal(0, 400, towns.shape)) @ [1, 1j] + WEST + 1j * SOUTH
    shapes = rng.uniform(5, 20, (BUILDINGS, 1)) * np.array([1 + 0.6j, -1 + 0.6j, -1 - 0.6j, 1 - 0.6j, 1 + 0.6j])
    rings = centres[:, None] + shapes * np.exp(1j * rng.uniform(0, np.pi, (BUILDINGS, 1)))
    file = ogr.GetDriverByName("GPKG").CreateDataSource(files["BUILDINGS"])
    layer = file.CreateLayer("buildings", crs, ogr.wkbPolygon)
    for name, kind in (("name", ogr.OFTString), ("class", ogr.OFTString), ("height", ogr.OFTReal)):
        layer.CreateField(ogr.FieldDefn(name, kind))
    layer.StartTransaction()
    header = b"\x01" + np.array([3, 1, 5], "<u4").tobytes()
    for number, (ring, height) in enumerate(zip(rings, rng.uniform(4, 30, BUILDINGS).round(1).tolist())):
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometryDirectly(ogr.CreateGeometryFromWkb(header + ring.tobytes()))
        for place, value in enumerate((f"b{number}", "house" if number % 4 else "shed", height)):
            feature.SetField(place, value)
        layer.CreateFeature(feature)
    layer.CommitTransaction()
    return files


def timed(work: Callable[[], object]) -> np.ndarray:
    """Time on the clock, and on the processors."""
    start = np.array([time.perf_counter(), time.process_time()])
    work()
    return np.array([time.perf_counter(), time.process_time()]) - start


def run(name: str, parameters: dict[str, str]) -> None:
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(name)
    algorithm.run(parameters, QgsProcessingContext(), QgsProcessingFeedback(), {}, False)


def one_round(files: dict[str, str], folder: Path) -> list[np.ndarray]:
    """The copy, the model without its sampling of land cover, and that sampling."""
    sampling, sample = [], surroundings.read_cover

    def watched(*arguments: Any) -> Any:
        found: list[Any] = []
        sampling.append(timed(lambda: found.append(sample(*arguments))))
        return found[0]

    copy = timed(lambda: run("native:savefeatures", {"INPUT": files["BUILDINGS"], "OUTPUT": str(folder / "copy.gpkg")}))
    with patch.object(surroundings, "read_cover", watched):
        model = timed(lambda: run("windhazard:Building risk model", {**files, "risk:RISK": str(folder / "risk.gpkg")}))
    result = ogr.Open(str(folder / "risk.gpkg"))
    layer = result.GetLayer(0)
    layer.SetAttributeFilter("q_p > 0 AND p_year > 0")
    if layer.GetFeatureCount() != BUILDINGS:
        sys.exit(f"Only {layer.GetFeatureCount()} buildings have a pressure and a risk.")
    return [copy, model - np.sum(sampling, axis=0), np.sum(sampling, axis=0)]


def main() -> None:
    application = QgsApplication([], False)
    application.initQgis()
    providers = [QgsNativeAlgorithms(), WindHazardProvider()]
    for provider in providers:
        application.processingRegistry().addProvider(provider)
    with tempfile.TemporaryDirectory() as folder:
        files, rounds = simulate(Path(folder)), []
        for number in range(1 if {"--once", "--profile"} & set(sys.argv) else 3):
            (own := Path(folder) / str(number)).mkdir()
            if "--profile" in sys.argv:
                profile = cProfile.Profile(time.process_time)
                rounds.append(profile.runcall(one_round, files, own))
                pstats.Stats(profile).sort_stats("cumulative").print_stats("algorithms|processing", 50)
            else:
                rounds.append(one_round(files, own))
    copy, model, cover = np.min(rounds, axis=0)
    print(
        f"{BUILDINGS:,} simulated buildings. Copy: {copy[0]:.1f} s. Model: {model[0]:.1f} s, and {cover[0]:.1f} s more"
    )
    print(
        f"for the land cover. That is {model[0] / copy[0]:.1f} times the copy (the limit is {LIMIT}), and "
        f"{model[1] / copy[1]:.1f} times in processor time."
    )


if __name__ == "__main__":
    main()
