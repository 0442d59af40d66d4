from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .. import parameters as p
from .. import styles
from ..base import Algorithm
from . import analysis, grid

if TYPE_CHECKING:
    from ..run import Run


class Bratseth(Algorithm):
    """Merges values at stations with a background into a map, and gives the map's standard error.

    Bratseth's successive corrections converge to optimal interpolation. The map follows the stations as far as their
    errors allow, and returns to the background beyond the radius of influence. Without a background raster, the
    stations' mean is used. A DEM adds a trend with altitude.

    A radius or an error ratio that is left empty is chosen by leave-one-out. The log gives the leave-one-out error
    beside that of inverse distance, and how often the error band holds a left-out station.

    The error raster is that of the regional field. A single site also has local effects, which the error at a site
    includes.
    """

    ID, TITLE, GROUP = "bratseth", "Bratseth analysis", "Maps"
    ADDED = ("MIN_FIT_P",)

    def define(self) -> list[Any]:
        site = "The map's error and the representativeness error together."
        return [
            analysis.stations(),
            analysis.value_field(),
            *analysis.parameters(),
            *grid.parameters(),
            p.raster_output("OUTPUT", "Map", "The analysis, as a GeoTIFF."),
            p.raster_output("ERROR", "Standard error of the map", "In the map's unit.", optional=True),
            p.on_request(p.raster_output("SITE_ERROR", "Standard error at a site", site)),
            analysis.validation_output(
                " nested: left_out with the settings chosen again. left_se and nested_se: the standard errors of the "
                "station about those."
            ),
        ]

    def execute(self, run: Run) -> None:
        import numpy as np

        from ...algorithms.maps import write_map

        features = run.features("STATIONS")
        made = analysis.analyse_table(run, run.located("STATIONS", features), run.text("VALUE_FIELD"))
        error, site_error = (
            run.outputs.path(name) if run.outputs.wants(name) else None for name in ("ERROR", "SITE_ERROR")
        )
        values, errors = write_map(
            made.analysis,
            grid.grid_of(run, made.stations.lon, made.stations.lat, features.crs),
            run.outputs.path("OUTPUT"),
            error,
            background=made.background,
            dem=made.dem,
            mask=grid.mask_of(run),
            site_error_output=site_error,
            tags=made.tags(run, made.stations.field),
            monitor=run.monitor.part(0.3, 1),
        )
        quantity, at_site = (
            made.stations.field + made.where,
            np.hypot(errors, made.analysis.representativeness).tolist(),
        )
        for name, title, limits, colours in (
            ("OUTPUT", f"Map of {quantity}", values, styles.WIND),
            ("ERROR", f"Standard error of {quantity}", errors, styles.ERROR),
            ("SITE_ERROR", f"Standard error of a site's {quantity}", at_site, styles.ERROR),
        ):
            analysis.put_raster(run, name, title, limits, colours, made.validation)
        analysis.put_validation(run, made.validation)
