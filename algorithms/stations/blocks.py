"""A series as compressed column blocks (docs/formats.md)."""

from __future__ import annotations

import zlib
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from .series import OPTIONAL_COLUMNS, Series, blank, is_blank

_TYPES = {"time": "<i8", "speed": "<f4", "direction": "<f4", "gust": "<f4", "flags": "<u4"}
_TYPES.update(dict.fromkeys(OPTIONAL_COLUMNS, "<f4"))
_SAMPLED = 53  # one byte in so many tells how varied a plane is
_NOISE = 5.6  # bits a byte. Deflating would save under 30 %, and cost more than all else that is done with the plane
SPEED_ONLY = ("direction", "gust", "temperature", "alternative", "hour_mean")  # to be skipped


def pack(series: Series, unchanged: Mapping[str, bytes] | None = None) -> dict[str, bytes]:
    """Each column's bytes, regrouped by significance and deflated. Times are stored as differences.

    ``unchanged`` holds blocks that need not be made again.
    """
    blocks = {}
    for name, dtype in _TYPES.items():
        if unchanged and name in unchanged:
            blocks[name] = unchanged[name]
            continue
        values = np.diff(series.time, prepend=0) if name == "time" else getattr(series, name)
        if name in OPTIONAL_COLUMNS and is_blank(values):
            continue
        planes = np.ascontiguousarray(values, dtype).view(np.uint8).reshape(-1, np.dtype(dtype).itemsize).T.copy()
        blocks[name] = _deflated(planes, zlib.Z_RLE if dtype == "<f4" else zlib.Z_DEFAULT_STRATEGY)
    return blocks


def _deflated(planes: np.ndarray, strategy: int) -> bytes:
    """One zlib stream (RFC 1950), in which each plane is treated in the way that is quickest to write and to read."""
    parts = [b"\x78\x01"]
    for number, plane in enumerate(planes, 1):
        counts = np.bincount(plane[::_SAMPLED])
        shares = counts[counts > 0] / counts.sum()
        bits = -np.sum(shares * np.log2(shares))
        level, way = int(bits < _NOISE), strategy if bits else zlib.Z_DEFAULT_STRATEGY
        deflater = zlib.compressobj(level, wbits=-15, strategy=way)
        ending = zlib.Z_SYNC_FLUSH if number < len(planes) else zlib.Z_FINISH
        parts += deflater.compress(plane.data), deflater.flush(ending)
    return b"".join([*parts, zlib.adler32(planes.ravel().data).to_bytes(4, "big")])


def unpack(blocks: Mapping[str, bytes], skipped: Collection[str] = ()) -> Series:
    """The reverse of ``pack``. Damage raises ``ValueError``: zlib checks each block's sum.

    Columns of floats that are ``skipped`` or absent come as read-only NaN.
    """
    columns: dict[str, np.ndarray] = {}
    try:
        for name, dtype in _TYPES.items():
            if name in skipped or (name in OPTIONAL_COLUMNS and name not in blocks):
                columns[name] = blank(len(columns["time"]))
                continue
            width = np.dtype(dtype).itemsize
            data = zlib.decompress(blocks[name], bufsize=max(width * len(columns.get("time", ())), 2**20))
            columns[name] = _interleaved(np.frombuffer(data, np.uint8).reshape(width, -1)).view(dtype).ravel()
    except (KeyError, zlib.error) as error:
        raise ValueError(f"a column is missing or damaged: {error}") from error
    if len({len(values) for values in columns.values()}) > 1:
        raise ValueError("its columns differ in length")
    np.cumsum(columns["time"], out=columns["time"])
    return Series(**columns)


def _interleaved(planes: np.ndarray) -> np.ndarray:
    """The transpose, a plane at a time. Many hold only zeros."""
    values = np.zeros(planes.shape[::-1], np.uint8)
    for at, plane in enumerate(planes):
        if np.count_nonzero(plane):
            values[:, at] = plane
    return values


@dataclass(frozen=True, eq=False)
class Packed:
    """A series that is cheap to hold, and to send to a worker. ``origin`` names its file."""

    blocks: Mapping[str, bytes]
    origin: str

    def open(self, skipped: Collection[str] = ()) -> Series:
        try:
            return unpack(self.blocks, skipped)
        except ValueError as error:
            raise damaged(self.origin, error) from error

    def unchanged(self, before: Series, after: Series) -> dict[str, bytes]:
        """The blocks of the columns that ``after`` still shares with ``before``, which ``open`` gave."""
        shared = (name for name in _TYPES if getattr(before, name) is getattr(after, name))
        return {name: self.blocks[name] for name in shared if name in self.blocks}


def damaged(origin: str, error: Exception) -> InputError:
    return InputError(
        f"{origin} is damaged, cut short, or no station archive ({error}). Copy it again, or make a new one with "
        "Import stations."
    )
