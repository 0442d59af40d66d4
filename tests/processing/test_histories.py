"""A station's earlier heights and positions, from the archive through either kind of roughness to its speeds."""

import numpy as np
import pytest
from helpers import archive_of, geotiff, hourly
from inqgis import run, table
from qgis.core import QgsVectorLayer

from windhazard.algorithms.stations import Archive, Station

SEA, OPEN = 1.2963, 1.1351  # Gryning's factors at 52° N: 10 m over z0 = 0.003 m, and 20 m over 0.05 m
EARLIER = "A until 2020-01-26"


@pytest.fixture
def moved(tmp_path):
    """A stood at 10 m in the sea for 25 days, and then at 20 m in open country. B never moved."""
    speeds, early = np.full(1200, 12.0), np.arange(1200) < 600
    directions, gusts = np.arange(1200) * 90.0 % 360, np.where(early, 15.0, 18.0)
    series = hourly(speeds, direction=directions, gust=gusts, hour_mean=speeds)
    until = int(series.time[600])
    history = {"earlier_heights": ((until, 10.0),), "earlier_positions": ((until, 8.0, 52.0, 0.0),)}
    stations = Station("A", lon=10, lat=52, height=20, height_assumed=False, **history), Station("B", lon=10.1, lat=52)
    return archive_of(tmp_path / "simulated.gpkg", dict.fromkeys(stations, series)).path


def corrected(archive, roughness, folder):
    factors = run("exposurefactors", ROUGHNESS=roughness, OUTPUT=folder / "f.gpkg")["OUTPUT"]
    return Archive(run("correctexposure", ARCHIVE=archive, FACTORS=factors, OUTPUT=folder / "c.gpkg")["OUTPUT"])


def test_each_period_is_sampled_at_its_own_place_and_height(moved, tmp_path):
    lengths = np.tile(np.repeat([0.003, 0.05], 40), (40, 1))
    cover = {"LANDCOVER": geotiff(tmp_path / "z0.tif", lengths, (7, 0.05, 0, 53, 0, -0.05), "EPSG:4326"), "PRESET": 2}
    options = {**cover, "SECTORS": 4, "RINGS": "1000, 30000", "OUTPUT": tmp_path / "r.gpkg"}
    roughness = run("sampleroughness", STATIONS=moved, **options)["OUTPUT"]
    sites = table(roughness).groupby("station")[["lon", "height"]].first()
    assert sites.T.to_dict("list") == {"A": [10, 20], EARLIER: [8, 10], "B": [10.1, 10]}
    speeds = corrected(moved, roughness, tmp_path).series("A").speed
    np.testing.assert_allclose(12 / speeds, np.repeat([SEA, OPEN], 600), atol=2e-4)

    only_b = QgsVectorLayer(str(moved))
    only_b.setSubsetString("station = 'B'")
    assert set(table(run("sampleroughness", STATIONS=only_b, **options)["OUTPUT"]).station) == {"B"}


def test_each_period_takes_its_roughness_from_its_own_gusts(moved, tmp_path):
    roughness = run("gustroughness", ARCHIVE=moved, SECTORS=4, OUTPUT=tmp_path / "r.gpkg")["OUTPUT"]
    sites = table(roughness).groupby("station")[["gust_ratio", "height", "n"]].mean()
    np.testing.assert_allclose(sites.loc[["A", EARLIER, "B"]], [[1.5, 20, 150], [1.25, 10, 150], [1.375, 10, 300]])
    speeds = corrected(moved, roughness, tmp_path).series("A").speed
    factors = table(tmp_path / "f.gpkg").groupby("station").factor.mean()
    np.testing.assert_allclose(12 / speeds, np.repeat([factors[EARLIER], factors["A"]], 600), rtol=1e-5)
    assert factors[EARLIER] > 1.2  # so smooth a wind is a sea's


def test_the_brocken_is_corrected_for_each_of_its_heights(data, tmp_path):
    (records,) = (data / "germany").glob("*00722*")
    archive = run("importstations", INPUT=records, OUTPUT=tmp_path / "a.gpkg")["OUTPUT"]
    cover = geotiff(tmp_path / "z0.tif", np.full((40, 60), 0.05), (9, 0.05, 0, 53, 0, -0.05), "EPSG:4326")
    roughness = run("sampleroughness", STATIONS=archive, LANDCOVER=cover, PRESET=2, OUTPUT="TEMPORARY_OUTPUT")["OUTPUT"]
    measured, reduced = Archive(archive).series("00722"), corrected(archive, roughness, tmp_path).series("00722")
    for day, height in (("1960-01-01", 27), ("1980-01-01", 28), ("1989-10-01", 22), ("2010-01-01", 27)):
        at = np.searchsorted(measured.time, np.datetime64(day, "s").astype(int))
        log_law = np.log(height / 0.05) / np.log(200)  # which Gryning's profile exceeds by under 1 % this low
        assert 1 < measured.speed[at] / reduced.speed[at] / log_law < 1.01
