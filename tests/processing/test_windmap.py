import numpy as np
import pandas as pd
import pytest
from inqgis import Feedback, band, run, table
from pages import Page
from qgis.core import QgsProcessingException, QgsVectorLayer

MODEL = "Wind map model"
MODEL_OUTPUTS = {"FITS": "fitextremes", "MAP": "bratseth", "ERROR": "bratseth", "ZONES": "zonemap"}
OF_THE_RUN = ("", "summary", "log", "inputs")  # the report's sections that name the steps or the time


@pytest.fixture
def inputs(small_network):
    return {"INPUT": small_network.records, "STATIONS": small_network.stations, "LANDCOVER": small_network.landcover}


def targets(folder):
    folder.mkdir(exist_ok=True)
    return {name: folder / f"{name}.{'tif' if name in ('MAP', 'ERROR') else 'gpkg'}" for name in MODEL_OUTPUTS}


def test_windmap_equals_its_steps_run_by_hand(inputs, stages, tmp_path):
    feedback, files = Feedback(), targets(tmp_path)
    results = run("windmap", feedback, **inputs, **files, ARCHIVE=tmp_path / "a.gpkg", FACTORS="TEMPORARY_OUTPUT")
    pd.testing.assert_frame_equal(table(files["FITS"]), table(stages["fitextremes"]["output"]))
    pd.testing.assert_frame_equal(table(files["ZONES"]), table(stages["zonemap"]["output"]))
    pd.testing.assert_frame_equal(table(results["ARCHIVE"]), table(stages["qualitycontrol"]["output"]))
    np.testing.assert_array_equal(band(files["MAP"]), band(stages["bratseth"]["output"]))
    assert results["FACTORS"].featureCount() == 5 * 12
    assert "uncorrected" not in feedback.warnings
    assert feedback.steps == sorted(feedback.steps)
    assert "windmap: INPUT=" in QgsVectorLayer(str(files["ZONES"])).metadata().abstract()


@pytest.mark.parametrize(
    "changes",
    [{}, {"LANDCOVER": None}, {"RETURN_PERIOD": 100, "ESTIMATOR": 2, "RADIUS": 90, "CELL_SIZE": 3000, "STEP": 1}],
    ids=["defaults", "no land cover", "options"],
)
def test_the_model_gives_what_windmap_gives(inputs, changes, tmp_path):
    own, modelled, logs = targets(tmp_path / "own"), targets(tmp_path / "model"), (Feedback(), Feedback())
    reports = tmp_path / "own.html", tmp_path / "model.html"
    run("windmap", logs[0], **{**inputs, **changes}, **own, REPORT=reports[0])
    run(
        MODEL,
        logs[1],
        **{**inputs, **changes},
        **{f"{MODEL_OUTPUTS[name]}:{name}": path for name, path in modelled.items()},
        **{"report:REPORT": reports[1]},
    )
    for name in ("FITS", "ZONES"):
        pd.testing.assert_frame_equal(table(modelled[name]), table(own[name]))
    for name in ("MAP", "ERROR"):
        np.testing.assert_array_equal(band(modelled[name]), band(own[name]))
    uncorrected = "LANDCOVER" in changes
    assert ["uncorrected" in log.warnings for log in logs] == [uncorrected] * 2
    assert set(table(own["ZONES"]).exposure) == {"uncorrected" if uncorrected else "corrected"}
    title = QgsVectorLayer(str(own["ZONES"])).metadata().title()
    assert title == f"Zones of v{changes.get('RETURN_PERIOD', 50)}" + " (uncorrected)" * uncorrected

    ours, theirs = map(Page, reports)
    ours.check_is_self_contained()
    assert set(ours.sections) == set(theirs.sections)
    assert all(ours.sections[name] == theirs.sections[name] for name in set(ours.sections) - {*OF_THE_RUN})
    for page in (ours, theirs):
        assert ("Not corrected for exposure" in page.sections["summary"]) == uncorrected
        assert "one run" not in page.text
        assert "missing from this report" not in page.text
    logged = (logs[0].infos + logs[0].warnings).splitlines()
    assert [line for line in logged if line not in ours.text and not line.startswith(("Step ", "Results"))] == []


def test_the_model_runs_without_its_report(inputs, tmp_path):
    run(MODEL, **inputs, **{f"{MODEL_OUTPUTS[name]}:{name}": path for name, path in targets(tmp_path).items()})
    assert len(table(tmp_path / "FITS.gpkg")) == 5


def test_a_report_on_saved_outputs_has_their_steps_alone(inputs, tmp_path):
    files = targets(tmp_path)
    run("windmap", **inputs, **files)
    again = run("bratseth", STATIONS=files["FITS"], RADIUS=60, CELL_SIZE=5000, OUTPUT=tmp_path / "again.tif")["OUTPUT"]
    for layers, apart in (
        (files, False),
        ({"MAP": again, "FITS": files["FITS"]}, False),
        ({"MAP": again, "ZONES": files["ZONES"]}, True),
    ):
        page = Page(run("report", **layers, OUTPUT=tmp_path / "report.html")["OUTPUT"])
        assert ("do not come from one run" in page.text) == apart
        assert ("Zone map" in page.sections["inputs"]) == ("ZONES" in layers)


def test_a_station_that_cannot_be_corrected_stays_out_of_the_map(inputs, tmp_path):
    listed = pd.read_csv(inputs["STATIONS"])
    listed.loc[0, "lon"] -= 5  # off the land cover
    listed.to_csv(tmp_path / "moved.csv", index=False)
    feedback, files = Feedback(), targets(tmp_path)
    run("windmap", feedback, **{**inputs, "STATIONS": tmp_path / "moved.csv"}, **files)
    fits = table(files["FITS"])
    assert fits.status.tolist() == ["not corrected: outside the land cover"] + ["ok"] * 4
    assert np.isnan(fits.v50[0])
    assert "Left out of the map: SIM01: not corrected" in feedback.warnings
    assert f"4 stations on their mean, {fits.v50.mean():.2f}" in feedback.infos


@pytest.mark.parametrize(
    ("changes", "cancel_at", "message"),
    [
        ({"STATIONS": None}, None, "no positions.*Give a station list"),
        ({"MIN_YEARS": 40}, None, "Fit extremes: No group could be fitted"),
        ({"STEP": 0.01}, None, "Zone map: .*Give a larger step"),
        ({}, 20, "Cancelled"),
        ({}, 92, "Cancelled"),
    ],
)
def test_a_run_that_stops_leaves_nothing(inputs, changes, cancel_at, message, tmp_path):
    with pytest.raises(QgsProcessingException, match=message):
        run("windmap", Feedback(cancel_at), **{**inputs, **changes}, **targets(tmp_path))
    assert not list(tmp_path.iterdir())


def test_fits_alone_need_no_positions(inputs):
    assert run("windmap", INPUT=inputs["INPUT"], FITS="TEMPORARY_OUTPUT")["FITS"].featureCount() == 5
