from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsCoordinateReferenceSystem, QgsWkbTypes

from ...algorithms import defaults
from .. import parameters as p
from .. import styles
from ..base import Algorithm

if TYPE_CHECKING:
    from ..run import Run


class SampleRoughness(Algorithm):
    """Finds the roughness length around each station, by sector and distance, from CORINE land cover.

    Sectors and rings are laid out on the ellipsoid, from true north, so the raster may be in any CRS and of any size.
    Its codes may be 1-44 or 111-523; other land cover needs a roughness table. A cell's z0 is the area mean of ln z0.

    The field coverage is the share of a cell that has land cover. miss_local and miss_meso are the shares of the
    sector's two footprints that lack it, and the log gives them for each station.
    """

    ID, TITLE, GROUP = "sampleroughness", "Sample roughness", "Terrain"

    def define(self) -> list[Any]:
        return [
            p.table("STATIONS", "Stations", "An archive, or any points. The fields station and height are passed on."),
            p.raster("LANDCOVER", "Land cover", "CORINE, reaching 10 km or more beyond the stations."),
            p.switch(
                "NODATA_IS_SEA",
                "Nodata is sea",
                False,
                "CORINE leaves the open sea blank. What lies beyond the raster's edge is missing either way.",
            ),
            *p.advanced(
                p.table(
                    "TABLE",
                    "Roughness table",
                    "The fields code and z0 (m), for every class in the raster. By default, Gatey's table for CORINE.",
                    optional=True,
                ),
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
        from math import isnan

        from ...algorithms.geodesy import WGS84
        from ...algorithms.terrain import RoughnessTable, Sectors, roughness_table, sample_roughness
        from ..layers import Features
        from ..presentation import Product

        sectors = Sectors(run.integer("SECTORS"), run.numbers("RINGS"))
        sites = sample_roughness(
            run.located("STATIONS"),
            run.raster("LANDCOVER"),
            sectors=sectors,
            table=RoughnessTable.from_table(run.features("TABLE").frame) if run.given("TABLE") else None,
            nodata_is_sea=run.switch("NODATA_IS_SEA"),
            monitor=run.monitor.part(0, 0.9),
        )
        outlines: list[bytes | None] = []
        for site in run.monitor.part(0.9, 1).each(sites):
            outlines += [None] * site.z0.size if isnan(site.lon) else sectors.outlines(site.lon, site.lat)
        crs = QgsCoordinateReferenceSystem(WGS84)
        cells = Features.shapes(roughness_table(sites), outlines, QgsWkbTypes.Type.Polygon, crs)
        run.outputs.put("OUTPUT", Product("Roughness length (m)", styles.roughness, cells))
