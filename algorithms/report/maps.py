"""The map, its error and the zones, as figures."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .. import columns
from ..geodesy import WGS84
from ..monitor import Monitor
from ..raster import Raster
from ..regions import Regions, rings_of
from .axes import line, round_steps, shades
from .frame import WIDTH, Frame, picture
from .layers import Layers, zone_values
from .network import Site

WIND = ("#fff6c9", "#fdc468", "#ee7d42", "#bf3a4b", "#68205f")
ERROR = ("#f4f8fb", "#9fc1dc", "#27507f")
_NO_VALUE = "#d0d0d0"
_CLASSES = 10
_MOST_LABELLED = 60
_WINDOW = 1024


@dataclass(frozen=True, eq=False)
class Figure:
    """``legend`` holds colours with their labels, ``shapes`` paths with their colours, ``fills`` a colour a station."""

    legend: Sequence[tuple[str, str]] = ()
    image: str = ""
    shapes: Sequence[tuple[str, str]] = ()
    fills: dict[int, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Mark:
    site: Site
    x: float
    y: float
    label: tuple[float, float, str] | None


def value_range(raster: Raster | None, monitor: Monitor) -> tuple[float, float]:
    """The lowest and the highest cell; NaN if there is none."""
    low = high = np.nan
    for window in monitor.each(raster.grid.windows(_WINDOW) if raster else []):
        values = raster.read(window) if raster else np.empty(0)
        low, high = np.fmin.reduce(values, None, initial=low), np.fmax.reduce(values, None, initial=high)
    return float(low), float(high)


def frame_of(layers: Layers, sites: Sequence[Site]) -> Frame | None:
    if raster := layers.map or layers.error:
        return Frame.of_grid(raster.grid)
    if layers.zones is not None:
        x, y = np.concatenate([ring for shape in layers.zones.shapes for ring in rings_of(shape)]).T
        return Frame.around(x, y, layers.zones.crs)
    lon, lat = np.array([(site.lon, site.lat) for site in sites if np.isfinite(site.lon + site.lat)]).reshape(-1, 2).T
    return Frame.around(lon, lat, WGS84, 50_000) if lon.size else None


def marks_of(frame: Frame, sites: Sequence[Site]) -> list[Mark]:
    """The stations in the frame. In a small network, each has a label where there is room for one."""
    if not sites:
        return []
    x, y = frame.pixels(*np.array([(site.lon, site.lat) for site in sites]).T)
    shown = np.flatnonzero(frame.holds(x, y))
    taken, marks = [(x[at] - 5, y[at] - 5, x[at] + 5, y[at] + 5) for at in shown], []
    for at in shown:
        label, text = None, sites[at].short
        width = 6.2 * len(text)
        for dx, dy in ((7, -6), (-7 - width, -6), (-width / 2, -18), (-width / 2, 7)) * (len(shown) <= _MOST_LABELLED):
            left, top, right, bottom = box = x[at] + dx, y[at] + dy, x[at] + dx + width, y[at] + dy + 11
            free = all(right < a or left > c or bottom < b or top > d for a, b, c, d in taken)
            if free and left > 0 and right < WIDTH:
                label = round(left, 1), round(bottom - 1.5, 1), text
                taken.append(box)
                break
        marks.append(Mark(sites[at], float(x[at]), float(y[at]), label))
    return marks


def raster_figure(
    frame: Frame, raster: Raster, limits: Sequence[float], ramp: Sequence[str], sites: Sequence[Site] = ()
) -> Figure:
    """The stations take the same colours by their own values, so the scale spans those too."""
    used = [site for site in sites if site.used and np.isfinite(site.value)]
    edges = round_steps([*limits, *(site.value for site in used)], _CLASSES)
    colours, values = shades(ramp, len(edges) - 1), frame.sample(raster)
    classes = np.where(np.isnan(values), -1, np.searchsorted(edges[1:-1], values))
    fills = {site.number: colours[np.searchsorted(edges[1:-1], site.value)] for site in used}
    legend = [(colour, f"{low:g} to {high:g}") for colour, low, high in zip(colours, edges, edges[1:])]
    return Figure(legend, picture(classes, colours), fills=fills)


def zone_figure(frame: Frame, zones: Regions) -> Figure:
    values = zone_values(zones, "v_ref")
    levels = np.unique(values[np.isfinite(values)]).tolist()
    colours = dict(zip(levels, shades(WIND[:-1], max(len(levels), 4))))
    shapes = []
    for value, shape in zip(values.tolist(), zones.to(frame.grid.crs).shapes):
        parts = shape.simplify(0.4 * frame.grid.transform[1], preserve_topology=False)
        rings = [ring for part in getattr(parts, "geoms", [parts]) if not part.is_empty for ring in _rings(part)]
        places = (frame.grid.indices(*ring.T) for ring in rings)
        path = "".join(line(column.round(1), row.round(1)) + "Z" for row, column in places)
        shapes.append((path, colours.get(value, _NO_VALUE)))
    legend = [(colour, f"{level:g}") for level, colour in colours.items()]
    return Figure(legend + [(_NO_VALUE, "no value")] * bool(np.isnan(values).any()), shapes=shapes)


def _rings(polygon: Any) -> list[np.ndarray]:
    return [np.array(ring.coords)[:, :2] for ring in (polygon.exterior, *polygon.interiors)]


def zone_rows(zones: Regions) -> list[dict[str, Any]]:
    values = {name: zone_values(zones, name) for name in ("v_ref", "v_min", "v_max")}
    names, areas = columns.texts(zones.table, ("zone",)), zones.areas()
    return [
        {"zone": names[row], "area": areas[row], **{name: own[row] for name, own in values.items()}}
        for row in np.argsort(values["v_ref"], kind="stable")
    ]
