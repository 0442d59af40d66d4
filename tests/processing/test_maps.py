import numpy as np
import pytest
from helpers import geotiff
from inqgis import Feedback, band, run, table
from qgis.core import QgsProcessingException

from windhazard.algorithms.about import RESOURCES
from windhazard.algorithms.raster import Raster

ITALY = {"STATIONS": RESOURCES / "tables/italy_air_force_119.csv", "CELL_SIZE": 20_000}
ROME, TYRRHENIAN = (12.5, 41.9), (12.0, 40.0)


def at(path, *places):
    with Raster(path) as raster:
        return raster.interpolate(*np.transpose(places))


def tags(path):
    with Raster(path) as raster:
        return raster.tags


def flat(path, value):
    return geotiff(path, np.full((1, 1), value, np.float32), (0, 25, 0, 55, 0, -25), "EPSG:4326")


def test_altitude_without_a_dem_gives_a_map_at_sea_level_that_says_so(tmp_path):
    feedback, outputs = Feedback(), {"VALIDATION": tmp_path / "v.shp", "ERROR": tmp_path / "e.tif"}
    sea = run("bratseth", feedback, **ITALY, ALTITUDE_FIELD="altitude", OUTPUT=tmp_path / "sea.tif", **outputs)[
        "OUTPUT"
    ]
    rows = table(tmp_path / "v.shp")
    assert np.sqrt(np.mean((rows.observed - rows.left_out) ** 2)) <= 5.5
    assert float(tags(sea)["COVERAGE"]) == pytest.approx(
        np.mean(abs(rows.observed - rows.nested) < 1.96 * rows.nested_se)
    )
    assert tags(sea)["QUANTITY"] == "v50 at sea level"
    assert "at sea level only" in feedback.warnings
    high = run("bratseth", **ITALY, DEM=flat(tmp_path / "dem.tif", 1000), OUTPUT=tmp_path / "high.tif")["OUTPUT"]
    stations = table(ITALY["STATIONS"])[["altitude", "v50"]].astype(float)
    np.testing.assert_allclose(
        band(high) - band(sea), 1000 * np.polyfit(stations.altitude, stations.v50, 1)[0], atol=1e-3
    )


def test_a_scaled_background_loses_its_bias_and_an_error_raster_is_no_background(tmp_path):
    plain = run("bratseth", **ITALY, OUTPUT=tmp_path / "m.tif", ERROR=tmp_path / "e.tif")
    low = flat(tmp_path / "b.tif", 18)
    scaled = run("bratseth", **ITALY, BACKGROUND=low, SCALE_BACKGROUND=True, OUTPUT=tmp_path / "s.tif")["OUTPUT"]
    np.testing.assert_allclose(band(scaled), band(plain["OUTPUT"]), atol=1e-3)
    with pytest.raises(QgsProcessingException, match="a map of v50_se"):
        run("bratseth", **ITALY, BACKGROUND=plain["ERROR"], OUTPUT=tmp_path / "x.tif")


@pytest.mark.parametrize("name", ["bratseth", "inversedistance", "hazardmap"])
def test_land_only_leaves_the_sea_empty(name, tmp_path):
    land, sea = at(run(name, **ITALY, LAND_ONLY=True, OUTPUT=tmp_path / "m.tif")["OUTPUT"], ROME, TYRRHENIAN)
    assert 20 < land < 32
    assert np.isnan(sea)


def test_the_hazard_curve_passes_through_the_map_of_v50(tmp_path):
    made = run("hazardmap", **ITALY, **{name: tmp_path / f"{name}.tif" for name in ("OUTPUT", "LOCATION", "SCALE")})
    expected = band(run("bratseth", **ITALY, OUTPUT=tmp_path / "m.tif")["OUTPUT"])
    np.testing.assert_allclose(
        band(made["LOCATION"]) - np.log(-np.log(0.98)) * band(made["SCALE"]), expected, atol=1e-4
    )
    assert [tags(made[name])["QUANTITY"] for name in ("LOCATION", "SCALE")] == ["location", "scale"]
