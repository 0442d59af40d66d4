"""Filling an empty GeoPackage layer in one go, with a packed spatial index.

GDAL inserts a row at a time into the table and its R-tree, which takes several times as long.
"""

from __future__ import annotations

import math
import sqlite3
import struct
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from .geopackage import quoted
from .monitor import LOG, Monitor

_BATCH = 10_000
_CELL = np.dtype([("id", ">i8"), ("box", ">f4", 4)])  # of a node, as SQLite's rtree.c lays it out
_LITTLE_ENDIAN, _HAS_ENVELOPE = 1, 2


@cache
def is_possible() -> bool:
    """Whether Python's SQLite has R-trees, and lets their tables be written."""
    try:
        with closing(sqlite3.connect(":memory:")) as db:
            db.executescript("CREATE VIRTUAL TABLE t USING rtree(id, a, b); DELETE FROM t_rowid")
    except sqlite3.Error:
        return False
    return True


def fill(
    path: Path,
    names: Sequence[str],
    cells: Callable[[slice], list[list[Any]]],
    ids: np.ndarray,
    shapes: tuple[Sequence[bytes], np.ndarray] | None = None,
    monitor: Monitor = LOG,
) -> None:
    """Add rows to the one layer of a file that nothing else has open, and that is thrown away on failure.

    ``cells(rows)`` gives a list of values for each of ``names``, and ``ids`` are the primary keys. ``shapes`` holds
    each row's ISO WKB (b'' for none) and its least and greatest x, then y.
    """
    with closing(sqlite3.connect(path)) as db, db:
        db.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; BEGIN")
        (table,) = db.execute("SELECT table_name FROM gpkg_contents").fetchone()
        (key,) = db.execute("SELECT name FROM pragma_table_info(?) WHERE pk", (table,)).fetchone()
        # They call functions that only GDAL has, to do what is done here for all rows.
        triggers = db.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = ?", (table,))
        restore = triggers.fetchall()
        for name, _ in restore:
            db.execute(f"DROP TRIGGER {quoted(name)}")
        own = [position for position, name in enumerate(names) if name.lower() != key.lower()]
        targets = [key, *(names[position] for position in own)]
        if shapes is not None:
            column, srs = db.execute("SELECT column_name, srs_id FROM gpkg_geometry_columns").fetchone()
            targets.append(column)
        for start in monitor.each(range(0, len(ids), _BATCH)):
            rows = slice(start, start + _BATCH)
            given = cells(rows)
            values = [ids[rows].tolist(), *(given[position] for position in own)]
            if shapes is not None:
                values.append(_blobs(shapes[0][rows], shapes[1][rows], srs))
            _insert(db, table, targets, values)
        if shapes is not None and (placed := ~np.isnan(shapes[1]).any(axis=1)).any():
            boxes = shapes[1][placed]
            db.execute("UPDATE gpkg_contents SET min_x = ?, max_x = ?, min_y = ?, max_y = ?", _union(boxes).tolist())
            if _has(db, f"rtree_{table}_{column}"):
                _pack(db, f"rtree_{table}_{column}", ids[placed], boxes)
        if _has(db, "gpkg_ogr_contents"):
            db.execute("UPDATE gpkg_ogr_contents SET feature_count = ?", (len(ids),))
        for _, sql in restore:
            db.execute(sql)


def _blobs(wkbs: Sequence[bytes], boxes: np.ndarray, srs: int) -> list[bytearray | None]:
    """GeoPackage 1.2, clause 2.1.3. As bytearrays, which sqlite3 binds without looking for an adapter."""
    envelopes = np.ascontiguousarray(boxes, "<f8").view("V32").ravel().tolist()
    bare = bytearray(struct.pack("<2sBBi", b"GP", 0, _LITTLE_ENDIAN, srs))
    boxed = bytearray(struct.pack("<2sBBi", b"GP", 0, _LITTLE_ENDIAN | _HAS_ENVELOPE, srs))
    return [  # 37 bytes are a point with z and m, which needs no envelope
        boxed + (envelope + wkb) if len(wkb) > 37 else bare + wkb if wkb else None
        for wkb, envelope in zip(wkbs, envelopes)
    ]


def _pack(db: sqlite3.Connection, tree: str, ids: np.ndarray, boxes: np.ndarray) -> None:
    """Sort-Tile-Recursive packing (Leutenegger et al. 1997), from the leaves up. Node 1 is the root."""
    (size,) = db.execute(f"SELECT length(data) FROM {quoted(tree + '_node')}").fetchone()  # nosec B608
    capacity = (size - 4) // _CELL.itemsize
    outward = np.array([-1, 1, -1, 1], np.float32)
    rounded = boxes.astype(np.float32)
    boxes = np.where((rounded - boxes) * outward < 0, np.nextafter(rounded, outward * np.inf), rounded)
    depth, free = 0, 2
    while True:
        count = math.ceil(len(ids) / capacity)
        strip = np.empty(len(ids), int)
        strip[np.argsort(boxes[:, 0])] = np.arange(len(ids)) // (capacity * math.ceil(math.sqrt(count)))
        order = np.lexsort((boxes[:, 2], strip))
        cells = np.empty(len(ids), _CELL)
        cells["id"], cells["box"] = ids[order], boxes[order]
        numbers = np.arange(count) + (free if count > 1 else 1)
        starts = np.arange(0, len(ids), capacity)
        nodes = [
            (struct.pack(">HH", depth if count == 1 else 0, len(part)) + part.tobytes()).ljust(size, b"\0")
            for part in np.split(cells, starts[1:])
        ]
        _insert(db, f"{tree}_node", ("nodeno", "data"), [numbers.tolist(), nodes])
        holders = np.empty(len(ids), int)
        holders[order] = numbers[np.arange(len(ids)) // capacity]
        links = (f"{tree}_parent", ("nodeno", "parentnode")) if depth else (f"{tree}_rowid", ("rowid", "nodeno"))
        for start in range(0, len(ids), _BATCH):
            _insert(db, *links, [values[start : start + _BATCH].tolist() for values in (ids, holders)])
        if count == 1:
            return
        boxes = np.maximum.reduceat(boxes[order] * outward, starts) * outward
        ids, depth, free = numbers, depth + 1, free + count


def _insert(db: sqlite3.Connection, table: str, names: Sequence[str], columns: Sequence[list[Any]]) -> None:
    """Many rows to a statement, within the 999 values that every SQLite allows."""
    width, most = len(names), max(1, 999 // len(names))
    values: list[Any] = [None] * (width * len(columns[0]))
    for position, column in enumerate(columns):
        values[position::width] = column
    start = f"INSERT OR REPLACE INTO {quoted(table)} ({', '.join(map(quoted, names))}) VALUES "  # nosec B608
    row = f"({', '.join('?' * width)})"
    whole = len(values) - len(values) % (most * width)
    batches = (values[first : first + most * width] for first in range(0, whole, most * width))
    db.executemany(start + ", ".join([row] * most), batches)
    db.executemany(start + row, (values[first : first + width] for first in range(whole, len(values), width)))


def _union(boxes: np.ndarray) -> np.ndarray:
    return np.array([boxes[:, 0].min(), boxes[:, 1].max(), boxes[:, 2].min(), boxes[:, 3].max()])


def _has(db: sqlite3.Connection, table: str) -> bool:
    return db.execute("SELECT 1 FROM sqlite_master WHERE name = ?", (table,)).fetchone() is not None
