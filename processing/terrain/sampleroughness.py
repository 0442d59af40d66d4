from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsCoordinateReferenceSystem, QgsWkbTypes

from ...algorithms import defaults
from .. import parameters as p
from .. import styles
from ..base import Algorithm
from . import cover

if TYPE_CHECKING:
    from ..run import Run


class SampleRoughness(Algorithm):
    """Finds the roughness length around each station, by sector and distance, from land cover.

    Sectors and rings are laid out on the ellipsoid, from true north, so the raster may be in any CRS and of any size.
    Polygons serve too. CORINE's codes may be 1-44 or 111-523. For ESA WorldCover or a raster of z0, choose that preset;
    other land cover needs a roughness table. A cell's z0 is the area mean of ln z0.

    The field coverage is the share of a cell that has land cover. miss_local and miss_meso are the shares of the
    sector's two footprints that lack it, and the log gives them for each station.
    """

    ID, TITLE, GROUP = "sampleroughness", "Sample roughness", "Terrain"

    def define(self) -> list[Any]:
        return [
            p.table("STATIONS", "Stations", "An archive, or any points. The fields station and height are passed on."),
            *cover.parameters(),
            *p.advanced(
                p.number("SECTORS", "Number of sectors", defaults.SECTORS, 4, 72, "The first is centred on north."),
                p.numbers("RINGS", "Outer radii of the rings (m)", defaults.RINGS, "Rising, with commas between."),
            ),
            p.layer_output(
                "OUTPUT",
                "Roughness",
                p.POLYGONS,
                "A polygon for each sector and ring: station, sector, r_inner, r_outer, z0, coverage.",
            ),
        ]

    def execute(self, run: Run) -> None:
        from ...algorithms.geodesy import WGS84
        from ...algorithms.terrain import Sectors, roughness_table, sample_roughness
        from ...algorithms.terrain.sectors import CellOutlines
        from ..geometries import Geometries
        from ..layers import Features
        from ..presentation import Product

        sectors = Sectors(run.integer("SECTORS"), run.numbers("RINGS"))
        stations = run.sites("STATIONS")
        landcover, table, nodata_is_sea = cover.open_cover(run)
        sites = sample_roughness(
            stations,
            landcover,
            sectors=sectors,
            table=table,
            nodata_is_sea=nodata_is_sea,
            monitor=run.monitor,
        )
        outlines = Geometries.over(CellOutlines(sectors, [(site.lon, site.lat) for site in sites]))
        crs = QgsCoordinateReferenceSystem(WGS84)
        cells = Features(roughness_table(sites), outlines, QgsWkbTypes.Type.Polygon, crs)
        run.outputs.put("OUTPUT", Product("Roughness length (m)", styles.roughness, cells))
