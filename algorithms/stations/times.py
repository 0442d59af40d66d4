"""Times as text, year first, to seconds since 1970."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ..errors import InputError
from .series import DAY, HOUR

_YEAR_FIRST = re.compile(
    r"\s*(?P<year>\d{4})(?:[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)|(?P<month2>\d\d)(?P<day2>\d\d))"
    r"(?:(?:T|\s+|(?=\d{4}))(?P<hour>\d\d|\d(?!\d))(?::?(?P<minute>\d\d)(?::?(?P<second>\d\d)(?:[.,]\d+)?)?)?"
    r"\s*(?P<half>[AP]M)?)?"
    r"\s*(?P<utc>Z|UTC|GMT)?(?:(?P<sign>[+-])(?P<zone_hour>\d\d?)(?::?(?P<zone_minute>\d\d))?)?\s*",
    re.IGNORECASE | re.ASCII,
)
_YEAR_LAST = re.compile(r"\s*\d{1,2}[-/.]\d{1,2}[-/.]\d{2,4}\b")
_LONGEST = 40
_YEARS = (1700, 2200)


def midnights(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    """Seconds since 1970 at the start of each date; NaN for one that does not exist."""
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1)
    exists = (month >= 1) & (month <= 12) & (days.astype("datetime64[M]") == months)
    return np.where(exists & (year >= _YEARS[0]) & (year < _YEARS[1]), days.astype(np.int64) * float(DAY), np.nan)


def parse_times(cells: pd.Series) -> tuple[np.ndarray, bool]:
    """Seconds since 1970 in UTC (NaN where unreadable), and whether some times named no zone and were taken as UTC.

    Times that differ only in their digits share a layout, which is matched once. pandas is not used: its versions
    guess differently, and some change the layout from row to row.
    """
    codes, distinct = pd.factorize(cells)  # a network repeats the same times for each station
    seconds, zoneless = np.full(len(distinct) + 1, np.nan), False
    if not len(distinct):
        return seconds[codes], zoneless
    text = np.array([str(cell)[:_LONGEST].encode("ascii", "replace") for cell in distinct])
    digits = text.view(np.uint8).reshape(len(text), -1) - np.uint8(ord("0"))
    layouts = (np.where(digits < 10, 0, digits) + np.uint8(ord("0"))).astype(np.uint8).view(text.dtype).ravel()
    for rows in pd.Series(layouts).groupby(layouts).indices.values():
        example = text[rows[0]].decode()
        if match := _YEAR_FIRST.fullmatch(example):
            seconds[rows] = _seconds(digits[rows], match)
            zoneless = zoneless or not (match["utc"] or match["sign"])
        elif _YEAR_LAST.match(example):
            raise InputError(
                f"the time {example!r} does not start with its year, so day and month could be confused. "
                "Write times as 2021-03-04 15:00."
            )
    return seconds[codes], zoneless


def _seconds(digits: np.ndarray, layout: re.Match[str]) -> np.ndarray:
    def part(name: str) -> np.ndarray:
        start, end = layout.span(name)  # empty for a part that this layout lacks, which then counts as 0
        return digits[:, start:end] @ 10 ** np.arange(end - start)[::-1]

    hour, minute, second = part("hour"), part("minute"), part("second")
    if layout["half"]:
        hour = hour % 12 + (12 if layout["half"].upper() == "PM" else 0)
    clock = hour * HOUR + minute * 60 + second
    offset = (part("zone_hour") * HOUR + part("zone_minute") * 60) * (-1 if layout["sign"] == "-" else 1)
    exists = (clock <= DAY) & (minute < 60) & (second < 60) & (np.abs(offset) <= 14 * HOUR)
    date = midnights(part("year"), part("month") + part("month2"), part("day") + part("day2"))
    return np.where(exists, date + clock - offset, np.nan)
