"""The zip, installed in the real QGIS desktop under Xvfb. WINDHAZARD_SCREENSHOTS names a folder for pictures of it."""

import os
import re
import runpy
from pathlib import Path

import desktop
import numpy as np
import pandas as pd
import pytest
from contract import load_cases
from helpers import geotiff
from inqgis import algorithm, table

from windhazard.algorithms.about import ROOT
from windhazard.processing.provider import ALGORITHMS

pytestmark = pytest.mark.skipif(bool(desktop.missing()), reason="needs qgis and xvfb-run: sh tools/install-system.sh")

CASES = load_cases()
SHOTS = os.environ.get("WINDHAZARD_SCREENSHOTS", "")
MODELS = ["Altitude zones model", "Building risk model", "Wind map model"]
EVERY = [*(kind.ID for kind in ALGORITHMS), *MODELS]
SEARCHES = {
    "Eurocode": "codewind",
    "ERA5": "backgroundfield",
    "weibull": "parentdistribution",
    "idw": "inversedistance",
}


def inputs_of(name, stages):
    if name in ("bratseth", "comparemaps"):
        return {**stages[name]["inputs"], "CELL_SIZE": 2000}
    if name in CASES:
        return stages[name]["inputs"]
    if name == "Altitude zones model":
        return {**stages["altitudelaws"]["inputs"], "DEM": stages["applyaltitudelaws"]["inputs"]["DEM"]}
    if name == "Building risk model":
        folder, grid = stages.folder, (8.4, 0.002, 0, 45.6, 0, -0.002)
        pd.DataFrame({"lon": [8.5], "lat": 45.5, "height": 8}).to_csv(folder / "simulated shed.csv", index=False)
        return {
            "BUILDINGS": folder / "simulated shed.csv",
            "DEM": geotiff(folder / "simulated plain.tif", np.full((100, 100), 150.0), grid, "EPSG:4326"),
            "LANDCOVER": geotiff(folder / "simulated fields.tif", np.full((100, 100), 12, np.uint8), grid, "EPSG:4326"),
            "FRAGILITY": stages.output("fragility"),
        }
    network = stages.network
    return {"INPUT": network.records, "STATIONS": network.stations, "LANDCOVER": network.landcover, "CELL_SIZE": 2000}


def case_of(name, stages):
    """A model's dialog leaves its outputs to the user. An algorithm's is run with those that it offers."""
    found = algorithm(name)
    outputs = [item.name() for item in found.destinationParameterDefinitions()]
    inputs = {key: str(value) if isinstance(value, Path) else value for key, value in inputs_of(name, stages).items()}
    slow = [] if SHOTS or name in ("altitudelaws", "report") else ["PLOT", "REPORT"]  # drawn alike everywhere
    skipped = [output for output in outputs if output.split(":")[-1] in slow]
    loaded = [output for output in outputs if name in MODELS and output.split(":")[-1] not in ("PLOT", "REPORT")]
    return {"inputs": {**inputs, **dict.fromkeys(skipped, "")}, "outputs": loaded}


@pytest.fixture(scope="module")
def seen(stages, tmp_path_factory):
    folder, maxima = tmp_path_factory.mktemp("bureau à Genève"), stages.output("extractmaxima")
    plan = {
        "zip": str(runpy.run_path(str(ROOT / "tools/package.py"))["build"](folder)),
        "shots": SHOTS,
        "searches": list(SEARCHES),
        "dialogs": {name: case_of(name, stages) for name in EVERY},
        "batch": [
            {"INPUT": maxima, "RETURN_PERIODS": years, "OUTPUT": str(folder / f"période {years}.gpkg")}
            for years in ("50", "100")
        ],
    }
    notes = desktop.work_in_desktop(
        Path(desktop.__file__).with_name("desktop_user.py"), plan, folder, timeout=600 if SHOTS else 300
    )
    if notes.get("errors") or "unload" not in notes:
        pytest.fail("\n".join([f"Done: {', '.join(notes)}", *notes.get("errors", []), notes["console"]]), pytrace=False)
    return {**notes, "folder": folder, "plan": plan}


def test_the_zip_installs_and_unloads_quietly_and_offline(seen):
    assert Path(seen["install"]).is_relative_to(seen["folder"] / "profiles")
    assert seen["popups"] == seen["requests"] == []
    assert not seen["unload"]["provider"]
    assert "&Wind Hazard" not in seen["unload"]["menus"]


def test_the_menu_opens_the_main_job_the_toolbox_and_a_copy_of_each_model(seen):
    assert seen["menu"]["Wind map…"] == {"algorithm": "windmap"}
    assert seen["menu"]["All algorithms, in the toolbox"] == {"toolbox": sorted({kind.GROUP for kind in ALGORITHMS})}
    for name in MODELS:
        assert seen["menu"][f"{name}…"] == {"model": name, "issues": [], "file": ""}


def test_the_toolbox_lists_everything_and_finds_it_by_the_words_of_the_trade(seen):
    listed = {
        search: [name for group in groups.values() for name in group] for search, groups in seen["toolbox"].items()
    }
    assert sorted(listed[""]) == sorted(EVERY)
    for search, name in SEARCHES.items():
        assert name in listed[search]
        assert len(listed[search]) < 5


@pytest.mark.parametrize("name", EVERY)
def test_a_dialog_keeps_every_default_and_loads_its_temporary_outputs(name, seen):
    """A spin box rounds to its decimals, and could show its lowest value in place of none."""
    found, given, own = seen["dialogs"][name], seen["plan"]["dialogs"][name]["inputs"], algorithm(name)
    for item in own.parameterDefinitions():
        if not item.isDestination() and item.name() not in given:
            assert (found["values"][item.name()] or None) == (item.defaultValue() or None), item.name()
    assert found["ok"], found["log"]
    assert found["background"] or name in MODELS  # QGIS 3.22 runs a model in the foreground
    assert all(layer["valid"] and layer["made_by"].startswith("Wind Hazard ") for layer in found["layers"])
    if name in CASES and CASES[name].suffix in (".gpkg", ".tif"):
        assert (CASES[name].title, CASES[name].renderer) in [(own["name"], own["renderer"]) for own in found["layers"]]
    else:
        assert found["layers"] or found["files"]


def test_temporary_plots_and_tables_are_in_the_results_viewer_once(seen):
    for name, title in (("altitudelaws", "Altitude laws: Plot"), ("exportseries", "Export series: Series")):
        assert [(shown, size > 1000) for shown, size in seen["dialogs"][name]["files"]] == [(title, True)]
    assert len(seen["dialogs"]["report"]["files"]) == 1


@pytest.mark.parametrize("name", ["windmap", "Wind map model"])
def test_stations_lie_on_zones_and_those_on_the_map_with_units_in_the_legend(name, seen):
    layers = seen["dialogs"][name]["layers"]
    assert [layer["name"] for layer in layers] == ["Gumbel fits", "Zones of v50", "Map of v50", "Standard error of v50"]
    assert all(re.fullmatch(r"\d+ m/s", entry) for entry in layers[1]["legend"])


def test_a_dialog_runs_twice_in_a_row_and_a_cancelled_run_leaves_nothing(seen):
    first, second, cancelled = (seen["again_and_cancel"][key] for key in ("first", "second", "cancelled"))
    assert first["ok"]
    assert len(first["layers"]) == 3
    assert second["layers"] == first["layers"]
    assert "Cancelled. Nothing was written." in cancelled["log"]
    assert (cancelled["ok"], cancelled["layers"], cancelled["written"]) == (False, [], [])


def test_each_row_of_a_batch_has_its_own_values(seen, stages):
    short, long = (table(row["OUTPUT"]) for row in seen["plan"]["batch"])
    assert short.v50.tolist() == pytest.approx(table(stages.output("fitextremes")).v50.tolist(), rel=1e-12)
    assert long.v100.tolist() == pytest.approx((short.location - short.scale * np.log(-np.log(0.99))).tolist())
    legends = sorted(layer["legend"][0] for layer in seen["batch"]["layers"])
    assert legends == ["Station, with its v100", "Station, with its v50"]
