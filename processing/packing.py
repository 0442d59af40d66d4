"""Features into a GeoPackage: QGIS lays out the empty layer, and the rows are loaded in bulk."""

from __future__ import annotations

import struct
from pathlib import Path
from typing import Any

import numpy as np

from ..algorithms import bulkload
from ..algorithms.monitor import Monitor
from . import direct, fields
from .geometries import Geometries
from .layers import Features, unused

_BATCH = 10_000
_STRAIGHT = {kind + dimensions for kind in range(1, 7) for dimensions in (0, 1000, 2000, 3000)}  # ISO's WKB types


def layer_options(features: Features) -> list[str]:
    """Names for the key and the geometry that leave the user's fields as they are."""
    taken = {name.lower() for name in features.names}
    key = "fid" if _own_ids(features) is not None else unused("fid", taken)
    return [f"FID={key}", f"GEOMETRY_NAME={unused('geom', taken)}"]


def is_better_on_disk(features: Features | None) -> bool:
    """Whether a GeoPackage would be quicker than a layer in memory, and have just the same fields."""
    return features is not None and len(features.frame) >= direct.LEAST_ROWS and _own_ids(features) is not None


def pack(features: Features, path: Path, monitor: Monitor) -> bool:
    """Fill the empty layer. False, with nothing done, for what QGIS must convert: curves, mixed or empty shapes."""
    if not bulkload.is_possible():
        return False
    shapes = None
    if features.geometries is not None:
        geometries, kind = Geometries.of(features.geometries), int(features.wkb_type)
        boxes = np.empty((len(geometries), 4))
        for start in range(0, len(geometries), _BATCH):
            part = geometries[start : start + _BATCH]
            if kind not in _STRAIGHT or not {wkb[:5] for wkb in part.wkbs} <= {b"", struct.pack("<BI", 1, kind)}:
                return False
            boxes[start : start + _BATCH] = own = part.boxes()
            if np.count_nonzero(~np.isfinite(own).all(axis=1)) != part.wkbs.count(b""):
                return False
        shapes = geometries.wkbs, boxes

    def cells(rows: slice) -> list[list[Any]]:
        part = features.frame.iloc[rows]
        return [fields.for_sqlite(column, kind) for (_, column), kind in zip(part.items(), features.kinds)]

    ids = _own_ids(features)
    ids = np.arange(1, len(features.frame) + 1) if ids is None else ids
    bulkload.fill(path, features.names, cells, ids, shapes, monitor)
    return True


def _own_ids(features: Features) -> np.ndarray | None:
    """The field fid, if it can stay the key. It must rise, since a layer is read in the order of its key."""
    if "fid" not in features.names:
        return None
    cells = features.frame.iloc[:, features.names.index("fid")]
    if cells.dtype.kind != "i" or cells.isna().any():
        return None
    ids = cells.to_numpy(dtype=np.int64)
    return ids if (np.diff(ids, prepend=-1) > 0).all() else None
