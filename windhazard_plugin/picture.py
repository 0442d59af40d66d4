"""The demo's QGIS project, and the picture of its print layout."""

from __future__ import annotations

import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsFillSymbol,
    QgsLayoutExporter,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemScaleBar,
    QgsLayoutSize,
    QgsPalettedRasterRenderer,
    QgsPrintLayout,
    QgsProject,
    QgsRasterLayer,
    QgsReferencedRectangle,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF, QSize
from qgis.PyQt.QtGui import QColor, QFont

from ..algorithms.errors import OutputError
from ..algorithms.simulation.island import SEA

_VISIBLE = ("ZONES", "FITS")
_WIDTH, _MAP_WIDTH, _MARGIN, _TOP = 280, 200, 6, 24  # mm


def write_project_and_picture(files: Mapping[str, Path], folder: Path, simulated_cover: Path | None, note: str) -> None:
    """``files`` are windmap's outputs by name, bottom layer first. ``simulated_cover`` labels all as simulated."""
    with tempfile.TemporaryDirectory() as profile:
        application = QgsApplication([], False, profile)
        application.initQgis()
        _write(files, folder, simulated_cover, note)
        application.exitQgis()


def _write(files: Mapping[str, Path], folder: Path, simulated_cover: Path | None, note: str) -> None:
    project = QgsProject()
    layers = {name: _open(path, "Simulated: " * bool(simulated_cover)) for name, path in files.items()}
    coast = _simulated_sea(simulated_cover) if simulated_cover else _borders()
    order = list(layers.values())
    order.insert(list(layers).index("ZONES") + 1, coast)
    shown = [coast, *(layers[name] for name in _VISIBLE)]
    for layer in order:
        project.addMapLayer(layer, False)
        node = project.layerTreeRoot().insertLayer(0, layer)
        node.setItemVisibilityChecked(layer in shown)
    layers["ZONES"].setOpacity(1)
    area = layers["MAP"]
    project.setCrs(area.crs())
    project.viewSettings().setDefaultViewExtent(QgsReferencedRectangle(area.extent(), area.crs()))
    project.setTitle("Wind map of a simulated island (not real data)" if simulated_cover else "Wind map")

    if "ROUGHNESS" in layers:
        subtitle = "10-minute mean at 10 m over open country (z0 = 0.05 m), m/s. Each zone takes its upper limit."
    else:
        subtitle = "Uncorrected for exposure: speeds in m/s at each anemometer's own height and surroundings."
    layout = _layout(project, [layers["FITS"], coast, layers["ZONES"]], area, subtitle, note)
    project.layoutManager().addLayout(layout)
    picture = QgsLayoutExporter(layout).renderPageToImage(0, QSize(), 120)
    if not picture.save(str(folder / "windmap.png")) or not project.write(str(folder / "windmap.qgz")):
        raise OutputError(f"Cannot write the picture and the project in {folder}. Check its free space.")
    project.clear()


def _open(path: Path, prefix: str) -> Any:
    """With the style and the title that are stored in the file."""
    layer = QgsRasterLayer(str(path)) if path.suffix == ".tif" else QgsVectorLayer(str(path))
    if path.suffix == ".tif":
        layer.loadDefaultMetadata()
    layer.setName(prefix + layer.metadata().title())
    return layer


def _borders() -> Any:
    world = Path(QgsApplication.pkgDataPath(), "resources", "data", "world_map.gpkg")
    layer = QgsVectorLayer(f"{world}|layername=countries", "Coasts and borders")
    outline = {"style": "no", "outline_color": "#40566b", "outline_width": "0.3"}
    layer.setRenderer(QgsSingleSymbolRenderer(QgsFillSymbol.createSimple(outline)))
    return layer


def _simulated_sea(cover: Path) -> Any:
    layer = QgsRasterLayer(str(cover), "Simulated: land cover")
    sea = QgsPalettedRasterRenderer.Class(SEA, QColor(214, 230, 242), "Sea")
    layer.setRenderer(QgsPalettedRasterRenderer(layer.dataProvider(), 1, [sea]))
    return layer


def _layout(project: Any, layers: list[Any], area: Any, subtitle: str, note: str) -> Any:
    extent = area.extent()
    height = min(max(_MAP_WIDTH * extent.height() / extent.width(), 90), 220)
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.setName("Wind map")
    layout.pageCollection().page(0).setPageSize(QgsLayoutSize(_WIDTH, _TOP + height + 18))

    def place(item: Any, x: float, y: float, width: float, tall: float) -> Any:
        layout.addLayoutItem(item)
        item.attemptSetSceneRect(QRectF(x, y, width, tall))
        return item

    for text, y, size in ((project.title(), 4, 16), (subtitle, 14, 10), (note, _TOP + height + 4, 9)):
        label = place(QgsLayoutItemLabel(layout), _MARGIN, y, _WIDTH - 2 * _MARGIN, 10)
        label.setText(text)
        label.setFont(QFont("DejaVu Sans", size))

    view = place(QgsLayoutItemMap(layout), _MARGIN, _TOP, _MAP_WIDTH, height)
    view.setCrs(area.crs())
    view.setLayers(layers)
    view.zoomToExtent(extent)
    view.setFrameEnabled(True)

    legend = place(QgsLayoutItemLegend(layout), _MAP_WIDTH + _MARGIN + 1, _TOP, 70, 60)
    legend.setAutoUpdateModel(False)
    legend.setWrapString(": ")
    legend.model().rootGroup().removeAllChildren()
    for layer in (layers[-1], layers[0]):
        legend.model().rootGroup().addLayer(layer)

    scale = place(QgsLayoutItemScaleBar(layout), _MARGIN + 2, _TOP + height - 15, 40, 10)
    scale.setLinkedMap(view)
    scale.setStyle("Line Ticks Up")
    scale.applyDefaultSize(scale.guessUnits())
    scale.setNumberOfSegmentsLeft(0)
    return layout
