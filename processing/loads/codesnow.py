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


class CodeSnow(Algorithm):
    """Gives the 50-year snow load on the ground, q_sk in kN/m², from a code's zones and altitude laws.

    The zone comes from QGIS's world map or your finer boundaries, and the altitude from a DEM. The fields zone and
    altitude are used in their place wherever they are filled in. Snow zones are not wind zones.

    Croce 2015 has three zones; NTC 2018 splits the first, with a lower law for the Alps. Both take their provinces from
    public transcriptions of NTC 2018, not from an official copy. A site too near a border for the data to decide takes
    the more severe zone, and one above 1500 m takes the load at 1500 m as a lower bound. The status says so.
    """

    ID, TITLE, GROUP = "codesnow", "Code snow", "Loads and risk"

    def define(self) -> list[Any]:
        return [
            p.table("SITES", "Sites", "Points, building polygons or a table."),
            inputs.code_choice(inputs.SNOW_CODES),
            p.raster("DEM", "Elevation model (m)", "For sites without an altitude.", optional=True),
            inputs.boundaries(),
            *p.advanced(*inputs.place_options()),
            p.layer_output(
                "OUTPUT",
                "Code snow",
                QgsProcessing.SourceType.TypeVectorAnyGeometry,
                "The sites, with zone, altitude, q_sk (kN/m²) and status.",
            ),
        ]

    def execute(self, run: Run) -> None:
        from ...algorithms import columns
        from ...algorithms.loads.codes import code_snow
        from ..presentation import Product
        from .codegeography import geography_of

        code, sites = inputs.code_of(run, "snow"), run.features("SITES")
        table = run.located("SITES", sites)
        geography = geography_of(run, code, *columns.positions(table, "the sites"))
        dem = run.raster("DEM") if run.given("DEM") else None
        loads = code_snow(table, code, geography, dem, ignore=inputs.ignored(run), monitor=run.monitor)
        style = codestyles.by_value("q_sk", codestyles.SNOW_LOADS, styles.ERROR)
        run.outputs.put("OUTPUT", Product(f"Snow load (kN/m²), {code.name}", style, inputs.as_given(sites, loads)))
