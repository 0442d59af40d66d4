"""Styles for zones with altitude laws, and for the flags of their map."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import QgsCategorizedSymbolRenderer, QgsPalettedRasterRenderer, QgsRendererCategory
from qgis.PyQt.QtGui import QColor

from .. import styles


def zones(
    names: Sequence[str], levels: Sequence[float], labels: Sequence[str], beside: Sequence[float] = ()
) -> styles.Style:
    """A class for each zone, coloured by its value at sea level. ``beside`` are another layer's, to share a scale."""

    def style(layer: Any) -> None:
        ramp, low = styles.colour_ramp(styles.WIND), min([*levels, *beside])
        span = max([*levels, *beside]) - low
        categories = [
            QgsRendererCategory(name, styles.fill(ramp.color(0.05 + 0.85 * (level - low) / (span or 1))), label)
            for name, level, label in zip(names, levels, labels)
        ]
        layer.setRenderer(QgsCategorizedSymbolRenderer("zone", categories))
        layer.setOpacity(0.75)

    return style


def flags(layer: Any) -> None:
    kinds = (("transparent", "Not flagged"), ("#f0a030", "Above the highest station"), ("#d7301f", "Above the limit"))
    classes = [QgsPalettedRasterRenderer.Class(at, QColor(colour), label) for at, (colour, label) in enumerate(kinds)]
    layer.setRenderer(QgsPalettedRasterRenderer(layer.dataProvider(), 1, classes))
    layer.renderer().setOpacity(0.6)  # it may lie on the map that it qualifies
