"""The model of the chain. Run ``make model`` after a change to processing/chain.py."""

from __future__ import annotations

from typing import Any

from ...processing import parameters as p
from ...processing.chain import MAIN_OUTPUTS, OUTPUTS, STAGES, Stage
from ...processing.windmap import WindMap
from . import parts

ROW, TOP = 130, 120
HELP = (
    "The chain of the algorithm Wind map, step by step, to open in the model designer and adapt. Without land cover "
    "the three terrain steps are skipped, and the speeds are uncorrected."
)


def stage_step(stage: Stage, row: int) -> Any:
    y = TOP + row * ROW
    exposed = {own: parts.model_input(name) for own, name in stage.exposed.items()}
    item = parts.step(stage.algorithm, (1130 if stage.needs_landcover else 800, y), **exposed)
    if stage.needs_landcover:
        parts.wait_for(item, "condition", "Land cover")
    for own, sources in stage.fed.items():
        if len(sources) == 1:
            item.addParameterSources(own, [parts.output_of(sources[0].algorithm.ID)])
            continue
        # A step that is linked to a skipped one is skipped too, while a plain dependency only waits for it.
        layers = ", ".join(f"@{variable(source)}" for source in sources)
        item.addParameterSources(own, [parts.expression(f"coalesce({layers})")])
        parts.comment(item, f"Takes the first of {layers} that exists. Renaming those steps breaks this.", (1420, y))
        for source in sources:
            parts.wait_for(item, source.algorithm.ID)
    for name in stage.takes:
        source, own = OUTPUTS[name]
        if source.needs_landcover:
            item.addParameterSources(name, [parts.expression(f"if(@LANDCOVER IS NULL, NULL, @{variable(source)})")])
            parts.wait_for(item, source.algorithm.ID)
        else:
            item.addParameterSources(name, [parts.output_of(source.algorithm.ID, own)])
    if stage.takes:
        parts.comment(
            item, "Takes the terrain steps' outputs by name, if they ran. Renaming them breaks this.", (1420, y)
        )
    for place, name in enumerate(name for name in MAIN_OUTPUTS if OUTPUTS[name][0] is stage):
        parts.expose(item, name, OUTPUTS[name][1], (1130, y + 45 * place + 20))
    return item


def variable(stage: Stage) -> str:
    """The expression variable of a stage's OUTPUT, which QGIS names after the step's description."""
    return f"{stage.algorithm.TITLE.replace(' ', '_')}_OUTPUT"


def build() -> Any:
    inputs = {definition.name(): definition for definition in WindMap().define() if not definition.isDestination()}
    helps = {name: definition.help() for name, definition in inputs.items()}
    # On QGIS 3.22 a map-layer input is NULL in expressions, and the model would skip the correction.
    inputs["LANDCOVER"] = p.raster("LANDCOVER", "Land cover", "A raster. Without it, no correction.", optional=True)
    by_stage = [name for stage in STAGES for name in stage.exposed.values()]
    rows = [by_stage.index(name) for name in inputs]
    places = [(140 + 240 * (row % 2), 50 + 54 * row) for row in rows]

    condition = parts.child("native:condition", "condition", "Is land cover given?", (1130, TOP))
    condition.setConfiguration({"conditions": [{"name": "Land cover", "expression": "@LANDCOVER IS NOT NULL"}]})
    steps = [condition, *(stage_step(stage, row) for row, stage in enumerate(STAGES))]
    return parts.assemble("Wind map model", "Whole chain", HELP, zip(inputs.values(), places), steps, helps)
