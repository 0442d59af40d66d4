"""A field's values as a pandas column, and back, so that a user's fields come out as they went in.

Numbers are numeric columns; integers with NULLs have pandas' Int64. All else is objects, with None for NULL. Dates and
times are ISO 8601 text, of a class that remembers what it was.
"""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from qgis.core import Qgis, QgsField
from qgis.PyQt.QtCore import QByteArray, QDate, QDateTime, QMetaType, Qt, QTime, QVariant

KINDS = "field_kinds"  # in a frame's attrs: the types of the fields that it was read from
# The one place that knows that QGIS 3.38 changed the enum of field types.
_NAMES = ("Double", "Int", "LongLong", "Bool", "QString", "QDate", "QDateTime", "QTime", "QByteArray")
_TYPES = {
    name: getattr(QMetaType.Type, name) if Qgis.QGIS_VERSION_INT >= 33800 else getattr(QVariant, name.removeprefix("Q"))
    for name in _NAMES
}


class _Date(str):
    __slots__ = ()


class _DateTime(str):
    __slots__ = ()


class _Time(str):
    __slots__ = ()


_TEXTS = {QDate: _Date, QDateTime: _DateTime, QTime: _Time}
_CLOCKS = {"QDate": QDate, "QDateTime": QDateTime, "QTime": QTime}
_OBJECTS = {bool: "Bool", np.bool_: "Bool", bytes: "QByteArray", _Date: "QDate", _DateTime: "QDateTime", _Time: "QTime"}
_PLAIN = {str, int, float, bool, type(None)}


def kind_of_field(field: Any) -> str:
    """Qt's name for the type that a field is written again with."""
    known = next((name for name, kind in _TYPES.items() if kind == field.type()), None)
    return known or ("LongLong" if field.isNumeric() else "QString")


def kind_of_column(column: pd.Series, earlier: str = "") -> str:
    """``earlier`` is the kind of the field that it was read from, which decides where the values do not."""
    if column.dtype.kind in "iu":
        wide = column.notna().any() and not -(2**31) <= column.min() <= column.max() < 2**31
        return "LongLong" if wide or earlier == "LongLong" else "Int"
    if column.dtype.kind in "fbM":
        return {"f": "Double", "b": "Bool", "M": "QDateTime"}[column.dtype.kind]
    values = column.to_numpy(dtype=object)
    if len(values) and type(values[0]) is str:
        return "QString"
    kinds = {_OBJECTS.get(kind, "QString") for kind in set(map(type, values[~pd.isna(values)]))}
    return kinds.pop() if len(kinds) == 1 else earlier if earlier and not kinds else "QString"


def field(name: str, kind: str) -> Any:
    return QgsField(name, _TYPES[kind])


def frame(names: Sequence[str], kinds: Sequence[str], columns: Iterable[Sequence[Any]], rows: int) -> pd.DataFrame:
    """From each field's attributes."""
    return _table(names, kinds, map(_column, columns, kinds), rows)


def as_stored(table: pd.DataFrame, names: Sequence[str], kinds: Sequence[str]) -> pd.DataFrame:
    """What ``frame`` would give for a layer that ``table`` was written to."""
    columns = [cells for _, cells in table.reset_index(drop=True).items()]
    for place, (cells, kind) in enumerate(zip(columns, kinds)):
        if cells.dtype not in (np.dtype(float), np.dtype(np.int64)):
            columns[place] = _column((for_sqlite if kind == "QString" else for_qgis)(cells, kind), kind)
    return _table(names, kinds, columns, len(table))


def _table(names: Sequence[str], kinds: Sequence[str], columns: Iterable[pd.Series], rows: int) -> pd.DataFrame:
    table = pd.DataFrame(dict(enumerate(columns)), index=range(rows))
    table.columns = pd.Index(names, dtype=object)
    table.attrs[KINDS] = dict(zip(names, kinds))
    return table


def _column(values: Sequence[Any], kind: str) -> pd.Series:
    if not (types := set(map(type, values))) <= _PLAIN:
        values = [value if type(value) in _PLAIN else _python(value) for value in values]
        types = set(map(type, values))
    cells = np.fromiter(values, object, len(values))
    if kind not in ("Double", "Int", "LongLong"):
        return pd.Series(cells, dtype=object)
    if str in types:
        return pd.to_numeric(pd.Series(cells), errors="coerce")
    if kind == "Double" or float in types:
        return pd.Series(cells.astype(float))
    missing = pd.isna(cells)
    numbers = np.where(missing, 0, cells).astype(np.int64)
    return pd.Series(pd.arrays.IntegerArray(numbers, missing) if missing.any() else numbers)


def for_sqlite(cells: pd.Series, kind: str) -> list[Any]:
    """As a GeoPackage holds them. Empty text is NULL."""
    if isinstance(cells.dtype, np.dtype) and cells.dtype.kind in "iuf":
        return list(cells.tolist())  # SQLite stores NaN as NULL
    values = _objects(cells)
    if kind == "QDateTime":
        return [value and _with_milliseconds(value) for value in values]
    if kind == "Bool":
        return [None if value is None else int(value) for value in values]
    if kind in ("QString", *_CLOCKS) and not set(map(type, values)) <= {str, type(None)}:
        return [None if value is None else _text(value) for value in values]
    return values


def for_qgis(cells: pd.Series, kind: str) -> list[Any]:
    """As attributes. Empty text is NULL."""
    values = _objects(cells)
    if kind in _CLOCKS:
        return [value and _CLOCKS[kind].fromString(_text(value), Qt.DateFormat.ISODate) for value in values]
    convert = {"QString": _text, "Bool": bool, "QByteArray": QByteArray}.get(kind)
    return values if convert is None else [None if value is None else convert(value) for value in values]


def _objects(cells: pd.Series) -> list[Any]:
    values = np.array(cells.astype(object), dtype=object)
    values[pd.isna(values)] = None
    values[np.equal(values, np.array("", dtype=object))] = None
    return list(values.tolist())


def _text(value: Any) -> str:
    if isinstance(value, (bool, np.bool_)):
        return str(value).lower()
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    return value.isoformat() if isinstance(value, pd.Timestamp) else str(value)


def _with_milliseconds(value: Any) -> str:
    text = _text(value)
    return text if text[19:20] == "." else f"{text[:19]}.000{text[19:]}"


def _python(value: Any) -> Any:
    if isinstance(value, QVariant):
        return None
    if isinstance(value, (QDate, QDateTime, QTime)):
        time = value.time() if isinstance(value, QDateTime) else value
        exact = isinstance(time, QTime) and time.msec() > 0
        text = value.toString(Qt.DateFormat.ISODateWithMs if exact else Qt.DateFormat.ISODate)
        return _TEXTS[type(value)](text) if text else None
    if isinstance(value, QByteArray):
        return value.data() or None
    return json.dumps(value, ensure_ascii=False, default=_python) if isinstance(value, (list, dict)) else None
