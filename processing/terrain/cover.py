"""The land-cover inputs that several algorithms share."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterMapLayer,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsWkbTypes,
)

from ...algorithms.errors import InputError
from .. import parameters as p
from ..values import map_layer

if TYPE_CHECKING:
    from ...algorithms.raster import Raster
    from ...algorithms.terrain.landcover import RoughnessTable
    from ..run import Run

# Each choice, with its name in RoughnessTable.preset.
PRESETS = {
    "CORINE, Gatey 2011": "gatey",
    "ESA WorldCover": "worldcover",
    "Values are z0 (m)": "z0",
    "CORINE, Silva 2007": "silva",
    "CORINE, Silva 2007, lowest": "silva_low",
    "CORINE, Silva 2007, highest": "silva_high",
    "CORINE, DTU": "dtu",
    "CORINE, TA Luft": "ta_luft",
}
POLYGON_CELL = 25.0  # m: a quarter of CORINE's narrowest feature


def parameters() -> list[Any]:
    """LANDCOVER, and then what says how to read it."""
    kinds = [QgsProcessing.SourceType.TypeRaster, p.POLYGONS]
    definitions = [
        p.helped(
            QgsProcessingParameterMapLayer("LANDCOVER", "Land cover", types=kinds),
            "A raster or polygons, reaching 10 km or more beyond the sites: CORINE, or what the preset says.",
        ),
        p.choice(
            "PRESET",
            "Land-cover legend and roughness",
            list(PRESETS),
            "What the land cover's values mean, and whose z0 each class gets. The tables of Silva, DTU and TA Luft are "
            "second-hand. WorldCover's classes take Gatey's z0 for the nearest CORINE class.",
        ),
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
                "The fields code and z0 (m), for every class in the land cover. It takes the place of the preset.",
                optional=True,
            ),
            p.text(
                "COVER_FIELD",
                "Field of land-cover polygons",
                None,
                "Holds the class or z0. By default, the one with a name like CODE_18, code, class or z0.",
            ),
            p.number(
                "COVER_CELL_SIZE",
                "Cell size for land-cover polygons (m)",
                POLYGON_CELL,
                5,
                1000,
                "Polygons are read as a raster with cells of this size.",
                0,
            ),
        ),
    ]
    for definition in definitions:
        if definition.name() in ("PRESET", "COVER_CELL_SIZE"):  # a saved model that lacks them must stay valid
            definition.setFlags(definition.flags() | definition.Flag.FlagOptional)
    return definitions


def open_cover(run: Run) -> tuple[Raster, RoughnessTable, bool]:
    """The raster, open until the run ends, its table, and whether nodata is sea."""
    table = _table(run)
    return open_layer(run), table, run.switch("NODATA_IS_SEA")


def open_layer(run: Run) -> Raster:
    """LANDCOVER as a raster. A CRS that was set on the layer comes before the file's."""
    from .polygoncover import polygon_cover

    layer = map_layer(run.algorithm, "LANDCOVER", run.parameters, run.context)
    if isinstance(layer, QgsRasterLayer):
        return run.raster("LANDCOVER")
    name = _name(layer)
    if layer is None or layer.geometryType() != QgsWkbTypes.GeometryType.PolygonGeometry:
        raise InputError(
            f"LANDCOVER ({name}) cannot be opened as a raster or as polygons. Give land cover; in a file with several "
            "layers, name one, as in cover.gpkg|layername=clc."
        )
    field = run.text("COVER_FIELD").strip() if run.given("COVER_FIELD") else ""
    cell_size = run.number("COVER_CELL_SIZE") if run.given("COVER_CELL_SIZE") else POLYGON_CELL
    return polygon_cover(run, layer, name, field, cell_size, _preset(run) == "z0")


def _name(layer: Any) -> str:
    if layer is None:
        return "the given layer"
    path = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path")
    return os.path.basename(path) if isinstance(path, str) and os.path.isfile(path) else str(layer.name())


def _preset(run: Run) -> str:
    return PRESETS[run.choice("PRESET")] if run.given("PRESET") else "gatey"


def _table(run: Run) -> RoughnessTable:
    from ...algorithms.terrain.landcover import SMOOTH_WATER, RoughnessTable

    preset = _preset(run)
    if run.given("TABLE"):
        if preset != "gatey":
            raise InputError(
                f"Both a roughness table (TABLE) and the PRESET '{run.choice('PRESET')}' are given. Keep one."
            )
        return RoughnessTable.from_table(run.features("TABLE").frame)
    if preset == "ta_luft":
        run.monitor.warn(
            "TA Luft's table is meant for dispersion, and gives the sea a z0 of 0.1 m: it understates winds from the "
            "water. Near a coast or a lake, choose another PRESET."
        )
    elif preset == "worldcover":
        run.monitor.info("Each WorldCover class takes Gatey's z0 for the nearest CORINE class.")
    elif preset in ("z0", "dtu", "silva_low", "silva_high"):
        run.monitor.info(f"A z0 of 0 is taken as water, with {SMOOTH_WATER:g} m.")
    return RoughnessTable.preset(preset)
