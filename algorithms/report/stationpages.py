"""What each station's page shows beside its fit: completeness, flags, roughness and factors."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from .axes import Axis
from .layers import Table, Tables
from .network import Site
from .probability import Plot
from .roses import Rose, rose_of

MOST_FLAGGED = 6
_FACTOR_ROWS = (
    ("factor", "Exposure factor", ".3f"),
    ("z0_local", "z0 local (m)", ".2g"),
    ("z0_meso", "z0 meso (m)", ".2g"),
)
_IN_A_ROW = 12


@dataclass(frozen=True, eq=False)
class Completeness:
    """A bar for each calendar year, to be stroked ``width`` wide."""

    x: Axis
    y: Axis
    bars: str
    width: float
    count: float


@dataclass(frozen=True, eq=False)
class Flags:
    """``reasons`` counts them all. ``rows`` are the highest speeds among them, the rejected ones first."""

    count: int
    rejected: int
    reasons: list[tuple[str, int]]
    rows: list[dict[str, Any]]


@dataclass(frozen=True, eq=False)
class StationPage:
    """``factors`` holds tables of text, each with the sectors for its first row."""

    site: Site
    plot: Plot
    completeness: Completeness | None
    flags: Flags
    rose: Rose | None
    factors: list[list[list[str]]]
    messages: list[tuple[str, str]]


def station_page(site: Site, tables: Tables, plot: Plot, messages: list[tuple[str, str]]) -> StationPage:
    completeness, flags = _completeness(tables.completeness, site.id), _flags(tables.flagged, site.id)
    return StationPage(site, plot, completeness, flags, rose_of(tables, site.id), _factors(tables, site), messages)


def _completeness(table: Table, station: str) -> Completeness | None:
    rows = table.rows(station)
    rows = rows[np.isfinite(table["year"][rows] + table["complete"][rows])]
    if not rows.size:
        return None
    years, shares = table["year"][rows], table["complete"][rows]
    first, last = int(years.min()), int(years.max())
    step = next((own for own in (1, 2, 5, 10, 20) if (last - first) / own < 16), (last - first) // 10 + 1)
    labels = [(float(year), str(year)) for year in range(first + -first % step, last + 1, step)]
    x = Axis(first - 0.5, last + 0.5, 36, min(696, 36 + 60 * (last - first + 1)), labels)
    y = Axis(0, 1, 66, 6, [(0, "0"), (0.5, "50"), (1, "100")])
    bars = "".join(f"M{a:g} 66V{b:g}" for a, b in zip(x.at(years).tolist(), y.at(shares).tolist()))
    return Completeness(x, y, bars, round(0.8 * (x.end - x.start) / (x.high - x.low), 1), table["count"][rows].sum())


def _flags(table: Table, station: str) -> Flags:
    rows = table.rows(station)
    rejected = table["rejected"][rows] == 1
    highest = rows[np.lexsort((-np.nan_to_num(table["speed"][rows]), ~rejected))][:MOST_FLAGGED]
    shown = [{name: table[name][row] for name in ("time", "speed", "gust", "reason", "rejected")} for row in highest]
    return Flags(len(rows), int(rejected.sum()), Counter(table["reason"][rows].tolist()).most_common(), shown)


def _factors(tables: Tables, site: Site) -> list[list[list[str]]]:
    lines = [(tables.factors, site.id, *row) for row in _FACTOR_ROWS]
    lines.append((tables.orography, site.id, "factor", "Orography factor", ".3f"))
    for name in site.earlier:
        lines.append((tables.factors, name, "factor", f"Exposure{name.removeprefix(site.id)}", ".3f"))
        lines.append((tables.orography, name, "factor", f"Orography{name.removeprefix(site.id)}", ".3f"))
    found = {}
    for table, name, field, label, form in lines:
        pairs = zip(*(table[own][table.rows(name)].tolist() for own in ("sector", field)))
        if values := {sector: format(value, form) for sector, value in pairs if np.isfinite(sector + value)}:
            found[label] = values
    sectors = sorted({sector for values in found.values() for sector in values})
    return [
        [["Wind from", *(f"{sector:g}°" for sector in part)]]
        + [[label, *(values.get(sector, "–") for sector in part)] for label, values in found.items()]
        for part in (sectors[at : at + _IN_A_ROW] for at in range(0, len(sectors), _IN_A_ROW))
    ]
