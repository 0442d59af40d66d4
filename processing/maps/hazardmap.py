from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .. import parameters as p
from .. import styles
from ..base import Algorithm
from . import analysis, grid

if TYPE_CHECKING:
    from ..run import Run


class HazardMap(Algorithm):
    """Maps both Gumbel parameters of the yearly maximum, so that every point has a hazard curve.

    The stations need the fields location and scale of Gumbel fits. v50 is mapped as by Bratseth analysis, the scale
    with the same weights, and the location follows from the two. So the curve at each point passes through the map of
    v50. The speed for T years is location - scale × ln(-ln(1 - 1/T)).

    Give the location and the scale to Risk.
    """

    ID, TITLE, GROUP = "hazardmap", "Hazard map (Gumbel parameters)", "Maps"

    def define(self) -> list[Any]:
        shared = analysis.parameters()
        scale = "From Background field, to go with its v50. Without it, the scale starts from the stations' mean."
        return [
            analysis.stations(),
            *shared[:2],
            p.raster("BACKGROUND_SCALE", "Background of the Gumbel scale", scale, optional=True),
            *shared[2:],
            *grid.parameters(),
            p.raster_output("OUTPUT", "Map", "Of v50 or, if the fits have none, of their first return level."),
            p.raster_output("LOCATION", "Gumbel location", "Of the yearly maximum, in m/s.", optional=True),
            p.raster_output("SCALE", "Gumbel scale", "Of the yearly maximum, in m/s.", optional=True),
            p.on_request(p.raster_output("ERROR", "Standard error of the map", "Of the return level, in m/s.")),
            p.on_request(analysis.validation_output(" scale and scale_left: the Gumbel scale, observed and left out.")),
        ]

    def execute(self, run: Run) -> None:
        from ...algorithms.maps import analyse_scale, gumbel_table, write_hazard

        features = run.features("STATIONS")
        table, field = gumbel_table(run.located("STATIONS", features))
        made = analysis.analyse_table(run, table, field)
        background = run.raster("BACKGROUND_SCALE") if run.given("BACKGROUND_SCALE") else None
        hazard = analyse_scale(table, made.stations, made.analysis, background, run.monitor.part(0.3, 0.35))
        rasters = {
            "level": ("OUTPUT", field, f"Map of {field}"),
            "error": ("ERROR", f"{field}_se", f"Standard error of {field}"),
            "location": ("LOCATION", "location", "Gumbel location"),
            "scale": ("SCALE", "scale", "Gumbel scale"),
        }
        ranges = write_hazard(
            hazard,
            grid.grid_of(run, made.stations.lon, made.stations.lat, features.crs),
            {
                key: (run.outputs.path(name), made.tags(run, quantity))
                for key, (name, quantity, _) in rasters.items()
                if run.outputs.wants(name)
            },
            background=made.background,
            scale_background=background,
            dem=made.dem,
            mask=grid.mask_of(run),
            monitor=run.monitor.part(0.35, 1),
        )
        for key, (name, _, title) in rasters.items():
            colours = styles.ERROR if key == "error" else styles.WIND
            analysis.put_raster(run, name, title + made.where, ranges[key], colours, made.validation)
        left_out = made.stations.by_row(hazard.scale.left_out)
        analysis.put_validation(run, made.validation.assign(scale=table["scale"].to_numpy(), scale_left=left_out))
