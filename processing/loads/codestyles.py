"""Styles of the layers of design codes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from qgis.core import QgsPalettedRasterRenderer, QgsProperty, QgsRendererRange, QgsSymbol, QgsSymbolLayer, QgsWkbTypes
from qgis.PyQt.QtGui import QColor

from .. import styles

PRESSURES = (600, 800, 1000, 1250, 1500, 2000, 3000)  # Pa
SNOW_LOADS = (0.6, 1, 1.5, 2.5, 4, 6)  # kN/m²
ERRORS = (-20, -10, -3, 3, 10, 20)  # %
KINDS = ("#7dbbe0", "#7fc79a", "#f2dc8a", "#f0a868", "#b7a6e0", "#e79cc2", "#b5d167", "#d9665f", "#5f7fc9")
_FLAGGED = "#00a0e0"


def by_value(field: str, limits: Sequence[float], colours: Sequence[str]) -> styles.Style:
    """A blue outline marks a status other than 'ok'. A site without a value is grey."""

    def style(layer: Any) -> None:
        kinds, kind = QgsWkbTypes.GeometryType, layer.geometryType()

        def symbol(colour: Any) -> Any:
            if kind == kinds.LineGeometry:
                line = QgsSymbol.defaultSymbol(kind)
                line.setColor(colour)
                return line
            made = styles.fill(colour, width=0.1) if kind == kinds.PolygonGeometry else styles.marker(colour)
            for key, choices in (
                (QgsSymbolLayer.Property.PropertyStrokeColor, f"'#303030', '{_FLAGGED}'"),
                (QgsSymbolLayer.Property.PropertyStrokeWidth, "0.1, 0.5"),
            ):
                own = QgsProperty.fromExpression(f"if(\"status\" = 'ok', {choices})")
                made.symbolLayer(0).setDataDefinedProperty(key, own)
            return made

        renderer = styles.graduated(f'coalesce("{field}", -2e9)', limits, colours, symbol)
        renderer.addClassRange(QgsRendererRange(-3e9, -1.5e9, symbol(QColor("#b0b0b0")), "No value (see its status)"))
        layer.setRenderer(renderer)

    return style


def classes(values: Mapping[str, int], colours: Sequence[str] = KINDS) -> styles.Style:
    def style(layer: Any) -> None:
        entries = [
            QgsPalettedRasterRenderer.Class(value, QColor(colours[place % len(colours)]), name)
            for place, (name, value) in enumerate(values.items())
        ]
        layer.setRenderer(QgsPalettedRasterRenderer(layer.dataProvider(), 1, entries))

    return style
