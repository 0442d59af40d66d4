"""Laws from the fields of a zone layer: ours, or one that a user drew from a code."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .. import columns
from ..errors import InputError
from ..law_choices import LAWS, LINE, SNOW, WIND
from ..monitor import Monitor, listing
from .law import HIGHEST, LOWEST, AltitudeLaw

_NAMES = {
    "v0": ("v0", "v_0", "vb0", "v_b0", "vb_0", "v_b_0", "v_ref0", "v_ref_0", "vref0", "s0", "t0", "v_ref"),
    "a0": ("a0", "a_0"),
    "ka": ("ka", "k_a"),
    "ks": ("ks", "k_s"),
    "b": ("b",),
    "a_max": ("a_max",),
    "a_limit": ("a_limit",),
    "n": ("n",),
}
_LENGTHS = ("a0", "b", "a_max", "a_limit")
_MISSING = (-9999, -999, 9999)
_STEEPEST = 0.15  # a metre: five times the steepest in Ballio et al. (1999), and half the least ks of NTC 2018
_REMEDY = "Give v0 with a0 and ka (or ks) for wind, with b for snow, or with ka alone for a straight line."


@dataclass(frozen=True)
class LawFields:
    """The columns of a law's parameters, where they do not have their usual names."""

    v0: str | None = None
    a0: str | None = None
    ka: str | None = None
    ks: str | None = None
    b: str | None = None


@dataclass(frozen=True)
class ZoneLaw:
    """``highest`` is the altitude of the zone's highest station, and ``limit`` the law's; infinite if not known."""

    law: AltitudeLaw
    highest: float
    limit: float


def read_laws(
    table: pd.DataFrame, names: list[str], fields: LawFields, limit: float | None, monitor: Monitor
) -> list[ZoneLaw | None]:
    """A law for each row; None, with a warning, where a row has none. ``limit`` replaces the field a_limit."""
    found = _columns(table, fields)
    cells = {name: _numbers(table, name, column) for name, column in found.items()}
    if limit is None and "a_limit" in found:
        columns.strict_numbers(table, found["a_limit"], "the zones")
    kinds = [kind.lower() for kind in columns.texts(table, ("law",))]
    laws: list[ZoneLaw | None] = []
    problems: dict[str, list[str]] = {}
    for row, kind in enumerate(kinds):
        own = {name: float(values[row]) for name, values in cells.items() if not np.isnan(values[row])}
        try:
            law = _law(own, kind if kind in LAWS.values() else _kind(own, found))
        except InputError as error:
            problems.setdefault(str(error), []).append(names[row])
            laws.append(None)
            continue
        highest = own.get("a_max", -math.inf if own.get("n") == 0 else math.inf)
        laws.append(ZoneLaw(law, highest, own.get("a_limit", math.inf) if limit is None else limit))
    messages = [f"{listing(zones)}: {problem}." for problem, zones in problems.items()]
    if not any(laws):
        raise InputError(f"No zone has a law. {' '.join(messages[:3])} {_REMEDY}")
    for message in messages:
        monitor.warn(f"Zones left without data: {message} {_REMEDY}")
    monitor.info(f"The laws are read from {', '.join(found[name] for name in vars(fields) if name in found)}.")
    monitor.info(f"Laws of altitude a: {listing(f'{name}: {each.law}' for name, each in zip(names, laws) if each)}.")
    if any(each and each.law.kind == LINE and kind != LINE for each, kind in zip(laws, kinds)):
        monitor.warn("The zones have no field a0, so each law is a straight line from sea level. Else give A0_FIELD.")
    return laws


def _columns(table: pd.DataFrame, fields: LawFields) -> dict[str, str]:
    chosen = {name: columns.chosen(table, own, (), "Choose another.") for name, own in vars(fields).items() if own}
    if "ka" in chosen and "ks" in chosen:
        raise InputError("KA_FIELD and KS_FIELD are two forms of one slope. Give only one of them.")
    rest = [column for column in table.columns if column not in chosen.values()]
    slopes = {"ka", "ks", "b"}
    sought = [name for name in _NAMES if name not in chosen and not (name in slopes and slopes & set(chosen))]
    found = {**{name: own for name in sought if (own := columns.find(rest, _NAMES[name]))}, **chosen}
    if "v0" not in found and "b" in found and (own := columns.find(rest, ("a",))):  # Croce's name for it
        found["v0"] = own
    if "v0" not in found or not slopes & set(found):
        raise InputError(
            f"The zones have no fields of a law; theirs are {listing(table.columns)}. {_REMEDY} Fields with other "
            "names can be chosen (V0_FIELD and the like). Altitude laws makes such a layer."
        )
    return found


def _numbers(table: pd.DataFrame, name: str, column: str) -> np.ndarray:
    values = columns.numbers(table[column])[0]
    values = np.where(np.isin(values, _MISSING), np.nan, values)
    unit = columns.stated_unit(column) or ""
    if name == "ka" and any(other in unit for other in ("km", "100", "ft")):
        raise InputError(f"The field '{column}' is not a change per metre of altitude. Convert it to that.")
    return values * columns.metres_in(column, "the zones") if name in _LENGTHS else values


def _kind(own: dict[str, float], found: dict[str, str]) -> str:
    sloped = "ka" in own or "ks" in own
    if sloped and "b" in own:
        raise InputError("it has both a slope and b, and no field law that says wind, snow or line")
    if "b" in own or not ("ka" in found or "ks" in found):
        return SNOW
    return WIND if "a0" in found or "ks" in found else LINE


def _law(own: dict[str, float], kind: str) -> AltitudeLaw:
    needed = {WIND: ("v0", "a0", "ks" if "ks" in own else "ka"), SNOW: ("v0", "b"), LINE: ("v0", "ka")}[kind]
    if lacking := [name for name in needed if name not in own]:
        raise InputError(f"no number in {' and '.join(lacking)}")
    v0, a0 = own["v0"], own.get("a0", 0.0)
    if kind == LINE:
        return AltitudeLaw(LINE, v0, ka=own["ka"])
    if not LOWEST <= a0 <= HIGHEST:
        raise InputError("a0 is no altitude in metres")
    if kind == SNOW:
        if v0 < 0 or own["b"] <= 0:
            raise InputError("the snow law needs v0 from 0 up, and b above 0")
        return AltitudeLaw(SNOW, v0, max(a0, 0.0), b=own["b"])
    if v0 <= 0:
        raise InputError("the wind law needs v0 above 0")
    if "ks" not in own:
        if abs(own["ka"]) > _STEEPEST * max(v0 / 31, 1) and "a_max" not in own:
            raise InputError("ka is too steep for a change per metre (it may be ks, or per km)")
        return AltitudeLaw(WIND, v0, a0, own["ka"])
    if a0 <= 0:
        raise InputError("ks needs a0 above 0")
    ka = v0 * own["ks"] / a0  # NTC 2018, 3.3.1: v0 (1 + ks (a / a0 - 1))
    if not math.isclose(own.get("ka", ka), ka, rel_tol=0.02):
        raise InputError("ka and ks disagree, so choose KA_FIELD or KS_FIELD")
    return AltitudeLaw(WIND, v0, a0, own.get("ka", ka))
