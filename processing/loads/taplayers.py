"""The table of taps as a layer, and results on its geometries."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from qgis.core import QgsFeatureRequest, QgsGeometry, QgsWkbTypes

from ...algorithms import columns
from ...algorithms.loads.pressures import Taps
from .. import styles
from ..layers import Features
from ..presentation import Product

if TYPE_CHECKING:
    from ..run import Run


class TapLayer:
    """Without TAPS, or without geometries in it, results are plain tables."""

    def __init__(self, run: Run) -> None:
        self._features = run.features("TAPS") if run.given("TAPS") else None
        self.taps = Taps() if self._features is None else Taps.of(_with_centres(self._features))

    def product(self, title: str, table: pd.DataFrame, field: str) -> Product:
        """Each row gets the geometries of its tap, or of its panel's taps, and is coloured by ``field``."""
        source = self._features
        if source is None or source.geometries is None:
            return Product(title, None, Features(table))
        shapes = {}
        for name in table.tap.unique():
            parts = [source.geometries[row] for row in self.taps.rows_of(name)]
            shapes[name] = QgsGeometry.collectGeometry([part for part in parts if not part.isNull()])
        features = Features(
            table, [shapes[tap] for tap in table.tap], QgsWkbTypes.multiType(source.wkb_type), source.crs
        )
        return Product(title, _signed(field, float(np.nanmax([*table[field].abs(), 0.01]))), features)


def _with_centres(features: Features) -> pd.DataFrame:
    """x and y come from the geometries, in the layer's units, unless the table has them."""
    table = features.frame
    if features.geometries is None or columns.find(table.columns, ("x",)) or columns.find(table.columns, ("y",)):
        return table
    centres = [None if own.isEmpty() else own.centroid().asPoint() for own in features.geometries]
    x, y = np.array([(np.nan, np.nan) if at is None else (at.x(), at.y()) for at in centres]).T
    return table.assign(x=x, y=y)


def _signed(field: str, reach: float) -> styles.Style:
    """Suction is blue, and pressure red."""
    step = float(f"{reach / 4:.1g}")
    limits = [round(step * at, 6) for at in (-3, -2, -1, 0, 1, 2, 3)]

    def style(layer: Any) -> None:
        kinds = QgsWkbTypes.GeometryType
        if symbol := {kinds.PointGeometry: styles.marker, kinds.PolygonGeometry: styles.fill}.get(layer.geometryType()):
            renderer = styles.graduated(f'"{field}"', limits, styles.DIVERGING, symbol)
            renderer.setOrderBy(
                QgsFeatureRequest.OrderBy([QgsFeatureRequest.OrderByClause(f'abs("{field}")', True, True)])
            )
            renderer.setOrderByEnabled(True)  # of a tap's rows, the largest is drawn on top
            layer.setRenderer(renderer)

    return style
