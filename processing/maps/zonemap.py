from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsCoordinateReferenceSystem, QgsWkbTypes

from ...algorithms import defaults
from .. import parameters as p
from .. import styles
from ..base import Algorithm

if TYPE_CHECKING:
    from ..run import Run


class ZoneMap(Algorithm):
    """Divides a map into zones, each of which takes its upper limit: 24.1 m/s falls in the zone of 26.

    The map is low-pass filtered first. Slivers join the next zone up, and only a small peak goes down. The polygons
    are valid, and cover every cell that has a value, with no gaps and no overlaps.

    v_ref is the zone's value. v_min and v_max are the unfiltered map's range inside it, and the log warns if v_max is
    clearly above v_ref.
    """

    ID, TITLE, GROUP = "zonemap", "Zone map", "Maps"

    def define(self) -> list[Any]:
        return [
            p.raster("INPUT", "Map", "From Bratseth analysis, or any raster with one band."),
            p.number("STEP", "Step between zones (m/s)", defaults.ZONE_STEP, 0.01, None, "Limits are multiples of it."),
            *p.advanced(
                p.number(
                    "SMOOTHING",
                    "Smoothing (cells)",
                    defaults.ZONE_SMOOTHING,
                    0,
                    100,
                    "The standard deviation of the Gaussian filter. 0 turns it off.",
                ),
                p.number(
                    "MIN_CELLS",
                    "Smallest patch (cells)",
                    defaults.ZONE_MIN_CELLS,
                    1,
                    None,
                    "Smaller patches, and those only one cell wide, join a neighbour. 1 keeps them all.",
                ),
            ),
            p.layer_output("OUTPUT", "Zones", p.POLYGONS, "A feature for each zone: zone, v_ref, v_min, v_max."),
        ]

    def execute(self, run: Run) -> None:
        import pandas as pd

        from ...algorithms.maps import zone_map
        from ..layers import Features
        from ..presentation import Product, qualified

        raster = run.raster("INPUT")
        zones = zone_map(
            raster,
            step=run.number("STEP"),
            smoothing=run.number("SMOOTHING"),
            min_cells=run.integer("MIN_CELLS"),
            monitor=run.monitor,
        )
        table = pd.DataFrame(
            {name: [getattr(zone, name) for zone in zones] for name in ("zone", "v_ref", "v_min", "v_max")}
        )
        table["exposure"] = raster.tags.get("EXPOSURE", "")
        crs = QgsCoordinateReferenceSystem.fromWkt(raster.grid.crs)
        features = Features.shapes(table, [zone.geometry.wkb for zone in zones], QgsWkbTypes.Type.MultiPolygon, crs)
        title = f"Zones of {raster.tags['QUANTITY']}" if "QUANTITY" in raster.tags else "Zones"
        run.outputs.put("OUTPUT", Product(qualified(title, table), styles.zones(table.v_ref.tolist()), features))
