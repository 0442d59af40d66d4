from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingParameterExtent

from ...algorithms import defaults
from .. import parameters as p
from .. import styles
from ..base import Algorithm
from . import cover, shared

if TYPE_CHECKING:
    from ..run import Run

_COLOURS = ("#2b6a9e", "#90b0c7", "#f4f4f0", "#d5948f", "#b5342e")
_LEAST_SPAN = 0.2  # of the legend, either side of 1


class ExposureMap(Algorithm):
    """Maps the exposure factor, the ratio of the speed at a height to the reference speed, for each wind sector.

    Each cell of the land cover gets what Sample roughness and Exposure factors give at its centre. The reference is
    10 m over open country (z0 = 0.05 m). Hills and single obstacles are ignored.

    Band 1 is wind from true north, and the other bands follow clockwise. The layer shows band 1: choose another in its
    symbology. A sector with too little land cover upwind is nodata, as at the raster's edges, and the log says why.
    """

    ID, TITLE, GROUP = "exposuremap", "Exposure map", "Terrain"

    def define(self) -> list[Any]:
        return [
            *cover.parameters(),
            p.number(
                "HEIGHT",
                "Height above ground (m)",
                defaults.REFERENCE_HEIGHT,
                1,
                300,
                "The factors are for this height.",
                decimals=1,
            ),
            p.choice("MODEL", "Exposure model", defaults.FOOTPRINT_MODELS, "The model of the boundary layer."),
            p.helped(
                QgsProcessingParameterExtent("EXTENT", "Extent", optional=True),
                "By default, all of the land cover. Land cover outside the extent still counts.",
            ),
            *p.advanced(
                p.number("SECTORS", "Number of sectors", defaults.SECTORS, 4, 72, "The first is centred on north."),
                shared.max_missing(),
                p.number(
                    "SPEED",
                    "Speed for the wind profile (m/s)",
                    defaults.FACTOR_SPEED,
                    5,
                    60,
                    "At that height, as in Exposure factors. The factors depend little on it.",
                ),
            ),
            p.raster_output("OUTPUT", "Exposure map", "A band for each sector, on the land cover's cells."),
        ]

    def execute(self, run: Run) -> None:
        from ...algorithms.terrain.exposuremap import exposure_map, window_of
        from ..presentation import Product

        raster, table, nodata_is_sea = cover.open_cover(run)
        window = None
        if run.given("EXTENT"):
            extent, crs = run.extent("EXTENT")
            if crs is None:
                run.monitor.info("The extent names no CRS, so it is taken to be in the land cover's.")
            window = window_of(raster, extent, crs)
        height = run.number("HEIGHT")
        result = exposure_map(
            raster,
            run.outputs.path("OUTPUT"),
            table=table,
            height=height,
            model=run.choice("MODEL"),
            sectors=run.integer("SECTORS"),
            nodata_is_sea=nodata_is_sea,
            window=window,
            speed=run.number("SPEED"),
            max_missing=run.number("MAX_MISSING") / 100,
            tags=run.tags({}),
            monitor=run.monitor,
        )
        span = round(max(1 - result.lowest, result.highest - 1, _LEAST_SPAN) / 0.2 + 0.49) * 0.2
        style = styles.surface(1 - span, 1 + span, _COLOURS)
        run.outputs.put("OUTPUT", Product(f"Exposure factor at {height:g} m", style))
