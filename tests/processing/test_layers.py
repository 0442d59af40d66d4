"""Features read and written again: the values, the shapes, and the GeoPackage that is loaded in bulk."""

import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
from inqgis import Feedback, new_context, run, table
from osgeo import ogr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeature,
    QgsFeatureRequest,
    QgsField,
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsRectangle,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, QTime, QVariant

from windhazard.algorithms import bulkload, outlines
from windhazard.algorithms.monitor import LOG
from windhazard.processing import direct
from windhazard.processing import parameters as p
from windhazard.processing.base import Algorithm
from windhazard.processing.geometries import Geometries
from windhazard.processing.layers import Features
from windhazard.processing.presentation import Product

SQUARE = "Polygon ((0 0, 4 0, 4 2, 0 2, 0 0))"
FIELDS = [
    "big:long",
    "gaps:integer",
    "exact:long",
    "flag:boolean",
    "day:date",
    "moment:datetime",
    "text:string",
    "x:double",
    "none:date",
]
ROWS = [
    [2**40, 1, 2**60 + 1, True, QDate(2020, 2, 29), QDateTime(QDate(1990, 1, 25), QTime(13, 5, 9)), "007", 2.0, None],
    [-5, None, None, None, None, None, None, None, None],
    [0, -3, 4, False, QDate(1850, 1, 1), QDateTime(QDate(2001, 7, 1), QTime(0, 0)), "é'\"", 0.1, None],
]


@pytest.fixture(params=["bulk", "sink"])
def each_writer(request, monkeypatch):
    if request.param == "sink":
        monkeypatch.setattr(bulkload, "is_possible", lambda: False)


def layer_of(kind, fields, rows, shapes, crs="EPSG:3035"):
    layer = QgsVectorLayer(f"{kind}?crs={crs}" + "".join(f"&field={field}" for field in fields), "given", "memory")
    for values, shape in zip(rows, shapes):
        feature = QgsFeature(layer.fields())
        feature.setAttributes(list(values))
        feature.setGeometry(QgsGeometry.fromWkt(shape))
        assert layer.dataProvider().addFeature(feature)
    return layer


def copied(source, target, change=lambda run, features: features.derived(features.frame), feedback=None):
    class Copy(Algorithm):
        ID, TITLE, GROUP = "copy", "Copy", "Tests"

        def define(self):
            return [p.table("INPUT", "In", "In."), p.layer_output("OUTPUT", "Out", p.POLYGONS, "Out.")]

        def execute(self, run):
            run.outputs.put("OUTPUT", Product("Copy", None, change(run, run.features("INPUT"))))

    context, algorithm = new_context(), Copy()
    algorithm.initAlgorithm()
    made = algorithm.processAlgorithm({"INPUT": source, "OUTPUT": str(target)}, context, feedback or Feedback())
    return context.takeResultLayer(made["OUTPUT"]) or QgsVectorLayer(made["OUTPUT"])


def values(layer, names):
    return [[None if row[name] == None else row[name] for name in names] for row in layer.getFeatures()]  # noqa: E711


def check(path):
    with closing(sqlite3.connect(path)) as db:
        assert db.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        for (tree,) in db.execute("SELECT name FROM sqlite_master WHERE sql LIKE '%USING rtree%'").fetchall():
            assert db.execute("SELECT rtreecheck(?)", (tree,)).fetchone() == ("ok",)
    pytest.importorskip("osgeo_utils.samples.validate_gpkg").check(str(path))


@pytest.mark.parametrize("target", ["out.gpkg", "TEMPORARY_OUTPUT"])
def test_fields_come_out_as_they_went_in(target, each_writer, tmp_path):
    given = layer_of("Polygon", FIELDS, ROWS, [SQUARE, "", SQUARE])
    once = copied(given, tmp_path / target if "." in target else target)
    twice = copied(once, tmp_path / "again.gpkg")
    names = given.fields().names()
    for layer in (once, twice):
        assert values(layer, names) == ROWS
        assert [layer.fields().field(name).type() for name in names] == [field.type() for field in given.fields()]
        shapes = [row.geometry() for row in layer.getFeatures()]
        assert ["" if shape.isEmpty() else shape.asWkt() for shape in shapes] == [SQUARE, "", SQUARE]
        assert layer.crs().authid() == "EPSG:3035"
    assert twice.fields().names() == ["fid", *names]
    if bulkload.is_possible():  # GDAL's validator rejects the empty shape that QGIS's own writer stores for none
        check(tmp_path / "again.gpkg")


@pytest.mark.parametrize(
    ("field", "ids"),
    [
        ("fid:long", [0, 7, 2**40]),
        ("fid:integer", [3, 3, 1]),
        ("fid:integer", [1, None, 2]),
        ("FID:integer", [9, 5, 1]),
        ("fid:string", ["a", "b", "a"]),
        ("fid:double", [1.5, 2.0, 3.0]),
        ("geom:string", ["a", "b", "c"]),
    ],
)
def test_a_field_named_like_the_key_or_the_geometry_is_kept(field, ids, each_writer, tmp_path):
    rows = [[value, row] for row, value in enumerate(ids)]
    layer = copied(layer_of("Polygon", [field, "row:integer"], rows, [SQUARE] * 3), tmp_path / "it's é.gpkg")
    assert values(layer, [field.partition(":")[0], "row"]) == rows
    assert len(list(layer.getFeatures(QgsRectangle(1, 1, 2, 2)))) == 3


def test_fields_that_differ_only_in_case_are_both_kept(tmp_path):
    feedback, given = Feedback(), layer_of("Polygon", ["Zone:string"], [["mine"]], [SQUARE])
    layer = copied(given, tmp_path / "o.gpkg", lambda _, read: read.derived(read.frame.assign(zone=3)), feedback)
    assert values(layer, ["Zone_1", "zone"]) == [["mine", 3]]
    assert "Zone_1" in feedback.warnings


@pytest.mark.parametrize(
    ("kind", "shape"),
    [
        ("PointZ", "PointZ (1 2 3)"),
        ("LineString", "LineString (0 0, 3 4)"),
        ("Polygon", "Polygon ((0 0, 9 0, 9 9, 0 9, 0 0),(1 1, 3 1, 3 3, 1 1))"),
        ("Polygon", "Polygon ((0 0, 2 2, 2 0, 0 2, 0 0))"),
        ("Polygon", "Polygon ((0 0, 1 1, 3 3, 0 0))"),
        ("Polygon", "Polygon ((0 0, 0 7, 1 7, 1 1, 5 1, 5 0, 0 0))"),
        ("PolygonZ", "PolygonZ ((0 0 1, 4 0 1, 4 2 1, 0 0 1))"),
        ("MultiPolygon", "MultiPolygon (((0 0, 4 0, 4 2, 0 0)))"),
        ("MultiPolygon", "MultiPolygon (((0 0, 4 0, 4 2, 0 0)),((7 7, 8 7, 8 8, 7 7)))"),
        ("CurvePolygon", "CurvePolygon (CircularString (0 0, 2 0, 0 0))"),
    ],
)
def test_every_shape_keeps_its_form_and_is_located_as_qgis_would(kind, shape, tmp_path):
    geometry = QgsGeometry.fromWkt(shape)
    geometry.translate(4321000, 3210000)
    given = layer_of(kind, ["a:integer"], [[1], [2]], [geometry.asWkt(), ""])
    layer = copied(given, tmp_path / "o.gpkg", lambda run, read: read.derived(run.located("INPUT", read)))
    first, second = layer.getFeatures()
    to_degrees = QgsCoordinateTransform(given.crs(), QgsCoordinateReferenceSystem("EPSG:4326"), new_context().project())
    centre = to_degrees.transform(geometry.centroid().asPoint())
    assert (first["lon"], first["lat"]) == pytest.approx((centre.x(), centre.y()), abs=1e-10)
    assert first.geometry().asWkt() == geometry.asWkt()
    assert second.geometry().isEmpty()
    assert not second["lon"]
    assert [row["a"] for row in layer.getFeatures(geometry.boundingBox().buffered(1))] == [1]
    if kind != "CurvePolygon":
        check(tmp_path / "o.gpkg")


def test_one_point_outside_the_crs_is_refused(tmp_path):
    given = layer_of("Point", ["a:integer"], [[1]] * 3, ["Point (4e6 3e6)", "Point (9e9 9e9)", "Point (4e6 3e6)"])
    with pytest.raises(QgsProcessingException, match="outside its own CRS"):
        copied(given, tmp_path / "o.gpkg", lambda run, read: read.derived(run.located("INPUT", read)))


@pytest.mark.parametrize("count", [0, 51, 52, 2602, 12_000])
def test_the_packed_index_finds_what_a_search_of_every_row_finds_and_takes_edits(count, tmp_path):
    corner = np.random.default_rng(count).uniform(4e6, 4.001e6, (count, 1, 2))
    rings = corner + np.array([[0, 0], [9, 0], [9, 9], [0, 9], [0, 0]])
    crs, frame = QgsCoordinateReferenceSystem("EPSG:3035"), pd.DataFrame({"row": np.arange(count)})
    made = Features.shapes(frame, outlines.polygons(rings), QgsWkbTypes.Type.Polygon, crs)
    layer = copied(layer_of("Polygon", ["a:integer"], [[1]], [SQUARE]), tmp_path / "o.gpkg", lambda *_: made)
    assert layer.featureCount() == count
    low, high = 4.0002e6, 4.0005e6
    request = QgsFeatureRequest(QgsRectangle(low, low, high, high))
    expected = np.flatnonzero(((corner + 9 >= low) & (corner <= high)).all(axis=(1, 2)))
    assert sorted(row["row"] for row in layer.getFeatures(request)) == expected.tolist()
    assert not count or layer.extent().xMaximum() == pytest.approx(rings[..., 0].max(), abs=1e-6)
    del layer
    check(tmp_path / "o.gpkg")

    file = ogr.Open(str(tmp_path / "o.gpkg"), 1)
    stored = file.GetLayer(0)
    for key in range(1, count, max(1, count // 10)):
        stored.DeleteFeature(key)
    added = ogr.Feature(stored.GetLayerDefn())
    added.SetGeometry(ogr.CreateGeometryFromWkt(SQUARE))
    stored.CreateFeature(added)
    stored.SetSpatialFilterRect(0, 0, 1, 1)
    assert [row.GetFID() for row in stored] == [count + 1]
    del stored, file
    check(tmp_path / "o.gpkg")


@pytest.mark.parametrize("kind", ["Polygon", "None"])
def test_a_table_read_directly_is_what_qgis_reads(kind, tmp_path, monkeypatch):
    monkeypatch.setattr(direct, "LEAST_ROWS", 1)
    rows, shapes = [row[:4] + row[6:8] for row in ROWS], [SQUARE, "", SQUARE] if kind == "Polygon" else [""] * 3
    layer = copied(layer_of(kind, FIELDS[:4] + FIELDS[6:8], rows, shapes), tmp_path / "a.gpkg")
    quick, usual = (
        direct.read_directly(layer, LOG),
        Features.read(QgsProcessingFeatureSource(layer, new_context()), LOG),
    )
    pd.testing.assert_frame_equal(quick.frame, usual.frame)
    assert (quick.kinds, quick.wkb_type, quick.crs) == (usual.kinds, usual.wkb_type, usual.crs)
    assert [shape.asWkt() for shape in quick.geometries or ()] == [shape.asWkt() for shape in usual.geometries or ()]


def test_filters_edits_and_virtual_fields_count_in_a_large_table(tmp_path, monkeypatch):
    monkeypatch.setattr(direct, "LEAST_ROWS", 1)
    copied(layer_of("Polygon", ["a:integer"], [[1], [2]], [SQUARE] * 2), tmp_path / "a.gpkg")
    filtered, edited, virtual = (QgsVectorLayer(str(tmp_path / "a.gpkg")) for _ in range(3))
    filtered.setSubsetString("a = 2")
    edited.startEditing()
    edited.changeAttributeValue(1, 1, 7)
    virtual.addExpressionField("a * 2", QgsField("b", QVariant.Int))
    assert values(copied(filtered, "TEMPORARY_OUTPUT"), "a") == [[2]]
    assert values(copied(edited, "TEMPORARY_OUTPUT"), "a") == [[7], [2]]
    assert values(copied(virtual, "TEMPORARY_OUTPUT"), "ab") == [[1, 2], [2, 4]]
    edited.rollBack()


def test_a_large_result_between_a_models_steps_is_a_file_with_the_same_fields(tmp_path, monkeypatch):
    monkeypatch.setattr(direct, "LEAST_ROWS", 2)
    between = p.layer_output("OUTPUT", "Out", p.POLYGONS, "Out.").generateTemporaryDestination()
    in_memory = layer_of("Polygon", ["a:integer"], [[1], [2]], [SQUARE] * 2)
    for given, provider in ((in_memory, "memory"), (copied(in_memory, tmp_path / "a.gpkg"), "ogr")):
        layer = copied(given, between)
        assert (layer.providerType(), layer.fields().names()) == (provider, given.fields().names())
        assert values(layer, "a") == [[1], [2]]


def test_a_result_that_is_handed_on_is_what_qgis_reads_from_its_file(tmp_path, monkeypatch):
    monkeypatch.setattr(direct, "LEAST_ROWS", 2)
    columns = {
        "fid": [3, 4, 9],
        "single": np.float32([0.1, np.nan, np.inf]),
        "small": np.int8([1, 2, 3]),
        "whole": pd.array([1, 2, 3], "Int64"),
        "gaps": pd.array([1, None, 2**40], "Int64"),
        "flag": [True, False, True],
        "maybe": [True, None, False],
        "text": ["a", "", np.nan],
        "class": pd.Categorical(["x", None, "y"]),
        "mixed": ["a", 2.0, True],
    }
    made = Features(pd.DataFrame(columns, index=[7, 5, 6]))
    between = p.layer_output("OUTPUT", "Out", p.POLYGONS, "Out.").generateTemporaryDestination()
    layer = copied(layer_of("Polygon", ["a:integer"], [[1]], [SQUARE]), between, lambda *_: made)
    monkeypatch.delattr(direct, "_batches")
    usual = Features.read(QgsProcessingFeatureSource(layer, new_context()), LOG)
    pd.testing.assert_frame_equal(direct.read_directly(layer, LOG).frame, usual.frame, check_exact=True)
    assert not direct._handed_on


@pytest.mark.parametrize("kind", ["date", "datetime"])
def test_dates_and_integers_with_nulls_serve_as_inputs(kind, tmp_path):
    days = [QDate(2000, 5, 1).addDays(day) for day in range(730)]
    times = days if kind == "date" else [QDateTime(day, QTime(12, 0)) for day in days]
    rows = [[7, time, {100: 40, 500: 30, 3: None}.get(day, day % 9)] for day, time in enumerate(times)]
    given = layer_of("None", ["station:long", f"time:{kind}", "value:integer"], rows, [""] * len(rows))
    found = table(run("extractextremes", INPUT=given, OUTPUT=tmp_path / "o.gpkg")["OUTPUT"])
    assert found[["station", "value"]].values.tolist() == [["7", 40], ["7", 30]]
    assert [time[:10] for time in found.time] == ["2000-08-09", "2001-09-13"]


def test_a_footprint_that_crosses_itself_stays_where_it_is():
    bow_tie = QgsGeometry.fromWkt("POLYGON((1000 1000, 1040 1040.01, 1040 1000, 1000 1040, 1000 1000))")
    assert Geometries.of([bow_tie]).centroids()[0] == pytest.approx([1020, 1020], abs=20)
