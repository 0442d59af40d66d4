from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessing

from .. import parameters as p
from .. import styles
from ..base import Algorithm
from . import codeinputs as inputs
from . import codestyles

if TYPE_CHECKING:
    from ..run import Run


class ReturnCriterion(Algorithm):
    """Tests a code against stations: the exposure category that best reproduces each one, and the code's errors.

    This is the return criterion in reverse (Ballio et al. 1999, 3.1). The code's basic speed is taken to the
    anemometer's height in every category, and the one nearest to the measured 50-year speed is the best. The error of
    map and criterion together is (code − measured) ÷ measured, in %, with the category that the code itself assigns.

    The speeds must be as measured, not corrected for exposure. Stations are read as Code wind reads its sites, and a
    wind map may take the place of the code's zones. The figures of NTC and EN come from public transcriptions, not from
    official copies.
    """

    ID, TITLE, GROUP = "returncriterion", "Return criterion", "Loads and risk"

    def define(self) -> list[Any]:
        return [
            p.table("STATIONS", "Stations", "Points or a table, with measured speeds and the fields of Code wind."),
            p.field("VALUE_FIELD", "Field of measured speeds", "STATIONS", "In m/s. By default v_measured, or v50."),
            inputs.code_choice(inputs.WIND_CODES, inputs.WIND_CODES.index("Italy 1996")),
            p.raster("DEM", "Elevation model (m)", "For the altitude and the topography coefficient.", optional=True),
            inputs.land_cover(),
            inputs.boundaries(),
            *inputs.basic_speed(),
            p.number("HEIGHT", "Anemometer height (m)", None, 0.1, 1000, "For stations without one. Empty: 10 m.", 1),
            *p.advanced(*inputs.place_options(), *inputs.wind_options("STATIONS")),
            p.layer_output(
                "OUTPUT",
                "Stations and their best categories",
                QgsProcessing.SourceType.TypeVectorAnyGeometry,
                "category, v_m and error (%) by the code; best, v_best and error_best; the speed in each category.",
            ),
            p.layer_output(
                "STATISTICS",
                "Error statistics",
                p.ANY,
                "For all stations, each zone and each category: n, mean, sd and rms of the errors, in %.",
                optional=True,
            ),
        ]

    def execute(self, run: Run) -> None:
        from ...algorithms import columns
        from ...algorithms.loads.codes import return_criterion
        from ..layers import Features
        from ..presentation import Product
        from .codegeography import geography_of

        code, stations = inputs.code_of(run, "wind"), run.features("STATIONS")
        table = run.located("STATIONS", stations)
        land = inputs.surroundings_of(run, geography_of(run, code, *columns.positions(table, "the stations")))
        found = return_criterion(table, code, land, inputs.options_of(run), run.text("VALUE_FIELD"), run.monitor)
        style = codestyles.by_value("error", codestyles.ERRORS, styles.DIVERGING[::-1])
        run.outputs.put(
            "OUTPUT", Product(f"Error (%) of {code.name}", style, inputs.as_given(stations, found.stations))
        )
        run.outputs.put("STATISTICS", Product(f"Error statistics of {code.name}", None, Features(found.statistics)))
