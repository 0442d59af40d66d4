from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingParameterDefinition

from ..algorithms import defaults
from . import parameters as p
from .base import Algorithm
from .chain import MAIN_OUTPUTS, OUTPUTS, STAGES, definition_of

if TYPE_CHECKING:
    from .run import Run

_PLAIN = (
    "INPUT",
    "STATIONS",
    "UNIT",
    "TIME_ZONE",
    "LANDCOVER",
    "NODATA_IS_SEA",
    "BACKGROUND",
    "SCALE_BACKGROUND",
    "DEM",
    "RETURN_PERIOD",
    "STEP",
    "LAND_ONLY",
)


class WindMap(Algorithm):
    """Runs the whole chain: from station files and land cover to fits, a map, its error, zones and a report.

    The steps are Import stations, Quality control, Sample roughness, Exposure factors, Correct exposure, Extract
    maxima, Fit extremes, Bratseth analysis, Zone map and Report. The map is the 10-minute mean wind at 10 m over open
    country (z0 = 0.05 m), in m/s. A background gives it a first guess, and a DEM a trend with altitude. The DEM does
    not correct the stations for orography.

    With land cover, a station that cannot be corrected stays out of the map, with a warning. Without land cover the
    speeds are uncorrected: they hold for each anemometer's own height and surroundings, and the outputs say so.

    Read the report or the log before you use the map: they name every assumption and every station left out. To change
    a step, open the same chain in the model designer, from Plugins > Wind Hazard.
    """

    ID, TITLE, GROUP = "windmap", "Wind map", "Whole chain"

    def define(self) -> list[Any]:
        inputs = {name: definition_of(stage, own, name) for stage in STAGES for own, name in stage.exposed.items()}
        inputs["RETURN_PERIOD"] = p.number(
            "RETURN_PERIOD", "Return period (years)", defaults.RETURN_PERIOD, 2, 100_000, "Of the mapped speed.", 0
        )
        inputs["LANDCOVER"].setHelp(inputs["LANDCOVER"].help() + " Without it, speeds are not corrected.")
        outputs = [definition_of(stage, own, name) for name, (stage, own) in OUTPUTS.items()]
        for definition in (inputs["LANDCOVER"], *outputs):
            definition.setFlags(definition.flags() | QgsProcessingParameterDefinition.Flag.FlagOptional)
        for definition in outputs:
            definition.setCreateByDefault(definition.name() in MAIN_OUTPUTS)
        outputs.sort(key=lambda definition: not definition.createByDefault())
        return [*(inputs.pop(name) for name in _PLAIN), *p.advanced(*inputs.values()), *outputs]

    def execute(self, run: Run) -> None:
        from .chaining import run_chain

        run_chain(run)
