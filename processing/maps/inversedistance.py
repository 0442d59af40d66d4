from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...algorithms import defaults
from .. import parameters as p
from .. import styles
from ..base import Algorithm
from . import analysis, grid

if TYPE_CHECKING:
    from ..run import Run


class InverseDistance(Algorithm):
    """Maps values at stations by Shepard's inverse distance weighting, with a low-pass filter.

    This is the baseline that a better map must beat, and Bratseth analysis reports it beside its own validation. It
    trusts every station alike, knows nothing of altitude, and has no error estimate. Distances are along the ellipsoid.
    """

    ID, TITLE, GROUP = "inversedistance", "Inverse distance map", "Maps"

    def define(self) -> list[Any]:
        return [
            analysis.stations(),
            analysis.value_field(),
            p.number(
                "POWER",
                "Power of the distance",
                defaults.SHEPARD_POWER,
                0.1,
                20,
                "Weights fall as distance to this power.",
                1,
            ),
            p.number(
                "SMOOTHING",
                "Smoothing (cells)",
                defaults.SHEPARD_SMOOTHING,
                0,
                50,
                "The standard deviation of the Gaussian filter. 0 turns it off.",
            ),
            *grid.parameters(),
            *p.advanced(
                p.number("NEIGHBOURS", "Number of nearest stations to use", 0, 0, None, "0 uses them all."),
                analysis.least_fit(),
            ),
            p.raster_output("OUTPUT", "Map", "A GeoTIFF."),
            analysis.validation_output(),
        ]

    def execute(self, run: Run) -> None:
        from ...algorithms.maps import usable_stations, write_inverse_distance
        from ..presentation import exposure_of

        features = run.features("STATIONS")
        stations = usable_stations(
            run.located("STATIONS", features),
            value=run.text("VALUE_FIELD"),
            min_fit_p=run.number("MIN_FIT_P"),
            monitor=run.monitor,
        )
        limits, validation = write_inverse_distance(
            stations,
            grid.grid_of(run, stations.lon, stations.lat, features.crs),
            run.outputs.path("OUTPUT"),
            power=run.number("POWER"),
            neighbours=run.integer("NEIGHBOURS"),
            smoothing=run.number("SMOOTHING"),
            mask=grid.mask_of(run),
            tags=run.tags({"QUANTITY": stations.field, "EXPOSURE": exposure_of(stations.rows)}),
            monitor=run.monitor,
        )
        analysis.put_raster(run, "OUTPUT", f"Inverse distance map of {stations.field}", limits, styles.WIND, validation)
        analysis.put_validation(run, validation)
