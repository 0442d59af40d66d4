import subprocess
import sys

import pytest
from inqgis import table
from qgis.core import QgsProject
from qgis.PyQt.QtGui import QImage


@pytest.fixture(scope="module")
def italy(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo à l'italienne")
    command = [sys.executable, "-I", "-m", "windhazard.windhazard_plugin.demo_italy", "--output", folder]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return folder, done.stdout


def test_every_station_counts_and_the_north_is_calmest_as_in_ballio(italy):
    zones, stations = table(italy[0] / "zones.gpkg"), table(italy[0] / "validation.gpkg").set_index("station")
    assert zones.n.sum() == 119
    assert set(zones.exposure) == {"uncorrected"}
    assert set(stations.law_zone[["LIMC", "LIMF", "LIPB"]]) == {"1"}  # Milan, Turin, Bolzano
    assert "1" not in set(stations.law_zone[stations.lat < 42])


def test_the_codes_zones_have_their_laws(italy):
    zones = table(italy[0] / "code_zones.gpkg")
    assert zones.v0.tolist() == [25, 25, 27, 28, 28, 28, 28, 30, 31]  # NTC 2018, table 3.3.I
    assert not zones.wkt.str.contains("EMPTY").any()


def test_the_table_the_project_and_the_picture_say_uncorrected(italy, qgis_app):
    folder, printed = italy
    text = (folder / "comparison.txt").read_text(encoding="utf-8")
    assert text in printed
    assert "not corrected for exposure" in text
    assert "RMSE at 119 stations" in text
    by_code = text.split("against the same")[1].splitlines()[2:11]
    assert sum(int(row.split()[-3]) for row in by_code) == 119
    project = QgsProject()
    assert project.read(str(folder / "italy.qgz"))
    assert "not corrected for exposure" in project.title()
    assert all(layer.isValid() for layer in project.mapLayers().values())
    picture = QImage(str(folder / "italy.png"))
    half = picture.width() // 2
    for start, name in ((0, "Altitude laws of v50 (uncorrected)"), (half, "NTC 2018")):
        (layer,) = (layer for layer in project.mapLayers().values() if layer.name().startswith(name))
        colours = {picture.pixel(x, y) for x in range(start, start + half, 4) for y in range(160, 800, 4)}
        assert len({zone.symbol().color().rgb() for zone in layer.renderer().categories()} & colours) >= 3
