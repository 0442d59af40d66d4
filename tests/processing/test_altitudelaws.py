import numpy as np
import pytest
import zoned
from helpers import geotiff
from inqgis import Feedback, algorithm, band, new_context, run, table
from qgis.core import QgsProcessingException
from shapely.geometry import box

from windhazard.algorithms.raster import Raster

HEIGHTS = [0, 500, 1000, 1500, 2000]


@pytest.fixture
def inputs(tmp_path):
    zoned.stations(45, noise=0).assign(exposure="uncorrected").to_csv(tmp_path / "stations.csv", index=False)
    return {"STATIONS": tmp_path / "stations.csv", "REGIONS": zoned.write_squares(tmp_path / "regions.geojson")}


def strip(folder, heights=HEIGHTS, name="dem.tif"):
    geotiff(folder / name, np.array([heights], "float32"), (10, 0.1, 0, 41, 0, -0.1), "EPSG:4326", nodata=-1)
    return folder / name


def applied(folder, rows, heights=HEIGHTS, **parameters):
    """The map's one row, its flags and the log. Every zone covers the whole row."""
    zones, log = zoned.write_polygons(folder / "zones.geojson", [box(10, 40, 11, 42)] * len(rows), rows), Feedback()
    files = {"OUTPUT": folder / "map.tif", "FLAGS": folder / "flags.tif"}
    run("applyaltitudelaws", log, ZONES=zones, DEM=strip(folder, heights), **files, **parameters)
    return band(files["OUTPUT"])[0], band(files["FLAGS"])[0], log


@pytest.mark.parametrize("suffix", [".gpkg", ".shp"])
def test_from_stations_to_the_true_map_in_another_crs(suffix, inputs, tmp_path):
    from windhazard.algorithms.geodesy import reproject

    files = {name: tmp_path / f"{name}{suffix}" for name in ("OUTPUT", "VALIDATION", "REDUCED", "MEMBERS")}
    plot = {"PLOT": tmp_path / "laws.png"} if suffix == ".gpkg" else {}  # it is the same in any format
    run("altitudelaws", **inputs, REGION_FIELD="truth", **files, **plot)
    zones = table(files["OUTPUT"])
    assert list(zip(zones.v0, zones.a0, zones.ka)) == list(zoned.LAWS)
    reduced = table(files["REDUCED"])
    assert reduced.v50.tolist() == pytest.approx([zoned.LAWS[int(zone)][0] for zone in reduced.law_zone])
    assert table(files["MEMBERS"]).n.sum() == len(table(files["VALIDATION"])) == 45
    assert all(file.stat().st_size > 10_000 for file in plot.values())

    heights = np.random.default_rng(0).uniform(0, 2500, (12, 12)).astype("float32")
    geotiff(tmp_path / "dem.tif", heights, (4_400_000, 30_000, 0, 2_400_000, 0, -30_000))
    run("applyaltitudelaws", ZONES=files["OUTPUT"], DEM=tmp_path / "dem.tif", OUTPUT=tmp_path / "map.tif")
    with Raster(tmp_path / "map.tif") as result:
        lon, lat = reproject("EPSG:3035", "EPSG:4326", *(a.ravel() for a in result.grid.centres(result.grid.whole)))
        truth = zoned.true_speed(zoned.true_zone(lon, lat), heights.ravel())
        np.testing.assert_allclose(result.read().ravel(), truth, rtol=1e-6)
        assert (result.tags["QUANTITY"], result.tags["EXPOSURE"]) == ("v50", "uncorrected")


def test_each_region_is_a_zone_even_without_a_station(inputs, tmp_path):
    log = Feedback()
    zones = table(run("altitudelaws", log, **inputs, LIMIT=1500, OUTPUT=tmp_path / "zones.gpkg")["OUTPUT"])
    assert zones.zone.tolist() == zoned.squares().names
    empty = zones[zones.n == 0]
    assert len(empty[["v0", "a0", "ka", "status"]].drop_duplicates()) == 1
    assert f"law of the whole network: {empty.zone.iloc[0]}" in log.warnings
    assert set(zones.a_limit) == {1500}


def test_namesakes_stay_apart_and_a_zone_field_joins(inputs, tmp_path):
    zoned.stations(8).to_csv(inputs["STATIONS"], index=False)
    for field, expected in (("name", ["A (row 1)", "A (row 2)"]), ("zone", ["A"])):
        shapes = [box(10, 40, 13, 46), box(13, 40, 16, 46)]
        regions = zoned.write_polygons(tmp_path / f"{field}.geojson", shapes, [{field: "A"}] * 2)
        run("altitudelaws", STATIONS=inputs["STATIONS"], REGIONS=regions, OUTPUT=tmp_path / "zones.gpkg")
        assert table(tmp_path / "zones.gpkg").zone.tolist() == expected


def test_altitudes_can_come_from_a_dem(tmp_path):
    sites = zoned.stations(5).assign(lon=10.05 + 0.1 * np.arange(5), lat=40.95, v50=30.3 - 0.006 * np.array(HEIGHTS))
    sites.drop(columns="altitude").to_csv(tmp_path / "sites.csv", index=False)
    parameters = {"STATIONS": tmp_path / "sites.csv", "LAW": 2, "OUTPUT": tmp_path / "zones.gpkg"}
    with pytest.raises(QgsProcessingException, match="ALTITUDE_FIELD"):
        run("altitudelaws", **parameters)
    for options, v0 in (({}, 30), ({"ROUNDING": 1}, 31), ({"ROUNDING": 2}, 30.3), ({"VALUE_STEP": 0.5}, 30.5)):
        zones = table(run("altitudelaws", **parameters, **options, DEM=strip(tmp_path))["OUTPUT"])
        assert (zones.v0[0], zones.ka[0]) == pytest.approx((v0, -0.006))


@pytest.mark.parametrize(
    ("row", "fields", "expected"),
    [
        ({"vb0": 27, "a0": 500, "ka": 0.02}, {}, [27, 27, 37, 47, 57]),  # NTC 2008, zone 3
        ({"V_B0": "27", "a_0": "500", "ks": "0,37"}, {}, [27, 27, 36.99, 46.98, 56.97]),  # NTC 2018
        ({"v0": 27, "a0": 500, "ka": 0.02, "ks": 0.37}, {}, [27, 27, 37, 47, 57]),
        ({"a": 1, "b": 500}, {}, [1, 2, 5, 10, 17]),
        ({"v0": 1, "b": 500, "a0": 500}, {}, [2, 2, 5, 10, 17]),
        ({"v0": -15, "ka": -0.004}, {}, [-15, -17, -19, -21, -23]),
        ({"v0": 25, "a0 (km)": 1, "ka": 0.01}, {}, [25, 25, 25, 30, 35]),
        ({"x": 25, "y": 1000, "b": 0.01}, {"V0_FIELD": "x", "A0_FIELD": "y", "KA_FIELD": "b"}, [25, 25, 25, 30, 35]),
    ],
)
def test_a_users_own_laws(row, fields, expected, tmp_path):
    assert applied(tmp_path, [row], **fields)[0] == pytest.approx(expected)


@pytest.mark.parametrize(("above", "top"), [(0, 47), (1, 57), (2, np.nan)])
def test_land_above_the_stations_and_above_the_limit(above, top, tmp_path):
    row = {"zone": "3", "v0": 27, "a0": 500, "ka": 0.02, "a_max": 900, "a_limit": 1500}
    values, flags, log = applied(tmp_path, [row], ABOVE_LIMIT=above)
    np.testing.assert_allclose(values, [27, 27, 37, 47, top])
    assert flags.tolist() == [0, 0, 1, 1, 2]
    assert "2 cells (40%) lie above their zone's highest station" in log.warnings
    assert "above the law's limit" in log.warnings
    assert applied(tmp_path, [row], LIMIT=1000)[1].tolist() == [0, 0, 1, 2, 2]


def test_missing_altitudes_give_no_value(tmp_path):
    values, _, log = applied(tmp_path, [{"v0": 27, "a0": 500, "ka": 0.02}], [-32768, -1, -4, 32767, 600])
    np.testing.assert_allclose(values, [np.nan, np.nan, 27, np.nan, 29])
    assert "2 cells in the zones have no value: dem.tif is outside" in log.warnings


@pytest.mark.parametrize(
    ("row", "expected"), [({"a0": 500, "ka": 0.02}, [3, 3, 13, 23, 33]), ({"b": 500}, [3, 6, 15, 30, 51])]
)
def test_the_law_is_put_back_on_a_map_at_sea_level(row, expected, tmp_path):
    flat = strip(tmp_path, [3] * 5, "flat.tif")
    assert applied(tmp_path, [{"v0": 27, **row}], SEA_LEVEL=flat)[0] == pytest.approx(expected)


def test_a_map_of_the_reduced_stations_takes_the_laws_back(inputs, tmp_path):
    sites = zoned.stations(12, noise=0)
    sites.assign(v50=zoned.true_speed(1, sites.altitude)).to_csv(inputs["STATIONS"], index=False)
    made = run("altitudelaws", STATIONS=inputs["STATIONS"], OUTPUT=tmp_path / "z.gpkg", REDUCED=tmp_path / "r.gpkg")
    for stations, doubted in ((inputs["STATIONS"], True), (made["REDUCED"], False)):
        area = {"EXTENT": "9,12,40,42 [EPSG:4326]", "CELL_SIZE": 20_000}
        level, log = run("inversedistance", STATIONS=stations, **area, OUTPUT=tmp_path / "level.tif"), Feedback()
        layers = {"ZONES": made["OUTPUT"], "DEM": strip(tmp_path), "SEA_LEVEL": level["OUTPUT"]}
        run("applyaltitudelaws", log, **layers, OUTPUT=tmp_path / "map.tif")
        assert ("altitude counts twice" in log.warnings) == doubted
    assert band(tmp_path / "map.tif")[0] == pytest.approx([27, 27, 42, 57, 72])


def test_a_zone_without_a_law_is_named_and_the_higher_zone_holds(tmp_path):
    rows = [{"zone": name, "v0": v0, "a0": 0, "ka": 0} for name, v0 in (("A", 25), ("B", None), ("C", 30))]
    values, _, log = applied(tmp_path, rows)
    assert values.tolist() == [30] * 5
    assert "zones overlap" in log.warnings
    assert "B: no number in v0" in log.warnings


@pytest.mark.parametrize(
    ("row", "heights", "message"),
    [
        ({"zone": 1, "v_ref": 26}, HEIGHTS, "no fields of a law"),
        ({"v0": 27, "a0": 500, "ka": 0.37}, HEIGHTS, "it may be ks"),
        ({"v0": 27, "a0": 0, "ks": 0.37}, HEIGHTS, "ks needs a0 above 0"),
        ({"v0": 27, "a0": 500, "ka": 0.02, "b": 400}, HEIGHTS, "both a slope and b"),
        ({"v0": 27, "a0": 500, "ka": 0.03, "ks": 0.37}, HEIGHTS, "ka and ks disagree"),
        ({"v0": 1, "b": 0}, HEIGHTS, "b above 0"),
        ({"v0": 27, "a0": 500, "ka": 0.02}, [-1] * 5, "No cell gets a value.*no data there"),
    ],
)
def test_unusable_inputs_are_refused_and_nothing_is_written(row, heights, message, tmp_path):
    with pytest.raises(QgsProcessingException, match=message):
        applied(tmp_path, [row], heights)
    assert {path.name for path in tmp_path.iterdir()} == {"zones.geojson", "dem.tif"}


def test_the_model_maps_only_with_an_elevation_model(inputs, tmp_path):
    names = {"altitudelaws:ZONES": "zones.gpkg", "applyaltitudelaws:MAP": "map.tif", "codewind:CODE": "code.gpkg"}
    parameters = {**inputs, "REGION_FIELD": "truth", **{name: tmp_path / file for name, file in names.items()}}
    least = {"STATIONS": str(inputs["STATIONS"]), "altitudelaws:ZONES": "TEMPORARY_OUTPUT"}
    assert algorithm("Altitude zones model").checkParameterValues(least, new_context())[0]
    run("Altitude zones model", **parameters)
    assert [(tmp_path / file).exists() for file in names.values()] == [True, False, False]
    run("Altitude zones model", **parameters, DEM=strip(tmp_path))
    assert band(tmp_path / "map.tif")[0] == pytest.approx([25, 25, 25, 31, 37])
