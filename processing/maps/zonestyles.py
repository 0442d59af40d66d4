"""Styles of zones and of comparisons."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import QgsFillSymbol, QgsLineSymbol, QgsRendererCategory

from .. import styles

_STEPS = ("#8c9aa5", "#f2c14e", "#ee7d42", "#bf3a4b", "#68205f")


def zones(values: Sequence[float], unzoned: bool, unit: str = "") -> styles.Style:
    """With a hatched class for land that has no value, if there is any."""

    def style(layer: Any) -> None:
        styles.zones(values, unit)(layer)
        if unzoned:
            hatch = QgsFillSymbol.createSimple({"color": "#909090", "style": "b_diagonal", "outline_color": "#606060"})
            layer.renderer().addCategory(QgsRendererCategory("", hatch, "No value"))

    return style


def difference(low: float, high: float) -> styles.Style:
    """White is no difference."""
    reach = max(abs(low), abs(high), 0.01)
    return styles.surface(-reach, reach, styles.DIVERGING)


def residuals(layer: Any) -> None:
    layer.setRenderer(styles.graduated("difference", (-3, -1, 1, 3), styles.DIVERGING, styles.marker))


def borders(layer: Any) -> None:
    def line(colour: Any) -> Any:
        return QgsLineSymbol.createSimple({"color": colour.name(), "width": "0.8", "capstyle": "round"})

    layer.setRenderer(styles.graduated("max_step", (0.5, 1, 2, 4), _STEPS, line))
