"""A design code as data: its zones, laws, categories, charts and clauses."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

Point = tuple[float, float]  # WGS 84 longitude and latitude
Circle = tuple[float, float, float]  # a point, and a radius in km

# Water may be the sea or not: a lagoon, an estuary, or a class that holds both.
COVERS = ("sea", "water", "lake", "bare", "open", "scattered", "forest", "built", "city")
ANY_SECTOR, EVERY_SECTOR, OTHERWISE = RULES = ("any sector", "every sector", "otherwise")


@dataclass(frozen=True)
class Territory:
    """``country`` is an ISO 3166 alpha-2 code. ``provinces`` gives each province's other names."""

    country: str
    provinces: Mapping[str, tuple[str, ...]]
    largest_island_km2: float = 1000.0
    not_islands: tuple[Circle, ...] = ()
    inshore_islands: tuple[Circle, ...] = ()


@dataclass(frozen=True)
class WindLaw:
    """v_b = v_b0 up to the altitude a_0, then v_b0 + k_a (a - a_0). If the code gives k_s, k_a = v_b0 k_s / a_0."""

    v_b0: float
    a_0: float
    k_a: float
    k_s: float | None = None


@dataclass(frozen=True)
class SnowLaw:
    """q_sk = q_0 up to the altitude a_0, then a (1 + (altitude / b)²), in kN/m²."""

    q_0: float
    a_0: float
    a: float
    b: float


@dataclass(frozen=True)
class Zone:
    """Whole provinces or, with a ``line``, their part to the ``east`` or west of it, which is known to ``line_km``.

    A zone may also take the small ``islands``, the sea beyond a distance, and the provinces that no zone names.
    """

    name: str
    provinces: frozenset[str] = frozenset()
    line: tuple[Point, Point] | None = None
    east: bool = True
    line_km: float = 0.0
    islands: bool = False
    sea_beyond_km: float | None = None
    others: bool = False


@dataclass(frozen=True)
class Category:
    name: str
    k_r: float
    z_0: float
    z_min: float


@dataclass(frozen=True)
class Band:
    """A column of a chart, up to a distance from the coast and an altitude, with the category of each class."""

    categories: Mapping[str, str]
    coast_km: float = math.inf
    altitude: float = math.inf


@dataclass(frozen=True)
class Chart:
    """On land and at sea, the first band that holds a site counts."""

    land: tuple[Band, ...]
    sea: tuple[Band, ...]


@dataclass(frozen=True)
class ClassRule:
    """A class holds if its covers fill ``share`` of any or every 30° sector, out to 1 km and ``heights`` heights."""

    name: str
    rule: str
    cover: tuple[str, ...] = ()
    share: float = 1.0
    heights: float = 0.0


@dataclass(frozen=True)
class Shore:
    """The class within ``km`` of the sea, or of a lake ``width_km`` wide."""

    name: str
    km: float
    width_km: float = 0.0


@dataclass(frozen=True)
class ReturnLaw:
    """c_r = scale (1 - k ln(-ln(1 - 1/T)))^n, for periods from ``shortest``."""

    scale: float
    k: float
    n: float
    shortest: float = 1.0


@dataclass(frozen=True)
class Code:
    """What a code file holds. Without ``zones`` it needs a basic speed; without ``charts`` a class is a category."""

    name: str
    action: str
    source: str
    territory: Territory | None = None
    zones: tuple[Zone, ...] = ()
    wind_laws: Mapping[str, WindLaw] = field(default_factory=dict)
    snow_laws: Mapping[str, SnowLaw] = field(default_factory=dict)
    max_altitude: float = math.inf
    max_height: float = math.inf
    air_density: float = 1.25
    return_law: ReturnLaw | None = None
    categories: tuple[Category, ...] = ()
    charts: Mapping[str, Chart] = field(default_factory=dict)
    classes: tuple[ClassRule, ...] = ()
    sea_shore: Shore | None = None
    lake_shore: Shore | None = None
    clauses: Mapping[str, str] = field(default_factory=dict)

    @property
    def zone_names(self) -> list[str]:
        return [zone.name for zone in self.zones]

    @property
    def category_names(self) -> list[str]:
        return [category.name for category in self.categories]

    @property
    def class_names(self) -> list[str]:
        """The rows of the charts or, without charts, the categories."""
        return next((list(chart.land[0].categories) for chart in self.charts.values()), self.category_names)
