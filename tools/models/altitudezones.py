"""The model from stations and provinces to zones with altitude laws, their map, and the Italian code beside them."""

from __future__ import annotations

from typing import Any

from ...processing import parameters as p
from ...processing.loads.codewind import CodeWind
from ...processing.maps.altitudelaws import AltitudeLaws
from ...processing.maps.applyaltitudelaws import ApplyAltitudeLaws
from . import parts

HELP = (
    "From stations and provinces to contiguous zones with altitude laws. With an elevation model it also maps them, "
    "and for Italy it gives the code's zone and speed at each station. The laws are corrected for exposure only if the "
    "stations' speeds are: those in resources/tables/italy_air_force_119.csv are not."
)
_SHARED = "STATIONS VALUE_FIELD ALTITUDE_FIELD REGIONS REGION_FIELD LAW ZONE_COUNT ROUNDING MAX_DISTANCE LIMIT"


def build() -> Any:
    inputs = [
        *parts.definitions(AltitudeLaws, *_SHARED.split()),
        p.raster("DEM", "Elevation model (m)", "Without it, no map is made.", optional=True),
        p.switch("ITALY", "Compare with the Italian code", False, "Runs Code wind, which reads a field altitude."),
    ]
    passed = {name: parts.model_input(name) for name in (*_SHARED.split(), "DEM")}
    laws = parts.step(AltitudeLaws, (640, 260), **passed)
    for row, (name, own) in enumerate({"ZONES": "OUTPUT", "VALIDATION": "VALIDATION", "PLOT": "PLOT"}.items()):
        parts.expose(laws, name, own, (960, 200 + 50 * row))

    condition = parts.child("native:condition", "condition", "What else is asked for?", (640, 520))
    branches = {"Elevation model": "@DEM IS NOT NULL", "Italy": "@ITALY"}
    condition.setConfiguration({"conditions": [{"name": name, "expression": test} for name, test in branches.items()]})

    mapping = parts.step(ApplyAltitudeLaws, (960, 440), ZONES=parts.output_of(AltitudeLaws.ID), DEM=passed["DEM"])
    parts.wait_for(mapping, "condition", "Elevation model")
    parts.expose(mapping, "MAP", "OUTPUT", (1260, 440))
    parts.expose(mapping, "FLAGS", "FLAGS", (1260, 490))

    code = parts.step(CodeWind, (960, 640), SITES=passed["STATIONS"], HEIGHT=parts.value(10.0))
    parts.wait_for(code, "condition", "Italy")
    parts.expose(code, "CODE", "OUTPUT", (1260, 640))

    placed = [(definition, (140, 50 + 56 * row)) for row, definition in enumerate(inputs)]
    return parts.assemble("Altitude zones model", "Whole chain", HELP, placed, [laws, condition, mapping, code])
