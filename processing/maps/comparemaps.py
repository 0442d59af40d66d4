from __future__ import annotations

import os
import re
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessing,
    QgsProcessingParameterMapLayer,
    QgsRasterLayer,
    QgsWkbTypes,
)

from ...algorithms.errors import InputError
from ...algorithms.zonedefaults import GAP, ZONE_GAP
from .. import parameters as p
from ..base import Algorithm
from ..values import map_layer
from . import zonestyles

if TYPE_CHECKING:
    from ...algorithms.maps.surfaces import Surface
    from ..run import Run


class CompareMaps(Algorithm):
    """Compares a map with another map or with stations, and measures the step along each border.

    A map is a raster or a layer of zones, in any CRS. Differences are the map minus the reference, or minus the
    stations: below 0, the map is the lower. Their statistics are weighted by true area.

    Borders are those between the zones of each layer, and those along which the two maps meet, such as the national
    maps of two neighbours. Their outlines need not match. A layer of zones may also be given alone.

    Zones with altitude laws are evaluated on the DEM, and at the stations' altitudes. Without those, their values at
    sea level are compared.
    """

    ID, TITLE, GROUP = "comparemaps", "Compare maps", "Maps"

    def define(self) -> list[Any]:
        kinds = [QgsProcessing.SourceType.TypeRaster, p.POLYGONS]
        lines = QgsProcessing.SourceType.TypeVectorLine
        fields = "Holds the zones' values. By default their altitude laws, or else v_ref, v0, v_b0, v_b or v50."
        return [
            p.helped(
                QgsProcessingParameterMapLayer("INPUT", "Map", types=kinds),
                "A raster with one band, or zones: from Zone map or Altitude laws, or your own polygons.",
            ),
            p.helped(
                QgsProcessingParameterMapLayer("REFERENCE", "Reference map", optional=True, types=kinds),
                "A raster or zones, of the same land or of a neighbour's.",
            ),
            p.table("STATIONS", "Stations", "Any points, or a table with lon and lat.", optional=True),
            p.field(
                "VALUE_FIELD", "Field of the stations' values", "STATIONS", "By default the map's quantity, or v50."
            ),
            p.raster("DEM", "Elevation model (m)", "For zones with altitude laws.", optional=True),
            *p.advanced(
                p.number(
                    "GAP",
                    "Greatest gap between the maps' outlines (km)",
                    None,
                    0,
                    500,
                    "Outlines that leave a gap or overlap by up to this are one border, and a station this near to "
                    f"zones takes the nearest. Empty: {GAP:g} km or, for borders, two cells if that is more.",
                ),
                p.text("INPUT_FIELD", "Field of the map's zones", None, fields),
                p.text("REFERENCE_FIELD", "Field of the reference's zones", None, fields),
                p.field("ALTITUDE_FIELD", "Field of the stations' altitudes (m)", "STATIONS", "By default, altitude."),
                p.number(
                    "ZONE_GAP",
                    "Greatest gap between the zones of a layer (km)",
                    ZONE_GAP,
                    0,
                    500,
                    "Raise it for one layer that was put together from several sources.",
                ),
                p.number(
                    "CELL_SIZE",
                    "Cell size (m)",
                    None,
                    1,
                    None,
                    "Of the differences. Empty: the finer raster's or, between zones, 1,000 to 2,500 cells a side.",
                    0,
                ),
            ),
            p.raster_output(
                "OUTPUT", "Difference", "Map minus reference. Written only if they share land.", optional=True
            ),
            p.layer_output(
                "SUMMARY",
                "Statistics",
                p.ANY,
                "A row for each comparison, and for each zone in it: mean_diff, mean_abs, rms, min_diff, max_diff.",
                optional=True,
            ),
            p.layer_output(
                "BORDERS",
                "Steps along borders",
                lines,
                "A line for each pair of zones that meet: length_km, mean_step, max_step.",
                optional=True,
            ),
            p.layer_output(
                "RESIDUALS",
                "Differences at stations",
                p.POINTS,
                "station, observed, mapped, difference. Written only if there are stations.",
                optional=True,
            ),
        ]

    def execute(self, run: Run) -> None:
        from ...algorithms.geodesy import WGS84
        from ...algorithms.maps.comparison import compare_maps
        from ..layers import Features
        from ..presentation import Product

        first = _surface(run, "INPUT")
        reference = _surface(run, "REFERENCE") if run.given("REFERENCE") else None
        stations = run.located("STATIONS") if run.given("STATIONS") else None
        dem = run.raster("DEM") if run.given("DEM") else None
        found = compare_maps(
            first,
            reference,
            stations=stations,
            value=run.text("VALUE_FIELD"),
            altitude=run.text("ALTITUDE_FIELD"),
            dem=dem,
            gap_km=run.optional_number("GAP"),
            zone_gap_km=run.number("ZONE_GAP"),
            cell_size=run.optional_number("CELL_SIZE"),
            path=run.outputs.path("OUTPUT") if run.outputs.wants("OUTPUT") else None,
            tags=run.tags({"QUANTITY": f"{first.quantity}_difference".lstrip("_")}),
            monitor=run.monitor,
        )
        run.outputs.put("SUMMARY", Product("Statistics of the comparison", None, Features(found.summary)))
        if found.range:
            run.outputs.put("OUTPUT", Product("Map minus reference", zonestyles.difference(*found.range)))
        elif reference is None and run.outputs.wants("OUTPUT"):
            run.monitor.info("There is no REFERENCE, so there is no map of differences.")
        table, crs = found.borders.drop(columns="wkb"), QgsCoordinateReferenceSystem(WGS84)
        lines = Features.shapes(table, found.borders.wkb.tolist(), QgsWkbTypes.Type.MultiLineString, crs)
        run.outputs.put("BORDERS", Product("Steps along borders", zonestyles.borders, lines))
        if found.stations is not None:
            points = Features.points(found.stations)
            run.outputs.put("RESIDUALS", Product("Map minus stations", zonestyles.residuals, points))


def _surface(run: Run, name: str) -> Surface:
    from ...algorithms.maps.surfaces import RasterSurface
    from ...algorithms.maps.zonelayer import zone_surface
    from ..regions import read_regions

    layer = map_layer(run.algorithm, name, run.parameters, run.context)
    field = run.text(f"{name}_FIELD").strip()
    if isinstance(layer, QgsRasterLayer):
        if field:
            run.monitor.warn(f"{name}_FIELD is not used, because {name} is a raster.")
        return RasterSurface(run.raster(name))
    if layer is None or layer.geometryType() != QgsWkbTypes.GeometryType.PolygonGeometry:
        raise InputError(
            f"{name} cannot be opened as a raster or as polygons. Give points as STATIONS; in a file with several "
            "layers, name one, as in maps.gpkg|layername=zones."
        )
    path = layer.source().partition("|")[0]
    label = os.path.basename(path) if os.path.isfile(path) else layer.name()
    zones = zone_surface(read_regions(run, name), label, field=field, monitor=run.monitor)
    titled = re.match(r"Zones of (\w+)", layer.metadata().title())  # older zone layers have no field quantity
    return replace(zones, quantity=titled[1]) if titled and not zones.quantity else zones
