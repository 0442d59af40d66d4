"""A table as a shapefile can hold it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from qgis.core import QgsCoordinateReferenceSystem, QgsWkbTypes

from ..algorithms.geodesy import WGS84
from ..algorithms.monitor import Monitor, listing
from . import fields
from .layers import Features

_NAME_BYTES, _TEXT_BYTES = 10, 254  # the limits of dBASE


def short_names(names: Sequence[str]) -> list[str]:
    """Distinct names of at most ten bytes. One that fits is kept. Of two that are cut alike, the later keeps its
    stem: our results follow the user's fields, and the next stage looks for them.
    """
    found = {name: name for name in names if _cut(name, _NAME_BYTES) == name}
    for name in [name for name in reversed(names) if name not in found]:
        taken = {short.lower() for short in found.values()}
        endings = (f"_{number}" if number else "" for number in count())
        options = (_cut(name, _NAME_BYTES - len(ending)) + ending for ending in endings)
        found[name] = next(option for option in options if option.lower() not in taken)
    return [found[name] for name in names]


def for_shapefile(features: Features, output: str, monitor: Monitor) -> Features:
    """With short names, and with empty points if it has no geometry: GDAL would then write only the .dbf."""
    names = short_names(features.names)
    if cut := [f"{long} as {short}" for long, short in zip(features.names, names) if long != short]:
        monitor.warn(f"A shapefile's field names have ten letters at most, so {output} has {listing(cut)}.")
    frame = features.frame.set_axis(names, axis="columns")
    frame.attrs = {**frame.attrs, fields.KINDS: dict(zip(names, features.kinds))}
    texts = [name for name, kind in zip(names, features.kinds) if kind == "QString"]
    if long := [name for name in texts if any(len(str(text).encode()) > _TEXT_BYTES for text in set(frame[name]))]:
        monitor.warn(f"A shapefile cuts texts at {_TEXT_BYTES} letters, as in {listing(long)}. A GeoPackage does not.")
    if features.geometries is not None:
        return replace(features, frame=frame)
    monitor.info(f"{output} is a table without positions, so the shapefile's points are empty.")
    return Features.shapes(frame, [None] * len(frame), QgsWkbTypes.Type.Point, QgsCoordinateReferenceSystem(WGS84))


def _cut(name: str, size: int) -> str:
    return name.encode()[:size].decode(errors="ignore")
