import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from helpers import archive_of, hourly, hours
from hypothesis import given
from hypothesis import strategies as st
from osgeo import ogr

from windhazard.algorithms.errors import InputError, OutputError
from windhazard.algorithms.stations import (
    Archive,
    Flag,
    Series,
    Station,
    export_series,
    import_stations,
    quality_control,
    write_archive,
)
from windhazard.algorithms.stations.series import COLUMNS

STATION = Station("007", "Kegnæs 'øst'", 9.99, 54.85, 16.0, 12.5, False, 600, "CSV", earlier_heights=((10**9, 8.0),))
tenths = st.one_of(st.just(np.nan), st.integers(1, 900).map(lambda tenth: tenth / 10))
rows = st.lists(
    st.tuples(st.integers(-(2 * 10**9), 4 * 10**9), st.integers(1, 900), tenths, tenths, st.integers(0, 511)),
    min_size=1,
    max_size=30,
    unique_by=lambda row: row[0],
)


def series_of(rows):
    time, speed, direction, gust, flags = zip(*sorted(rows))
    return Series.of(time, np.array(speed) / 10, direction, gust, flags)


def assert_same(a, b):
    for name in COLUMNS:
        np.testing.assert_array_equal(getattr(a, name), getattr(b, name), name)


@given(rows)
def test_what_is_written_is_read_back(tmp_path, rows):
    archive = archive_of(tmp_path / "100% #1?.gpkg", {STATION: series_of(rows)})
    assert archive.stations == (STATION,)
    assert_same(archive.series("007"), series_of(rows))


@given(rows)
def test_an_export_imports_as_the_same_series(tmp_path, rows):
    export_series(archive_of(tmp_path / "a.gpkg", {"0,7": series_of(rows)}), tmp_path / "a.csv")
    import_stations(tmp_path / "a.csv", tmp_path / "b.gpkg")
    assert_same(Archive(tmp_path / "b.gpkg").series("0,7"), series_of(rows))


def test_format_1_still_opens(tmp_path):
    with closing(sqlite3.connect(tmp_path / "a.gpkg")) as db:
        db.executescript(Path(__file__).with_name("format_1.sql").read_text())
    archive = Archive(tmp_path / "a.gpkg")
    assert archive.stations == (replace(STATION, name="Made up", lon=9.5, lat=54.5),)
    assert [(step.algorithm, step.parameters) for step in archive.steps] == [("importstations", {"unit": "m/s"})]
    stored = hourly([5.5, 29.3, 1, 0], direction=[270, 60, 1, np.nan], gust=[9] + [np.nan] * 3, flags=[0, 17, 0, 0])
    assert_same(archive.series("007"), stored.take(np.array([0, 1, 3])))


def test_format_1_is_carried_into_the_present_format(tmp_path):
    with closing(sqlite3.connect(tmp_path / "a.gpkg")) as db:
        db.executescript(Path(__file__).with_name("format_1.sql").read_text())
    old = Archive(tmp_path / "a.gpkg")
    quality_control(old, tmp_path / "b.gpkg")
    assert Archive(tmp_path / "b.gpkg").stations == old.stations
    np.testing.assert_array_equal(Archive(tmp_path / "b.gpkg").series("007").speed, old.series("007").speed)


def test_format_2_still_opens(tmp_path):
    with closing(sqlite3.connect(tmp_path / "a.gpkg")) as db:
        db.executescript(Path(__file__).with_name("format_2.sql").read_text())
    archive, none = Archive(tmp_path / "a.gpkg"), np.nan
    site = replace(STATION, name="Made up", lon=9.5, lat=54.5, averaging=3600, source="DWD", daily_maxima=True)
    assert archive.stations == (replace(site, earlier_positions=((10**9, 9.4, 54.4, 12.0),)),)
    stored = hourly(
        [5.5, 7.5, 0],
        step=24,
        direction=[270, 60, none],
        gust=[9, none, none],
        flags=[0, Flag.RECOVERED, Flag.FALSE_CALM],
        temperature=[-1.5, 2, none],
        alternative=[none, 29.3, none],
        averaging=[600, none, none],
    )
    assert_same(archive.series("007"), stored)


@pytest.mark.parametrize(
    ("years", "step", "daily", "expected"),
    [
        (25, 1, False, "I"),
        (25, 3, False, "II"),
        (24, 1, False, "III"),
        (15, 3, False, "III"),
        (14, 1, False, None),
        (30, 6, False, None),
        (25, 24, True, "I"),
        (25, 24, False, None),
    ],
)
def test_station_classes_follow_gateys_table(tmp_path, years, step, daily, expected):
    series = Series.of(hours("1990-01-01", f"{1990 + years}-01-01", step), 5)
    path = archive_of(tmp_path / "a.gpkg", {Station("A", daily_maxima=daily): series}).path
    with closing(sqlite3.connect(path)) as db:
        assert db.execute("SELECT class FROM stations").fetchall() == [(expected,)]


def test_a_height_that_the_user_has_edited_is_no_longer_assumed(tmp_path):
    path = archive_of(tmp_path / "a.gpkg", {"1": hourly([1]), "2": hourly([1])}).path
    with closing(sqlite3.connect(path)) as db, db:
        db.execute("UPDATE stations SET height = 20 WHERE station = '2'")
    assert [station.height_assumed for station in Archive(path).stations] == [True, False]


def test_the_export_is_plain(tmp_path):
    series = hourly([29.3, 0], direction=[60, np.nan], flags=[17, 0])
    export_series(archive_of(tmp_path / "a.gpkg", {"007": series}), tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_text().splitlines() == [
        "station,time,speed,direction,gust,flag",
        "007,2020-01-01T00:00:00Z,29.3,60,,thunder|spike",
        "007,2020-01-01T01:00:00Z,0,,,",
    ]


def test_gdal_sees_the_stations_and_its_edits_are_read(tmp_path):
    path = archive_of(tmp_path / "a.gpkg", {STATION: hourly([3.0, 21.3, 99.0], flags=[0, 0, 8])}).path
    file = ogr.Open(str(path), update=1)
    assert [layer.GetName() for layer in file] == ["stations", "steps"]
    feature = file[0].GetNextFeature()
    assert feature.GetGeometryRef().GetPoint_2D() == (9.99, 54.85)
    assert [feature[name] for name in ("station", "observations", "max_speed", "step")] == ["007", 3, 21.3, 3600]
    feature["height"] = 20
    feature.SetGeometry(ogr.CreateGeometryFromWkt("POINT (10 55)"))
    file[0].SetFeature(feature)
    file = feature = None
    station = Archive(path).stations[0]
    assert (station.lon, station.lat, station.height) == (10, 55, 20)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ("UPDATE windhazard_format SET version = 99", "has format 99.*Update the plugin"),
        ("DROP TABLE windhazard_format", "no station archive"),
        ("UPDATE windhazard_blocks SET data = substr(data, 1, 9)", "damaged"),
        ("UPDATE stations SET station = 'other'", "no series for station 'other'"),
    ],
)
def test_damage_is_named(tmp_path, damage, message):
    path = archive_of(tmp_path / "a.gpkg", {"1": hourly(np.arange(50))}).path
    with closing(sqlite3.connect(path)) as db, db:
        db.execute(damage)
    with pytest.raises(InputError, match=message):
        Archive(path).series(Archive(path).stations[0].station)


def test_a_truncated_archive_is_named(tmp_path):
    path = archive_of(tmp_path / "a.gpkg", {"1": hourly(np.random.default_rng(0).random(50_000))}).path
    path.write_bytes(path.read_bytes()[:90_000])
    with pytest.raises(InputError, match="cut short"):
        Archive(path).series("1")


def test_an_archive_is_never_written_over_its_source(tmp_path):
    archive = archive_of(tmp_path / "a.gpkg", {"1": hourly([1, 2])})
    with pytest.raises(OutputError, match="never changed"), write_archive(archive.path, [], archive):
        pass


def test_a_series_from_an_archive_can_be_changed(tmp_path):
    series = archive_of(tmp_path / "a.gpkg", {"A": hourly([3, 4])}).series("A")
    series.temperature[0] = 12
    np.testing.assert_array_equal(series.temperature, [12, np.nan])
