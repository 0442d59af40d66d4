"""Text in a CSV file must stay text: a spreadsheet runs a cell that starts with = + - or @.

Such a cell gets an apostrophe in front, and loses it when it is read. So does what follows a semicolon, a tab or a line
break, where a spreadsheet that expects another separator starts a cell. Plain numbers stay as they are. Text that has
apostrophes there already gets one more, so that every text comes back as it was.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

_NUMBER = r"[+-](?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?"
_FORMULA = rf"""(?:\A(?='*(?!{_NUMBER}\Z)[ "]*[=+\-@])|(?<=[;\t\r\n])(?='*"*[=+\-@]))"""
_BEFORE, _GUARD = re.compile(_FORMULA), re.compile(_FORMULA + "'")


def guarded(text: str) -> str:
    """
    >>> guarded("=1+1"), guarded("-4.5"), guarded("Den Helder")
    ("'=1+1", '-4.5', 'Den Helder')
    """
    return _BEFORE.sub("'", text)


def unguarded(text: str) -> str:
    return _GUARD.sub("", text) if "'" in text else text


def guarded_table(table: pd.DataFrame) -> pd.DataFrame:
    """With every text ``guarded``, the header's too."""
    return _changed(table, guarded)


def unguarded_table(table: pd.DataFrame) -> pd.DataFrame:
    return _changed(table, unguarded)


def guarded_for_ods(table: pd.DataFrame) -> pd.DataFrame:
    """That format knows text from formulas, but GDAL writes one for a text that starts with of:=."""
    return _changed(table, lambda text: "'" * text.startswith("of:=") + text)


def _changed(table: pd.DataFrame, change: Callable[[str], str]) -> pd.DataFrame:
    def cell(value: Any) -> Any:
        return change(value) if isinstance(value, str) else value

    result = table.copy(deep=False)
    result.columns = pd.RangeIndex(table.shape[1])  # names may repeat
    for at, (_, cells) in enumerate(table.items()):
        if cells.dtype.kind in "OU":
            values = cells.to_numpy(dtype=object)
            texts = {value for value in set(values.tolist()) if isinstance(value, str)}
            if new := {text: changed for text in texts if (changed := change(text)) != text}:
                replaced = np.fromiter((new.get(value, value) for value in values), object, len(values))
                result[at] = pd.Series(replaced, index=table.index, dtype=object)
    result.columns = pd.Index([cell(name) for name in table.columns], dtype=table.columns.dtype)
    return result
