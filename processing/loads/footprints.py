"""The long axes of a layer's geometries."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from qgis.core import QgsWkbTypes

from ...algorithms.errors import InputError
from ...algorithms.geodesy import WGS84, reproject
from ...algorithms.loads.risk import long_axes
from ..layers import Features
from ..run import wkt

if TYPE_CHECKING:
    from ..run import Run

# Where the points start in the WKB of a hull: a line, or a polygon of one ring.
_HEADERS = {QgsWkbTypes.Type.LineString: 9, QgsWkbTypes.Type.Polygon: 13}
_BATCH = 2000


def axes_of(features: Features, run: Run) -> tuple[np.ndarray, np.ndarray]:
    """As ``long_axes`` gives them. A hull takes in all parts, and needs no valid polygon."""
    if (
        features.geometries is None
        or QgsWkbTypes.geometryType(features.wkb_type) == QgsWkbTypes.GeometryType.PointGeometry
    ):
        raise InputError("LONG_AXIS needs polygons or lines. Turn it off, and give a field of orientations.")
    if not features.crs.isValid():
        raise InputError("ASSETS has no CRS, so north is not known. Set it in the layer's properties.")
    rings = []
    for row, geometry in enumerate(features.geometries):
        if row % _BATCH == 0:
            run.monitor.progress(0)
        hull = geometry.convexHull()
        if not hull.isNull():
            hull.get().dropZValue()
            hull.get().dropMValue()
        start = _HEADERS.get(hull.wkbType())
        rings.append(hull.asWkb().data()[start:] if start else b"")
    x, y = np.frombuffer(b"".join(rings), float).reshape(-1, 2).T
    return long_axes(*reproject(wkt(features.crs), WGS84, x, y), np.array([len(ring) // 16 for ring in rings]))
