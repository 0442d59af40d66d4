"""A code's zones as polygons, from a layer of provinces."""

from __future__ import annotations

from collections.abc import Callable
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd
from shapely.geometry import MultiPolygon, Polygon
from shapely.ops import unary_union

from ...errors import InputError
from ...geodesy import WGS84, geocentric
from ...monitor import LOG, Monitor, listing
from ...regions import Regions, polygons_of
from .code import Code, Point, Territory
from .codefile import load_code
from .outlines import area_km2, in_circles, in_wgs84, inside, middles_of
from .provinces import province_names


def code_zones(
    code: Code | str,
    provinces: Regions,
    *,
    in_the_sea: Callable[[list[Any]], np.ndarray] | None = None,
    complete: bool = True,
    monitor: Monitor = LOG,
) -> Regions:
    """The land of each zone, in WGS 84 and in the code's order. A zone that ``provinces`` lacks is empty.

    A small island is a piece of land under the territory's largest size and, if that test is given, ``in_the_sea``. A
    polygon that is in no zone is an error or, unless ``complete``, is left out with a warning.
    """
    code = load_code(code)
    if code.territory is None:
        raise InputError(f"{code.name} has no zones. Choose a national code.")
    provinces = in_wgs84(provinces)
    names, named = province_names(code.territory, provinces), {p for zone in code.zones for p in zone.provinces}
    members = [
        [row for row, name in enumerate(names) if name in zone.provinces or (zone.others and name not in named)]
        for zone in code.zones
    ]
    used = {row for rows in members for row in rows}
    if left := [row for row, shape in enumerate(provinces.shapes) if row not in used and not shape.is_empty]:
        problem = (
            f"{len(left)} of {len(names)} boundary polygons are in no zone of {code.name}: {_labels(provinces, left)}."
        )
        if complete or not used:
            raise InputError(
                f"{problem} Give the provinces of {code.territory.country} alone, with a field of names such as "
                f"{listing(list(code.territory.provinces)[:3])}. A layer that only tells land from sea goes in LAND."
            )
        monitor.warn(f"{problem} They count as abroad.")
    whole = [polygons_of(unary_union([provinces.shapes[row] for row in rows])) for rows in members]
    islands = MultiPolygon()
    if any(zone.islands for zone in code.zones):
        islands = _small_islands(polygons_of(unary_union(whole)), code.territory, in_the_sea)
    shapes = []
    for zone, shape in zip(code.zones, whole):
        parts = list(shape.geoms)
        kept = MultiPolygon([part for part, small in zip(parts, inside(islands, *middles_of(parts))) if not small])
        kept = polygons_of(kept.intersection(_side(zone.line, zone.east))) if zone.line else kept
        shapes.append(MultiPolygon([*kept.geoms, *islands.geoms]) if zone.islands else kept)
    return Regions(code.zone_names, shapes, WGS84, pd.DataFrame({"zone": code.zone_names}))


def _labels(provinces: Regions, rows: list[int]) -> str:
    """By the text field that tells most of them apart."""
    table = pd.DataFrame() if provinces.table is None else provinces.table
    fields = [cells.tolist() for _, cells in table.items() if not pd.api.types.is_numeric_dtype(cells)]
    labels = max([*fields, list(provinces.names)], key=lambda cells: len(set(cells)))
    return listing((labels[row] for row in rows), 6)


def _small_islands(
    land: Any, territory: Territory, in_the_sea: Callable[[list[Any]], np.ndarray] | None
) -> MultiPolygon:
    parts = list(land.geoms)
    kept = ~in_circles(territory.not_islands, geocentric(*middles_of(parts)))
    parts = [part for part, own in zip(parts, kept) if own and area_km2(part.exterior) < territory.largest_island_km2]
    return MultiPolygon(list(compress(parts, in_the_sea(parts))) if in_the_sea and parts else parts)


def _side(line: tuple[Point, Point], east: bool) -> Polygon:
    """All that lies to one side of a zone's line, which is straight in longitude and latitude."""
    (lon, lat), (other_lon, other_lat) = line
    south, north = (lon + (pole - lat) * (other_lon - lon) / (other_lat - lat) for pole in (-90, 90))
    far = max(south, north) + 360 if east else min(south, north) - 360
    return Polygon([(south, -90), (north, 90), (far, 90), (far, -90)])
