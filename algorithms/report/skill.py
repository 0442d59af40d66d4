"""How well the map predicts a station that it has not seen, beside the baseline; and the stations side by side."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .. import columns
from ..defaults import OK
from ..maps.shepard import baseline
from .axes import Axis, dots
from .layers import Layers, Table
from .network import Site

MOST_NAMED = 45
_BAND = 1.959964
LEFT_OUT, NESTED, BASELINE, FIRST_GUESS = (
    "The map",
    "The map, with its settings chosen again each time",
    "Baseline: inverse distance",
    "The first guess alone (mean, background or trend)",
)
_WAYS = (
    (LEFT_OUT, "left_out", "LEFT_OUT_RMSE"),
    (NESTED, "nested", "NESTED_RMSE"),
    (BASELINE, "baseline", "BASELINE_RMSE"),
    (FIRST_GUESS, "", "BACKGROUND_RMSE"),
)


@dataclass(frozen=True)
class Score:
    """Of predicted minus observed. What only the map's tags give has an RMSE alone."""

    rmse: float
    bias: float = np.nan
    worst: float = np.nan
    station: str = ""


@dataclass(frozen=True, eq=False)
class Skill:
    """``coverage`` is the share of the left-out stations within the 95 % band."""

    scores: dict[str, Score]
    coverage: float

    def rmse(self, way: str) -> float:
        return self.scores[way].rmse if way in self.scores else np.nan


def tag_number(layers: Layers, name: str) -> float:
    raster = layers.map or layers.error
    return float(columns.numbers(pd.Series([raster.tags.get(name, "") if raster else ""]))[0][0])


def with_baseline(validation: pd.DataFrame | None) -> pd.DataFrame | None:
    """An earlier version's validation has no baseline, but holds all that it takes."""
    if validation is None or columns.find(validation.columns, ("baseline",)):
        return validation
    table, values = Table("VALIDATION", validation), np.full(len(validation), np.nan)
    used = (table["status"] == OK) & np.isfinite(table["lon"] + table["lat"] + table["observed"])
    if used.any() and len(set(zip(table["lon"][used], table["lat"][used]))) == used.sum():
        values[used] = baseline(*(table[name][used] for name in ("lon", "lat", "observed")))
    return validation.assign(baseline=values)


def skill_of(layers: Layers, table: Table) -> Skill:
    """Stations at one position count once, as they do in the map's own figures, which therefore come first."""
    scores, used = {}, table["status"] == OK
    for way, field, tag in _WAYS:
        rows = np.flatnonzero(used & np.isfinite(table[field] + table["observed"]))
        errors, tagged = (table[field] - table["observed"])[rows], tag_number(layers, tag)
        if rows.size:
            shared = len(set(zip(table["lon"][rows].round(4), table["lat"][rows].round(4)))) < rows.size
            rmse = tagged if shared and np.isfinite(tagged) else float(np.sqrt(np.mean(errors**2)))
            worst = int(np.abs(errors).argmax())
            scores[way] = Score(rmse, float(errors.mean()), float(errors[worst]), table["station"][rows[worst]])
        elif np.isfinite(tagged):
            scores[way] = Score(tagged)
    coverage, apart = tag_number(layers, "COVERAGE"), (table["left_out"] - table["observed"]) / table["left_se"]
    if np.isnan(coverage) and (known := used & np.isfinite(apart)).any():
        coverage = float(np.mean(np.abs(apart[known]) <= _BAND))
    return Skill(scores, coverage)


def scatter(table: Table) -> dict[str, object] | None:
    """Left out against observed, for the map and for the baseline, on the same axes."""
    used = (table["status"] == OK) & np.isfinite(table["observed"] + table["left_out"])
    if not used.any():
        return None
    values = np.concatenate([table[name][used] for name in ("observed", "left_out", "baseline")])
    x, y, panels = Axis.over(values, 36, 332), Axis.over(values, 232, 8), {}
    for way, name in ((LEFT_OUT, "left_out"), (BASELINE, "baseline")):
        if (rows := used & np.isfinite(table[name])).any():
            panels[way] = dots(x.at(table["observed"][rows]), y.at(table[name][rows]))
    return {"x": x, "y": y, "panels": panels}


def ranking(sites: Sequence[Site], level: str, marked: Sequence[Site]) -> dict[str, object] | None:
    """The stations from the lowest to the highest, each with its interval and the map's value there."""
    ranked = sorted((site for site in sites if site.used and np.isfinite(site.value)), key=lambda site: site.value)
    if len(ranked) < 2:
        return None
    values, mapped = np.array([(site.value, site.check["analysed"]) for site in ranked]).T
    own = np.isclose(values, [site.fit[level] for site in ranked], rtol=1e-4)  # an interval is that of the fit's level
    low, high = (np.where(own, [site.fit[level + end] for site in ranked], np.nan) for end in ("_lo", "_hi"))
    reach = np.ptp(values) + 0.1 * np.abs(values).max()
    y = Axis.over(np.r_[values, mapped, np.clip(np.r_[low, high], values[0] - reach, values[-1] + reach)], 172, 8)
    named = [(float(at), site.short) for at, site in enumerate(ranked)] * (len(ranked) <= MOST_NAMED)
    x = Axis(-0.5, len(ranked) - 0.5, 36, 696, named)
    at, chosen = x.at(np.arange(len(ranked))), np.array([site in marked for site in ranked])
    return {
        "x": x,
        "y": y,
        "bars": "".join(f"M{a:g} {b:g}V{c:g}" for a, b, c in zip(at, y.at(low), y.at(high)) if np.isfinite(b + c)),
        "own": dots(at[~chosen], y.at(values[~chosen])),
        "marked": dots(at[chosen], y.at(values[chosen])),
        "mapped": "".join(f"M{a - 6:g} {b:g}h12" for a, b in zip(at, y.at(mapped)) if np.isfinite(b))
        if named
        else dots(at[np.isfinite(mapped)], y.at(mapped[np.isfinite(mapped)])),
    }
