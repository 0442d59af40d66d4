"""What holds for each algorithm: the contract, help, progress, cancelling, styles, metadata and safe writing."""

import configparser
import hashlib
import os
import runpy
import subprocess
import sys
from pathlib import Path
from unittest.mock import Mock

import pytest
from contract import load_cases
from inqgis import Feedback, algorithm, new_context, run, table
from qgis.core import (
    NULL,
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QEventLoop
from qgis.PyQt.QtSvg import QSvgRenderer

from windhazard.algorithms.about import ROOT, VERSION
from windhazard.processing import dependencies
from windhazard.processing.provider import ALGORITHMS

CASES = load_cases()
each = pytest.mark.parametrize("name", CASES)
each_layer = pytest.mark.parametrize("name", [name for name in CASES if CASES[name].suffix != ".html"])


def test_every_algorithm_has_a_case():
    assert {algorithm.ID for algorithm in ALGORITHMS} == {*CASES, "windmap"}


@pytest.mark.parametrize("name", [*CASES, "windmap"])
def test_help_and_defaults(name):
    found = algorithm(name)
    assert len(found.shortHelpString()) > 200
    assert all(definition.help() for definition in found.parameterDefinitions())
    needed = [
        definition.name()
        for definition in found.parameterDefinitions()
        if not (definition.isDestination() or definition.flags() & definition.FlagOptional)
        and definition.defaultValue() is None
    ]
    assert needed == (CASES[name].needs.split() if name in CASES else ["INPUT"])


def test_every_algorithm_has_search_tags_and_each_group_its_own_icon():
    assert all(len(kind().tags()) >= 3 for kind in ALGORITHMS)
    icons = {kind.GROUP: kind().svgIconPath() for kind in ALGORITHMS}
    assert len(set(icons.values())) == len(icons)
    assert all(QSvgRenderer(path).isValid() for path in icons.values())


def test_a_dialog_s_labels_differ_and_one_thing_has_one_label():
    labels = {}
    for kind in ALGORITHMS:
        inputs = {item.name(): item.description() for item in kind().define() if not item.isDestination()}
        assert len(set(inputs.values())) == len(inputs), kind.ID
        for name, label in inputs.items():
            labels.setdefault(name, set()).add(label)
    for name in ("DEM", "LANDCOVER", "NODATA_IS_SEA", "REGION_FIELD", "DIRECTION_SOURCE", "RETURN_PERIOD", "SECTORS"):
        assert len(labels[name]) == 1, labels[name]


def test_the_plugin_s_metadata_has_what_the_plugin_manager_shows():
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    general = metadata["general"]
    assert all(general[key] for key in ("name", "description", "about", "author", "category", "tags", "license"))
    assert (ROOT / general["icon"]).is_file()
    assert all(name in general["about"] for name in dependencies.REQUIRED)


def test_the_reference_page_is_up_to_date():
    build = runpy.run_path(str(ROOT / "tools/build_reference.py"))["build"]
    assert (ROOT / "docs/algorithms.md").read_text(encoding="utf-8") == build(), "run: make reference"


@each_layer
def test_the_file_has_its_fields_its_style_and_its_history(name, stages):
    case, path = CASES[name], stages[name]["output"]
    fields, title, renderer = case.fields, case.title, case.renderer
    layer = QgsRasterLayer(path) if path.endswith(".tif") else QgsVectorLayer(path)
    if not path.endswith(".gpkg"):
        layer.loadDefaultMetadata()
    assert layer.metadata().title() == title
    assert layer.metadata().history()[0].startswith(f"Wind Hazard {VERSION}, {case.first or name}: ")
    assert layer.metadata().history()[-1].startswith(f"Wind Hazard {VERSION}, {name}: ")
    if fields:
        assert set(fields.split()) <= set(layer.fields().names())
    if renderer:
        assert layer.renderer().type() == renderer
        assert layer.crs().isValid()


@each_layer
def test_a_background_run_loads_a_named_and_styled_layer(name, stages, monkeypatch):
    from processing.gui import Postprocessing

    window = Mock(**{"layerTreeView.return_value.currentNode.return_value": None})  # QGIS 3.40 asks for its panel
    monkeypatch.setattr(Postprocessing, "iface", window, raising=False)
    title, renderer = CASES[name].title, CASES[name].renderer
    output = QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", QgsProject.instance())
    found, context, feedback, loop, outcome = algorithm(name), new_context(), Feedback(), QEventLoop(), []
    task = QgsProcessingAlgRunnerTask(found, {**stages[name]["inputs"], "OUTPUT": output}, context, feedback)
    task.executed.connect(lambda ok, _: (outcome.append(ok), loop.quit()))
    QgsApplication.taskManager().addTask(task)
    loop.exec()
    assert outcome == [True], feedback.errors
    assert feedback.steps == sorted(feedback.steps)
    assert len(feedback.steps) > 2
    Postprocessing.handleAlgorithmResults(found, context, feedback)
    (layer,) = QgsProject.instance().mapLayers().values()
    assert layer.name() == layer.metadata().title() == title
    assert renderer is None or layer.renderer().type() == renderer


@each
@pytest.mark.parametrize("percent", [0, 94])
def test_cancelling_leaves_the_earlier_output_and_nothing_else(name, percent, stages, tmp_path):
    target = tmp_path / f"out{stages[name]['suffix']}"
    target.write_text("earlier")
    feedback = Feedback(cancel_at=percent)
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        run(name, feedback, **stages[name]["inputs"], OUTPUT=target)
    assert list(tmp_path.iterdir()) == [target]
    assert target.read_text() == "earlier"


@each
def test_an_unwritable_target_is_refused_before_the_work(name, stages, tmp_path):
    (tmp_path / "file").touch()
    for folder, cause in (
        (tmp_path / "absent", "does not exist"),
        (tmp_path / "file", "does not exist"),
        (Path("/proc"), "may write to"),
    ):
        feedback = Feedback()
        with pytest.raises(QgsProcessingException, match=f"Cannot write .*{cause}"):
            run(name, feedback, **stages[name]["inputs"], OUTPUT=folder / f"out{stages[name]['suffix']}")
        assert not feedback.steps
    with pytest.raises(QgsProcessingException, match="Give a file that ends in"):
        run(name, **stages[name]["inputs"], OUTPUT=tmp_path / "out.docx")


@pytest.mark.parametrize("name", ["qualitycontrol", "exposurefactors", "extractmaxima", "fitextremes"])
def test_an_input_is_never_overwritten(name, stages):
    (path,) = stages[name]["inputs"].values()
    before = hashlib.sha256(Path(path).read_bytes()).digest()
    with pytest.raises(QgsProcessingException, match="inputs are never changed"):
        run(name, **stages[name]["inputs"], OUTPUT=path)
    assert hashlib.sha256(Path(path).read_bytes()).digest() == before


@pytest.mark.parametrize("suffix", [".shp", ".geojson", ".csv"])
def test_other_formats_chain_to_the_same_fits(suffix, stages, tmp_path):
    maxima = run("extractmaxima", **stages["extractmaxima"]["inputs"], OUTPUT=tmp_path / f"maxima é{suffix}")["OUTPUT"]
    fits = table(run("fitextremes", INPUT=maxima, OUTPUT=tmp_path / "fits.gpkg")["OUTPUT"])
    expected = table(stages["fitextremes"]["output"])
    assert fits.station.tolist() == expected.station.tolist()
    assert fits.v50.tolist() == pytest.approx(expected.v50.tolist())
    assert fits.wkt.notna().all()


def test_a_number_or_a_choice_that_is_cleared_takes_its_default(stages, tmp_path):
    cleared = dict.fromkeys(("DISTRIBUTION", "ESTIMATOR", "OUTLIER_LEVEL", "WEAK_SHARE", "CONFIDENCE"), NULL)
    fits = table(run("fitextremes", **stages["fitextremes"]["inputs"], **cleared, OUTPUT=tmp_path / "a.gpkg")["OUTPUT"])
    assert fits.v50_hi.tolist() == pytest.approx(table(stages.output("fitextremes")).v50_hi.tolist())


def test_a_table_can_be_added_to_an_existing_geopackage(stages, tmp_path):
    path = run("zonemap", **stages["zonemap"]["inputs"], OUTPUT=tmp_path / "all.gpkg")["OUTPUT"]
    run("fitextremes", **stages["fitextremes"]["inputs"], OUTPUT=f"ogr:dbname='{path}' table=\"fits\" (geom)")
    assert QgsVectorLayer(f"{path}|layername=fits").featureCount() == 5
    assert QgsVectorLayer(f"{path}|layername=all").featureCount() > 0


def test_a_missing_library_is_named_with_its_remedy(stages, monkeypatch):
    monkeypatch.setattr(dependencies, "REQUIRED", ("numpy", "no_such_library"))
    with pytest.raises(QgsProcessingException, match=r"needs no_such_library .*install"):
        run("zonemap", **stages["zonemap"]["inputs"], OUTPUT="TEMPORARY_OUTPUT")


def test_background_runs_in_a_row_do_not_crash(stages):
    script = """
import sys
from qgis.core import *
from qgis.PyQt.QtCore import QEventLoop
from windhazard.processing.maps.bratseth import Bratseth
application = QgsApplication([], False)
application.initQgis()
algorithm, inputs = Bratseth().create(), {"STATIONS": sys.argv[1], "OUTPUT": "TEMPORARY_OUTPUT"}
for _ in range(6):
    context, feedback, loop = QgsProcessingContext(), QgsProcessingFeedback(), QEventLoop()
    task = QgsProcessingAlgRunnerTask(algorithm, inputs, context, feedback)
    task.executed.connect(lambda ok, _: (print(ok, flush=True), loop.quit()))
    application.taskManager().addTask(task)
    loop.exec()
"""
    environment = {**os.environ, "MALLOC_PERTURB_": "165"}  # glibc then spoils freed memory, so that its use shows
    command = [sys.executable, "-I", "-c", script, stages["fitextremes"]["output"]]
    result = subprocess.run(command, capture_output=True, text=True, env=environment)
    assert result.stdout.split() == ["True"] * 6, result.stderr


def test_the_provider_loads_without_the_heavy_libraries():
    script = """
import sys
from qgis.core import QgsApplication
sys.modules.update(dict.fromkeys(["numpy", "scipy", "pandas", "pyproj", "shapely", "rasterio"]))
from windhazard.processing.provider import ALGORITHMS
print(sum(bool(algorithm().define()) for algorithm in ALGORITHMS))
"""
    result = subprocess.run([sys.executable, "-I", "-c", script], capture_output=True, text=True)
    assert result.stdout.strip() == str(len(ALGORITHMS)), result.stderr
