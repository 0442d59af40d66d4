"""Checked reading of a code file's entries. A fault is a ``ValueError`` that says what is wrong."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

from ...monitor import listing

Entry = Mapping[str, Any]


def only(entry: Entry, keys: str) -> Entry:
    """A misspelt key would otherwise leave a default in force."""
    among(list(entry), keys.split(), "key")
    return entry


def among(names: Collection[str], known: Collection[str], what: str) -> None:
    if unknown := [name for name in names if name not in known]:
        raise ValueError(f"the {what} '{unknown[0]}' is not one of {listing(known, 20)}")


def number(entry: Entry, key: str, low: float, high: float, default: float | None = None) -> float:
    if key not in entry and default is not None:
        return default
    value = entry[key]
    if isinstance(value, bool) or not isinstance(value, (int, float)) or not low <= value <= high:
        raise ValueError(f"{key} is {value!r}, and must be a number from {low:g} to {high:g}")
    return float(value)
