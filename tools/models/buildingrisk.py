"""The model from buildings, a DEM and land cover to each building's design pressure and yearly risk."""

from __future__ import annotations

from typing import Any

from ...processing import parameters as p
from ...processing.loads.codewind import CodeWind
from ...processing.loads.risk import Risk
from . import parts

HELP = (
    "Gives each building its design wind and peak pressure q_p (Pa) by a code, and then its yearly and lifetime "
    "probability of each limit state. The hazard is the code's basic speed with its return law. The fragility curves "
    "are yours: from Fragility, or a table with median, beta and measure. Outside Italy, choose EN 1991-1-4 and give "
    "a basic speed or a wind map."
)
_OF_THE_WIND = "CODE BASIC_SPEED WIND_MAP HEIGHT RETURN_PERIOD BOUNDARIES HEIGHT_FIELD LEGEND NODATA_IS_SEA IGNORE"
_OF_THE_RISK = "CLASS_FIELD DIRECTIONS ORIENTATION_FIELD LONG_AXIS OTHER_HAZARD OTHER_FRAGILITY LIFETIME TARGET"


def build() -> Any:
    land = [
        p.raster("DEM", "Elevation model (m)", "For the altitude and the speed-up over hills."),
        p.raster("LANDCOVER", "Land cover", "CORINE or ESA WorldCover, reaching 3 km beyond the buildings."),
    ]
    of_the_wind = parts.definitions(CodeWind, *_OF_THE_WIND.split())
    fragility, *of_the_risk = parts.definitions(Risk, "FRAGILITY", *_OF_THE_RISK.split())
    for definition in (*of_the_wind, *of_the_risk):
        if definition.type() == "field":
            definition.setParentLayerParameterName("BUILDINGS")
    buildings = p.table(
        "BUILDINGS", "Buildings", "Polygons or points. The fields height and class are used if present."
    )

    def passed(*definitions: Any) -> dict[str, Any]:
        return {definition.name(): parts.model_input(definition.name()) for definition in definitions}

    wind = parts.step(CodeWind, (620, 380), SITES=parts.model_input("BUILDINGS"), **passed(*land, *of_the_wind))
    risk = parts.step(Risk, (620, 900), ASSETS=parts.output_of(CodeWind.ID), **passed(fragility, *of_the_risk))
    parts.expose(risk, "RISK", "OUTPUT", (920, 900))

    rows = {own.name(): row for row, own in enumerate([buildings, *land, *of_the_wind, fragility, *of_the_risk])}
    inputs = [
        (own, (140, 50 + 56 * rows[own.name()])) for own in (buildings, *land, fragility, *of_the_wind, *of_the_risk)
    ]
    return parts.assemble("Building risk model", "Whole chain", HELP, inputs, [wind, risk])
