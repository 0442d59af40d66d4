"""One algorithm's output in another's hands: no quantity may pass for another. All inputs are simulated."""

import numpy as np
import pandas as pd
import pytest
import zoned
from helpers import geotiff
from inqgis import Feedback, band, run, table
from qgis.core import QgsProcessingException

from windhazard.algorithms.raster import Grid, Raster, write_raster

AREA = {"EXTENT": "9,12,40,42 [EPSG:4326]", "CELL_SIZE": 20_000}
GRID = Grid(crs="EPSG:4326", transform=(10, 0.1, 0, 41, 0, -0.1), height=1, width=5)
HEIGHTS = np.array([0, 500, 1000, 1500, 2000])


def tagged(path, values, **tags):
    with write_raster(path, GRID, tags) as write:
        write(GRID.whole, np.full((1, 5), values, float))
    return path


def csv(path, **fields):
    pd.DataFrame(fields).to_csv(path, index=False)
    return path


def code_wind(folder, wind_map, log=None):
    sites = csv(folder / "sites.csv", lon=[10.25], lat=40.95, category="II", c_t=1, height=10)
    return table(run("codewind", log, SITES=sites, CODE=3, WIND_MAP=wind_map, OUTPUT=folder / "wind.gpkg")["OUTPUT"])


@pytest.fixture(scope="module")
def made(plugin, tmp_path_factory):
    """Stations on the line 20 + 0.01 a, their law, and the same stations at sea level."""
    folder, sites = tmp_path_factory.mktemp("laws"), zoned.stations(12, noise=0)
    stations = csv(folder / "stations.csv", **sites.assign(v50=20 + 0.01 * sites.altitude, exposure="corrected"))
    files = run("altitudelaws", STATIONS=stations, LAW=2, OUTPUT=folder / "z.gpkg", REDUCED=folder / "r.gpkg")
    return {**files, "STATIONS": stations, "DEM": tagged(folder / "dem.tif", HEIGHTS)}


def carried_up(made, sea_level, folder):
    layers = {"ZONES": made["OUTPUT"], "DEM": made["DEM"], "SEA_LEVEL": sea_level}
    return run("applyaltitudelaws", **layers, OUTPUT=folder / "up.tif")["OUTPUT"]


@pytest.mark.parametrize("how", ["reduced", "trend"])
def test_a_map_at_sea_level_is_no_basic_speed_until_the_law_is_put_back(how, made, tmp_path):
    level, log = tmp_path / "level.tif", Feedback()
    if how == "reduced":
        run("inversedistance", STATIONS=made["REDUCED"], **AREA, OUTPUT=level)
    else:
        options = {"ALTITUDE_FIELD": "altitude", "RADIUS": 100, "ERROR_RATIO": 1}
        run("bratseth", STATIONS=made["STATIONS"], **options, **AREA, OUTPUT=level)
    with pytest.raises(QgsProcessingException, match="v50 at sea level, which is too low"):
        code_wind(tmp_path, level)
    run("zonemap", log, INPUT=level, OUTPUT=tmp_path / "zones.gpkg")
    assert "need an altitude law" in log.warnings
    up = carried_up(made, level, tmp_path)
    assert band(up)[0] == pytest.approx(20 + 0.01 * HEIGHTS, abs=1e-3)
    assert code_wind(tmp_path, up).v_b[0] == pytest.approx(30, abs=1e-3)


def test_altitude_is_not_counted_twice(made, tmp_path):
    once = run("applyaltitudelaws", ZONES=made["OUTPUT"], DEM=made["DEM"], OUTPUT=tmp_path / "once.tif")["OUTPUT"]
    for has_altitude in (once, tagged(tmp_path / "trend.tif", 30, QUANTITY="v50", ALTITUDE_SLOPE="0.01")):
        with pytest.raises(QgsProcessingException, match="altitude would count twice"):
            carried_up(made, has_altitude, tmp_path)
    with pytest.raises(QgsProcessingException, match="no law is left"):
        run("altitudelaws", STATIONS=made["REDUCED"], DEM=made["DEM"], OUTPUT=tmp_path / "again.gpkg")


def test_reduced_stations_are_compared_with_a_map_at_sea_level(made, tmp_path):
    for quantity, unlike in (("v50", True), ("v50 at sea level", False)):
        level, log = tmp_path / f"{unlike}.tif", Feedback()
        grid = Grid(crs="EPSG:4326", transform=(0, 15, 0, 60, 0, -15), height=2, width=2)
        with write_raster(level, grid, {"QUANTITY": quantity}) as write:
            write(grid.whole, np.full((2, 2), 20.0))
        run("comparemaps", log, INPUT=level, STATIONS=made["REDUCED"], SUMMARY=tmp_path / "summary.csv")
        assert ("unlike quantities" in log.warnings) == unlike


def test_a_reanalysis_alone_is_doubted_and_one_of_part_years_refused(made, tmp_path):
    def background(quantity, value, whole):
        return tagged(tmp_path / f"{quantity}{whole}.tif", value, QUANTITY=quantity, WHOLE_YEARS=whole)

    def risk(whole, log=None):
        maps = {"LOCATION": background("location", 18, whole), "SCALE": background("scale", 2, whole)}
        assets = csv(tmp_path / "assets.csv", lon=[10.25], lat=40.95)
        curves = csv(tmp_path / "curves.csv", median=[30], beta=0, measure="reference")
        return table(run("risk", log, ASSETS=assets, FRAGILITY=curves, **maps, OUTPUT=tmp_path / "r.gpkg")["OUTPUT"])

    part, log = background("v50", 22, "no"), Feedback()
    for job in (lambda: code_wind(tmp_path, part), lambda: risk("no"), lambda: carried_up(made, part, tmp_path)):
        with pytest.raises(QgsProcessingException, match="part-years"):
            job()
    run("zonemap", log, INPUT=part, OUTPUT=tmp_path / "zones.gpkg")
    assert "part-years" in log.warnings
    assert code_wind(tmp_path, background("v50", 22, "yes"), log).v_b[0] == pytest.approx(22)
    assert risk("yes", log).p_year[0] == pytest.approx(-np.expm1(-np.exp(-6)), rel=1e-4)
    assert log.warnings.count("reanalysis alone") == 3


def test_a_map_of_the_basic_speed_is_one_and_that_of_100_years_is_not(tmp_path):
    assert code_wind(tmp_path, tagged(tmp_path / "v_b.tif", 27, QUANTITY="v_b")).v_b[0] == pytest.approx(27)
    with pytest.raises(QgsProcessingException, match="set RETURN_PERIOD"):
        code_wind(tmp_path, tagged(tmp_path / "v100.tif", 27, QUANTITY="v100"))


def test_a_map_of_reduced_stations_says_so_with_any_method(made, tmp_path):
    rough = table(made["REDUCED"]).drop(columns="wkt").assign(**zoned.stations(12)[["lon", "lat"]])
    stations = csv(tmp_path / "reduced.csv", **rough.assign(v50=20 + np.arange(12) % 3))
    run("bratseth", STATIONS=stations, RADIUS=100, ERROR_RATIO=1, **AREA, OUTPUT=tmp_path / "map.tif")
    with Raster(tmp_path / "map.tif") as result:
        assert result.tags["QUANTITY"] == "v50 at sea level"


def test_a_wind_map_is_no_elevation_model(made, tmp_path):
    wind = run("applyaltitudelaws", ZONES=made["OUTPUT"], DEM=made["DEM"], OUTPUT=tmp_path / "wind.tif")["OUTPUT"]
    with pytest.raises(QgsProcessingException, match="not of altitudes"):
        run("applyaltitudelaws", ZONES=made["OUTPUT"], DEM=wind, OUTPUT=tmp_path / "map.tif")


def test_site_wind_refuses_part_years_and_tells_risk_of_another_period(tmp_path):
    geotiff(tmp_path / "cover.tif", np.full((200, 200), 12, "uint8"), (9, 0.0125, 0, 42, 0, -0.0125), "EPSG:4326")
    inputs = {"SITES": csv(tmp_path / "sites.csv", lon=[10.25], lat=40.95), "LANDCOVER": tmp_path / "cover.tif"}
    inputs["OUTPUT"] = tmp_path / "site.gpkg"
    with pytest.raises(QgsProcessingException, match="part-years"):
        run("sitewind", **inputs, WIND_MAP=tagged(tmp_path / "part.tif", 22, QUANTITY="v50", WHOLE_YEARS="no"))
    run("sitewind", **inputs, WIND_MAP=tagged(tmp_path / "v100.tif", 28, QUANTITY="v100"))
    curves = csv(tmp_path / "curves.csv", median=[30], beta=0, measure="mean")
    with pytest.raises(QgsProcessingException, match="its v_ref is v100"):
        run("risk", ASSETS=inputs["OUTPUT"], FRAGILITY=curves, OUTPUT=tmp_path / "risk.gpkg")
