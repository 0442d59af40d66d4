import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from inqgis import table
from qgis.core import QgsProject
from qgis.PyQt.QtGui import QImage

from windhazard.windhazard_plugin.demo import compare_with_truth


def demo(folder, *arguments):
    command = [sys.executable, "-I", "-m", "windhazard.windhazard_plugin.demo", "--output", folder, *arguments]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return folder


@pytest.fixture(scope="module")
def island(tmp_path_factory):
    return demo(tmp_path_factory.mktemp("demo"))


def test_the_stations_recover_their_known_v50(island):
    fits, truth = table(island / "fits.gpkg"), pd.read_csv(island / "simulated_input/simulated_stations.csv").true_v50
    assert len(fits) == 24
    assert ((fits.v50_lo < truth) & (truth < fits.v50_hi)).sum() >= 20  # a 95 % interval gives fewer once in 170 tries
    assert abs((fits.v50 - truth).mean()) < 2 * fits.v50_se.mean() / np.sqrt(24)


def test_the_map_recovers_the_known_v50_within_its_stated_error(island):
    cells = compare_with_truth(
        island / "map.tif", island / "error.tif", island / "simulated_input/simulated_landcover.tif"
    )
    miss = cells["map"] - cells.truth
    assert np.mean(miss.abs() < 2 * cells.error) >= 0.9
    assert cells.error.mean() < cells.truth.std() / 3  # and not because the stated error is wide


def test_the_project_and_the_picture_are_whole_and_labelled(island, qgis_app):
    project = QgsProject()
    assert project.read(str(island / "windmap.qgz"))
    assert len(project.mapLayers()) == 9
    assert all(layer.isValid() and layer.name().startswith("Simulated: ") for layer in project.mapLayers().values())
    picture = QImage(str(island / "windmap.png"))
    colours = {picture.pixel(x, picture.height() // 2) for x in range(picture.width() * 7 // 10)}
    zones = project.mapLayersByName("Simulated: Zones of v50")[0].renderer().categories()
    assert sum(zone.symbol().color().rgb() in colours for zone in zones) >= 3


def test_a_users_files_without_land_cover(small_network, tmp_path, qgis_app):
    demo(tmp_path, "--input", small_network.records, "--stations", small_network.stations, "STEP=1")
    project = QgsProject()
    assert project.read(str(tmp_path / "windmap.qgz"))
    assert project.mapLayersByName("Zones of v50 (uncorrected)")
