"""Layers and parameters as users give them."""

import shutil

import numpy as np
import pytest
from helpers import archive_of, geotiff, hourly, optimal_interpolation
from inqgis import Feedback, band, points, run, table
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from scipy import stats

from windhazard.algorithms.raster import Raster
from windhazard.algorithms.stations import Flag

SITES = [(9.5, 51.8, "007", 24.0), (10.0, 52.0, "008", 28.0), (10.9, 52.4, "009", 25.0)]
FIELDS = ["station:string", "v50:double"]
AROUND = (4311000, 200, 0, 3220000, 0, -200)  # 100 cells of this are centred on 10° E, 52° N
TEMPORARY = "TEMPORARY_OUTPUT"


@pytest.fixture
def pasture(tmp_path_factory):
    return geotiff(tmp_path_factory.mktemp("cover") / "pasture.tif", np.full((100, 100), 18, np.uint8), AROUND)


def test_bad_input_names_its_cause_and_remedy_and_leaves_no_file(stages, pasture, tmp_path, tmp_path_factory):
    bare = geotiff(tmp_path_factory.mktemp("bare") / "bare.tif", np.full((9, 9), 18, np.uint8), AROUND, crs=None)
    good, fits = points(SITES, FIELDS), stages["fitextremes"]["output"]
    for name, inputs, message in [
        ("sampleroughness", {"STATIONS": points(SITES, FIELDS, ""), "LANDCOVER": pasture}, "has no CRS. Set it"),
        ("sampleroughness", {"STATIONS": good, "LANDCOVER": bare}, "bare.tif has no CRS. Set it"),
        ("sampleroughness", {"STATIONS": points([], FIELDS), "LANDCOVER": pasture}, "is empty. Give a layer"),
        ("sampleroughness", {"STATIONS": fits, "LANDCOVER": pasture}, "lies outside pasture.tif.* Give land cover"),
        ("sampleroughness", {"STATIONS": good, "LANDCOVER": pasture, "RINGS": "1 km"}, "RINGS cannot be"),
        ("sampleroughness", {"STATIONS": good, "LANDCOVER": fits}, "cannot be opened as a raster"),
        ("sampleroughness", {"STATIONS": good, "LANDCOVER": "absent.tif"}, "no file or layer absent.tif"),
        ("sampleroughness", {"STATIONS": good}, r"LANDCOVER \(Land cover\) is needed"),
        ("bratseth", {"STATIONS": points([(4e6, 3e6, "a", 1.0)], FIELDS)}, "not in degrees"),
        ("bratseth", {"STATIONS": points(SITES, FIELDS, "")}, "has no CRS"),
        ("bratseth", {"STATIONS": fits, "BACKGROUND": pasture}, "off the background raster"),
        ("bratseth", {"STATIONS": good, "VALUE_FIELD": "v100"}, "no field 'v100'; its fields are station, v50"),
        ("bratseth", {"STATIONS": good, "RADIUS": 125000}, "Give a number from 0.1 to 5000"),
        ("bratseth", {"STATIONS": good, "CRS": "EPSG:999999"}, "no known CRS"),
        ("fitextremes", {**stages["fitextremes"]["inputs"], "MIN_YEARS": 30}, "too few years: 11.*MIN_YEARS"),
        ("fitextremes", {**stages["fitextremes"]["inputs"], "ESTIMATOR": 99}, "0 for OBRE, 1 for Maximum"),
        ("fitextremes", {**stages["fitextremes"]["inputs"], "RETURN_PERIODS": "1,000"}, "Give plain numbers"),
        ("fitextremes", {"INPUT": stages["importstations"]["output"]}, "no field 'speed'"),
        ("qualitycontrol", {"ARCHIVE": fits}, "is no station archive"),
        ("qualitycontrol", {"ARCHIVE": good}, "is no archive file"),
        (
            "correctexposure",
            {**stages["correctexposure"]["inputs"], "ARCHIVE": stages["correctexposure"]["output"]},
            "already",
        ),
        ("importstations", {"INPUT": tmp_path / "absent"}, "does not exist"),
        ("zonemap", {"INPUT": bare}, "has no CRS"),
    ]:
        with pytest.raises(QgsProcessingException, match=message) as caught:
            run(name, **inputs, OUTPUT=tmp_path / f"out{stages[name]['suffix']}")
        assert "Traceback" not in str(caught.value)
        assert not list(tmp_path.iterdir())


def test_sectors_rings_and_the_table_are_the_users(pasture, tmp_path):
    (tmp_path / "z0.csv").write_text("Code;z0 (m)\n231;0,3\n", encoding="utf-16")
    site = points([(4321000, 3210000, "007", 10.0)], ["station:string", "height:double"], "EPSG:3035")
    options = {"SECTORS": 16, "RINGS": "500; 9000", "TABLE": tmp_path / "z0.csv"}
    cells = run("sampleroughness", STATIONS=site, LANDCOVER=pasture, **options, OUTPUT=TEMPORARY)["OUTPUT"]
    assert cells.featureCount() == 32
    assert [cells.getFeature(4)[name] for name in ("station", "sector", "r_inner", "r_outer")] == [
        "007",
        22.5,
        500,
        9000,
    ]
    factors = table(run("exposurefactors", ROUGHNESS=cells, OUTPUT=tmp_path / "f.gpkg")["OUTPUT"])
    np.testing.assert_allclose(factors.factor, 0.7439, atol=1e-4)

    cells.dataProvider().deleteAttributes([cells.fields().indexOf(name) for name in ("lon", "lat", "height")])
    cells.updateFields()
    own = table(run("exposurefactors", ROUGHNESS=cells, DEFAULT_HEIGHT=20, OUTPUT=tmp_path / "g.gpkg")["OUTPUT"])
    np.testing.assert_allclose(own[["lon", "lat", "height"]], [[10, 52, 20]] * 16, atol=1e-3)


def test_a_crs_set_on_the_layer_counts(tmp_path):
    layer = QgsRasterLayer(str(geotiff(tmp_path / "b.tif", np.full((9, 9), 25, np.uint8), AROUND, crs=None)))
    layer.setCrs(QgsCoordinateReferenceSystem("EPSG:3035"))
    assert run("zonemap", INPUT=layer, OUTPUT=TEMPORARY)["OUTPUT"].crs().authid() == "EPSG:3035"


def test_selected_features_and_filters_count(stages, tmp_path):
    maxima = QgsProject.instance().addMapLayer(QgsVectorLayer(stages["extractmaxima"]["output"]))
    maxima.selectByExpression("station = 'SIM02'")
    fits = run("fitextremes", INPUT=QgsProcessingFeatureSourceDefinition(maxima.id(), True), OUTPUT=TEMPORARY)["OUTPUT"]
    assert [row["station"] for row in fits.getFeatures()] == ["SIM02"]
    archive = QgsVectorLayer(stages["importstations"]["output"])
    archive.setSubsetString("station = 'SIM03'")
    assert table(run("qualitycontrol", ARCHIVE=archive, OUTPUT=tmp_path / "a.gpkg")["OUTPUT"]).station.tolist() == [
        "SIM03"
    ]


def test_a_plain_list_of_maxima_is_fitted(tmp_path):
    speeds = np.random.default_rng(0).gumbel(28, 2.5, 30).round(1)
    rows = "".join(f"{1990 + year};{speed}\n".replace(".", ",") for year, speed in enumerate(speeds))
    (tmp_path / "m.csv").write_text(f"My station\n\nJahr;Böe\n{rows}", encoding="cp1252")
    options = {"VALUE_FIELD": "Böe", "ESTIMATOR": 1, "RETURN_PERIODS": "50,100"}
    fits = table(run("fitextremes", INPUT=tmp_path / "m.csv", **options, OUTPUT=tmp_path / "f.gpkg")["OUTPUT"])
    assert fits.loc[0, ["v50", "v100"]].tolist() == pytest.approx(
        stats.gumbel_r.isf([0.02, 0.01], *stats.gumbel_r.fit(speeds))
    )


def test_bratseth_on_a_background_equals_optimal_interpolation(tmp_path):
    lon, lat, _, v50 = (np.array(column) for column in zip(*SITES))
    slope = np.tile(20 + np.arange(0.5, 20, dtype=np.float32) / 2, (10, 1))  # 20 + lon / 2
    background = geotiff(tmp_path / "b.tif", slope, (0, 1, 0, 57, 0, -1), "EPSG:4326")
    grid = {"EXTENT": "4271000,4391000,3160000,3270000 [EPSG:3035]", "CELL_SIZE": 10000}
    outputs = {"OUTPUT": tmp_path / "m.tif", "ERROR": tmp_path / "e.tif", "VALIDATION": tmp_path / "v.gpkg"}
    run(
        "bratseth",
        STATIONS=points(SITES, FIELDS),
        BACKGROUND=background,
        RADIUS=80,
        ERROR_RATIO=0.25,
        **grid,
        **outputs,
    )
    from pyproj import Transformer

    x, y = np.meshgrid(4276000 + 10000 * np.arange(12), 3265000 - 10000 * np.arange(11))
    at = Transformer.from_crs(3035, 4326, always_xy=True).transform(x.ravel(), y.ravel())
    increment, variance = optimal_interpolation(lon, lat, v50 - 20 - lon / 2, 0.25, 80, *at)
    np.testing.assert_allclose(band(outputs["OUTPUT"]).ravel(), 20 + at[0] / 2 + increment, atol=1e-3)
    with Raster(outputs["ERROR"]) as error:
        np.testing.assert_allclose(
            error.read().ravel(), float(error.tags["BACKGROUND_ERROR"]) * variance**0.5, atol=1e-3
        )
    assert table(outputs["VALIDATION"]).observed.tolist() == list(v50)


def test_flagged_lists_the_simulated_spikes(stages, tmp_path):
    inputs, outputs = stages["qualitycontrol"]["inputs"], {"OUTPUT": TEMPORARY, "FLAGGED": tmp_path / "f.gpkg"}
    flagged = table(run("qualitycontrol", **inputs, **outputs)["FLAGGED"])
    assert flagged[["speed", "reason"]].values.tolist() == [[45, "spike"]] * 10
    assert table(run("qualitycontrol", **inputs, SPIKE_TEST=False, **outputs)["FLAGGED"]).empty


def test_two_outputs_cannot_share_a_file(stages, tmp_path):
    with pytest.raises(QgsProcessingException, match="Give each its own file"):
        run(
            "qualitycontrol",
            **stages["qualitycontrol"]["inputs"],
            OUTPUT=tmp_path / "a.gpkg",
            FLAGGED=tmp_path / "a.gpkg",
        )


@pytest.mark.parametrize(
    ("name", "option"),
    [
        ("importstations", {"STATIONS": None}),
        ("qualitycontrol", {"MAX_SPEED": 15}),
        ("exposurefactors", {"SPEED": 10}),
        ("extractmaxima", {"START_MONTH": 1}),
        ("extractmaxima", {"SEPARATION": 2000, "START_MONTH": 1}),
        ("fitextremes", {"ESTIMATOR": 2}),
        ("fitextremes", {"ROBUSTNESS": 2}),
        ("fitextremes", {"CONFIDENCE": 68}),
        ("fitextremes", {"GROUP_FIELD": "name"}),
        ("zonemap", {"STEP": 0.5}),
        ("zonemap", {"SMOOTHING": 20}),
        ("zonemap", {"MIN_CELLS": 10**6}),
    ],
)
def test_an_option_changes_the_result(name, option, stages, tmp_path):
    feedback = Feedback()
    changed = run(name, feedback, **{**stages[name]["inputs"], **option}, OUTPUT=tmp_path / "out.gpkg")["OUTPUT"]
    assert not table(changed).equals(table(stages[name]["output"]))


def test_no_output_destroys_what_the_user_has(stages, tmp_path):
    archive = shutil.copy(stages["qualitycontrol"]["output"], tmp_path / "a.gpkg")
    with pytest.raises(QgsProcessingException, match="inputs are never changed"):
        run("extractmaxima", ARCHIVE=archive, OUTPUT=f"ogr:dbname='{archive}' table=\"Stations\" (geom)")
    run("extractmaxima", ARCHIVE=archive, OUTPUT=f"ogr:dbname='{archive}' table=\"maxima\" (geom)")
    with pytest.raises(QgsProcessingException, match=r"all its layers \(stations, maxima\)"):
        run("zonemap", **stages["zonemap"]["inputs"], OUTPUT=archive)

    (tmp_path / "x.csv").write_text("records")
    with pytest.raises(QgsProcessingException, match="inputs are never changed"):
        run("windmap", INPUT=tmp_path, FITS=tmp_path / "x.csv")
    with pytest.raises(QgsProcessingException, match="would share the name wind"):
        run("windmap", INPUT=tmp_path, MAP=tmp_path / "wind.tif", ZONES=tmp_path / "wind.shp")


def test_the_options_that_a_clean_network_cannot_show(tmp_path):
    speeds = np.full(2 * 8760, 5.0)
    speeds[[100, 8750, 8770, 12000]] = 12, 11, 12.5, 9  # the middle two are one storm, across 1 May
    series = hourly(speeds, "2001-05-01", gust=speeds + 10, flags=(np.arange(len(speeds)) == 100) * Flag.THUNDER)
    archive = archive_of(tmp_path / "a.gpkg", {"A": series.take(np.arange(15000))}).path

    def reasons(**options):
        flagged = run("qualitycontrol", ARCHIVE=archive, **options, OUTPUT=tmp_path / "q.gpkg", FLAGGED=TEMPORARY)
        return [row["reason"] for row in flagged["FLAGGED"].getFeatures()]

    assert reasons(MAX_GUST=22) == ["impossible gust"]
    assert reasons(LIST_THUNDERSTORMS=True) == ["thunderstorm"] * 5

    def maxima(**options):
        found = run("extractmaxima", ARCHIVE=tmp_path / "q.gpkg", **options, OUTPUT=TEMPORARY)["OUTPUT"]
        return [row["speed"] for row in found.getFeatures()]

    assert maxima() == [12]
    assert maxima(MIN_COMPLETENESS=50) == [12, 12.5]
    assert maxima(MIN_COMPLETENESS=50, WINDS=1) == [5, 12.5]
    assert maxima(MIN_COMPLETENESS=50, WINDS=1, SEPARATION=0) == [11, 12.5]

    (tmp_path / "kmh.csv").write_text("station,time,speed\nA,2020-01-01,36\n")
    imported = run("importstations", INPUT=tmp_path / "kmh.csv", UNIT=2, OUTPUT=TEMPORARY)["OUTPUT"]
    assert table(imported).max_speed.tolist() == [10]

    site = points(SITES[1:2], FIELDS)
    blank = geotiff(tmp_path / "blank.tif", np.full((100, 100), 128, np.uint8), AROUND)
    sea = run("sampleroughness", STATIONS=site, LANDCOVER=blank, NODATA_IS_SEA=True, OUTPUT=TEMPORARY)["OUTPUT"]
    assert sea.getFeature(1)["z0"] == pytest.approx(0.003)
    with pytest.raises(QgsProcessingException, match="too little land cover"):  # it ends at 10 km, with 1 to 4 % left
        run("exposurefactors", ROUGHNESS=sea, MAX_MISSING=1, OUTPUT=TEMPORARY)


def test_a_misspelt_parameter_is_named(stages, tmp_path):
    feedback, inputs = Feedback(), stages["fitextremes"]["inputs"]
    run("fitextremes", feedback, **inputs, return_period=100, COLOUR=1, OUTPUT=tmp_path / "fits.gpkg")
    expected = "return_period is no parameter of fitextremes, and has no effect. Did you mean RETURN_PERIODS?"
    assert expected in feedback.warnings
    assert feedback.warnings.count("is no parameter") == 2


def test_a_map_that_is_all_at_sea_names_land_only(stages, tmp_path):
    with pytest.raises(QgsProcessingException, match=r"extent lies off the mask .*LAND_ONLY"):
        run("bratseth", **stages["bratseth"]["inputs"], LAND_ONLY=True, OUTPUT=tmp_path / "map.tif")
