"""Every algorithm with temporary outputs, selected features, shapefiles, and paths with spaces and accents."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from contract import load_cases
from inqgis import Feedback, algorithm, points, run, table
from osgeo import gdal
from qgis.core import (
    QgsFeature,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QVariant

from windhazard.processing.shapefiles import short_names

CASES = load_cases()
OF_ARCHIVES = [name for name, case in CASES.items() if "ARCHIVE" in case.needs]


def kinds_of(name):
    found = algorithm(name)
    return {item.name(): item.type() for item in found.parameterDefinitions()}


def rows(layer):
    layer = QgsVectorLayer(layer) if isinstance(layer, str) else layer
    assert layer.isValid()
    values = [[None if isinstance(cell, QVariant) else cell for cell in row] for row in layer.getFeatures()]
    found = pd.DataFrame(values, columns=layer.fields().names()).drop(columns="fid", errors="ignore")
    boxes = [row.geometry().boundingBox().center() if row.hasGeometry() else None for row in layer.getFeatures()]
    return found, [(box.x(), box.y()) if box else (0, 0) for box in boxes]


def cells(path):
    file = gdal.Open(path)
    return np.frombuffer(file.ReadRaster(buf_type=gdal.GDT_Float64))


def assert_same_rows(found, expected):
    """``found`` may have shorter names."""
    (found, places), (expected, expected_places) = rows(found), rows(expected)
    assert len(set(found.columns.str.lower())) == len(found.columns) == len(expected.columns)
    for short, long in zip(found, expected):
        assert short == long if len(long) <= 10 else long.startswith(short[:7])
    pd.testing.assert_frame_equal(found.set_axis(expected.columns, axis=1), expected, check_dtype=False, atol=1e-9)
    np.testing.assert_allclose(places, expected_places, atol=1e-7)


def selection(layer, ids):
    QgsProject.instance().addMapLayer(layer)
    layer.selectByIds(ids)
    return QgsProcessingFeatureSourceDefinition(layer.id(), True)


def among_decoys(path):
    """The file's rows, selected in a layer that also has copies of them with other numbers and names."""
    layer = QgsVectorLayer(path)
    features = list(layer.getFeatures())
    assert layer.startEditing()
    for feature in features[:100]:
        decoy = QgsFeature(feature)
        decoy.setAttributes([other(value) for value in feature.attributes()])
        assert layer.addFeature(decoy)
    return selection(layer, [feature.id() for feature in features])


def other(value):
    return value * 1.5 if isinstance(value, float) else "decoy" if str(value).startswith("SIM") else value


class Shaped(dict):
    """Each case again: into shapefiles, and from the selected rows of the shapefiles that earlier stages wrote."""

    def __init__(self, stages, folder):
        super().__init__()
        self.stages, self.folder = stages, folder

    def __missing__(self, name):
        kinds, inputs = kinds_of(name), dict(self.stages[name]["inputs"])
        for key, value in inputs.items():
            if kinds[key] in ("source", "layer", "raster") and Path(value).stem in self.stages:
                inputs[key] = self[Path(value).stem]["OUTPUT"]
            if kinds[key] == "source" and not inputs[key].endswith(".gpkg"):  # what is still one is an archive
                inputs[key] = among_decoys(inputs[key])
        suffixes = {"OUTPUT": CASES[name].suffix, **{key: ".shp" for key, kind in kinds.items() if kind == "sink"}}
        targets = {key: self.folder / f"{name} {key} où l'été{suffix}" for key, suffix in suffixes.items()}
        self[name] = run(name, **inputs, **targets)
        assert self[name]["OUTPUT"] == str(targets["OUTPUT"])
        return self[name]


@pytest.fixture(scope="module")
def shaped(stages, tmp_path_factory):
    return Shaped(stages, tmp_path_factory.mktemp("Größe de l'île"))


@pytest.mark.parametrize("name", CASES)
def test_shapefiles_and_selections_give_what_temporary_outputs_give(name, stages, shaped):
    kinds = kinds_of(name)
    outputs = {key: "TEMPORARY_OUTPUT" for key, kind in kinds.items() if kind == "sink" or key == "OUTPUT"}
    # Where OUTPUT is all, test_every_algorithm.py has it as a temporary one.
    expected = run(name, **stages[name]["inputs"], **outputs) if len(outputs) > 1 else {"OUTPUT": stages.output(name)}
    found = shaped[name]
    assert found.keys() == expected.keys()
    for key, path in found.items():
        if path.endswith(".tif"):
            np.testing.assert_allclose(cells(path), cells(expected[key]), rtol=1e-5, atol=1e-5)
        elif path.endswith(".csv"):
            assert Path(path).read_bytes() == Path(expected[key]).read_bytes()
        elif path.endswith(".html"):
            assert "SIM01" in Path(path).read_text(encoding="utf-8")
            assert "decoy" not in Path(path).read_text(encoding="utf-8")
        else:
            assert_same_rows(path, expected[key])


@pytest.mark.parametrize(
    ("first", "then", "key", "others"),
    [
        ("gustroughness", "exposurefactors", "ROUGHNESS", {}),
        ("extractextremes", "fitextremes", "INPUT", {}),
        ("fitextremes", "risk", "HAZARD", {"MAX_DISTANCE": 20_000}),
        ("directionalfactors", "sitewind", "DIRECTIONS", {"DEM": None}),
        ("codewind", "codewind", "SITES", {}),
        ("codewind", "risk", "ASSETS", {}),
        ("codewind", "pressurecoefficients", "SITE", {}),
        ("sitewind", "internalpressure", "SITE", {}),
        ("pressurecoefficients", "fragility", "INPUT", {"RESISTANCE": 3000, "RESISTANCE_COV": 0.1, "SAMPLES": 1000}),
    ],
)
def test_the_other_links_hold_through_a_shapefile(first, then, key, others, stages, shaped):
    inputs = {**stages[then]["inputs"], **others, "OUTPUT": "TEMPORARY_OUTPUT"}
    found, expected = (
        rows(run(then, **{**inputs, key: source})["OUTPUT"])[0]
        for source in (shaped[first]["OUTPUT"], stages.output(first))
    )
    results = [name for name in CASES[then].fields.split() if name in expected]
    pd.testing.assert_frame_equal(found[results], expected[results], check_dtype=False, atol=1e-9)


@pytest.mark.parametrize("name", OF_ARCHIVES)
def test_only_the_selected_stations_of_an_archive_are_used(name, stages, tmp_path):
    layer = QgsVectorLayer(stages[name]["inputs"]["ARCHIVE"])
    chosen = {row.id(): row["station"] for row in list(layer.getFeatures())[1:3]}
    inputs = {**stages[name]["inputs"], "ARCHIVE": selection(layer, list(chosen))}
    key = "ADJUSTED" if name == "homogeneity" else "OUTPUT"  # the simulated records have no breaks
    path = run(name, **inputs, **{"OUTPUT": "TEMPORARY_OUTPUT", key: tmp_path / f"out{CASES[name].suffix}"})[key]
    found = pd.read_csv(path, usecols=["station"]) if path.endswith(".csv") else table(path)
    assert set(found.station) == set(chosen.values())


def test_an_empty_selection_of_stations_is_refused(stages):
    nothing = selection(QgsVectorLayer(stages.output("qualitycontrol")), [])
    with pytest.raises(QgsProcessingException, match=r"is empty.*selection"):
        run("extractmaxima", ARCHIVE=nothing, OUTPUT="TEMPORARY_OUTPUT")


def test_short_names_are_distinct_and_ours_keep_their_stems():
    names = ["roughness_length", "f_disjunct_own", "hauteur_été", "F_DISJUNCT", "roughness_class", "py_collapse_roof"]
    assert short_names(names) == ["roughnes_1", "f_disjun_1", "hauteur_é", "F_DISJUNCT", "roughness_", "py_collaps"]


def test_a_user_s_long_fields_and_accents_survive_and_the_log_names_them(tmp_path):
    fields = ["name:string", "roughness_length:double", "roughness_class:string", "altitude:double", "notes:string"]
    sites, feedback = points([(9.2, 45.4, "Forlì", 0.3, "B", 100.0, "é" * 200)], fields), Feedback()
    path = run("codewind", feedback, SITES=sites, OUTPUT=tmp_path / "sites.shp")["OUTPUT"]
    assert rows(path)[0].loc[0, ["name", "roughnes_1", "roughness_"]].tolist() == ["Forlì", 0.3, "B"]
    assert "roughness_length as roughnes_1, roughness_class as roughness_" in feedback.warnings
    assert "cuts texts at 254 letters, as in notes" in feedback.warnings
