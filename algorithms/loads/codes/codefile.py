"""Reading and checking a code file. docs/codes.md describes the format."""

from __future__ import annotations

import json
import math
from pathlib import Path
from typing import Any

from ...about import RESOURCES
from ...errors import InputError
from ...files import PathLike
from ...monitor import listing
from . import code as c
from .entries import Entry, among, number, only
from .windtables import wind_tables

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
    own = dict(only(_read(path), _KEYS))
    if own["format"] != FORMAT:
        raise ValueError(f"it has format {own['format']}, and this version reads format {FORMAT}")
    if depth > _DEEPEST:
        raise ValueError("it extends itself")
    if isinstance(own.get("territory"), str):
        own["territory"] = _read(_other(own["territory"], path))
    base = _merged(_other(own["extends"], path), depth + 1) if "extends" in own else {}
    return {key: value for key, value in {**base, **own, "name": own["name"]}.items() if value is not None}


def _code(file: Entry, path: Path) -> c.Code:
    among([file["action"]], ("wind", "snow"), "action")
    territory, zones = _zoning(file) if "zones" in file or file["action"] == "snow" else (None, ())
    among(file.get("laws", ()), [zone.name for zone in zones], "zone")
    laws = {zone.name: file["laws"][zone.name] for zone in zones}
    own = wind_tables(file, laws) if file["action"] == "wind" else {"snow_laws": {n: _snow_law(laws[n]) for n in laws}}
    return c.Code(
        str(file["name"]),
        file["action"],
        str(file.get("source", path.name)),
        territory,
        zones,
        max_altitude=number(file, "max_altitude", 1, 9000, math.inf),
        clauses=dict(file.get("clauses", {})),
        **own,
    )


def _zoning(file: Entry) -> tuple[c.Territory, tuple[c.Zone, ...]]:
    land = only(file["territory"], "description country regions largest_island_km2 not_islands inshore_islands")
    if not (len(country := land["country"].upper()) == 2 and country.isalpha()):
        raise ValueError(f"the country '{country}' is no code of two letters, such as IT")
    regions = land.get("regions", {})
    provinces = {name: tuple(others) for region in regions.values() for name, others in region.items()}
    named = [name for zone in file["zones"].values() for name in zone.get("provinces", ())]
    if repeated := {name for name in named if named.count(name) > 2}:
        raise ValueError(f"{repeated.pop()} is in several zones")
    among(named, provinces or named, "province")
    zones = []
    for name, zone in file["zones"].items():
        only(zone, "description regions provinces east_of west_of line_km islands sea_beyond_km others")
        among(zone.get("regions", ()), regions, "region")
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
                number(zone, "line_km", 0, 50, 0),
                bool(zone.get("islands")),
                number(zone, "sea_beyond_km", 0, 100) if "sea_beyond_km" in zone else None,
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
    largest = number(land, "largest_island_km2", 0, 1e7, 1000)
    return c.Territory(country, provinces or dict.fromkeys(named, ()), largest, *circles), tuple(zones)


def _snow_law(law: Entry) -> c.SnowLaw:
    only(law, "q_0 a_0 a b")
    return c.SnowLaw(
        number(law, "q_0", 0, 30), number(law, "a_0", 0, 9000), number(law, "a", 0, 30), number(law, "b", 1, 1e9)
    )
