"""Reading and checking a code file. docs/codes.md describes the format."""

from __future__ import annotations

import json
import math
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from ...about import RESOURCES
from ...errors import InputError
from ...files import PathLike
from ...monitor import listing
from . import code as c

FORMAT = 1
SHIPPED = {
    "NTC 2018": "ntc_2018.json",
    "NTC 2008": "ntc_2008.json",
    "Italy 1996": "italy_1996.json",
    "EN 1991-1-4": "en_1991_1_4.json",
    "Italy snow, Croce 2015": "italy_snow_croce.json",
    "NTC 2018 snow": "ntc_2018_snow.json",
}
_KEYS = """format extends name action source territory zones laws max_altitude max_height air_density return_period
    terrain_factor categories L charts classes shores clauses"""
_DEEPEST = 8  # files that extend one another

Entry = Mapping[str, Any]


def load_code(code: PathLike | c.Code = "NTC 2018", action: str | None = None) -> c.Code:
    """A shipped code by its name, or a code file. ``action`` is what it must be for: wind or snow.

    >>> load_code("NTC 2018").wind_laws["3"].v_b0
    27.0
    """
    if not isinstance(code, c.Code):
        path = RESOURCES / "codes" / SHIPPED[code] if isinstance(code, str) and code in SHIPPED else Path(code)
        try:
            code = _code(_merged(path, 0), path)
        except (KeyError, TypeError, ValueError, AttributeError, IndexError) as error:
            cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
            raise InputError(
                f"The code file {path.name} cannot be used: {cause}. Compare it with those in resources/codes."
            ) from error
    if action and code.action != action:
        raise InputError(f"{code.name} is a code for {code.action}. Give one for {action}.")
    return code


def _read(path: Path) -> Entry:
    try:
        return dict(json.loads(path.read_text(encoding="utf-8-sig"), object_pairs_hook=_without_repeats))
    except OSError as error:
        raise InputError(
            f"Cannot read the code file {path}. Give a JSON file, or one of {listing(SHIPPED)}."
        ) from error


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    names = [name for name, _ in pairs]
    if repeated := {name for name in names if names.count(name) > 1}:
        raise ValueError(f"'{repeated.pop()}' is given twice")
    return dict(pairs)


def _other(name: str, path: Path) -> Path:
    """A file beside this one, or else a shipped one."""
    beside = path.with_name(name)
    return beside if beside.is_file() and beside != path else RESOURCES / "codes" / name


def _merged(path: Path, depth: int) -> Entry:
    own = dict(_only(_read(path), _KEYS))
    if own["format"] != FORMAT:
        raise ValueError(f"it has format {own['format']}, and this version reads format {FORMAT}")
    if depth > _DEEPEST:
        raise ValueError("it extends itself")
    if isinstance(own.get("territory"), str):
        own["territory"] = _read(_other(own["territory"], path))
    base = _merged(_other(own["extends"], path), depth + 1) if "extends" in own else {}
    return {key: value for key, value in {**base, **own, "name": own["name"]}.items() if value is not None}


def _only(entry: Entry, keys: str) -> Entry:
    """A misspelt key would otherwise leave a default in force."""
    _among(list(entry), keys.split(), "key")
    return entry


def _among(names: Collection[str], known: Collection[str], what: str) -> None:
    if unknown := [name for name in names if name not in known]:
        raise ValueError(f"the {what} '{unknown[0]}' is not one of {listing(known, 20)}")


def _number(entry: Entry, key: str, low: float, high: float, default: float | None = None) -> float:
    if key not in entry and default is not None:
        return default
    value = entry[key]
    if isinstance(value, bool) or not isinstance(value, (int, float)) or not low <= value <= high:
        raise ValueError(f"{key} is {value!r}, and must be a number from {low:g} to {high:g}")
    return float(value)


def _code(file: Entry, path: Path) -> c.Code:
    _among([file["action"]], ("wind", "snow"), "action")
    territory, zones = _zoning(file) if "zones" in file or file["action"] == "snow" else (None, ())
    _among(file.get("laws", ()), [zone.name for zone in zones], "zone")
    laws = {zone.name: file["laws"][zone.name] for zone in zones}
    own = _wind(file, laws) if file["action"] == "wind" else {"snow_laws": {n: _snow_law(laws[n]) for n in laws}}
    return c.Code(
        str(file["name"]),
        file["action"],
        str(file.get("source", path.name)),
        territory,
        zones,
        max_altitude=_number(file, "max_altitude", 1, 9000, math.inf),
        clauses=dict(file.get("clauses", {})),
        **own,
    )


def _zoning(file: Entry) -> tuple[c.Territory, tuple[c.Zone, ...]]:
    land = _only(file["territory"], "description country regions largest_island_km2 not_islands inshore_islands")
    if not (len(country := land["country"].upper()) == 2 and country.isalpha()):
        raise ValueError(f"the country '{country}' is no code of two letters, such as IT")
    regions = land.get("regions", {})
    provinces = {name: tuple(others) for region in regions.values() for name, others in region.items()}
    named = [name for zone in file["zones"].values() for name in zone.get("provinces", ())]
    if repeated := {name for name in named if named.count(name) > 2}:
        raise ValueError(f"{repeated.pop()} is in several zones")
    _among(named, provinces or named, "province")
    zones = []
    for name, zone in file["zones"].items():
        _only(zone, "description regions provinces east_of west_of line_km islands sea_beyond_km others")
        _among(zone.get("regions", ()), regions, "region")
        whole = {province for region in zone.get("regions", ()) for province in regions[region]} - set(named)
        line = zone.get("east_of") or zone.get("west_of")
        if line and line[0][1] == line[1][1]:
            raise ValueError(f"the line of zone {name} runs from west to east")
        zones.append(
            c.Zone(
                name,
                frozenset(whole | set(zone.get("provinces", ()))),
                line and tuple((float(lon), float(lat)) for lon, lat in line),
                "east_of" in zone,
                _number(zone, "line_km", 0, 50, 0),
                bool(zone.get("islands")),
                _number(zone, "sea_beyond_km", 0, 100) if "sea_beyond_km" in zone else None,
                bool(zone.get("others")),
            )
        )
    for province in provinces or named:
        if len(own := [zone for zone in zones if province in zone.provinces]) > 1 and not all(z.line for z in own):
            raise ValueError(f"{province} is in several zones")
    circles = [
        tuple((float(lon), float(lat), float(km)) for lon, lat, km in land.get(key, {}).values())
        for key in ("not_islands", "inshore_islands")
    ]
    largest = _number(land, "largest_island_km2", 0, 1e7, 1000)
    return c.Territory(country, provinces or dict.fromkeys(named, ()), largest, *circles), tuple(zones)


def _snow_law(law: Entry) -> c.SnowLaw:
    _only(law, "q_0 a_0 a b")
    return c.SnowLaw(
        _number(law, "q_0", 0, 30), _number(law, "a_0", 0, 9000), _number(law, "a", 0, 30), _number(law, "b", 1, 1e9)
    )


def _wind_law(law: Entry) -> c.WindLaw:
    v_b0 = _number(_only(law, "v_b0 a_0 k_a k_s"), "v_b0", 5, 100)
    if "k_s" in law and "k_a" in law:
        raise ValueError("a law has both k_s and k_a")
    if "k_s" in law:
        a_0, k_s = _number(law, "a_0", 1, 9000), _number(law, "k_s", 0, 5)
        return c.WindLaw(v_b0, a_0, v_b0 * k_s / a_0, k_s)
    if "k_a" in law or "a_0" in law:
        return c.WindLaw(v_b0, _number(law, "a_0", 0, 9000), _number(law, "k_a", 0, 0.1))
    return c.WindLaw(v_b0, 0.0, 0.0)


def _wind(file: Entry, laws: Entry) -> dict[str, Any]:
    period = _only(file["return_period"], "scale k n shortest")
    k, n = _number(period, "k", 0.01, 1), _number(period, "n", 0.1, 2)
    scale = _number(period, "scale", 0.1, 2, (1 - k * math.log(-math.log(0.98))) ** -n)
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
            _only(shore, "class km width_km")["class"], _number(shore, "km", 0, 5), _number(shore, "width_km", 0, 5, 0)
        )
        for water, shore in _only(file.get("shores", {}), "sea lake").items()
    }
    _among([*(rule.name for rule in rules), *(shore.name for shore in shores.values())], classes, "class")
    return {
        "wind_laws": {name: _wind_law(law) for name, law in laws.items()},
        "max_height": _number(file, "max_height", 1, 2000, math.inf),
        "air_density": _number(file, "air_density", 0.5, 2),
        "return_law": c.ReturnLaw(scale, k, n, _number(period, "shortest", 1, 50, 1)),
        "categories": categories,
        "charts": charts,
        "classes": rules,
        **shores,
    }


def _category(name: str, entry: Entry, file: Entry) -> c.Category:
    z_0 = _number(_only(entry, "k_r z_0 z_min"), "z_0", 1e-5, 10)
    if "k_r" not in entry and "terrain_factor" in file:  # EN 1991-1-4, expression 4.5
        factor = file["terrain_factor"]
        entry = {**entry, "k_r": factor["k_r"] * (z_0 / _number(factor, "z_0", 1e-5, 10)) ** factor["power"]}
    return c.Category(name, _number(entry, "k_r", 0.05, 0.5), z_0, _number(entry, "z_min", 1.01 * z_0, 100))


def _chart(chart: Entry, file: Entry, categories: list[str]) -> c.Chart:
    def band(entry: Entry) -> c.Band:
        entry = {**entry, "coast_km": file["L"]} if entry.get("coast_km") == "L" else entry
        own = {name: category for name, category in entry.items() if name not in ("coast_km", "altitude")}
        _among(own.values(), categories, "category")
        return c.Band(own, *(_number(entry, key, 0, 9000, math.inf) for key in ("coast_km", "altitude")))

    land, sea = (tuple(map(band, _only(chart, "zones land sea")[side])) for side in ("land", "sea"))
    if any(min(side[-1].coast_km, side[-1].altitude) < math.inf for side in (land, sea)):
        raise ValueError("the last band of a chart must have no limit")
    if any(list(band.categories) != ["category"] for band in sea):
        raise ValueError("a band at sea has one 'category'")
    return c.Chart(land, sea)


def _rule(entry: Entry) -> c.ClassRule:
    _among([_only(entry, "name rule cover share heights")["rule"]], c.RULES, "rule")
    cover = () if entry["rule"] == c.OTHERWISE else tuple(entry["cover"])
    _among(cover, c.COVERS, "cover")
    share, heights = _number(entry, "share", 0.01, 1, 1), _number(entry, "heights", 0, 100, 0)
    return c.ClassRule(entry["name"], entry["rule"], cover, share, heights)
