"""The style of a layer of risks."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsGraduatedSymbolRenderer, QgsLineSymbol, QgsRendererRange, QgsWkbTypes
from qgis.PyQt.QtGui import QColor

from .. import styles

_POWERS = range(-7, -1)


def risk_style(layer: Any) -> None:
    """The yearly probability in powers of ten, and grey where there is none."""

    def symbol(colour: Any) -> Any:
        if layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry:
            return styles.fill(colour, colour.darker(130).name())  # so that small footprints still show their colour
        if layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry:
            return QgsLineSymbol.createSimple({"color": colour.name(), "width": "0.8"})
        return styles.marker(colour)

    edges, ramp = [0, *(10.0**power for power in _POWERS), 1], styles.colour_ramp(styles.WIND)
    labels = [f"up to 1e{_POWERS[0]} a year", *(f"1e{a} to 1e{a + 1}" for a in _POWERS[:-1]), f"above 1e{_POWERS[-1]}"]
    ranges = [
        QgsRendererRange(low, high, symbol(ramp.color(number / len(_POWERS))), label)
        for number, (low, high, label) in enumerate(zip(edges, edges[1:], labels))
    ]
    missing = QgsRendererRange(-2, -1, symbol(QColor("#b0b0b0")), "No value (see its status)")
    layer.setRenderer(QgsGraduatedSymbolRenderer('coalesce("p_year", -1.5)', [*ranges, missing]))
