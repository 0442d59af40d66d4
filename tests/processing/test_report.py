import csv
import gzip
import hashlib
import shutil
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest
from helpers import archive_of, hourly
from inqgis import Feedback, points, run, table
from osgeo import gdal
from pages import HOSTILE, Page
from qgis.core import QgsProcessingException, QgsVectorLayer

from windhazard.algorithms.provenance import TAG
from windhazard.algorithms.stations import Archive

APART, MISSING = "do not come from one run", "hashes are missing"


@pytest.fixture
def report(tmp_path):
    def write(feedback=None, **layers):
        page = Page(run("report", feedback, **layers, OUTPUT=tmp_path / "report.html")["OUTPUT"])
        page.check_is_self_contained()
        return page

    return write


def sha256(path):
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()


def test_the_chain_by_hand(stages, small_network):
    page = Page(stages.output("report"))
    page.check_is_self_contained()
    assert "Corrected for exposure" in page.sections["summary"]
    assert APART not in page.text
    assert MISSING not in page.text
    for path in (small_network.stations, small_network.landcover, *small_network.records.iterdir()):
        assert sha256(path) in page.sections["inputs"]
    assert "ROBUSTNESS OBRE's robustness constant: 4" in page.sections["inputs"]
    for number, fit in enumerate(table(stages.output("fitextremes")).itertuples(), start=1):
        assert f"v50 = {fit.v50:.2f} m/s" in page.sections[f"station-{number}"]
    drawn = [attributes.get("aria-label") for tag, attributes in page.elements if tag == "svg"]
    assert [drawn.count(name) for name in ("Probability plot", "Roughness rose", "Completeness by year")] == [5] * 3
    assert not list(Path(stages.output("report")).parent.glob("report.qm*"))


@pytest.mark.parametrize("name", ["ZONES", "MAXIMA", "ROUGHNESS"])
def test_each_layer_alone_knows_its_inputs(name, stages, small_network, report):
    page = report(**{name: stages["report"]["inputs"][name]})
    assert sha256(small_network.stations) in page.sections["inputs"]
    assert APART not in page.text


@pytest.mark.parametrize("target", ["fits.csv", "fits.shp", "TEMPORARY_OUTPUT"])
def test_the_record_passes_through_other_formats_and_a_lone_geotiff(target, stages, small_network, report, tmp_path):
    feedback, output = Feedback(), tmp_path / target if "." in target else target
    fits = run("fitextremes", feedback, **stages["fitextremes"]["inputs"], OUTPUT=output)["OUTPUT"]
    run("bratseth", feedback, STATIONS=fits, CELL_SIZE=5000, OUTPUT=tmp_path / "map.tif")
    page = report(MAP=shutil.copy(tmp_path / "map.tif", tmp_path / "lone.tif"), FITS=fits)
    assert all(line in page.text for line in (feedback.infos + feedback.warnings).splitlines() if "{" not in line)
    assert sha256(small_network.landcover) in page.text
    assert APART not in page.text
    assert "The line is the fit" in page.sections["station-1"]


def test_a_hash_is_that_of_the_time_of_the_step(report, tmp_path):
    maxima = tmp_path / "maxima.csv"
    pd.DataFrame({"station": "A", "year": range(2000, 2012), "peak": range(20, 32)}).to_csv(maxima, index=False)
    then = sha256(maxima)
    fits = run("fitextremes", INPUT=maxima, VALUE_FIELD="peak", OUTPUT=tmp_path / "fits.gpkg")["OUTPUT"]
    page = report(FITS=fits, MAXIMA=maxima)
    assert "Red dots are observed" in page.text
    assert "m/s" not in page.sections["summary"]
    assert "The record does not start at the observations" in page.sections["summary"]
    assert MISSING not in page.text
    maxima.write_text(maxima.read_text() + "A,2012,40\n")
    page = report(FITS=fits, MAXIMA=maxima)
    assert then in page.sections["inputs"]
    assert "MAXIMA does not hold as many values as were fitted, at A" in page.sections["summary"]


def test_layers_of_different_runs_are_noticed(stages, report, tmp_path):
    layers, feedback = stages["report"]["inputs"], Feedback()
    other = run("exposurefactors", ROUGHNESS=layers["ROUGHNESS"], MODEL=1, OUTPUT=tmp_path / "f.gpkg")["OUTPUT"]
    summary = report(feedback, MAP=layers["MAP"], FITS=layers["FITS"], FACTORS=other).sections["summary"]
    assert "MAP does not belong with FACTORS: they come from different runs of Exposure factors" in summary
    assert APART in feedback.warnings
    uncorrected = run("extractmaxima", ARCHIVE=layers["ARCHIVE"], OUTPUT=tmp_path / "m.gpkg")["OUTPUT"]
    fits = run("fitextremes", INPUT=uncorrected, OUTPUT=tmp_path / "fits.gpkg")["OUTPUT"]
    assert "made without that run of Exposure factors" in report(FITS=fits, FACTORS=other).sections["summary"]


def test_a_map_of_other_stations_or_of_another_level_is_noticed(stages, report, tmp_path):
    others = points([(10 + step, 45, 25.0 + step) for step in range(3)], ["v100:double"])
    mapped = run("inversedistance", STATIONS=others, CELL_SIZE=10_000, OUTPUT=tmp_path / "map.tif")["OUTPUT"]
    summary = report(MAP=mapped, FITS=stages.output("fitextremes")).sections["summary"]
    assert "does not show that run of Fit extremes. The map is of v100, which FITS does not hold" in summary
    assert "with values of" not in summary


def test_fits_that_were_edited_after_the_map_are_noticed(stages, report, tmp_path):
    fits = shutil.copy(stages.output("fitextremes"), tmp_path)
    made = run("bratseth", STATIONS=fits, CELL_SIZE=5000, OUTPUT=tmp_path / "m.tif", VALIDATION=tmp_path / "v.gpkg")
    gdal.OpenEx(fits, gdal.OF_UPDATE).ExecuteSQL("UPDATE fitextremes SET v50 = v50 + 1 WHERE station = 'SIM02'")
    page = report(MAP=made["OUTPUT"], VALIDATION=made["VALIDATION"], FITS=fits)
    assert "The map took other values than FITS holds, at SIM02." in page.sections["summary"]
    assert "There is no probability plot" in page.sections["station-2"]


def test_layers_of_the_released_version_are_said_to_lack_their_record(stages, report, tmp_path):
    """Those have the same history lines, and nothing else."""
    old, fits = (shutil.copy(stages.output(name), tmp_path) for name in ("bratseth", "fitextremes"))
    gdal.Open(old, gdal.GA_Update).SetMetadataItem(TAG, None)
    with closing(sqlite3.connect(fits)) as db, db:
        db.execute("UPDATE gpkg_metadata SET metadata = replace(metadata, 'Wind Hazard record', 'other')")
    page = report(MAP=old, FITS=fits)
    assert "No record is stored with MAP, FITS" in page.sections["summary"]
    assert "ROBUSTNESS 4" in page.sections["inputs"]
    assert APART not in page.text
    with pytest.raises(QgsProcessingException, match="the same raster or the two are swapped"):
        report(MAP=old, ERROR=old)
    page = report(MAP=old, ZONES=run("zonemap", INPUT=old, OUTPUT=tmp_path / "zones.gpkg")["OUTPUT"])
    assert "fitextremes, bratseth, only the parameters are known" in page.sections["summary"]
    assert APART not in page.text


def test_a_swapped_layer_is_refused(stages, report):
    with pytest.raises(QgsProcessingException, match="ERROR is a map of v50, not of its error"):
        report(ERROR=stages.output("bratseth"))
    with pytest.raises(QgsProcessingException, match="ZONES has no field 'v_ref'"):
        report(ZONES=stages.output("sampleroughness"))


def cells(path):
    with open(path, encoding="utf-8", newline="") as file:
        return [cell for row in csv.reader(file) for cell in row]


def formulas(path):
    risky = pd.Series([cell for cell in set(cells(path)) if cell.startswith(tuple("=+-@"))], dtype=object)
    return risky[pd.to_numeric(risky, errors="coerce").isna()].tolist()


def test_hostile_ids_and_names_stay_text_through_the_chain(small_network, tmp_path):
    listed, records = pd.read_csv(small_network.stations), tmp_path / "records"
    records.mkdir()
    for old, new in zip(listed.station, HOSTILE):
        text = gzip.decompress((small_network.records / f"{old}.csv.gz").read_bytes()).decode()
        (records / f"{old}.csv").write_text(text.replace(old, '"' + new.replace('"', '""') + '"'))
    listed.assign(station=HOSTILE, name=HOSTILE[::-1], altitude=-4.5).to_csv(tmp_path / "list.csv", index=False)
    files = {name: tmp_path / f"{name}.csv" for name in ("FITS", "MAXIMA", "VALIDATION", "FLAGGED", "FACTORS")}
    inputs = {"INPUT": records, "STATIONS": tmp_path / "list.csv", "LANDCOVER": small_network.landcover}
    made = run("windmap", **inputs, **files, TITLE=HOSTILE[0], ARCHIVE=tmp_path / "a.gpkg", REPORT=tmp_path / "r.html")

    page = Page(made["REPORT"])
    page.check_is_self_contained()
    assert sorted(own.station for own in Archive(made["ARCHIVE"]).stations) == sorted(HOSTILE)
    for station, name in zip(HOSTILE, HOSTILE[::-1]):
        (own,) = [text for text in page.sections.values() if text.startswith(f"Station {station}, {name}")]
        assert f"Station {station}: spike" in own
    assert [formulas(path) for path in files.values()] == [[]] * len(files)
    assert {"'=1+1", "-4.5"} <= set(cells(files["FITS"]))
    for source in (files["MAXIMA"], QgsVectorLayer(str(files["MAXIMA"]))):
        again = table(run("fitextremes", INPUT=source, TESTS=False, OUTPUT=tmp_path / "again.gpkg")["OUTPUT"])
        assert dict(zip(again.station, again["name"])) == dict(zip(HOSTILE, HOSTILE[::-1]))
        assert set(again.altitude) == {-4.5}


def test_an_exported_series_holds_no_formula_and_gives_its_ids_back(tmp_path):
    ids = (*HOSTILE, "+A1", "'=2", "-7")
    archive = archive_of(tmp_path / "a.gpkg", dict.fromkeys(ids, hourly([3, 4, 5])))
    (tmp_path / "out").mkdir()
    assert not formulas(run("exportseries", ARCHIVE=archive.path, OUTPUT=tmp_path / "out/series.csv")["OUTPUT"])
    again = Archive(run("importstations", INPUT=tmp_path / "out", OUTPUT=tmp_path / "b.gpkg")["OUTPUT"])
    assert sorted(own.station for own in again.stations) == sorted(ids)


def test_a_calculation_sheet_keeps_text_as_text(tmp_path):
    sites = points([(11.3, 44.5, text, 1, "II") for text in HOSTILE], ["name:string", "zone:int", "category:string"])
    made = run("codewind", SITES=sites, OUTPUT=tmp_path / "sites.csv", SHEET=tmp_path / "sheet.html")
    page = Page(made["SHEET"])
    page.check_is_self_contained()
    assert all(text in page.text for text in HOSTILE)
    assert not formulas(made["OUTPUT"])


@pytest.mark.parametrize(("name", "part"), [("v.xlsx", "xl/worksheets/sheet1.xml"), ("v.ods", "content.xml")])
def test_a_workbook_gets_no_formula(name, part, tmp_path):
    stations = points([(5, 52, "=1+1", 25.0), (6, 52, "of:=1+1", 26.0)], ["station:string", "v50:double"])
    run("inversedistance", STATIONS=stations, CELL_SIZE=10_000, OUTPUT=tmp_path / "m.tif", VALIDATION=tmp_path / name)
    with zipfile.ZipFile(tmp_path / name) as book:
        assert not [mark for mark in (b"<f>", b"table:formula") if mark in book.read(part)]
    assert "=1+1" in table(tmp_path / name).to_numpy()


def test_the_dutch_waterside_is_shown(data, tmp_path):
    folder = data / "netherlands"
    inputs = {"INPUT": folder / "south", "STATIONS": folder / "stations.csv", "LANDCOVER": folder / "corine_2018.tif"}
    page = Page(run("windmap", **inputs, NODATA_IS_SEA=1, REPORT=tmp_path / "report.html")["REPORT"])
    assert "two groups. Stations 331, 308, 315 lie at" in page.sections["summary"]
    assert "height is only assumed at 3 of them" in page.sections["summary"]
    assert "Left out: too few years: 4" in page.sections["station-3"]
    assert "2013-02-05 05:00 8.0 64.0 impossible gust kept" in page.sections["station-4"]
