"""The demo's QGIS project, and the picture of its print layout."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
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

Box = tuple[float, float, float, float]  # x, y, width and height on the page, mm

_VISIBLE = ("ZONES", "FITS")
_WIDTH, _MAP_WIDTH, _MARGIN, _TOP = 280, 200, 6, 24  # mm


def write_project_and_picture(files: Mapping[str, Path], folder: Path, simulated_cover: Path | None, note: str) -> None:
    """``files`` are windmap's outputs by name, bottom layer first. ``simulated_cover`` labels all as simulated."""
    with running_qgis():
        _write(files, folder, simulated_cover, note)


@contextmanager
def running_qgis() -> Iterator[None]:
    """In a profile of its own. No layer may outlive the block."""
    with tempfile.TemporaryDirectory() as profile:
        application = QgsApplication([], False, profile)
        application.initQgis()
        yield
        application.exitQgis()


def _write(files: Mapping[str, Path], folder: Path, simulated_cover: Path | None, note: str) -> None:
    project = QgsProject()
    layers = {name: open_layer(path, "Simulated: " * bool(simulated_cover)) for name, path in files.items()}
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
    save(project, layout, folder, "windmap")


def save(project: Any, layout: Any, folder: Path, name: str) -> None:
    """The project with its layout, and the layout's picture. The project is cleared."""
    project.layoutManager().addLayout(layout)
    picture = QgsLayoutExporter(layout).renderPageToImage(0, QSize(), 120)
    if not picture.save(str(folder / f"{name}.png")) or not project.write(str(folder / f"{name}.qgz")):
        raise OutputError(f"Cannot write the picture and the project in {folder}. Check its free space.")
    project.clear()


def open_layer(path: Path, prefix: str = "") -> Any:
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
    layout = new_layout(project, "Wind map", _WIDTH, _TOP + height + 18)
    for text, y, size in ((project.title(), 4, 16), (subtitle, 14, 10), (note, _TOP + height + 4, 9)):
        add_text(layout, text, (_MARGIN, y, _WIDTH - 2 * _MARGIN, 10), size)
    view = add_map(layout, layers, area.crs(), extent, (_MARGIN, _TOP, _MAP_WIDTH, height))
    add_legend(layout, (layers[-1], layers[0]), (_MAP_WIDTH + _MARGIN + 1, _TOP, 70, 60)).setWrapString(": ")

    scale = _place(layout, QgsLayoutItemScaleBar(layout), (_MARGIN + 2, _TOP + height - 15, 40, 10))
    scale.setLinkedMap(view)
    scale.setStyle("Line Ticks Up")
    scale.applyDefaultSize(scale.guessUnits())
    scale.setNumberOfSegmentsLeft(0)
    return layout


def new_layout(project: Any, name: str, width: float, height: float) -> Any:
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.setName(name)
    layout.pageCollection().page(0).setPageSize(QgsLayoutSize(width, height))
    return layout


def add_text(layout: Any, text: str, box: Box, size: int) -> None:
    label = _place(layout, QgsLayoutItemLabel(layout), box)
    label.setText(text)
    label.setFont(QFont("DejaVu Sans", size))


def add_map(layout: Any, layers: Sequence[Any], crs: Any, extent: Any, box: Box) -> Any:
    """``layers`` go from the top down."""
    view = _place(layout, QgsLayoutItemMap(layout), box)
    view.setCrs(crs)
    view.setLayers(list(layers))
    view.zoomToExtent(extent)
    view.setFrameEnabled(True)
    return view


def add_legend(layout: Any, layers: Sequence[Any], box: Box) -> Any:
    legend = _place(layout, QgsLayoutItemLegend(layout), box)
    legend.setAutoUpdateModel(False)
    legend.model().rootGroup().removeAllChildren()
    for layer in layers:
        legend.model().rootGroup().addLayer(layer)
    return legend


def _place(layout: Any, item: Any, box: Box) -> Any:
    layout.addLayoutItem(item)
    item.attemptSetSceneRect(QRectF(*box))
    return item
