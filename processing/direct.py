"""A large GeoPackage layer, read straight from its table: PyQGIS takes a microsecond to hand over each value."""

from __future__ import annotations

import sqlite3
import struct
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import Any

import pandas as pd
from qgis.core import QgsProviderRegistry, QgsWkbTypes

from ..algorithms import geopackage
from ..algorithms.monitor import Monitor
from . import fields
from .layers import Features

LEAST_ROWS = 5000  # fewer are not worth a second way into the file
_BATCH = 20_000
# SQLite lets any column hold anything. What it should hold:
_HELD: dict[str, set[type]] = {"Double": {float}, "Int": {int}, "LongLong": {int}, "Bool": {int}, "QString": {str}}
# The last layer that a model's step wrote for its later steps, by the file's path, size and time of change.
_handed_on: dict[tuple[Path, int, int], Features] = {}


def hand_on(path: Path, features: Features) -> None:
    """Keep what was just written to ``path``, so that the first step to read it need not."""
    _handed_on.clear()
    if set(features.kinds) <= _HELD.keys():
        _handed_on[_stamp(path)] = features


def _stamp(path: Path) -> tuple[Path, int, int]:
    return path, path.stat().st_size, path.stat().st_mtime_ns


def read_directly(layer: Any, monitor: Monitor, no_shapes_if: str = "") -> Features | None:
    """What ``Features.read`` gives for the whole layer; None if QGIS might see anything but the stored values."""
    if layer is None or layer.providerType() != "ogr" or layer.storageType() != "GPKG":
        return None
    address = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    changed = layer.isEditable() or layer.subsetString() or layer.fields() != layer.dataProvider().fields()
    narrowed = any(value for part, value in address.items() if part not in ("path", "layerName"))
    kinds = [fields.kind_of_field(field) for field in layer.fields()]
    if changed or narrowed or layer.featureCount() < LEAST_ROWS or not set(kinds) <= _HELD.keys():
        return None
    path, names, spatial = Path(address["path"]), layer.fields().names(), layer.isSpatial()
    tables = [address["layerName"]] if address.get("layerName") else geopackage.layers(path)
    if len(tables) != 1 or any(
        field.type() != fields.field("", kind).type() for field, kind in zip(layer.fields(), kinds)
    ):
        return None
    kept = _handed_on.pop(_stamp(path), None) if path.is_file() else None
    if kept is not None and kept.names == names:
        return replace(kept, frame=fields.as_stored(kept.frame, names, kept.kinds))
    shaped = spatial and no_shapes_if not in names
    parts: list[pd.DataFrame] = []
    wkbs: list[bytes] = []
    try:
        for columns in _batches(path, tables[0], names, spatial, shaped):
            monitor.progress(min(len(parts) * _BATCH / layer.featureCount(), 1))
            parts.append(_frame(names, kinds, columns))
            if parts[-1] is None or (shaped and not set(map(type, columns[-1])) <= {bytes, type(None)}):
                return None
            wkbs += [geopackage.wkb_of(blob) if blob else b"" for blob in columns[-1]] if shaped else ()
    except sqlite3.Error:
        return None
    if not parts:
        return None
    frame = pd.concat(parts, ignore_index=True)
    frame.attrs = parts[0].attrs
    if not shaped:
        return Features(frame)
    kind = struct.pack("<BI", 1, int(layer.wkbType()))
    if QgsWkbTypes.isCurvedType(layer.wkbType()) or not {wkb[:5] for wkb in wkbs} <= {b"", kind}:
        return None
    return Features.shapes(frame, wkbs, layer.wkbType(), layer.crs())


def _frame(names: list[str], kinds: list[str], columns: list[Any]) -> Any:
    """None if a column holds what it should not."""
    if any(not set(map(type, values)) <= _HELD[kind] | {type(None)} for values, kind in zip(columns, kinds)):
        return None
    for position, kind in enumerate(kinds):
        if kind == "Bool":
            columns[position] = [None if value is None else bool(value) for value in columns[position]]
        elif kind == "QString":  # equal texts become one object
            columns[position] = list(map({}.setdefault, columns[position], columns[position]))
    return fields.frame(names, kinds, columns, len(columns[0]))


def _batches(path: Path, table: str, names: list[str], spatial: bool, shaped: bool) -> Iterator[list[Any]]:
    """The named columns and then, if ``shaped``, the geometry's. Nothing if the table has others."""
    with closing(geopackage.read_only(path)) as db:
        stored = [name for (name,) in db.execute("SELECT name FROM pragma_table_info(?)", (table,))]
        keys = [name for (name,) in db.execute("SELECT name FROM pragma_table_info(?) WHERE pk", (table,))]
        if not set(names) <= set(stored) or len(keys) != 1 or len(stored) != len(names) + spatial:
            return
        wanted = [*names, *(name for name in stored if shaped and name not in names)]
        listed, source, key = ", ".join(map(geopackage.quoted, wanted)), *map(geopackage.quoted, (table, keys[0]))
        rows = db.execute(f"SELECT {listed} FROM {source} ORDER BY {key}")  # nosec B608
        # Flat, since a tuple kept for each row keeps the garbage collector busy.
        while values := list(chain.from_iterable(islice(rows, _BATCH))):
            yield [values[at :: len(wanted)] for at in range(len(wanted))]
