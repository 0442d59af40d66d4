"""The calculation sheet: each site's steps from zone to peak pressure, with the clause of each."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ... import libraries
from ...about import RESOURCES, VERSION
from ...defaults import OK
from ...errors import OutputError
from ...files import PathLike, staged
from ...monitor import LOG, Monitor
from .code import Code
from .formulas import REFERENCE_PERIOD
from .wind import CodeWind

MOST_SITES = 200
_WIDTH, _HEIGHT = 240, 200  # of the profile's plot


class Step(NamedTuple):
    name: str
    symbol: str
    value: str
    how: str
    clause: str


def write_sheet(path: PathLike, wind: CodeWind, history: Sequence[str] = (), monitor: Monitor = LOG) -> None:
    """One self-contained HTML page, for the first ``MOST_SITES`` sites."""
    libraries.require("jinja2", "to write a calculation sheet", OutputError)
    import jinja2

    results, names = wind.results, wind.sites.names(np.arange(min(len(wind.results), MOST_SITES)))
    if len(results) > MOST_SITES:
        monitor.warn(f"The sheet shows the first {MOST_SITES} of {len(results):,} sites. Select those that need one.")
    shown = results.iloc[:MOST_SITES]
    profiles = dict(list(wind.profile(np.flatnonzero(shown.q_p.notna())).groupby(level=0)))
    sites = [
        {
            "name": names[row.Index],
            "lon": wind.sites.lon[row.Index],
            "lat": wind.sites.lat[row.Index],
            "placed": wind.sites.placed[row.Index],
            "row": row,
            "ok": row.status == OK,
            "steps": [] if np.isnan(row.q_p) else _steps(row, wind.code),
            "profile": _profile(profiles[row.Index]) if row.Index in profiles else None,
        }
        for row in shown.itertuples()
    ]
    loader = jinja2.FileSystemLoader(RESOURCES / "templates")
    pages = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    page = pages.get_template("codewind.html").render(
        code=wind.code, sites=sites, count=len(results), history=history, version=VERSION
    )
    with staged(path) as file:
        file.write_text(page, encoding="utf-8")


def _steps(row: Any, code: Code) -> list[Step]:
    given, steps = row.given.split(), []

    def add(field: str, name: str, unit: str, digits: int | None, how: str, clause: str = "") -> None:
        value, how = getattr(row, field), "chosen" if f"{field} is that of the settings" in row.note else how
        if not (pd.isna(value) or value == ""):
            text = str(value) if digits is None else f"{value:.{digits}f} {unit}".strip()
            steps.append(
                Step(name, field, text, "given" if field in given else how, code.clauses.get(clause or field, ""))
            )

    terrain = "the chart, by zone, class, coast and altitude" if code.charts else "the surroundings"
    add("zone", "Zone", "", None, "the position")
    add("altitude", "Altitude", "m", 0, "the DEM", "v_b" if code.zones else "altitude")
    add("v_b0", "Basic speed at sea level", "m/s", 1, "the zone", "zone")
    add("c_a", "Altitude coefficient", "", 4, _altitude_law(row, code), "v_b")
    add("v_b", "Basic speed, 50 years", "m/s", 2, "the given value or map" if np.isnan(row.v_b0) else "v_b0 c_a")
    add("t_r", "Return period", "years", 0 if row.t_r % 1 == 0 else 2, "chosen", "c_r")
    add("c_r", "Return coefficient", "", 4, _return_law(row, code))
    add("v_r", "Reference speed", "m/s", 2, "c_r v_b", "c_r")
    add("q_r", "Reference pressure", "Pa", 1, f"ρ v_r² / 2, with ρ = {row.rho:g} kg/m³")
    add("coast_km", "Distance to the coast", "km", 1, "the coastline; negative at sea", "category")
    add("roughness_class", "Roughness class", "", None, "the surroundings")
    add("category", "Exposure category", "", None, terrain)
    add("k_r", "Terrain factor", "", 4, "the category")
    add("z_0", "Roughness length", "m", 3, "the category", "k_r")
    add("z_min", "Lowest height", "m", 0, "the category", "k_r")
    add("height", "Height above the ground", "m", 2, "assumed" if "height of" in row.note else "chosen", "c_e")
    add("c_t", "Topography coefficient", "", 3, _topography(row))
    add("v_m", "Mean speed", "m/s", 2, f"v_r k_r c_t ln(z / z_0), at z = {max(row.height, row.z_min):g} m")
    add("c_e", "Exposure coefficient", "", 4, "k_r² c_t ln(z / z_0) [7 + c_t ln(z / z_0)]")
    add("q_p", "Peak pressure", "Pa", 1, "q_r c_e")
    return steps


def _altitude_law(row: Any, code: Code) -> str:
    law = code.wind_laws.get(str(row.zone))
    if law is None or not row.altitude > law.a_0:
        return f"1 up to a_0 = {law.a_0:g} m" if law else ""
    where = f"a_s = {min(row.altitude, code.max_altitude):.0f} m, a_0 = {law.a_0:g} m"
    if law.k_s is None:
        return f"1 + k_a (a_s − a_0) / v_b0, with {where}, k_a = {law.k_a:g} 1/s"
    return f"1 + k_s (a_s / a_0 − 1), with {where}, k_s = {law.k_s:g}"


def _return_law(row: Any, code: Code) -> str:
    law = code.return_law
    if law is None or row.t_r == REFERENCE_PERIOD:
        return "1 at 50 years"
    return f"{law.scale:.4g} [1 − {law.k:g} ln(−ln(1 − 1 / t_r))]^{law.n:g}"


def _topography(row: Any) -> str:
    if np.isnan(row.hill_s):
        return "flat ground is assumed" if "flat ground" in row.note else "no hill or cliff was found in the DEM"
    lee = "a cliff" if np.isnan(row.hill_ld) else f"a hill with Ld = {row.hill_ld:.0f} m"
    return (
        f"1 + 2 s min(H / Lu, 0.3) (EN 1991-1-4, annex A.3), for wind from {row.hill_dir:g}° over {lee}: "
        f"H = {row.hill_h:.0f} m, Lu = {row.hill_lu:.0f} m, X = {round(row.hill_x)} m, s = {row.hill_s:.3f}"
    )


def _profile(rows: pd.DataFrame) -> dict[str, Any]:
    rows = rows.sort_values("z")
    top, most = rows.z.max(), 500 * np.ceil(rows.q_p.max() / 500)
    points = [(round(_WIDTH * q / most, 1), round(_HEIGHT * (1 - z / top), 1)) for q, z in zip(rows.q_p, rows.z)]
    return {"rows": list(rows.itertuples()), "points": points, "top": top, "most": most, "size": (_WIDTH, _HEIGHT)}
