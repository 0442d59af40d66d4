"""Many geometries, kept as WKB. Points and polygons of one ring are measured together; others by QGIS, one by one."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from qgis.core import QgsGeometry

from ..algorithms import outlines


class Geometries(Sequence[Any]):
    """Reads as a list of ``QgsGeometry``. ``wkbs`` has b'' where a row has none."""

    def __init__(self, wkbs: Iterable[bytes | None]) -> None:
        self.wkbs: Sequence[bytes] = [wkb or b"" for wkb in wkbs]

    @classmethod
    def over(cls, wkbs: Sequence[bytes]) -> Geometries:
        """Without a copy, for WKB that is made as it is asked for."""
        geometries = cls(())
        geometries.wkbs = wkbs
        return geometries

    @classmethod
    def of(cls, geometries: Sequence[Any]) -> Geometries:
        return geometries if isinstance(geometries, cls) else cls(each.asWkb().data() for each in geometries)

    def __len__(self) -> int:
        return len(self.wkbs)

    def __getitem__(self, row: Any) -> Any:
        return Geometries(self.wkbs[row]) if isinstance(row, slice) else _geometry(self.wkbs[row])

    def __iter__(self) -> Iterator[Any]:
        return map(_geometry, self.wkbs)

    def take(self, rows: Iterable[int]) -> Geometries:
        return Geometries(self.wkbs[row] for row in rows)

    def boxes(self) -> np.ndarray:
        """Each row's least and greatest x, then y; NaN without a geometry or with an empty one."""
        boxes = outlines.boxes(self.wkbs)
        for row, geometry in self._unmeasured(boxes):
            box = geometry.boundingBox()
            boxes[row] = box.xMinimum(), box.xMaximum(), box.yMinimum(), box.yMaximum()
        return boxes

    def centroids(self) -> np.ndarray:
        """Each row's x and y; NaN without a geometry or with an empty one."""
        centres = outlines.centroids(self.wkbs)
        for row, geometry in self._unmeasured(centres):
            centre = geometry.centroid()
            point = geometry.boundingBox().center() if centre.isEmpty() else centre.asPoint()  # GEOS refuses open rings
            centres[row] = point.x(), point.y()
        boxes = self.boxes()
        low, high = boxes[:, ::2], boxes[:, 1::2]
        astray = ((centres < low) | (centres > high)).any(axis=1)  # a ring that crosses itself has almost no net area
        centres[astray] = ((low + high) / 2)[astray]
        return centres

    def _unmeasured(self, measures: np.ndarray) -> Iterator[tuple[int, Any]]:
        for row in np.flatnonzero(np.isnan(measures).any(axis=1)).tolist():
            if self.wkbs[row] and not (geometry := self[row]).isEmpty():
                yield row, geometry


def _geometry(wkb: bytes) -> Any:
    geometry = QgsGeometry()
    if wkb:
        geometry.fromWkb(wkb)
    return geometry
