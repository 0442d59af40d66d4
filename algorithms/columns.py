"""Finding a table's columns by name, and reading numbers and identifiers from their cells."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from .errors import InputError
from .monitor import Monitor, listing

STATION = ("station", "stn", "station_id", "stationid", "id")
TIME = ("time", "datetime", "date_time", "timestamp", "date")
LONGITUDE = ("lon", "longitude", "long", "lng")
LATITUDE = ("lat", "latitude")

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_METRES = {"m|met(?:re|er)s?": 1.0, "cm": 0.01, "mm": 0.001, "km": 1000.0, "ft|feet": 0.3048}
_BLANK = ("", "na", "n/a", "#n/a", "nan", "null", "none", "-", "--")
_QUANTITY = re.compile(
    r"(?<![a-z])(wind|speed|gust|dir|direction|temp|temperature|pressure|rain|rainfall|precip\w*|humidity|snow|sun"
    r"|value|mean|max|min|flag|quality|lat|lon|latitude|longitude|height|bft|beaufort|deg|hpa|mm|[fd][fdhx]|[tuvp]"
    r"|rh|month|day|hour|date|time)(?![a-z])|[°%]",
    re.IGNORECASE,
)


def key(name: object) -> str:
    """A column's name without case, spacing or a bracketed unit: ``Wind Speed (kt)`` is ``wind_speed``."""
    return re.sub(r"[\W_]+", "_", re.sub(r"[(\[].*", "", str(name)).lower()).strip("_")


def names_a_quantity(name: object) -> bool:
    """Whether a column's name has a word such as temperature or gust, and so is no station's."""
    return bool(_QUANTITY.search(str(name)))


def stated_unit(name: object) -> str | None:
    """What a column's name has in brackets, in lower case and without spaces."""
    stated = re.search(r"[(\[](.*)[)\]]", str(name))
    return stated.group(1).lower().replace(" ", "") if stated else None


def find(columns: Iterable[str], names: Sequence[str]) -> str | None:
    """The column that goes by the earliest of ``names``."""
    columns = list(columns)
    for name in names:
        found = [column for column in columns if key(column) == name]
        if len(found) > 1:
            raise InputError(f"Several columns mean '{name}': {listing(found)}. Rename or remove all but one.")
        if found:
            return found[0]
    return None


def require(table: pd.DataFrame, names: Sequence[str], what: str, remedy: str) -> str:
    column = find(table.columns, names)
    if column is None:
        raise InputError(f"{what} has no field '{names[0]}'; its fields are {listing(table.columns)}. {remedy}")
    return column


def chosen(table: pd.DataFrame, choice: str | None, defaults: Sequence[str], remedy: str) -> str:
    """The column that the user named, in any letter case; without a choice, the first of ``defaults``."""
    if choice and list(table.columns).count(choice) == 1:
        return choice
    return require(table, (key(choice),) if choice else defaults, "The input", remedy)


def numbers(cells: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """Cells as floats (NaN where blank or unreadable), and which of them were unreadable.

    A decimal comma is read, unless the column could as well hold thousands: it also has decimal points, or every
    comma is followed by exactly three digits.
    """
    if pd.api.types.is_numeric_dtype(cells):
        values = np.array(cells if cells.dtype == float else cells.to_numpy(dtype=float, na_value=np.nan))
        values[infinite := np.isinf(values)] = np.nan
        return values, infinite
    codes, distinct = pd.factorize(cells.to_numpy(dtype=object))
    text = [str(cell).strip().replace("\u2212", "-") for cell in distinct]
    commas = [cell for cell in text if re.fullmatch(r"[+-]?\d*,\d+([eE][+-]?\d+)?", cell)]
    points = any(re.fullmatch(r"[+-]?\d*\.\d+", cell) for cell in text)
    if commas and not points and not all(re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", cell) for cell in commas):
        text = [cell.replace(",", ".") for cell in text]
    elif any(re.fullmatch(r"[+-]?[\d.]*,(\d\d?|\d{4,})", cell) for cell in text):  # then 1.100 may be 1100
        text = ["?" if re.fullmatch(r"[+-]?[1-9]\d{0,2}\.\d{3}", cell) else cell for cell in text]
    text.append("")  # for code -1, an empty cell
    values = np.array([float(cell) if _NUMBER.fullmatch(cell) else np.nan for cell in text])
    unreadable = ~np.isfinite(values) & np.array([cell.lower() not in _BLANK for cell in text])
    return np.where(unreadable, np.nan, values)[codes], unreadable[codes]


def strict_numbers(table: pd.DataFrame, column: str | None, what: str) -> np.ndarray:
    """A column as floats, all NaN if there is none. Text among the numbers is an error."""
    if column is None:
        return np.full(len(table), np.nan)
    values, unreadable = numbers(table[column])
    if unreadable.any():
        raise InputError(
            f"The field '{column}' of {what} holds {table[column][unreadable].iloc[0]!r}, which is not a plain number. "
            "Correct or empty that cell."
        )
    return values


def lengths(table: pd.DataFrame, column: str | None, what: str) -> np.ndarray:
    """``strict_numbers`` in metres."""
    return metres_in(column, what) * strict_numbers(table, column, what)


def metres_in(column: str | None, what: str) -> float:
    """The length of the unit that a column's name states; 1 if it states none."""
    unit = stated_unit(column) or "m"
    for spelling, metres in _METRES.items():
        if re.fullmatch(rf"({spelling})[._]?(a\.?[gs]\.?l\.?|a?msl|nap|above\w*)?", unit):
            return metres
    raise InputError(f"The unit of the field '{column}' of {what} is not known. Give m, cm, mm, km or ft.")


def identifiers(cells: pd.Series) -> np.ndarray:
    """Cells as text, '' where empty. Text keeps its leading zeros; the number 310.0 becomes '310'."""
    codes, distinct = pd.factorize(cells.to_numpy())
    text = [str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell).strip() for cell in distinct]
    return np.array([*text, ""], dtype=object)[codes]


def warn_of_lookalikes(ids: Iterable[str], monitor: Monitor) -> None:
    """Ids that differ only in case, punctuation or leading zeros are likely to be one station's."""
    groups = defaultdict(list)
    for name in ids:
        groups[re.sub(r"[\W_]", "", name.casefold().removesuffix(".0")).lstrip("0")].append(name)
    if alike := [" and ".join(map(repr, group)) for group in groups.values() if len(group) > 1]:
        monitor.warn(f"These are taken as different stations, though their ids are nearly the same: {listing(alike)}.")


def texts(table: pd.DataFrame, names: Sequence[str]) -> np.ndarray:
    """An optional text column; '' throughout if the table has none."""
    column = find(table.columns, names)
    return np.full(len(table), "", dtype=object) if column is None else identifiers(table[column])


def positions(table: pd.DataFrame, what: str) -> tuple[np.ndarray, np.ndarray]:
    """WGS 84 longitudes (-180 to 180) and latitudes from a table's columns; NaN where either is missing."""
    lon = strict_numbers(table, find(table.columns, LONGITUDE), what)
    lat = strict_numbers(table, find(table.columns, LATITUDE), what)
    wrong = (np.abs(lat) > 90) | (lon < -180) | (lon > 360)
    if wrong.any():
        raise InputError(
            f"{what[:1].upper()}{what[1:]} has a position at longitude {lon[wrong][0]:g}, latitude {lat[wrong][0]:g}, "
            "which is not in degrees. Give WGS 84 degrees, or a point layer with its real CRS."
        )
    missing = np.isnan(lon + lat)
    return np.where(missing, np.nan, np.where(lon > 180, lon - 360, lon)), np.where(missing, np.nan, lat)
