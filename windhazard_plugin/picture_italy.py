"""The Italian demo's QGIS project and picture: the fitted zones on the left, and the code's on the right."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFillSymbol,
    QgsLegendStyle,
    QgsMemoryProviderUtils,
    QgsPalLayerSettings,
    QgsProject,
    QgsReferencedRectangle,
    QgsSingleSymbolRenderer,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QFont
from shapely import wkb

from ..algorithms.errors import OutputError
from ..algorithms.geodesy import WGS84
from ..algorithms.law_choices import WIND
from ..algorithms.laws import AltitudeLaw
from ..algorithms.loads.codes import code_zones, load_code
from ..algorithms.monitor import LOG
from ..algorithms.regions import Regions, polygons_of
from ..processing import styles
from ..processing.layers import Features
from ..processing.maps import law_styles
from . import picture

Side = tuple[pd.DataFrame, Sequence[AltitudeLaw]]
_WIDTH, _MAP_WIDTH, _MAP_HEIGHT, _MARGIN, _TOP = 280, 131, 140, 6, 33  # mm
_LEGEND_ROW = 5.2


def write_code_zones(name: str, provinces: Features, path: Path) -> pd.DataFrame:
    """The code's zones with the fields of their laws, so that Apply altitude laws can map them too."""
    code = load_code(name)
    shapes = [polygons_of(wkb.loads(bytes(geometry.asWkb()))) for geometry in provinces.geometries or ()]
    zones = code_zones(code, Regions(provinces.frame["name"].tolist(), shapes, WGS84))
    laws = [code.wind_laws[zone] for zone in zones.names]
    table = pd.DataFrame([(law.v_b0, law.a_0, law.k_a) for law in laws], columns=["v0", "a0", "ka"], dtype=float)
    table = table.assign(zone=zones.names, law=WIND, b=float("nan"), a_limit=float(code.max_altitude), code=code.name)
    kind = QgsWkbTypes.Type.MultiPolygon
    features = Features.shapes(table, [shape.wkb for shape in zones.shapes], kind, provinces.crs)
    layer = QgsMemoryProviderUtils.createMemoryLayer(path.stem, features.fields(), kind, provinces.crs)
    for batch in features.batches(LOG):
        layer.dataProvider().addFeatures(batch)
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = "GPKG"
    failed, message, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(layer, str(path), layer.transformContext(), options)
    if failed:
        raise OutputError(f"Cannot write {path}: {message}. Close it in other programs, or choose another folder.")
    return table


def write_project_and_picture(
    folder: Path, provinces: str, sides: Sequence[Side], mapped: bool, caveat: str, note: str
) -> None:
    """``sides`` are the table and the laws of the fitted zones, and of the code's."""
    project, crs = QgsProject(), QgsCoordinateReferenceSystem("EPSG:32632")
    name = sides[1][0].code[0]
    ours, theirs = picture.open_layer(folder / "zones.gpkg"), QgsVectorLayer(str(folder / "code_zones.gpkg"))
    theirs.setName(f"{name}: v_b, held above {sides[1][0].a_limit[0]:g} m")
    every_level = [law.v0 for _, laws in sides for law in laws]
    for layer, (table, laws) in zip((ours, theirs), sides):
        labels = [f"{zone}:  {law}" for zone, law in zip(table.zone, laws)]
        law_styles.zones(table.zone.tolist(), [law.v0 for law in laws], labels, every_level)(layer)
        layer.setOpacity(1)
        _number(layer, inside=layer is ours)
    borders, stations = _borders(provinces), picture.open_layer(folder / "validation.gpkg")
    at_stations = picture.open_layer(folder / "code_stations.gpkg")
    maps = [picture.open_layer(folder / file) for file in ("flags.tif", "map.tif") if mapped]
    for layer in (*maps, theirs, ours, borders, at_stations, stations):
        project.addMapLayer(layer, False)
        project.layerTreeRoot().insertLayer(0, layer).setItemVisibilityChecked(layer in (ours, borders, stations))
    extent = QgsCoordinateTransform(theirs.crs(), crs, project).transformBoundingBox(theirs.extent())
    extent.scale(1.04)
    project.setCrs(crs)
    project.viewSettings().setDefaultViewExtent(QgsReferencedRectangle(extent, crs))
    project.setTitle("Wind zones of Italy, from speeds not corrected for exposure")

    below = _TOP + _MAP_HEIGHT + 1
    bottom = below + 11 + _LEGEND_ROW * max(min(len(sides[0][1]), 20), 5)
    layout = picture.new_layout(project, "Italy", _WIDTH, bottom + 16)
    for text, y, size in ((project.title(), 4, 16), (caveat, 14, 10), (note, bottom + 5, 9)):
        picture.add_text(layout, text, (_MARGIN, y, _WIDTH - 2 * _MARGIN, 10), size)
    headings = ("Fitted to the stations (colours by the speed at sea level)", f"The nine zones of {name}")
    for column, (heading, layers) in enumerate(zip(headings, ([stations, borders, ours], [borders, theirs]))):
        x = _MARGIN + column * (_MAP_WIDTH + _MARGIN)
        picture.add_text(layout, heading, (x, _TOP - 6, _MAP_WIDTH, 6), 11)
        picture.add_map(layout, layers, crs, extent, (x, _TOP, _MAP_WIDTH, _MAP_HEIGHT))
    key = "Laws in m/s at the altitude a (m). A term such as (a - 500) counts only where it is above 0."
    picture.add_text(layout, key, (_MARGIN, bottom, _WIDTH - 2 * _MARGIN, 5), 9)
    for layer, x, columns in ((ours, _MARGIN, 1), (stations, 72, 1), (theirs, 2 * _MARGIN + _MAP_WIDTH, 2)):
        _tighten(picture.add_legend(layout, [layer], (x, below, 60, 30)), columns)
    picture.save(project, layout, folder, "italy")


def _number(zones: Any, inside: bool) -> None:
    styles.add_labels(zones, '"zone"')
    settings = zones.labeling().settings()
    text = settings.format()
    text.setSize(15)
    settings.setFormat(text)
    if inside:
        settings.placement = QgsPalLayerSettings.Placement.Horizontal
    zones.labeling().setSettings(settings)


def _borders(source: str) -> Any:
    layer = QgsVectorLayer(source, "Provinces")
    outline = {"style": "no", "outline_color": "60,60,60,70", "outline_width": "0.1"}
    layer.setRenderer(QgsSingleSymbolRenderer(QgsFillSymbol.createSimple(outline)))
    return layer


def _tighten(legend: Any, columns: int) -> None:
    legend.setColumnCount(columns)
    legend.setSplitLayer(True)
    legend.setBackgroundEnabled(False)
    legend.setSymbolHeight(3)
    legend.rstyle(QgsLegendStyle.Style.Symbol).setMargin(QgsLegendStyle.Side.Top, 1.6)
    for part in (QgsLegendStyle.Style.Subgroup, QgsLegendStyle.Style.SymbolLabel):
        legend.setStyleFont(part, QFont("DejaVu Sans", 8))
