"""Runs the chain's stages in a scratch folder, and hands their results to the outer run."""

from __future__ import annotations

import math
import shutil
import tempfile
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingUtils

from ..algorithms import libraries
from ..algorithms.errors import Cancelled, InputError, OutputError, WindHazardError
from ..algorithms.provenance import WARNING, StepRecord
from ..algorithms.stations import Archive
from .chain import IMPORT, MAP, OUTPUTS, REPORT, STAGES, Stage
from .run import Run
from .terrain.cover import open_layer

_UNCORRECTED = (
    "No land cover is given, so the speeds are uncorrected for exposure: the map mixes the anemometers' own heights "
    "and surroundings, and is no reference wind. Give CORINE as LANDCOVER to correct them."
)


def run_chain(run: Run) -> None:
    stages = [stage for stage in STAGES if run.given("LANDCOVER") or not stage.needs_landcover]
    wanted = [stage for name, (stage, _) in OUTPUTS.items() if run.outputs.wants(name) and stage in stages]
    if not wanted:
        raise InputError("No output is asked for. Give a file for FITS, MAP, ZONES or REPORT.")
    stages = stages[: max(map(stages.index, wanted)) + 1]
    if run.given("LANDCOVER"):
        open_layer(run)  # a fault in it should show before the long import
    for name in filter(run.given, ("BACKGROUND", "DEM")):
        run.raster(name)
    if REPORT in stages:
        libraries.require("jinja2", "to write a report", OutputError)
    needed = {*filter(run.outputs.wants, OUTPUTS), *(name for stage in stages for name in stage.takes)}
    # Each output's record starts with this, and ends with the stage that made it.
    warnings = [] if run.given("LANDCOVER") else [(WARNING, _UNCORRECTED)]
    record = [StepRecord(run.algorithm.name(), run.algorithm.displayName(), run.settings, messages=warnings)]
    scratch = Path(tempfile.mkdtemp(dir=QgsProcessingUtils.tempFolder()))
    run.cleanup.callback(_remove, scratch, run)

    made: dict[Stage, dict[str, str]] = {}
    done, total = 0, sum(stage.effort for stage in stages)
    for number, stage in enumerate(stages, start=1):
        run.monitor.info(f"Step {number} of {len(stages)}: {stage.algorithm.TITLE}")
        monitor = run.monitor.part(done / total, (done + stage.effort) / total)
        parameters = _parameters(run, stage, made, needed, scratch)
        inner = Run(stage.algorithm().create(), parameters, run.context, monitor, run.history[-1:], record)
        try:
            results = inner.complete()
        except Cancelled:
            raise
        except WindHazardError as error:
            raise type(error)(f"{stage.algorithm.TITLE}: {error}") from error
        made[stage] = results
        done += stage.effort
        if stage is not REPORT:  # it leads to no layer
            run.inherit(inner.history)
        for name, (source, own) in OUTPUTS.items():
            if source is stage and run.outputs.wants(name):
                if inner.outputs.products[own].features is None:
                    run.outputs.copy(name, results[own])
                run.outputs.put(name, replace(inner.outputs.products[own], record=inner.record))
        if (
            stage is IMPORT
            and MAP in stages
            and all(math.isnan(station.lon) for station in Archive(results["OUTPUT"]).stations)
        ):
            raise InputError("The files hold no positions, and a map needs them. Give a station list (STATIONS).")
    if not run.given("LANDCOVER"):
        run.monitor.warn(_UNCORRECTED)


def _parameters(
    run: Run, stage: Stage, made: dict[Stage, dict[str, str]], needed: Collection[str], scratch: Path
) -> dict[str, Any]:
    parameters = {own: run.parameters[name] for own, name in stage.exposed.items() if run.given(name)}
    for own, sources in stage.fed.items():
        parameters[own] = next(made[source]["OUTPUT"] for source in sources if source in made)
    for name, (source, own) in OUTPUTS.items():
        if name in stage.takes and source in made:
            parameters[name] = made[source][own]
    wanted = [own for name, (source, own) in OUTPUTS.items() if source is stage and name in needed]
    for own in {"OUTPUT", *wanted}:
        parameters[own] = str(scratch / f"{stage.algorithm.ID}_{own.lower()}")  # each kind has its default suffix
    if "PLOT" in wanted:
        parameters["PLOT"] += run.outputs.path("PLOT").suffix
    return parameters


def _remove(scratch: Path, run: Run) -> None:
    """The stages' layers hold their files open, so they go first."""
    store = run.context.temporaryLayerStore()
    for key in [key for key, layer in store.mapLayers().items() if scratch.name in layer.source()]:
        store.removeMapLayer(key)
    shutil.rmtree(scratch, ignore_errors=True)
