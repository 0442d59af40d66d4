from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingParameterNumber, QgsWkbTypes

from ...algorithms import law_choices as choices
from .. import parameters as p
from .. import styles
from ..base import Algorithm
from . import law_styles

if TYPE_CHECKING:
    from ...algorithms.laws import LawSettings
    from ...algorithms.regions import Regions
    from ..layers import Features
    from ..run import Run


class AltitudeLaws(Algorithm):
    """Fits a law of altitude in each zone, in the form that codes print, and can form the zones too.

    The wind law is v0 up to the altitude a0, then v0 + ka (a - a0). The snow law is v0 (1 + (a / b)²), and the
    straight line v0 + ka a. A zone with few stations, or no high ones, borrows from the whole network.

    Each region is a zone, unless a number of zones is given: then neighbouring regions are grouped into that many
    contiguous zones that share a law. Without regions, the cells nearest to each station are grouped, or all share one
    law.

    Bias is the rounded law minus the stations. The fields cv_bias, cv_scatter and cv_rmse are for stations that were
    left out of the fit and of the grouping, and are the ones to judge by. A law runs through the middle of its
    stations: it is no upper bound.
    """

    ID, TITLE, GROUP = "altitudelaws", "Altitude laws", "Maps"

    def define(self) -> list[Any]:
        count = p.number(
            "ZONE_COUNT", "Number of zones to form", None, 1, 1000, "Empty: each region is a zone, or all is one.", 0
        )
        count.setDataType(QgsProcessingParameterNumber.Type.Integer)
        return [
            p.table("STATIONS", "Stations", "From Fit extremes, or any points, or a table with lon and lat."),
            p.field("VALUE_FIELD", "Field of values", "STATIONS", "By default, v50."),
            p.field("ALTITUDE_FIELD", "Field of altitudes (m)", "STATIONS", "By default, altitude or elevation."),
            p.table("REGIONS", "Regions", "Zones, or provinces to group into zones.", optional=True, kind=p.POLYGONS),
            p.field(
                "REGION_FIELD",
                "Field that names the regions",
                "REGIONS",
                "Polygons that share a value are one region. By default zone, if there is such a field.",
            ),
            p.choice(
                "LAW", "Form of the law", list(choices.LAWS), "The wind law and the snow law never fall with altitude."
            ),
            count,
            p.choice(
                "ROUNDING",
                "Rounding of the laws",
                choices.ROUNDINGS,
                "As in a code: v0 and a0 to their steps, ka to two digits, b to 10 m. Up never lowers a law.",
            ),
            *p.advanced(*_advanced()),
            p.layer_output(
                "OUTPUT",
                "Zones",
                p.POLYGONS,
                "zone, law, v0, a0, ka, b, n, a_max, and the errors, fitted and left out.",
            ),
            p.layer_output(
                "VALIDATION",
                "Validation",
                p.POINTS,
                "station, law_zone, altitude, observed, fitted, left_out, baseline, sea_level, status.",
                optional=True,
            ),
            p.on_request(
                p.layer_output(
                    "REDUCED",
                    "Stations reduced to sea level",
                    p.POINTS,
                    "The field of values keeps its name, so that a map at sea level can be made from them.",
                    optional=True,
                )
            ),
            p.on_request(
                p.layer_output(
                    "MEMBERS", "Regions with their zones", p.POLYGONS, "region, zone, n (its stations).", optional=True
                )
            ),
            p.plot_output("Each zone's law among its stations."),
        ]

    def execute(self, run: Run) -> None:
        from ...algorithms.laws import fit_altitude_laws, plot_altitude_laws
        from ..layers import Features
        from ..presentation import Product, qualified

        result = fit_altitude_laws(
            run.located("STATIONS"),
            _regions(run) if run.given("REGIONS") else None,
            _settings(run),
            value=run.text("VALUE_FIELD"),
            altitude=run.text("ALTITUDE_FIELD"),
            dem=run.raster("DEM") if run.given("DEM") else None,
            monitor=run.monitor.part(0, 0.9),
        )
        if plot := run.plot():
            plot_altitude_laws(result, plot, run.monitor.part(0.9, 1), run.story)
        names, quantity = result.zones.names, result.quantity
        labels = [f"{name}: {law}" for name, law in zip(names, result.laws)]
        by_zone = law_styles.zones(names, [law.v0 for law in result.laws], labels)
        for name, title, style, features in (
            ("OUTPUT", f"Altitude laws of {quantity}", by_zone, _polygons(result.zones)),
            ("VALIDATION", "Observed minus left out", styles.validation, Features.points(result.stations)),
            ("REDUCED", f"{quantity} at sea level", styles.fits(quantity), Features.points(result.reduced)),
            ("MEMBERS", "Regions with their zones", by_zone, _polygons(result.members)),
        ):
            run.outputs.put(name, Product(qualified(title, result.stations), style, features))


def _advanced() -> list[Any]:
    return [
        p.raster("DEM", "Elevation model (m)", "For the stations that have no altitude.", optional=True),
        p.number(
            "MAX_DISTANCE",
            "Greatest distance from a region (km)",
            choices.MAX_DISTANCE,
            0,
            None,
            "A station outside every region joins the nearest within this distance. Farther ones are left out.",
            1,
        ),
        p.number(
            "MIN_STATIONS",
            "Least number of stations in a zone",
            choices.MIN_STATIONS,
            1,
            None,
            "Of zones that are formed.",
        ),
        p.number(
            "BORROWING",
            "Weight of the whole network (stations)",
            None,
            0,
            1e6,
            "How many stations its law counts for in each zone. Empty: estimated from how much the zones differ.",
        ),
        p.number("VALUE_STEP", "Step of v0", None, 1e-6, None, "Empty: two digits, as in 27 m/s or 0.85 kN/m².", 3),
        p.number("ALTITUDE_STEP", "Step of a0 (m)", choices.ALTITUDE_STEP, 10, 5000, "Without rounding it is 10 m.", 0),
        p.number(
            "LIMIT",
            "Altitude up to which the laws hold (m)",
            None,
            0,
            9000,
            "Stored as a_limit, for Apply altitude laws. Higher stations still count in the fit.",
            0,
        ),
        p.switch(
            "REGROUP",
            "Form the zones again for each station left out",
            True,
            "Turned off, the run is faster and the left-out errors are too small.",
        ),
    ]


def _settings(run: Run) -> LawSettings:
    from ...algorithms.laws import LawSettings

    return LawSettings(
        law=choices.LAWS[run.choice("LAW")],
        zone_count=run.integer("ZONE_COUNT") if run.given("ZONE_COUNT") else None,
        min_stations=run.integer("MIN_STATIONS"),
        borrowing=run.optional_number("BORROWING"),
        rounding=run.choice("ROUNDING"),
        value_step=run.optional_number("VALUE_STEP"),
        altitude_step=run.number("ALTITUDE_STEP"),
        max_distance_km=run.number("MAX_DISTANCE"),
        regroup=run.switch("REGROUP"),
        limit=run.optional_number("LIMIT"),
    )


def _regions(run: Run) -> Regions:
    from ...algorithms.laws.naming import named
    from ..regions import read_regions

    return named(read_regions(run, "REGIONS", "REGION_FIELD"), bool(run.text("REGION_FIELD")), run.monitor)


def _polygons(regions: Regions) -> Features:
    from ..layers import Features

    crs = QgsCoordinateReferenceSystem(regions.crs)
    return Features.shapes(regions.table, [shape.wkb for shape in regions.shapes], QgsWkbTypes.Type.MultiPolygon, crs)
