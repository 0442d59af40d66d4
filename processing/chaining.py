"""Runs the chain's stages in a scratch folder, and hands their results to the outer run."""

from __future__ import annotations

import math
import shutil
import tempfile
from pathlib import Path

from qgis.core import QgsProcessingUtils

from ..algorithms.errors import Cancelled, InputError, WindHazardError
from ..algorithms.stations import Archive
from .chain import IMPORT, MAP, OUTPUTS, STAGES, Stage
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
        raise InputError("No output is asked for. Give a file for FITS, MAP or ZONES.")
    stages = stages[: max(map(stages.index, wanted)) + 1]
    if run.given("LANDCOVER"):
        open_layer(run)  # a fault in it should show before the long import
    for name in filter(run.given, ("BACKGROUND", "DEM")):
        run.raster(name)
    scratch = Path(tempfile.mkdtemp(dir=QgsProcessingUtils.tempFolder()))
    run.cleanup.callback(_remove, scratch, run)

    made: dict[Stage, str] = {}
    done, total = 0, sum(stage.effort for stage in stages)
    for number, stage in enumerate(stages, start=1):
        run.monitor.info(f"Step {number} of {len(stages)}: {stage.algorithm.TITLE}")
        inner = _prepare(run, stage, made, scratch, done / total, (done + stage.effort) / total)
        try:
            results = inner.complete()
        except Cancelled:
            raise
        except WindHazardError as error:
            raise type(error)(f"{stage.algorithm.TITLE}: {error}") from error
        made[stage] = results["OUTPUT"]
        done += stage.effort
        run.inherit(inner.history)
        for name, (source, own) in OUTPUTS.items():
            if source is stage and run.outputs.wants(name):
                if inner.outputs.products[own].features is None:
                    run.outputs.copy(name, results[own])
                run.outputs.put(name, inner.outputs.products[own])
        if (
            stage is IMPORT
            and MAP in stages
            and all(math.isnan(station.lon) for station in Archive(made[stage]).stations)
        ):
            raise InputError("The files hold no positions, and a map needs them. Give a station list (STATIONS).")
    if not run.given("LANDCOVER"):
        run.monitor.warn(_UNCORRECTED)


def _prepare(run: Run, stage: Stage, made: dict[Stage, str], scratch: Path, start: float, end: float) -> Run:
    algorithm = stage.algorithm().create()
    parameters = {own: run.parameters[name] for own, name in stage.exposed.items() if run.given(name)}
    for own, sources in stage.fed.items():
        parameters[own] = next(made[source] for source in sources if source in made)
    wanted = [own for name, (source, own) in OUTPUTS.items() if source is stage and run.outputs.wants(name)]
    for own in {"OUTPUT", *wanted}:
        parameters[own] = str(scratch / f"{stage.algorithm.ID}_{own.lower()}")  # each kind has its default suffix
    if "PLOT" in wanted:
        parameters["PLOT"] += run.outputs.path("PLOT").suffix
    return Run(algorithm, parameters, run.context, run.monitor.part(start, end), run.history[-1:])


def _remove(scratch: Path, run: Run) -> None:
    """The stages' layers hold their files open, so they go first."""
    store = run.context.temporaryLayerStore()
    for key in [key for key, layer in store.mapLayers().items() if scratch.name in layer.source()]:
        store.removeMapLayer(key)
    shutil.rmtree(scratch, ignore_errors=True)
