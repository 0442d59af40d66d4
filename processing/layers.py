"""QGIS features to pandas tables, and back."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsLineString,
    QgsProcessingFeatureSource,
    QgsWkbTypes,
)

from ..algorithms import columns, outlines
from ..algorithms.errors import InputError
from ..algorithms.geodesy import WGS84
from ..algorithms.monitor import Monitor
from . import fields
from .geometries import Geometries

_BATCH = 2000


@dataclass(frozen=True, eq=False)
class Features:
    """A table with, unless ``geometries`` is None, a ``QgsGeometry`` for each row."""

    frame: pd.DataFrame
    geometries: Sequence[Any] | None = None
    wkb_type: Any = QgsWkbTypes.Type.NoGeometry
    crs: Any = None

    @classmethod
    def points(cls, frame: pd.DataFrame) -> Features:
        """Points from the columns lon and lat."""
        wkbs = outlines.points(*(frame[name].to_numpy(dtype=float, na_value=np.nan) for name in ("lon", "lat")))
        return cls.shapes(frame, wkbs, QgsWkbTypes.Type.Point, QgsCoordinateReferenceSystem(WGS84))

    def derived(self, frame: pd.DataFrame) -> Features:
        """A table whose index names rows of this one, with their geometries; or else with points from lon and lat."""
        frame = frame.copy(deep=False)
        frame.attrs = {**self.frame.attrs, **frame.attrs}
        if self.geometries is not None:
            return Features(frame, Geometries.of(self.geometries).take(frame.index), self.wkb_type, self.crs)
        if "lon" not in frame or "lat" not in frame:
            return Features(frame)
        return Features.points(frame.assign(**dict(zip(("lon", "lat"), columns.positions(frame, "the input")))))

    @classmethod
    def shapes(cls, frame: pd.DataFrame, wkbs: Sequence[bytes | None], wkb_type: Any, crs: Any) -> Features:
        return cls(frame, Geometries(wkbs), wkb_type, crs)

    @classmethod
    def read(cls, source: Any, monitor: Monitor) -> Features:
        values: list[Any] = []  # flat, since a list for each row keeps the garbage collector busy
        wkbs: list[bytes] = []
        unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        count = max(source.featureCount(), 1)
        for feature in source.getFeatures(QgsFeatureRequest(), unchecked):
            if len(wkbs) % _BATCH == 0:
                monitor.progress(min(len(wkbs) / count, 1))
            values += feature.attributes()
            wkbs.append(feature.geometry().asWkb().data())
        names, kinds = source.fields().names(), [fields.kind_of_field(field) for field in source.fields()]
        frame = fields.frame(names, kinds, (values[at :: len(names)] for at in range(len(names))), len(wkbs))
        if source.wkbType() == QgsWkbTypes.Type.NoGeometry:
            return cls(frame)
        return cls.shapes(frame, wkbs, source.wkbType(), source.sourceCrs())

    def located(self, what: str, transform_context: Any) -> pd.DataFrame:
        """The table with WGS 84 ``lon`` and ``lat`` from the geometries' centres, if it has geometries."""
        geometries = Geometries.of(self.geometries or ())
        if not any(geometries.wkbs):
            return self.frame
        if not self.crs.isValid():
            raise InputError(f"{what} has no CRS. Set it in the layer's properties, or with Assign projection.")
        to_wgs84 = QgsCoordinateTransform(self.crs, QgsCoordinateReferenceSystem(WGS84), transform_context)
        if not to_wgs84.isValid():
            raise InputError(f"{what} has no CRS that can be placed on the Earth. Assign its real CRS.")
        positions = geometries.centroids()
        placed = ~np.isnan(positions).any(axis=1)
        try:
            positions[placed] = _transformed(positions[placed], to_wgs84)
        except QgsCsException as error:
            raise InputError(f"{what} has a point outside its own CRS. Assign its real CRS.") from error
        others = [columns.key(name) not in columns.LONGITUDE + columns.LATITUDE for name in self.frame.columns]
        return self.frame.loc[:, others].assign(lon=positions[:, 0], lat=positions[:, 1])

    @cached_property
    def kinds(self) -> list[str]:
        """Each column's type of field, by Qt's name for it."""
        earlier = self.frame.attrs.get(fields.KINDS, {})
        return [fields.kind_of_column(cells, earlier.get(name, "")) for name, cells in self.frame.items()]

    @cached_property
    def names(self) -> list[str]:
        """The fields' names. Files ignore letter case, so of two alike the earlier, the user's, gets a number."""
        names: list[str] = []
        taken = {str(name).lower() for name in self.frame.columns}
        for name in map(str, self.frame.columns[::-1]):
            names.append(unused(name, taken) if name.lower() in map(str.lower, names) else name)
            taken.add(names[-1].lower())
        return names[::-1]

    def fields(self) -> Any:
        found = QgsFields()
        for name, kind in zip(self.names, self.kinds):
            found.append(fields.field(name, kind))
        return found

    def batches(self, monitor: Monitor) -> Iterator[list[Any]]:
        layout = self.fields()
        for start in monitor.each(range(0, len(self.frame), _BATCH)):
            part = self.frame.iloc[start : start + _BATCH]
            values = [fields.for_qgis(cells, kind) for (_, cells), kind in zip(part.items(), self.kinds)]
            batch = []
            for row, *attributes in zip(range(start, start + len(part)), *values):
                feature = QgsFeature(layout)
                feature.setAttributes(attributes)
                if self.geometries is not None:
                    feature.setGeometry(self.geometries[row])
                batch.append(feature)
            yield batch


def unused(name: str, taken: set[str]) -> str:
    """``name`` or, if ``taken`` has it in lower case, the first of name_1, name_2, ... that is free."""
    options = (f"{name}_{number}" if number else name for number in range(len(taken) + 1))
    return next(option for option in options if option.lower() not in taken)


def _transformed(points: np.ndarray, transform: Any) -> np.ndarray:
    """As one line, which QGIS transforms in one call. It then hides failures, so those are tried again alone."""
    if not len(points):
        return points
    line = QgsLineString(points[:, 0].tolist(), points[:, 1].tolist())
    line.transform(transform)
    result = np.frombuffer(line.asWkb().data(), float, offset=9).reshape(-1, 2).copy()
    for row in np.flatnonzero(~np.isfinite(result).all(axis=1)):
        point = transform.transform(*points[row].tolist())
        result[row] = point.x(), point.y()
    if not np.isfinite(result).all():
        raise QgsCsException("not finite")
    return result
