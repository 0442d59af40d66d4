from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .. import parameters as p
from .. import styles
from ..base import Algorithm
from . import grid

if TYPE_CHECKING:
    from ..run import Run


class Bratseth(Algorithm):
    """Merges values at stations with a background into a map, and gives the map's standard error.

    Bratseth's successive corrections converge to optimal interpolation. The map follows the stations as far as their
    errors allow, and returns to the background beyond the radius of influence. Without a background raster, the
    stations' mean is used.

    A radius or an error ratio that is left empty is chosen by leave-one-out, and logged. The error raster is that of
    the regional field: a single site may differ more, by about the leave-one-out error in the log.
    """

    ID, TITLE, GROUP = "bratseth", "Bratseth analysis", "Maps"

    def define(self) -> list[Any]:
        return [
            p.table("STATIONS", "Stations", "From Fit extremes, or any points, or a table with lon and lat."),
            p.field("VALUE_FIELD", "Field to map", "STATIONS", "By default, v50."),
            p.field(
                "ERROR_FIELD",
                "Field of standard errors",
                "STATIONS",
                "Stations with larger errors count less. By default v50_se, pooled by record length, unless an error "
                "ratio is given.",
            ),
            p.raster(
                "BACKGROUND", "Background", "A first guess of the same quantity, in the same unit.", optional=True
            ),
            p.number("RADIUS", "Radius of influence (km)", None, 0.1, 5000, "Empty: chosen by leave-one-out.", 1),
            p.number(
                "ERROR_RATIO",
                "Error ratio",
                None,
                0.0001,
                1000,
                "The stations' error variance over the background's. Empty: chosen by leave-one-out.",
                decimals=4,
            ),
            *grid.parameters(),
            *p.advanced(
                p.number(
                    "MIN_FIT_P",
                    "Leave out fits with a p-value below",
                    0.0,
                    0,
                    1,
                    "The field ad_p of Fit extremes. 0.01 leaves out one good fit in a hundred too.",
                    decimals=3,
                ),
            ),
            p.raster_output("OUTPUT", "Map", "The analysis, as a GeoTIFF."),
            p.raster_output("ERROR", "Standard error of the map", "In the map's unit.", optional=True),
            p.layer_output(
                "VALIDATION",
                "Validation",
                p.POINTS,
                "station, observed, analysed, and left_out: the map's value there had the station been absent.",
                optional=True,
            ),
        ]

    def execute(self, run: Run) -> None:
        from ...algorithms.maps.gridding import write_map
        from ...algorithms.maps.network import analyse_stations, value_field
        from ..layers import Features
        from ..presentation import Product, exposure_of, qualified

        stations = run.features("STATIONS")
        table = run.located("STATIONS", stations)
        field = value_field(table, run.text("VALUE_FIELD"))
        background = run.raster("BACKGROUND") if run.given("BACKGROUND") else None
        analysis, validation = analyse_stations(
            table,
            value=field,
            error=run.text("ERROR_FIELD"),
            background=background,
            radius_km=run.optional_number("RADIUS"),
            error_ratio=run.optional_number("ERROR_RATIO"),
            min_fit_p=run.number("MIN_FIT_P"),
            monitor=run.monitor.part(0, 0.3),
        )
        settings = {
            "QUANTITY": field,
            "EXPOSURE": exposure_of(validation),
            "RADIUS_KM": f"{analysis.radius_km:g}",
            "ERROR_RATIO": f"{analysis.error_ratio:g}",
            "BACKGROUND_ERROR": f"{analysis.background_error:.6g}",
            "LEFT_OUT_RMSE": f"{analysis.left_out_rmse:.6g}",
            "BACKGROUND_RMSE": f"{analysis.background_rmse:.6g}",
        }
        values, errors = write_map(
            analysis,
            grid.grid_of(run, analysis.lon, analysis.lat, stations.crs),
            run.outputs.path("OUTPUT"),
            run.outputs.path("ERROR") if run.outputs.wants("ERROR") else None,
            background=background,
            tags=run.tags(settings),
            monitor=run.monitor.part(0.3, 1),
        )
        for name, title, style, features in (
            ("OUTPUT", f"Map of {field}", styles.surface(*values, styles.WIND), None),
            ("ERROR", f"Standard error of {field}", styles.surface(*errors, styles.ERROR), None),
            ("VALIDATION", "Observed minus left out", styles.validation, Features.points(validation)),
        ):
            run.outputs.put(name, Product(qualified(title, validation), style, features))
