"""The options of the station algorithms, through QGIS."""

import gzip
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from helpers import archive_of, during, hourly, shared_weather
from inqgis import Feedback, band, run, table
from qgis.core import QgsProcessingException, QgsProcessingModelAlgorithm, QgsVectorLayer

from windhazard.algorithms.stations import Archive, Station


def test_every_table_parameter_reaches_the_reader(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/x.csv").write_text("Ort;Tag;Zeit;V;R;B\nA;01/02/2020;13:00;100;W;150\n")
    columns = {"STATION": "Ort", "TIME": "Tag, Zeit", "SPEED": "V", "DIRECTION": "R", "GUST": "B"}
    options = {"UNIT": 4, "TIME_ZONE": "Europe/Berlin", "DATE_ORDER": 1, "AVERAGING": 60, "DAILY_MAXIMA": True}
    options.update({f"{role}_COLUMN": name for role, name in columns.items()})
    archive = run("importstations", INPUT=tmp_path / "in", OUTPUT=tmp_path / "a.gpkg", **options)["OUTPUT"]
    run("exportseries", ARCHIVE=archive, OUTPUT=tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_text().splitlines() == [
        "station,time,speed,direction,gust,flag,averaging (s),daily_maximum",
        "A,2020-02-01T12:00:00Z,10,270,15,,3600,1",
    ]


def test_a_station_list_in_a_workbook(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/A.csv").write_text("time,speed\n2020-01-01,5\n")
    book = openpyxl.Workbook()
    for sheet, lat in ((book.active, 52), (book.create_sheet("other"), 40)):
        for row in (["Our stations"], [], ["Station", "Lon", "Lat"], ["A", 5, lat]):
            sheet.append(row)
    book.save(path := tmp_path / "list.xlsx")
    for listed, lat in ((path, 52), (QgsVectorLayer(f"{path}|layername=other"), 40)):
        archive = run("importstations", INPUT=tmp_path / "in", STATIONS=listed, OUTPUT=tmp_path / f"{lat}.gpkg")
        assert Archive(archive["OUTPUT"]).stations[0].lat == lat


def test_isd_history_as_it_is_downloaded(data, tmp_path):
    listed = data / "formats/isd-history/isd-history.csv.gz"
    archive = run("importstations", INPUT=data / "formats/isd-raw", STATIONS=listed, OUTPUT=tmp_path / "a.gpkg")
    assert table(archive["OUTPUT"]).set_index("station").altitude["104270-99999"] == 835


def test_the_checks_can_be_turned_on_and_off(tmp_path):
    series = next(iter(shared_weather(1, 1).values()))
    series.speed[100:130], series.gust[1000], series.speed[997:1004] = 0, 25, [4, 5, 4, 5, 4, 5, 4]
    path = archive_of(tmp_path / "a.gpkg", {"A": series, "B": hourly([1, 2, 3], step=0.5)}, ["importstations"]).path
    outputs = {name: tmp_path / f"{name}.gpkg" for name in ("OUTPUT", "FLAGGED", "COMPLETENESS")}
    run("qualitycontrol", ARCHIVE=path, **outputs)
    assert table(outputs["FLAGGED"]).reason.value_counts().to_dict() == {"false calm": 30}
    assert table(outputs["COMPLETENESS"])[["count", "max_calm"]].values.tolist() == [[366 * 24 - 30, 30], [2, 0]]
    options = {"STILL_HOURS": 48, "ONE_AN_HOUR": False, "DETECT_THUNDER": True, "LIST_THUNDERSTORMS": True}
    run("qualitycontrol", ARCHIVE=path, **options, **outputs)
    assert table(outputs["FLAGGED"]).reason.value_counts().to_dict() == {"thunderstorm": 5}
    assert table(outputs["COMPLETENESS"])["count"].tolist() == [366 * 24, 3]


def test_homogeneity_writes_its_table_its_plot_and_an_archive_that_chains(tmp_path):
    records = shared_weather(4, 12, step=3)
    first = next(iter(records.values()))
    first.speed[~during(first, "2006-05-01")] *= 0.8
    path = archive_of(tmp_path / "a.gpkg", records).path
    outputs = {"OUTPUT": tmp_path / "breaks.csv", "PLOT": tmp_path / "breaks.png", "ADJUSTED": tmp_path / "b.gpkg"}
    results = run("homogeneity", ARCHIVE=path, **outputs)
    breaks = pd.read_csv(results["OUTPUT"])
    assert breaks[["station", "ratio", "kind"]].values.tolist() == [["S0", pytest.approx(1.25, rel=0.01), "break"]]
    assert b"homogeneity: ARCHIVE=" in Path(results["PLOT"]).read_bytes()
    before, after = (
        table(run("extractmaxima", ARCHIVE=own, DISJUNCT=2, OUTPUT=tmp_path / "m.gpkg")["OUTPUT"])
        for own in (path, results["ADJUSTED"])
    )
    early = (before.station == "S0") & (before.year < 2005)
    np.testing.assert_allclose(after.speed[early] / before.speed[early], 1.25, rtol=0.01)
    assert list(run("homogeneity", ARCHIVE=path, MIN_BREAK=30, OUTPUT="TEMPORARY_OUTPUT")["OUTPUT"].getFeatures()) == []
    with pytest.raises(QgsProcessingException, match=r"PLOT cannot be written as .*ends in \.png"):
        run("homogeneity", ARCHIVE=path, OUTPUT="TEMPORARY_OUTPUT", PLOT=tmp_path / "plot.csv")


def test_averaging_factors(tmp_path):
    path = archive_of(tmp_path / "a.gpkg", {Station("A", averaging=3600): hourly([20] * 8760, "2001-05-01")}).path
    for options, speed in (({}, 21), ({"AVERAGING_FACTORS": "60=1.06"}, 21.2)):
        maxima = run("extractmaxima", ARCHIVE=path, OUTPUT=tmp_path / "m.gpkg", **options)["OUTPUT"]
        assert table(maxima).speed.tolist() == [speed]


def test_windmap_runs_on_ireland_with_no_other_input(data, tmp_path):
    feedback = Feedback()
    files = {name: tmp_path / f"{name}.gpkg" for name in ("FITS", "ZONES", "MAXIMA")}
    run("windmap", feedback, INPUT=data / "ireland", MAP=tmp_path / "map.tif", **files)
    fits, maxima = table(files["FITS"]).set_index("station"), table(files["MAXIMA"]).set_index(["station", "year"])
    assert (len(fits), fits.index[fits.status != "ok"].tolist()) == (24, ["611"])  # Foynes closed after six years
    assert maxima.speed["275", 2024] == pytest.approx(77 * 1852 / 3600, abs=1e-3)  # Mace Head on 2025-01-24
    assert fits.v50["1575"] > fits.v50["4919"] + 5  # Malin Head, and Birr in the midlands
    assert (
        fits.v50.min() < np.nanmin(band(tmp_path / "map.tif")) < np.nanmax(band(tmp_path / "map.tif")) < fits.v50.max()
    )
    assert "less often than hourly" not in feedback.warnings


@pytest.mark.parametrize("name", ["released_windmap", "released_windmap_b6d2cad"])
def test_the_models_of_earlier_releases_still_run(name, small_network, stages, tmp_path):
    import processing

    stored = Path(__file__).with_name(f"{name}.model3.gz")
    (tmp_path / "old.model3").write_bytes(gzip.decompress(stored.read_bytes()))
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(tmp_path / "old.model3"))
    assert model.validate() == (True, [])
    inputs = {"INPUT": small_network.records, "STATIONS": small_network.stations, "LANDCOVER": small_network.landcover}
    outputs = dict.fromkeys(("bratseth:MAP", "bratseth:ERROR", "zonemap:ZONES"), "TEMPORARY_OUTPUT")
    outputs["fitextremes:FITS"] = tmp_path / "fits.gpkg"
    processing.run(model, {name: str(value) for name, value in {**inputs, **outputs}.items()}, feedback=Feedback())
    pd.testing.assert_frame_equal(table(tmp_path / "fits.gpkg"), table(stages["fitextremes"]["output"]))
