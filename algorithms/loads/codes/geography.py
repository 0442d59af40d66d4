"""A code's country: its zones, its land borders and its coast, and how well each is known."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from shapely.geometry import MultiPolygon, Polygon
from shapely.ops import unary_union

from ... import columns
from ...errors import InputError
from ...geodesy import geocentric
from ...monitor import LOG, Monitor
from ...regions import Regions, polygons_of
from .coast import WORLD_TOLERANCE, Box, Coast, clipped, filled, merged, surroundings, tolerance_of
from .code import Code
from .outlines import Outline, area_km2, edges_of, in_wgs84, inside, middles_of
from .zones import code_zones

_ROCK_KM2, _INSHORE = 0.25, 2.0
_SURROUNDED = 0.9  # of an outline: with more of it on the coast, a small piece of land is an island


def box_of(provinces: Regions) -> Box:
    """What a ``Geography`` of these provinces needs of the world map."""
    corners = np.array([shape.bounds for shape in in_wgs84(provinces).shapes if not shape.is_empty]).reshape(-1, 2)
    return surroundings(*corners.T)


class Geography:
    """``countries`` (with a field iso_a2) and the country's ``provinces`` are a world map's, such as Natural Earth.

    ``boundaries`` are finer provinces, and ``land`` finer polygons for the coast. ``tolerance`` (km) replaces the
    estimate of how far their lines may be off. A code without zones needs the positions that it is wanted ``near``.
    """

    def __init__(
        self,
        code: Code,
        countries: Regions,
        provinces: Regions | None = None,
        *,
        boundaries: Regions | None = None,
        land: Regions | None = None,
        tolerance: float | None = None,
        near: tuple[np.ndarray, np.ndarray] | None = None,
        monitor: Monitor = LOG,
    ) -> None:
        self.code, self._monitor = code, monitor
        self._provinces = provinces and in_wgs84(provinces)
        self._boundaries = boundaries and in_wgs84(boundaries)
        countries, home = in_wgs84(countries), self._provinces or self._boundaries
        if code.territory and home:
            corners = np.concatenate([edges_of(shape)[:, 0] for shape in home.shapes])
            self._box, near = box_of(home), (corners[:, 0], corners[:, 1])
        elif near is not None and not code.territory:
            self._box = surroundings(*near)
        else:
            raise InputError(f"There are no provinces for {code.name}. Give them as BOUNDARIES.")
        shapes = [clipped(shape, self._box) for shape in countries.shapes]
        own = np.zeros(len(shapes), bool)
        if code.territory and countries.table is not None:
            own = columns.texts(countries.table, ("iso_a2",)) == code.territory.country
        if code.territory and len(own) and not own.any():  # Natural Earth leaves some countries without their code
            own[int(np.argmax([_share_in(shape, home) for shape in shapes]))] = True
        self.foreign = polygons_of(unary_union([shape for shape, ours in zip(shapes, own) if not ours]))
        world = polygons_of(unary_union([self.foreign, *(shape for shape, ours in zip(shapes, own) if ours)]))
        finer = in_wgs84(land) if land else self._boundaries
        world_tolerance = WORLD_TOLERANCE if tolerance is None or finer else tolerance
        self.coast = Coast(world, self._box, world_tolerance, near)
        self.foreign_outline = self.coast.outline(self.foreign if code.territory else MultiPolygon())
        self.tolerance = world_tolerance
        if self._boundaries:
            self.tolerance = tolerance_of(self._whole) if tolerance is None else tolerance
            if code.territory and _share_in(self.foreign, self._boundaries) > 0.5:
                raise InputError(
                    f"The boundaries lie outside {code.territory.country}, the country of {code.name}. Give its "
                    "provinces, and check their CRS. A layer that only tells land from sea goes in LAND."
                )
        coast_tolerance = self.tolerance
        if finer:
            shore = merged(finer.shapes, self._box) if land else self._whole
            if shore.is_empty:
                raise InputError("The land polygons lie far from the sites. Give those of their region, or none.")
            coast_tolerance = tolerance_of(shore) if tolerance is None else tolerance
            self.coast.refine(shore, self.foreign_outline, coast_tolerance)
        monitor.info(
            f"The coast is that of {'the given polygons' if finer else 'the world map'}, taken as right to "
            f"{coast_tolerance:g} km."
            + (f" Borders are taken as right to {self.tolerance:g} km." if code.zones else "")
        )

    @cached_property
    def zones(self) -> Regions:
        provinces = self._boundaries or self._provinces
        if provinces is None:
            raise InputError(f"There are no provinces for {self.code.name}. Give them as BOUNDARIES.")
        complete = self._boundaries is not None
        return code_zones(self.code, provinces, in_the_sea=self._in_the_sea, complete=complete, monitor=self._monitor)

    @cached_property
    def zone_outlines(self) -> list[Outline]:
        """Without the rocks and breakwaters just off a coast, which would put a whole harbour in doubt."""
        outlines = [Outline.along(edges_of(shape)) for shape in self.zones.shapes]
        for index, zone in enumerate(self.code.zones):
            parts = list(self.zones.shapes[index].geoms) if zone.islands else []
            if rocks := [part for part in parts if area_km2(part.exterior) < _ROCK_KM2]:
                places = geocentric(*middles_of(rocks))
                km = np.min(
                    [other.km(places, _INSHORE) for other in outlines if other is not outlines[index]],
                    axis=0,
                    initial=np.inf,
                )
                inshore = {id(rock) for rock, own in zip(rocks, km) if np.isfinite(own)}
                outlines[index] = Outline.along(edges_of(MultiPolygon([p for p in parts if id(p) not in inshore])))
        return outlines

    @cached_property
    def home(self) -> MultiPolygon:
        """The land of all zones, with its lakes, but without foreign enclaves."""
        land = self._whole if self._boundaries else polygons_of(unary_union(list(self.zones.shapes)))
        holes = [Polygon(ring) for part in land.geoms for ring in part.interiors]
        enclaves = [hole for hole, foreign in zip(holes, inside(self.foreign, *middles_of(holes))) if foreign]
        return polygons_of(filled(land).difference(unary_union(enclaves))) if enclaves else filled(land)

    @cached_property
    def border(self) -> Outline:
        """The land borders, and the inland edges of boundaries that hold only part of the country."""
        outline = Outline.along(edges_of(self.home))
        return Outline(outline.points[self.coast.inland(outline, self.foreign_outline)])

    @cached_property
    def left_out(self) -> MultiPolygon:
        """The world map's provinces that the boundaries lack."""
        if not (self._boundaries and self._provinces):
            return MultiPolygon()
        shapes = [shape for shape in self._provinces.shapes if not shape.is_empty]
        held = inside(self.home, *middles_of(shapes))
        return polygons_of(unary_union([shape for shape, there in zip(shapes, held) if not there]))

    @cached_property
    def _whole(self) -> MultiPolygon:
        return polygons_of(unary_union(list(self._boundaries.shapes if self._boundaries else ())))

    def _in_the_sea(self, parts: list[Any]) -> np.ndarray:
        rings = [np.asarray(part.exterior.coords)[:, :2] for part in parts]
        inland = self.coast.inland(Outline(np.concatenate(rings)), self.foreign_outline)
        owners = np.repeat(np.arange(len(rings)), [len(ring) for ring in rings])
        return np.bincount(owners, ~inland) > _SURROUNDED * np.bincount(owners)


def _share_in(land: Any, regions: Regions | None) -> float:
    shapes = [shape for shape in (regions.shapes if regions else ()) if not shape.is_empty]
    return float(inside(land, *middles_of(shapes)).mean()) if shapes else 0.0
