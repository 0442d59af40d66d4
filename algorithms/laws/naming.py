"""Which polygons of a layer are one region."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from shapely.geometry import MultiPolygon
from shapely.ops import unary_union

from .. import columns
from ..errors import InputError
from ..monitor import Monitor, listing
from ..regions import Regions, polygons_of


def named(regions: Regions, chosen: bool, monitor: Monitor) -> Regions:
    """Unless the user has chosen their names: by the field zone, or else each polygon apart, even from a namesake."""
    if chosen:
        return regions
    if regions.table is not None and (field := columns.find(regions.table.columns, ("zone",))):
        monitor.info(f"The regions are those of the field {field}. REGION_FIELD chooses another.")
        return replace(regions, names=columns.identifiers(regions.table[field]).tolist())
    counts = Counter(regions.names)
    names = [f"{name} (row {row + 1})" if name and counts[name] > 1 else name for row, name in enumerate(regions.names)]
    return replace(regions, names=names)


def union(regions: Regions, rows: Iterable[int]) -> MultiPolygon:
    shapes = [regions.shapes[row] for row in rows]
    return shapes[0] if len(shapes) == 1 else polygons_of(unary_union(shapes))


def dissolved(regions: Regions, monitor: Monitor) -> Regions:
    """One region for each name. One without a name is called after its row."""
    rows: dict[str, list[int]] = {}
    blank = []
    for row, name in enumerate(regions.names):
        if regions.shapes[row].is_empty:
            blank.append(name or f"row {row + 1}")
        else:
            rows.setdefault(name or f"row {row + 1}", []).append(row)
    if not rows:
        raise InputError("The regions have no area. Give a layer of polygons.")
    if blank:
        monitor.warn(f"Regions without a polygon are left out: {listing(blank)}.")
    if shared := [name for name, own in rows.items() if len(own) > 1]:
        monitor.info(f"Polygons that share a name are one region: {listing(shared)}.")
    return Regions(list(rows), [union(regions, own) for own in rows.values()], regions.crs)
