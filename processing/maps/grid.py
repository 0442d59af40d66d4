"""The parameters that lay out a map, and the grid that they give."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingParameterCrs, QgsProcessingParameterExtent

from .. import parameters as p

if TYPE_CHECKING:
    from ...algorithms.raster import Grid
    from ...algorithms.regions import Regions
    from ..run import Run


def parameters() -> list[Any]:
    """EXTENT, CELL_SIZE, the mask and CRS."""
    return [
        p.helped(
            QgsProcessingParameterExtent("EXTENT", "Extent", optional=True),
            "By default, the stations with a margin of a tenth.",
        ),
        p.number("CELL_SIZE", "Cell size (m)", None, 1, None, "Metres in any CRS. Empty: up to 500 cells a side.", 0),
        p.switch("LAND_ONLY", "Land only", False, "Leaves the sea empty, by the coasts of QGIS's own world map."),
        p.table(
            "MASK",
            "Mask polygons",
            "Polygons, such as a finer coast or one country. They replace Land only. Other cells are left empty.",
            optional=True,
            kind=p.POLYGONS,
        ),
        *p.advanced(
            p.helped(
                QgsProcessingParameterCrs("CRS", "CRS of the map", optional=True),
                "By default the stations', if it is projected; else an equal-area one (EPSG:3035 in Europe).",
            )
        ),
    ]


def grid_of(run: Run, lon: Any, lat: Any, stations_crs: Any) -> Grid:
    """For stations at these WGS 84 positions, whose layer has the QGIS CRS ``stations_crs``, or None."""
    from ...algorithms.geodesy import WGS84
    from ...algorithms.maps import map_grid
    from ..run import wkt

    known = stations_crs is not None and stations_crs.isValid()
    crs = wkt(stations_crs) if known and not stations_crs.isGeographic() else None
    if run.given("CRS"):
        crs = run.crs("CRS")
    extent, extent_crs = run.extent("EXTENT") if run.given("EXTENT") else (None, None)
    if extent and not extent_crs:
        extent_crs = wkt(stations_crs) if known else WGS84
        run.monitor.info("The extent names no CRS, so it is taken to be in the stations'.")
    return map_grid(lon, lat, crs=crs, extent=extent, extent_crs=extent_crs, cell_size=run.optional_number("CELL_SIZE"))


def mask_of(run: Run) -> Regions | None:
    from ..regions import read_regions, world_map

    if run.given("MASK"):
        return read_regions(run, "MASK")
    return world_map(run, "countries") if run.switch("LAND_ONLY") else None
