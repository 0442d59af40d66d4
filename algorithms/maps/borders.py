"""The step in value along each border: between the zones of a layer, and between two maps (Gatey 2011, 2.1)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from shapely.geometry import MultiLineString, MultiPolygon, Polygon
from shapely.ops import linemerge

from ..geodesy import metres_per_unit
from ..monitor import LOG, Monitor
from ..raster import Raster
from ..regions import Regions
from .outlines import Outline
from .surfaces import RasterSurface, Surface, ZoneSurface
from .tally import Tally

FIELDS = {
    **dict.fromkeys(("zone_a", "zone_b"), object),
    **dict.fromkeys(("length_km", "v_a", "v_b", "mean_diff", "mean_step", "max_step", "gap_km"), float),
    **dict.fromkeys(("status", "wkb"), object),
}
_SEGMENTS = 50_000  # in all the outlines of a map, besides those that its vertices make
_SHORTEST, _LONGEST = 1.0, 500.0  # m
_STRAIGHT = 1e-7  # degrees, or 1 cm


@dataclass(frozen=True, eq=False)
class Borders:
    """The segments of borders, each with the zone (-1 in a raster) and the value on either side, and the gap in m."""

    a: Surface
    b: Surface
    segments: Outline
    zone_a: np.ndarray
    zone_b: np.ndarray
    value_a: np.ndarray
    value_b: np.ndarray
    gap: np.ndarray

    def summary(self) -> pd.DataFrame:
        """One row, weighted by length; none if no step is known."""
        tally = Tally()
        tally.add(self.value_a, self.value_b, self.segments.lengths / 1000)
        return tally.table("length_km")

    def lines(self) -> pd.DataFrame:
        """A row for each pair of zones, with its lines in WGS 84 as ``wkb``. Means are weighted by length."""
        rows = []
        for (first, second), part in sorted(pd.Series(self.gap).groupby([self.zone_a, self.zone_b]).indices.items()):
            km, a, b = self.segments.lengths[part] / 1000, self.value_a[part], self.value_b[part]
            known = ~np.isnan(a - b)
            row = {
                "zone_a": self.a.zone_names[first] if first >= 0 else "",
                "zone_b": self.b.zone_names[second] if second >= 0 else "",
                "length_km": km.sum(),
                "gap_km": round(np.average(self.gap[part], weights=km) / 1000, 3),
                "status": "ok" if known.all() else f"no altitude on {max(km[~known].sum() / km.sum(), 0.01):.0%} of it",
                "wkb": _joined(self.segments.ends[part]).wkb,
            }
            if known.any():
                a, b, km = a[known], b[known], km[known]
                terms = {"v_a": a, "v_b": b, "mean_diff": a - b, "mean_step": np.abs(a - b)}
                row.update({name: round(np.average(term, weights=km), 4) for name, term in terms.items()})
                row["max_step"] = round(np.abs(a - b).max(), 4)
            rows.append(row)
        return pd.DataFrame(rows, columns=list(FIELDS)).astype(FIELDS)


def borders_within(zones: ZoneSurface, gap_km: float, *, dem: Raster | None = None, monitor: Monitor = LOG) -> Borders:
    """Where two zones of a layer meet, or come within ``gap_km``. Side a is the zone that is higher at sea level."""
    regions, gap = zones.regions, 1000 * gap_km
    outline = Outline.of(regions, _step(regions))
    starts = np.searchsorted(outline.owner, np.arange(len(regions) + 1))
    other, metres = np.full(len(outline.owner), -1), np.full(len(outline.owner), np.nan)
    margin = 6 * (gap + 1) / metres_per_unit(regions.crs)  # a degree of longitude is a sixth as long at 80°
    for index in monitor.each(range(len(regions))):
        own, beside = np.arange(*starts[index : index + 2]), regions.meeting(index, margin)
        if own.size and (beside > index).any():
            rows = np.concatenate([np.arange(*starts[each : each + 2]) for each in beside])
            reach, middles = gap + 2 * _LONGEST, outline.middle[own]
            low, high = middles.min(axis=0) - reach, middles.max(axis=0) + reach
            rows = rows[((outline.middle[rows] > low) & (outline.middle[rows] < high)).all(axis=1)]
            found, metres[own] = outline.take(own).across(outline.take(rows), gap)
            other[own[found >= 0]] = outline.owner[rows[found[found >= 0]]]
    rows = np.flatnonzero(other > outline.owner)  # each border once
    segments, other = outline.take(rows), other[rows]
    altitudes = dem.interpolate(*segments.inside.T) if dem and zones.law else None
    first, second = zones.value(segments.owner, altitudes), zones.value(other, altitudes)
    return Borders(zones, zones, segments, segments.owner, other, first, second, metres[rows])


def borders_between(a: Surface, b: Surface, gap_km: float, *, dem: Raster | None = None) -> Borders:
    """Where the outlines of two maps face each other within ``gap_km``, with a gap or an overlap between them.

    The line is the first map's outline, unless only the second has polygons: a staircase of cells is too long.
    """
    swapped = isinstance(a, RasterSurface) and isinstance(b, ZoneSurface)
    own, other = (b, a) if swapped else (a, b)
    finer, coarser = sorted(_step(each.land) for each in (own, other))
    step = max(finer, coarser / 10)  # or a small map would cut up a large one
    near, far = (Outline.of(_without_slivers(each), step) for each in (own, other))
    found, metres = near.across(far, 1000 * gap_km)
    rows = np.flatnonzero(found >= 0)
    segments = near.take(rows)
    lon, lat = segments.inside.T
    altitudes = dem.interpolate(lon, lat) if dem and (a.law or b.law) else None
    first, zone_a = own.at(lon, lat, altitudes)
    second, zone_b = other.at(lon, lat, altitudes)  # where they overlap, both are read at one place
    apart = np.flatnonzero(np.isnan(second) & (zone_b < 0))
    lon, lat = far.inside[found[rows[apart]]].T
    second[apart], zone_b[apart] = other.at(lon, lat, None if altitudes is None else altitudes[apart])
    # A point just inside the tip of a spike may miss the map.
    kept = np.flatnonzero(((zone_a >= 0) | ~np.isnan(first)) & ((zone_b >= 0) | ~np.isnan(second)))
    if swapped:
        first, second, zone_a, zone_b = second, first, zone_b, zone_a
    return Borders(a, b, segments.take(kept), zone_a[kept], zone_b[kept], first[kept], second[kept], metres[rows[kept]])


def _step(regions: Regions) -> float:
    length = sum(shape.length for shape in regions.shapes) * metres_per_unit(regions.crs)
    return float(np.clip(length / _SEGMENTS, _SHORTEST, _LONGEST))


def _without_slivers(surface: Surface) -> Regions:
    """A map's land, without the cracks between zones that were drawn apart: holes under 50 m wide on average."""
    if isinstance(surface, RasterSurface):
        return surface.land
    width = 50 / metres_per_unit(surface.crs)
    parts = [
        Polygon(part.exterior, [hole for hole in part.interiors if 2 * Polygon(hole).area > width * hole.length])
        for part in surface.land.shapes[0].geoms
    ]
    return replace(surface.land, shapes=[MultiPolygon(parts)])


def _joined(ends: np.ndarray) -> MultiLineString:
    breaks = np.flatnonzero((ends[1:, 0] != ends[:-1, 1]).any(axis=1)) + 1
    lines = MultiLineString([np.vstack([run[:, 0], run[-1, 1]]) for run in np.split(ends, breaks)])
    lines = linemerge(lines).simplify(_STRAIGHT)
    return lines if isinstance(lines, MultiLineString) else MultiLineString([lines])
