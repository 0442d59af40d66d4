from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingParameterFile

from ...algorithms import risk_defaults as defaults
from ...algorithms.errors import InputError
from .. import parameters as p
from ..base import Algorithm
from .risk_styles import risk_style

if TYPE_CHECKING:
    from ...algorithms.loads.risk import RiskOptions
    from ..run import Run

_TABLES = ("EXPOSURE", "DIRECTIONS", "OTHER_HAZARD")
_FIELDS = ("STATION_FIELD", "CLASS_FIELD", "ORIENTATION_FIELD", "EXPOSURE_FIELD", "GUST_FIELD")


class Risk(Algorithm):
    """Gives each asset's yearly and lifetime probability of each limit state, and compares it with a target.

    The wind hazard comes from station fits, or from maps of the Gumbel location and scale. With neither, it is the
    assets' basic speed v_b with the code's return law, so the output of Code wind needs only a fragility table. The
    exposure takes the reference wind to the speed that each curve is written in: the mean, the gust or its pressure.

    Direction factors share the hazard among the sectors, and each asset's orientation turns its curves. Without them
    the worst direction is taken. Curves and exposure that are alike all round give the answer for all directions.

    Another hazard, such as an earthquake, is added from its own hazard and fragility curves, state by state.

    Each asset keeps its fields and gains p_year, p_life, target and verdict for the state that lies highest above its
    target, and py_ and pl_ for every state. An asset that cannot be assessed has a status that says why.
    """

    ID, TITLE, GROUP = "risk", "Risk", "Loads and risk"

    def define(self) -> list[Any]:
        return [
            p.table(
                "ASSETS", "Assets", "Any layer or table, such as Code wind's. class, orientation and height count."
            ),
            p.table(
                "FRAGILITY",
                "Fragility curves",
                "From Fragility, or a table with median, beta and measure, and any of class, state, direction, target.",
            ),
            p.table(
                "HAZARD",
                "Hazard at stations",
                "From Fit extremes, in m/s and corrected for exposure; or curves with speed and rate or return_period.",
                optional=True,
            ),
            p.raster(
                "LOCATION", "Or a map of the Gumbel location (m/s)", "Of yearly maxima, from Hazard map.", optional=True
            ),
            p.raster("SCALE", "And a map of the Gumbel scale (m/s)", "Also from Hazard map.", optional=True),
            p.table(
                "EXPOSURE",
                "Exposure by sector",
                "For these assets, from Exposure factors or Site wind. Empty: the fields of Code wind or Site wind, or "
                "else open country.",
                optional=True,
            ),
            p.table(
                "DIRECTIONS",
                "Direction factors",
                "From Direction factors, or a table with sector and factor, or with each sector's share of the storms.",
                optional=True,
            ),
            p.field("CLASS_FIELD", "Field of classes", "ASSETS", "By default, class. It picks the fragility curves."),
            p.number("LIFETIME", "Lifetime (years)", defaults.LIFETIME, 1, 10_000, "For p_life.", 0),
            p.number(
                "TARGET",
                "Target yearly probability",
                defaults.TARGET,
                1e-12,
                0.999,
                "For states without their own, in the fragility's field target. 1e-7 is the de minimis risk.",
                12,
            ),
            *p.advanced(
                p.field(
                    "ORIENTATION_FIELD",
                    "Field of orientations (°)",
                    "ASSETS",
                    "By default, orientation: the true bearing that the wind comes from at the curves' direction 0.",
                ),
                p.switch(
                    "LONG_AXIS",
                    "Orient polygons by their long axis",
                    False,
                    "Where the field is empty. The curves' direction 0 is then along it, and its worse end counts.",
                ),
                p.table(
                    "OTHER_HAZARD",
                    "Curves of another hazard",
                    "intensity with rate, return_period, or probability and years; any of hazard, station, lon, lat.",
                    optional=True,
                ),
                p.table(
                    "OTHER_FRAGILITY",
                    "Fragility curves for that hazard",
                    "median and beta in that intensity, for the wind's states; and any of hazard, class and state.",
                    optional=True,
                ),
                *self._advanced(),
            ),
            p.layer_output(
                "OUTPUT", "Risk", p.ANY, "The assets, with lim_state, p_year, p_life, target, verdict, status and note."
            ),
            p.on_request(p.layer_output("BY_STATE", "Risk by limit state", p.ANY, "A row for each asset and state.")),
        ]

    def _advanced(self) -> list[Any]:
        code_file = QgsProcessingParameterFile("CODE_FILE", "Code file of your own", extension="json", optional=True)
        return [
            p.text("STATION", "Station for every asset", None, "Empty: the nearest one with a fit."),
            p.field("STATION_FIELD", "Or a field of stations", "ASSETS", "An empty cell takes the nearest."),
            p.number(
                "MAX_DISTANCE", "Farthest station (km)", defaults.MAX_DISTANCE, 0.01, 20_000, "Named ones too.", 1
            ),
            p.text(
                "DIRECTION_SOURCE",
                "Station or region of the direction factors",
                None,
                "Empty: the hazard's, or nearest.",
            ),
            p.choice("UNKNOWN_DIRECTION", "Without directions", defaults.UNKNOWN_DIRECTIONS, "Where storms come from."),
            p.choice(
                "SYMMETRY", "Symmetry of the assets", defaults.SYMMETRIES, "Mirrors curves into missing directions."
            ),
            p.choice("MEASURE", "The curves are in", list(defaults.MEASURES)[:-1], "For a table without that field."),
            p.field(
                "EXPOSURE_FIELD", "Field of exposure factors", "ASSETS", "The site's mean over the reference wind."
            ),
            p.field("GUST_FIELD", "Field of gust factors", "ASSETS", "The site's gust over its mean."),
            p.choice(
                "CAPACITY",
                "An asset's capacity is",
                defaults.CAPACITIES,
                "One capacity for life gives a lower p_life. A draw in each storm gives the customary mean rate, and "
                "needs a hazard of storms, peaks or rates.",
            ),
            p.number("AIR_DENSITY", "Air density (kg/m³)", defaults.AIR_DENSITY, 0.5, 2, "For curves in pressure.", 3),
            p.helped(code_file, "For the return law of v_b, if Code wind ran with a file of your own."),
        ]

    def execute(self, run: Run) -> None:
        from ...algorithms.loads.risk import assess_risk
        from ...algorithms.loads.risk.fits import UNCORRECTED
        from ..presentation import Product
        from .footprints import axes_of

        if run.given("LOCATION") != run.given("SCALE") or (run.given("HAZARD") and run.given("SCALE")):
            raise InputError("Give either station fits (HAZARD), or both LOCATION and SCALE, or none of them.")
        options, features = _options(run), run.features("ASSETS")
        hazard = run.located("HAZARD") if run.given("HAZARD") else None
        if run.given("SCALE"):
            hazard = run.raster("LOCATION"), run.raster("SCALE")
        exposure, directions, other = (run.located(name) if run.given(name) else None for name in _TABLES)
        placed = run.given("SCALE") or any(map(_has_positions, (hazard, exposure, directions, other)))
        risks = assess_risk(
            run.located("ASSETS", features) if placed else features.frame,
            run.features("FRAGILITY").frame,
            hazard,
            options,
            exposure=exposure,
            directions=directions,
            axes=axes_of(features, run) if run.switch("LONG_AXIS") else None,
            other_hazard=other,
            other_fragility=run.features("OTHER_FRAGILITY").frame if run.given("OTHER_FRAGILITY") else None,
            code=run.text("CODE_FILE") or None,
            monitor=run.monitor,
        )
        for line in risks.summary():
            run.monitor.info(line)
        doubt = " (uncorrected)" if any(UNCORRECTED in note for note in risks.about.note.unique()) else ""
        for name, title, table in (("OUTPUT", "Risk", risks.by_asset), ("BY_STATE", "Risk by state", risks.by_state)):
            if run.outputs.wants(name):
                layer = features.derived(risks.joined(features.frame, table()))
                run.outputs.put(name, Product(title + doubt, risk_style, layer))


def _has_positions(table: Any) -> bool:
    from ...algorithms import columns

    return table is not None and columns.find(table.columns, columns.LONGITUDE) is not None


def _options(run: Run) -> RiskOptions:
    from ...algorithms.loads.risk import RiskOptions

    settings: dict[str, Any] = {
        **{name: run.number(name) for name in ("LIFETIME", "TARGET", "AIR_DENSITY", "MAX_DISTANCE")},
        **{name: run.choice(name) for name in ("CAPACITY", "UNKNOWN_DIRECTION", "SYMMETRY")},
        **{name: run.text(name).strip() for name in ("STATION", "DIRECTION_SOURCE")},
        **{name: run.text(name) for name in _FIELDS},
        "MEASURE": defaults.MEASURES[run.choice("MEASURE")],
    }
    return RiskOptions(**{name.lower(): value for name, value in settings.items()})
