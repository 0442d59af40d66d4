"""What the tables of fragility and risk share: their labels, and the measure and unit of an intensity."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ... import columns
from ...defaults import METRES_PER_SECOND
from ...errors import InputError
from ...monitor import listing
from ...risk_defaults import GUST, MEAN, OTHER, PRESSURE, REFERENCE
from ...stations.readers.cells import unit_of
from ..names import spelt_alike

CLASS = ("class", "asset_class", "asset_clas")
STATE = ("state", "limit_state", "limit_stat", "damage_state", "damage_sta")
DIRECTION = ("direction", "wind_direction", "angle", "sector")
ONLY_STATE = "failure"  # the limit state of a table that names none
WIND_MEASURES = (REFERENCE, MEAN, GUST, PRESSURE)
OTHER_MEASURES = ("pga", "pgv", "sa")

_NAMED = {
    **dict.fromkeys(("v_ref", "v_b", "reference_speed"), REFERENCE),
    **dict.fromkeys(("v_m", "mean_speed"), MEAN),
    **dict.fromkeys(("v_gust", "gust", "gust_speed"), GUST),
    "q_p": PRESSURE,
    **{name: name for name in OTHER_MEASURES},
}
INTENSITY = ("speed", "failure_speed", "wind_speed", "intensity", "im", "v", *_NAMED)
_PASCALS = {"pa": 1.0, "n/m2": 1.0, "kpa": 1e3, "kn/m2": 1e3, "dan/m2": 10.0, "psf": 47.880259}
_YES, _NO = ("1", "true", "yes", "y"), ("0", "false", "no", "n")
# A median outside these is in another unit, or a code for 'missing'.
_PLAUSIBLE = {"m/s": (3.0, 300.0), "Pa": (30.0, 60_000.0)}


def field_of(table: pd.DataFrame, choice: str, defaults: Sequence[str]) -> str | None:
    """The field that the user named; without a choice, the first of ``defaults``, if there is one."""
    if choice:
        return columns.chosen(table, choice, (), "Name one of these.")
    return columns.find(table.columns, defaults)


def labels(table: pd.DataFrame, column: str | None, blank: str = "") -> np.ndarray:
    """Cells as text. Those that differ only in letter case or a full stop all take the first one's spelling."""
    if column is None:
        return np.full(len(table), blank, dtype=object)
    names = spelt_alike(columns.identifiers(table[column]))
    return np.where(names == "", blank, names) if blank else names


def flags(table: pd.DataFrame, column: str) -> np.ndarray:
    """1 for yes, 0 for no and NaN for an empty cell. Counts pass as they are."""
    text = pd.Series(columns.identifiers(table[column])).str.lower()
    cells = text.mask(text.isin(_YES), "1").mask(text.isin(_NO), "0")
    return columns.strict_numbers(pd.DataFrame({column: cells}), column, "the table")


def angles(table: pd.DataFrame, column: str | None, what: str) -> np.ndarray:
    """Degrees from 0 up to 360, NaN where there are none."""
    degrees = columns.strict_numbers(table, column, what)
    if (wrong := np.abs(degrees) > 360).any():
        raise InputError(f"The field '{column}' of {what} holds {degrees[wrong][0]:g}. Give degrees from 0 to 360.")
    return np.round(degrees, 6) % 360


def measure_named(column: str) -> str:
    """The measure that a field's name stands for, such as gust; '' if it does not tell."""
    return _NAMED.get(columns.key(column), "")


def stated_measures(table: pd.DataFrame, given: str, what: str) -> np.ndarray:
    """Each row's measure: its cell in the field ``measure``, or else ``given``. The two must not disagree."""
    own = np.array([text.lower() for text in columns.texts(table, ("measure",))], dtype=object)
    known = (*WIND_MEASURES, OTHER, *OTHER_MEASURES)
    if unknown := sorted({given, *own} - {"", *known}):
        raise InputError(f"The measure '{unknown[0]}' of {what} is not known. Use one of {listing(known)}.")
    if given and (others := sorted(set(own) - {"", given, *(OTHER_MEASURES if given == OTHER else ())})):
        raise InputError(
            f"The field 'measure' of {what} says {others[0]}, but MEASURE says {given}. Correct one of the two."
        )
    return np.where(own == "", given, own)


def unit_for(measure: str, column: str) -> tuple[str, float]:
    """Our unit for a measure, and what the values of a field with this name are multiplied by to be in it."""
    if measure == PRESSURE:
        return "Pa", pascals_in(column)
    if measure not in WIND_MEASURES:
        return columns.stated_unit(column) or "", 1.0
    try:
        return "m/s", METRES_PER_SECOND[unit_of(column) or "m/s"]
    except InputError as error:
        raise InputError(f"A wind speed is expected, but {error} Or say what the field holds (MEASURE).") from error


def pascals_in(column: str) -> float:
    suffix = columns.key(column).rpartition("_")[2]
    unit = (columns.stated_unit(column) or (suffix if suffix in _PASCALS else "pa")).replace("²", "2").replace("^", "")
    if unit not in _PASCALS:
        raise InputError(f"The unit of the field '{column}' is no known pressure. Give Pa, kPa, kN/m2 or psf.")
    return _PASCALS[unit]


def implausible(median: float, unit: str) -> str:
    """Why this cannot be the median of a wind fragility; '' if it can."""
    low, high = _PLAUSIBLE[unit]
    return f"a median of {median:.4g} {unit} is outside {low:g} to {high:g}" if median < low or median > high else ""


def curve_name(kind: str, state: str, direction: float = np.nan) -> str:
    return ", ".join(filter(None, (kind, state, "" if np.isnan(direction) else f"{direction:g}°")))
