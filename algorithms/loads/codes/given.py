"""What the sites' own fields give, and the table that joins those fields with the results."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from ... import columns
from ...errors import InputError
from ...monitor import Monitor
from .remarks import Remarks, joined

# Other names of a field. A shapefile cuts roughness_class short.
_NAMES = {"altitude": ("elevation",), "roughness_class": ("roughness_",), "t_r": ("return_period", "return_per")}
_OURS = {"code", "given", "status", "note"}  # with these, a table is an earlier output
_RESULTS = ("q_p", "q_sk", "v_best")
_OF_OTHER_ZONES = ({"zone", "v_ref", "v_min", "v_max"}, {"zone", "law", "v0", "a_max"})  # Zone map, Altitude laws
_ROMAN = {"1": "I", "2": "II", "3": "III", "4": "IV", "5": "V"}
_TITLE = re.compile(r"^(zon[ae]|cat(egory|egoria)?|classe?)\b", re.IGNORECASE)


class Sites:
    """A table of sites, read field by field. A cell that cannot be used costs its row its value.

    The fields in ``ignore`` are not read. Nor is what an earlier output had computed, rather than been given.
    ``result`` is the one of ``_RESULTS`` that is now computed.
    """

    def __init__(self, table: pd.DataFrame, ignore: Collection[str], monitor: Monitor, result: str) -> None:
        if not len(table):
            raise InputError("There are no sites. Give a table with rows.")
        self.table, self.count, self.remarks = table, len(table), Remarks(len(table))
        self.lon, self.lat = columns.positions(table, "the sites")
        self.placed = ~np.isnan(self.lon)
        self._ignore = {columns.key(name) for name in ignore}
        self._given: dict[str, np.ndarray] = {}
        self._absorbed: set[str] = set()
        self._earlier = columns.texts(table, ("given",)) if set(table.columns) >= _OURS else None
        last = next((name for name in table.columns[::-1] if name in _RESULTS), None)
        self._again = self._earlier is not None and last == result
        if self._earlier is not None and (last == "q_sk") != (result == "q_sk"):
            self._ignore.add("zone")  # snow zones are not wind zones
        keys = set(map(columns.key, table.columns)) - self._ignore
        if self._earlier is None and any(keys >= fields for fields in _OF_OTHER_ZONES):
            self._ignore.add("zone")
            monitor.warn(
                "The sites' field zone comes from Zone map or Altitude laws, whose zones are not the code's, so it is "
                "not read. Nor is their speed: to use it in place of the code's, put it in a field v_b."
            )
        if self._earlier is not None:
            monitor.warn(
                "The sites are an earlier output, so only the values that its field 'given' lists are taken as given, "
                "and the rest are found afresh. To keep a value that you edited, add its field's name to 'given'."
            )

    def report(self, monitor: Monitor) -> None:
        self.remarks.report(self.names, monitor)

    def of_another(self, code: str) -> np.ndarray | bool:
        """The rows that are an earlier output of another code."""
        return self._earlier is not None and columns.texts(self.table, ("code",)) != code

    def names(self, rows: np.ndarray) -> np.ndarray:
        """The ids or names, or else the rows' numbers from 1."""
        for name in ("site", *columns.STATION, "name", "fid"):
            if found := [cells for column, cells in self.table.items() if columns.key(column) == name]:
                return columns.identifiers(found[0].iloc[rows])
        return rows + 1

    def numbers(self, name: str, low: float, high: float, unit: str = "", field: str = "") -> np.ndarray:
        """NaN where it is not given. A length is converted to ``unit``, m or km, from any unit in the field's name."""
        column = columns.chosen(self.table, field, (), "Choose another.") if field else self._column(name)
        if column is None:
            return np.full(self.count, np.nan)
        values, unreadable = columns.numbers(self.table[column])
        if unit and columns.stated_unit(column):
            values = values * columns.metres_in(column, "the sites") / {"m": 1, "km": 1000}[unit]
        wanted = np.ones(self.count, bool) if field else self._wanted(name)
        wrong = wanted & (unreadable | (values < low) | (values > high))
        self._record(name, column, wanted & ~wrong & ~np.isnan(values), wrong, f"{low:g} to {high:g} {unit}".strip())
        return np.where(self._given[name], values, np.nan)

    def choices(self, name: str, options: Sequence[str], default: str = "") -> np.ndarray:
        """The index of each row's option; that of ``default``, or else -1, where it is not given."""
        found = np.full(self.count, _option(default, options))
        if default and found[0] < 0:
            raise InputError(f"The {name.replace('_', ' ')} cannot be '{default}'. Give one of {', '.join(options)}.")
        if (column := self._column(name)) is not None:
            found = self._own_choices(name, column, options, found)
        self.remarks.note(bool(default) & ~self.gave(name), f"{name} is that of the settings")
        return found

    def _own_choices(self, name: str, column: str, options: Sequence[str], found: np.ndarray) -> np.ndarray:
        index, cells = pd.factorize(columns.identifiers(self.table[column]))
        own = np.array([_option(cell, options) for cell in cells])[index]
        filled = self._wanted(name) & ~np.isin([cell.lower() for cell in cells], ["", "-", "na", "null", "nan"])[index]
        self._record(name, column, filled & (own >= 0), filled & (own < 0), f"one of {', '.join(options)}")
        return np.where(self._given[name], own, found)

    def gave(self, name: str) -> np.ndarray:
        return self._given.get(name, np.zeros(self.count, bool))

    def given(self) -> np.ndarray:
        """For each row, the names of the values that came from its fields."""
        return joined(self._given, self.count, " ")

    def extended(self, results: pd.DataFrame) -> pd.DataFrame:
        """The sites' fields, then the results. A field that a result would replace, yet does not hold, becomes in_…"""
        ours, own = {name.lower() for name in results.columns}, self.table
        if self._again and "roughness_class" in ours:
            own = own.drop(columns="roughness_", errors="ignore")
        clashes = [name for name in own.columns if str(name).lower() in ours]
        held = [name for name in clashes if name in self._absorbed or self._again]
        held += [name for name in own.columns if str(name).lower() == "roughness_" and name in self._absorbed]
        own = own.drop(columns=held)
        names = {name: f"in_{name}" for name in clashes}
        while any(new in own.columns for new in names.values()):
            names = {name: f"in_{new}" if new in own.columns else new for name, new in names.items()}
        return pd.concat([own.rename(columns=names), results.set_axis(own.index)], axis=1)

    def _column(self, name: str) -> str | None:
        usable = [column for column in self.table.columns if columns.key(column) not in self._ignore]
        if name in self._ignore:
            return None
        if name in usable:
            return name
        others = [other for other in _NAMES.get(name, ()) if other[-1] != "_"]
        cut = [column for column in usable if str(column).lower() in _NAMES.get(name, ())]
        return columns.find(usable, (name, *others)) or next(iter(cut), None)

    def _wanted(self, name: str) -> np.ndarray:
        if self._earlier is None:
            return np.ones(self.count, bool)
        index, lists = pd.factorize(self._earlier)
        return np.array([name in re.split(r"[ ,;]+", names) for names in lists])[index]

    def _record(self, name: str, column: str, given: np.ndarray, wrong: np.ndarray, allowed: str) -> None:
        self._given[name] = given
        if not wrong.any():
            if columns.key(column) in (name, "roughness") and self._earlier is None:
                self._absorbed.add(column)
            return
        self.remarks.fail(
            wrong,
            f"its {name} cannot be used",
            f"The field '{column}' holds '{self.table[column][wrong].iloc[0]}'. Give {allowed}, or empty the cell. If "
            "the field means something else, name it in IGNORE.",
        )


def _option(cell: str, options: Sequence[str]) -> int:
    """'Zona 3' is 3, 'iv' is IV, and so is '4' where there is no such option."""
    plain = [re.sub(r"[\W_]", "", option).upper() for option in options]
    key = re.sub(r"[\s_-]|^\.|[.,]0+$", "", _TITLE.sub("", cell.strip()).strip()).upper()
    if cell.strip().startswith("-"):
        return -1
    return next((plain.index(own) for own in (key, _ROMAN.get(key)) if own in plain), -1)


def named(
    index: np.ndarray, options: Sequence[str], whole: bool = False
) -> np.ndarray | pd.api.extensions.ExtensionArray:
    """The options at these indices, empty at -1. If ``whole``, options that are all numbers become integers."""
    if whole and all(option.isdigit() and str(int(option)) == option for option in options):
        return pd.array([*map(int, options), None], dtype="Int32")[index]
    return np.array([*options, ""], dtype=object)[index]
