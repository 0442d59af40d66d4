"""The simplest WKB, many at once: flat points, and polygons of one ring. Any other shape is measured as NaN."""

from __future__ import annotations

import struct
from collections.abc import Iterator, Sequence

import numpy as np

_POINT = struct.pack("<BI", 1, 1)
_POLYGON = struct.pack("<BII", 1, 3, 1)
_ONE_PART = struct.pack("<BII", 1, 6, 1) + _POLYGON
_BYTES = 2**22  # that are measured at once
_SLIVER = 1e-9  # an area below this share of the squared size is rounding error


def points(x: np.ndarray, y: np.ndarray) -> list[bytes]:
    """b'' where a coordinate is NaN."""
    wkbs = _packed(_POINT, np.stack([x, y], axis=-1))
    for row in np.flatnonzero(np.isnan(x + y)).tolist():
        wkbs[row] = b""
    return wkbs


def polygons(rings: np.ndarray) -> list[bytes]:
    """From closed rings, as [polygon, vertex, x or y]."""
    return _packed(_POLYGON + struct.pack("<I", rings.shape[1]), rings.reshape(len(rings), 2 * rings.shape[1]))


def boxes(wkbs: Sequence[bytes]) -> np.ndarray:
    """Least and greatest x, then y."""
    found = np.full((len(wkbs), 4), np.nan)
    for rows, x, y in _vertices(wkbs):
        found[rows] = np.stack([x.min(axis=0), x.max(axis=0), y.min(axis=0), y.max(axis=0)], axis=-1)
    return found


def centroids(wkbs: Sequence[bytes]) -> np.ndarray:
    """Centres of area, by the shoelace formula about the first vertex. NaN for a ring without area."""
    found = np.full((len(wkbs), 2), np.nan)
    for rows, x, y in _vertices(wkbs):
        found[rows] = np.stack([x[0], y[0]], axis=-1)
        if len(x) > 1:
            x, y = x - x[0], y - y[0]
            cross = x[:-1] * y[1:] - x[1:] * y[:-1]
            area = cross.sum(axis=0)
            area[np.abs(area) <= _SLIVER * (x * x + y * y).max(axis=0)] = np.nan
            found[rows] += np.stack([((v[:-1] + v[1:]) * cross).sum(axis=0) / (3 * area) for v in (x, y)], axis=-1)
    return found


def _packed(header: bytes, numbers: np.ndarray) -> list[bytes]:
    records = np.empty((len(numbers), len(header) + 8 * numbers.shape[1]), np.uint8)
    records[:, : len(header)] = np.frombuffer(header, np.uint8)
    records[:, len(header) :] = np.ascontiguousarray(numbers, "<f8").view(np.uint8)
    return list(records.view(f"V{records.shape[1]}").ravel().tolist())


def _vertices(wkbs: Sequence[bytes]) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Groups of shapes with one layout: their rows, and their x and y as [vertex, shape]."""
    sizes = np.fromiter(map(len, wkbs), int, len(wkbs))
    order = np.argsort(sizes, kind="stable")
    for group in np.split(order, np.flatnonzero(np.diff(sizes[order])) + 1):
        size = int(sizes[group[0]]) if len(group) else 0
        header = _header(size)
        if not header:
            continue
        for rows in np.array_split(group, min(len(group), 1 + len(group) * size // _BYTES)):
            data = np.frombuffer(b"".join([wkbs[row] for row in rows.tolist()]), np.uint8).reshape(len(rows), size)
            simple = (data[:, : len(header)] == np.frombuffer(header, np.uint8)).all(axis=1)
            numbers = np.ascontiguousarray(data[simple, len(header) :].view("<f8").T)
            yield rows[simple], numbers[0::2], numbers[1::2]


def _header(size: int) -> bytes:
    """What a simple shape of so many bytes starts with; b'' if none has that size."""
    if size == len(_POINT) + 16:
        return _POINT
    for start in (_POLYGON, _ONE_PART):
        vertices, rest = divmod(size - len(start) - 4, 16)
        if vertices >= 4 and not rest:
            return start + struct.pack("<I", vertices)
    return b""
