"""Layer styles. Each function returns a function that styles a layer."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Any

from qgis.core import (
    QgsBasicNumericFormat,
    QgsCategorizedSymbolRenderer,
    QgsColorRampLegendNodeSettings,
    QgsColorRampShader,
    QgsFeatureRequest,
    QgsFillSymbol,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsGraduatedSymbolRenderer,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsRasterShader,
    QgsRendererCategory,
    QgsRendererRange,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
    QgsSymbolLayer,
    QgsTextBufferSettings,
    QgsTextFormat,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

Style = Callable[[Any], None]

WIND = ("#fff6c9", "#fdc468", "#ee7d42", "#bf3a4b", "#68205f")
ERROR = ("#f4f8fb", "#9fc1dc", "#27507f")
_ROUGHNESS = ("#b9dcf0", "#f3efc0", "#d3d583", "#7fa95a", "#2e5e3a")
DIVERGING = ("#2b6a9e", "#f4f4f0", "#b5342e")
_OUTLINE = "#303030"
SPEED = " m/s"
ROSE_MARGIN = 6.0  # mm from a point to the edge of its rose


def unit_of(quantity: str, exposure: str) -> str:
    """For a legend. v50 may be snow or heat too: only speeds say whether they are corrected for exposure."""
    return SPEED if exposure and re.fullmatch(r"v[\d_]+(lo|hi|se)?", quantity) else ""


def colour_ramp(colours: Sequence[str]) -> Any:
    stops = [QgsGradientStop(at / (len(colours) - 1), QColor(colour)) for at, colour in enumerate(colours)]
    return QgsGradientColorRamp(QColor(colours[0]), QColor(colours[-1]), False, stops[1:-1])


def marker(colour: Any, shape: str = "circle", size: float = 2.6) -> Any:
    properties = {"name": shape, "color": QColor(colour).name(), "outline_color": _OUTLINE, "size": str(size)}
    return QgsMarkerSymbol.createSimple({**properties, "outline_width": "0.25"})


def fill(colour: Any, outline: str = _OUTLINE, width: float = 0.2) -> Any:
    return QgsFillSymbol.createSimple({"color": colour.name(), "outline_color": outline, "outline_width": str(width)})


def add_labels(layer: Any, expression: str, distance: float = 1.5) -> None:
    halo, text, settings = QgsTextBufferSettings(), QgsTextFormat(), QgsPalLayerSettings()
    halo.setEnabled(True)
    halo.setSize(0.7)
    text.setSize(8)
    text.setBuffer(halo)
    settings.fieldName, settings.isExpression, settings.dist = expression, True, distance
    settings.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


def graduated(
    expression: str, limits: Sequence[float], colours: Sequence[str], symbol: Callable[[Any], Any], unit: str = ""
) -> Any:
    """Classes between ``limits``, and an open one at each end."""
    edges, ramp = [-1e9, *limits, 1e9], colour_ramp(colours)
    labels = [f"up to {limits[0]:g}", *(f"{a:g} to {b:g}" for a, b in zip(limits, limits[1:])), f"above {limits[-1]:g}"]
    return QgsGraduatedSymbolRenderer(
        expression,
        [
            QgsRendererRange(low, high, symbol(ramp.color(number / len(limits))), label + unit)
            for number, (low, high, label) in enumerate(zip(edges, edges[1:], labels))
        ],
    )


def stations(label: str | None = '"station"', used: str = "Station", distance: float = 1.5) -> Style:
    """Points, crossed out where the status is not 'ok'. ``label`` is an expression."""

    def style(layer: Any) -> None:
        if layer.geometryType() != QgsWkbTypes.GeometryType.PointGeometry:
            return
        categories = [
            QgsRendererCategory("ok", marker("white"), used),
            QgsRendererCategory("other", marker("#909090", "cross2"), "Not used (see its status)"),
        ]
        layer.setRenderer(QgsCategorizedSymbolRenderer("if(\"status\" = 'ok', 'ok', 'other')", categories))
        if label:
            add_labels(layer, label, distance)

    return style


def fits(level: str) -> Style:
    if_fitted = f"coalesce('\\n' || format_number(\"{level}\", 1), '')"
    return stations(f"coalesce(\"station\", '') || {if_fitted}", f"Station, with its {level}")


def flagged(layer: Any) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(marker("#d7301f", "triangle", 3.2)))


def breaks(layer: Any) -> None:
    kinds = [("break", "#f0a030", "Break"), ("knots", "#d7301f", "Knots error")]
    categories = [QgsRendererCategory(kind, marker(colour, "diamond", 3.6), label) for kind, colour, label in kinds]
    layer.setRenderer(QgsCategorizedSymbolRenderer("kind", categories))
    add_labels(layer, 'left("time", 7) || \': \' || format_number("ratio", 2)')


def roughness(layer: Any) -> None:
    limits = (0.005, 0.02, 0.04, 0.08, 0.2, 0.5)
    renderer = graduated("z0", limits, _ROUGHNESS, lambda colour: fill(colour, "255,255,255,120", 0.05))
    # Inner rings last, or each station's would be hidden by its neighbours' outer ones.
    renderer.setOrderBy(QgsFeatureRequest.OrderBy([QgsFeatureRequest.OrderByClause("r_outer", False)]))
    renderer.setOrderByEnabled(True)
    layer.setRenderer(renderer)


def factors(layer: Any) -> None:
    rose(layer, "factor", (0.75, 0.85, 0.95, 1.05, 1.15, 1.25), DIVERGING)


def gust_roughness(layer: Any) -> None:
    rose(layer, "z0", (0.003, 0.03, 0.1, 0.3), WIND)


def direction_factors(layer: Any) -> None:
    rose(layer, "factor", (0.6, 0.7, 0.8, 0.9), WIND)


def season_factors(layer: Any) -> None:
    """As on a clock, with December at the top."""
    rose(layer, "factor", (0.6, 0.7, 0.8, 0.9), WIND, "month * 30")


def parents(layer: Any) -> None:
    rose(layer, "c", (3, 5, 7, 9), WIND, unit=f"{SPEED} (Weibull c)")


def outliers(layer: Any) -> None:
    if layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry:
        kinds = [(0, marker("white", size=1.6), "Other values"), (1, marker("#d7301f", "triangle", 3.2), "Outlier")]
        renderer = QgsCategorizedSymbolRenderer("outlier", [QgsRendererCategory(*kind) for kind in kinds])
        renderer.setOrderBy(QgsFeatureRequest.OrderBy([QgsFeatureRequest.OrderByClause("outlier", True)]))
        renderer.setOrderByEnabled(True)
        layer.setRenderer(renderer)


def rose(
    layer: Any, field: str, limits: Sequence[float], colours: Sequence[str], bearing: str = "sector", unit: str = ""
) -> None:
    """A mark towards each sector, coloured by a field. A row without a sector lies in the middle."""

    def petal(colour: Any) -> Any:
        symbol = marker(colour, "circle", 2.4)
        towards = QgsProperty.fromExpression(f"array(4.6 * sin(radians({bearing})), -4.6 * cos(radians({bearing})))")
        symbol.symbolLayer(0).setDataDefinedProperty(QgsSymbolLayer.Property.PropertyOffset, towards)
        return symbol

    layer.setRenderer(graduated(field, limits, colours, petal, unit))


def validation(layer: Any, unit: str = "") -> None:
    layer.setRenderer(graduated('"observed" - "left_out"', (-3, -1, 1, 3), DIVERGING, marker, unit))


def zones(values: Sequence[float], unit: str = "") -> Style:
    def style(layer: Any) -> None:
        ramp = colour_ramp(WIND)
        categories = [
            QgsRendererCategory(value, fill(ramp.color((number + 0.5) / len(values))), f"{value:g}{unit}")
            for number, value in enumerate(values)
        ]
        layer.setRenderer(QgsCategorizedSymbolRenderer("v_ref", categories))
        layer.setOpacity(0.75)  # older QGIS may load the zones above the stations

    return style


def surface(low: float, high: float, colours: Sequence[str], unit: str = "") -> Style:
    def style(layer: Any) -> None:
        top = max(high, low + 0.01)
        ramp = QgsColorRampShader(low, top, colour_ramp(colours))
        levels = [low + (top - low) * at / (len(colours) - 1) for at in range(len(colours))]
        ramp.setColorRampItemList(
            [QgsColorRampShader.ColorRampItem(at, QColor(colour), f"{at:.1f}") for at, colour in zip(levels, colours)]
        )
        legend, digits = QgsColorRampLegendNodeSettings(), QgsBasicNumericFormat()
        digits.setNumberDecimalPlaces(2)
        legend.setNumericFormat(digits)
        legend.setSuffix(unit)
        ramp.setLegendSettings(legend)
        shader = QgsRasterShader(low, top)
        shader.setRasterShaderFunction(ramp)
        renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
        renderer.setClassificationMin(low)
        renderer.setClassificationMax(top)
        layer.setRenderer(renderer)

    return style
