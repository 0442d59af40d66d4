"""The sheets of an xlsx workbook, as CSV. GDAL is not used: it drops the time of day from many date formats."""

from __future__ import annotations

import csv
import datetime as dt
import io
import threading
import warnings
from collections.abc import Iterator
from typing import Any

from . import libraries
from .errors import InputError

_HALF_SECOND = dt.timedelta(milliseconds=500)  # Excel's times are fractions of a day, so 13:00 may be 12:59:59.997
_ONE_DAY = dt.datetime(1900, 1, 1)  # the time 24:00 is the number 1, which is also this date

_ONE_AT_A_TIME = threading.Lock()  # catch_warnings is not safe among threads


def sheets(file: Any) -> Iterator[tuple[str, str]]:
    """The name and text of each visible sheet that has values. Formulas give their stored results."""
    libraries.require("openpyxl", "to read xlsx", InputError)
    import openpyxl

    try:
        with _ONE_AT_A_TIME, warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # about styles and extensions
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            texts = [(sheet.title, _text(sheet)) for sheet in book.worksheets if sheet.sheet_state == "visible"]
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"the workbook is damaged ({error}). Save it again, or as CSV.") from error
    if not any(text.strip() for _, text in texts):
        raise InputError("the workbook is empty.")
    yield from ((name, text) for name, text in texts if text.strip())


def _text(sheet: Any) -> str:
    sheet.reset_dimensions()  # some programs declare too few rows
    rows = [[_cell(value) for value in row] for row in sheet.iter_rows(values_only=True)]
    for row in rows:
        while row and not row[-1]:
            row.pop()
    width, text = max(map(len, rows), default=0), io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(row and row + [""] * (width - len(row)) for row in rows)
    return text.getvalue()


def _cell(value: Any) -> str:
    if value == _ONE_DAY:
        return "24:00:00"
    if isinstance(value, dt.time):
        value = dt.datetime.combine(dt.date.min, value) - dt.datetime.min
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, dt.datetime):
        return (value + _HALF_SECOND).isoformat(" ", "seconds")
    return "" if value is None else " ".join(str(value).split())
