"""A large GeoPackage layer, read straight from its table: PyQGIS takes a microsecond to hand over each value."""

from __future__ import annotations

import sqlite3
import struct
from contextlib import closing
from pathlib import Path
from typing import Any

from qgis.core import QgsProviderRegistry, QgsWkbTypes

from ..algorithms import geopackage
from ..algorithms.monitor import Monitor
from . import fields
from .layers import Features

LEAST_ROWS = 5000  # fewer are not worth a second way into the file
_BATCH = 2000
# SQLite lets any column hold anything. What it should hold:
_HELD: dict[str, set[type]] = {"Double": {float}, "Int": {int}, "LongLong": {int}, "Bool": {int}, "QString": {str}}


def read_directly(layer: Any, monitor: Monitor) -> Features | None:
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
    try:
        columns = _columns(path, tables[0], names, layer.featureCount(), monitor)
    except sqlite3.Error:
        return None
    if columns is None or len(columns) != len(names) + spatial:
        return None
    if any(not set(map(type, values)) <= _HELD[kind] | {type(None)} for values, kind in zip(columns, kinds)):
        return None
    for position in (position for position, kind in enumerate(kinds) if kind == "Bool"):
        columns[position] = [None if value is None else bool(value) for value in columns[position]]
    frame = fields.frame(names, kinds, columns, len(columns[0]))
    if not spatial:
        return Features(frame)
    if not set(map(type, columns[-1])) <= {bytes, type(None)} or QgsWkbTypes.isCurvedType(layer.wkbType()):
        return None
    wkbs = [geopackage.wkb_of(blob) if blob else b"" for blob in columns[-1]]
    if not {wkb[:5] for wkb in wkbs} <= {b"", struct.pack("<BI", 1, int(layer.wkbType()))}:
        return None
    return Features.shapes(frame, wkbs, layer.wkbType(), layer.crs())


def _columns(path: Path, table: str, names: list[str], count: int, monitor: Monitor) -> list[list[Any]] | None:
    """The named columns and then the geometry's, if these are all that the table has."""
    with closing(geopackage.read_only(path)) as db:
        stored = [name for (name,) in db.execute("SELECT name FROM pragma_table_info(?)", (table,))]
        keys = [name for (name,) in db.execute("SELECT name FROM pragma_table_info(?) WHERE pk", (table,))]
        if not set(names) <= set(stored) or len(keys) != 1:
            return None
        wanted = [*names, *(name for name in stored if name not in names)]
        listed, source, key = ", ".join(map(geopackage.quoted, wanted)), *map(geopackage.quoted, (table, keys[0]))
        rows = db.execute(f"SELECT {listed} FROM {source} ORDER BY {key}")  # nosec B608
        columns: list[list[Any]] = [[] for _ in wanted]
        while batch := rows.fetchmany(_BATCH):
            monitor.progress(min(len(columns[0]) / count, 1))
            for column, values in zip(columns, zip(*batch)):
                column += values
    return columns
