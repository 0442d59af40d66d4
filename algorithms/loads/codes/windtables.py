"""The parts of a code file that only wind has: laws, categories, charts and the rules for land cover."""

from __future__ import annotations

import math
from typing import Any

from . import code as c
from .entries import Entry, among, number, only


def _wind_law(law: Entry) -> c.WindLaw:
    v_b0 = number(only(law, "v_b0 a_0 k_a k_s"), "v_b0", 5, 100)
    if "k_s" in law and "k_a" in law:
        raise ValueError("a law has both k_s and k_a")
    if "k_s" in law:
        a_0, k_s = number(law, "a_0", 1, 9000), number(law, "k_s", 0, 5)
        return c.WindLaw(v_b0, a_0, v_b0 * k_s / a_0, k_s)
    if "k_a" in law or "a_0" in law:
        return c.WindLaw(v_b0, number(law, "a_0", 0, 9000), number(law, "k_a", 0, 0.1))
    return c.WindLaw(v_b0, 0.0, 0.0)


def wind_tables(file: Entry, laws: Entry) -> dict[str, Any]:
    period = only(file["return_period"], "scale k n shortest")
    k, n = number(period, "k", 0.01, 1), number(period, "n", 0.1, 2)
    scale = number(period, "scale", 0.1, 2, (1 - k * math.log(-math.log(0.98))) ** -n)
    categories = tuple(_category(name, entry, file) for name, entry in file["categories"].items())
    names = [category.name for category in categories]
    charts = {zone: _chart(chart, file, names) for chart in file.get("charts", ()) for zone in chart["zones"]}
    if not names or (charts and set(charts) != set(laws)):
        raise ValueError("it needs categories and, if it has charts, one for each zone")
    classes = next((list(chart.land[0].categories) for chart in charts.values()), names)
    if any(set(band.categories) != set(classes) for chart in charts.values() for band in chart.land):
        raise ValueError("the bands of its charts do not all have the same classes")
    rules = tuple(map(_rule, file.get("classes", ())))
    if rules and rules[-1].rule != c.OTHERWISE:
        raise ValueError(f"the last of its classes must have the rule '{c.OTHERWISE}'")
    shores = {
        f"{water}_shore": c.Shore(
            only(shore, "class km width_km")["class"], number(shore, "km", 0, 5), number(shore, "width_km", 0, 5, 0)
        )
        for water, shore in only(file.get("shores", {}), "sea lake").items()
    }
    among([*(rule.name for rule in rules), *(shore.name for shore in shores.values())], classes, "class")
    return {
        "wind_laws": {name: _wind_law(law) for name, law in laws.items()},
        "max_height": number(file, "max_height", 1, 2000, math.inf),
        "air_density": number(file, "air_density", 0.5, 2),
        "return_law": c.ReturnLaw(scale, k, n, number(period, "shortest", 1, 50, 1)),
        "categories": categories,
        "charts": charts,
        "classes": rules,
        **shores,
    }


def _category(name: str, entry: Entry, file: Entry) -> c.Category:
    z_0 = number(only(entry, "k_r z_0 z_min"), "z_0", 1e-5, 10)
    if "k_r" not in entry and "terrain_factor" in file:  # EN 1991-1-4, expression 4.5
        factor = file["terrain_factor"]
        entry = {**entry, "k_r": factor["k_r"] * (z_0 / number(factor, "z_0", 1e-5, 10)) ** factor["power"]}
    return c.Category(name, number(entry, "k_r", 0.05, 0.5), z_0, number(entry, "z_min", 1.01 * z_0, 100))


def _chart(chart: Entry, file: Entry, categories: list[str]) -> c.Chart:
    def band(entry: Entry) -> c.Band:
        entry = {**entry, "coast_km": file["L"]} if entry.get("coast_km") == "L" else entry
        own = {name: category for name, category in entry.items() if name not in ("coast_km", "altitude")}
        among(own.values(), categories, "category")
        return c.Band(own, *(number(entry, key, 0, 9000, math.inf) for key in ("coast_km", "altitude")))

    land, sea = (tuple(map(band, only(chart, "zones land sea")[side])) for side in ("land", "sea"))
    if any(min(side[-1].coast_km, side[-1].altitude) < math.inf for side in (land, sea)):
        raise ValueError("the last band of a chart must have no limit")
    if any(list(band.categories) != ["category"] for band in sea):
        raise ValueError("a band at sea has one 'category'")
    return c.Chart(land, sea)


def _rule(entry: Entry) -> c.ClassRule:
    among([only(entry, "name rule cover share heights")["rule"]], c.RULES, "rule")
    cover = () if entry["rule"] == c.OTHERWISE else tuple(entry["cover"])
    among(cover, c.COVERS, "cover")
    share, heights = number(entry, "share", 0.01, 1, 1), number(entry, "heights", 0, 100, 0)
    return c.ClassRule(entry["name"], entry["rule"], cover, share, heights)
