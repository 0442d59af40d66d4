import numpy as np
import pytest
from inqgis import Feedback, band, points, run
from qgis.core import QgsProcessingException
from reanalyses import gumbel_years, storms, surface_wind, times_of, westerly_pressure, write_old
from scipy import stats

from windhazard.algorithms.raster import Raster

LAT = np.arange(54.0, 49, -1)


def tags(path):
    with Raster(path) as raster:
        return raster.tags


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "années").mkdir()
    times, speed = storms(gumbel_years(10))
    for name, values in surface_wind(speed).items():
        write_old(tmp_path / f"années/{name}.nc", times, {name: values}, lon=[359.5, 0, 0.5], packed=True)
    return tmp_path / "années"


def test_a_folder_gives_four_rasters_and_bratseth_takes_the_first(folder, tmp_path):
    outputs = {name: tmp_path / f"{name}.tif" for name in ("OUTPUT", "ERROR", "LOCATION", "SCALE")}
    run("backgroundfield", INPUT=folder, ESTIMATOR=1, DISJUNCT=2, **outputs)
    location, scale = np.apply_along_axis(stats.gumbel_r.fit, 0, gumbel_years(10))
    assert band(outputs["LOCATION"]) == pytest.approx(location, abs=1e-3)
    assert band(outputs["SCALE"]) == pytest.approx(scale, abs=1e-3)
    level = stats.gumbel_r.ppf(0.98, location, scale)
    assert band(outputs["OUTPUT"]) == pytest.approx(level, abs=3e-3)
    assert [tags(path)["QUANTITY"] for path in outputs.values()] == ["v50", "v50_se", "location", "scale"]
    places = [(x, y) for y in (52.5, 52) for x in (-0.5, 0, 0.5)]
    stations = points([(*at, float(value)) for at, value in zip(places, level.ravel())], ["v50:double"])
    result = run(
        "bratseth",
        STATIONS=stations,
        BACKGROUND=outputs["OUTPUT"],
        RADIUS=50,
        ERROR_RATIO=1,
        OUTPUT=tmp_path / "map.tif",
    )
    assert float(tags(result["OUTPUT"])["BACKGROUND_RMSE"]) < 0.01


def test_one_file_may_stand_for_its_folder(folder, tmp_path):
    with pytest.raises(QgsProcessingException, match="give their folder"):
        run("backgroundfield", INPUT=folder / "u10.nc", OUTPUT=tmp_path / "a.tif")
    run("backgroundfield", INPUT=folder / "u10.nc", WHOLE_FOLDER=True, RETURN_PERIOD=100, OUTPUT=tmp_path / "a.tif")
    assert tags(tmp_path / "a.tif")["QUANTITY"] == "v100"


def test_years_of_pressure_give_the_same_background_in_both_algorithms(tmp_path):
    times, speed = storms(2 * gumbel_years(10, ()))
    path = write_old(tmp_path / "msl.nc", times, {"msl": westerly_pressure(speed, LAT)}, lat=LAT)
    first, second = (
        run(name, INPUT=path, OUTPUT=tmp_path / f"{name}.tif")["OUTPUT"] for name in ("pressurewind", "backgroundfield")
    )
    assert tags(first)["QUANTITY"] == "v50"
    assert band(first) == pytest.approx(band(second))


def test_the_height_the_ground_and_the_source_are_passed_on(tmp_path):
    times, speed = storms(gumbel_years(10))
    fields = {"u": speed[:, None] * np.array([1, 2])[:, None, None], "v": 0, "z": np.array([800, 1500])[:, None, None]}
    (tmp_path / "in").mkdir()
    write_old(tmp_path / "in/levels.nc", times, fields, levels=[925, 850], units={"z": "m"})
    write_old(tmp_path / "in/surface.nc", times, surface_wind(speed))
    surface = write_old(tmp_path / "ground.nc", [0], {"z": 300}, units={"z": "m"})

    def level(**options):
        return band(run("backgroundfield", INPUT=tmp_path / "in", OUTPUT=tmp_path / "a.tif", **options)["OUTPUT"])

    assert level(SURFACE=surface).min() > level().min() + 1
    assert level(HEIGHT=800, SOURCE=1).max() < level().max() - 1
    location, scale = np.apply_along_axis(stats.gumbel_r.fit, 0, gumbel_years(10))
    assert level(SOURCE=2, ESTIMATOR=1, DISJUNCT=2) == pytest.approx(
        stats.gumbel_r.ppf(0.98, location, scale), abs=1e-3
    )


def test_a_short_file_gives_the_highest_wind_or_that_at_one_time(tmp_path):
    fields = {"msl": westerly_pressure([10, 30, -20], LAT)}
    path = write_old(tmp_path / "msl.nc", times_of("2000-01-05T00", "2000-01-05T18"), fields, lat=LAT)
    files, feedback = {"INPUT": path, "OUTPUT": tmp_path / "a.tif", "DIRECTION": tmp_path / "b.tif"}, Feedback()
    run("pressurewind", feedback, **files)
    assert band(files["OUTPUT"])[2, 1] == pytest.approx(30, abs=0.01)
    assert "DIRECTION is not written" in feedback.warnings
    run("pressurewind", TIME="2000-01-05 12:00", **files)
    assert (band(files["OUTPUT"])[2, 1], band(files["DIRECTION"])[2, 1]) == pytest.approx((20, 90), abs=0.01)
    run("pressurewind", RESULT=1, MIN_LATITUDE=51, DENSITY=1.0, **files)
    assert band(files["OUTPUT"])[2:, 1] == pytest.approx([12.25, 12.25, np.nan], abs=0.01, nan_ok=True)
    with pytest.raises(QgsProcessingException, match="0 whole years"):
        run("pressurewind", RESULT=3, **files)
    with pytest.raises(QgsProcessingException, match="TIME does not apply"):
        run("pressurewind", RESULT=2, TIME="2000-01-05 12:00", **files)
