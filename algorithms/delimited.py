"""Delimited text as people save it: the one place that decodes, and finds the separator and the header."""

from __future__ import annotations

import codecs
import csv
import io
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from .columns import key
from .errors import InputError
from .files import PathLike
from .monitor import LOG, Monitor

_SEPARATORS = (",", ";", "\t", "|")
_HEADER_WITHIN = 2000  # lines; KNMI's preamble lists every station asked for
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class Header:
    """Where a table starts. ``start`` is the offset of the first character after the header line."""

    names: list[str]
    separator: str
    start: int

    @property
    def keys(self) -> list[str]:
        return [key(name) for name in self.names]


def decode(data: bytes, name: str, monitor: Monitor) -> str:
    """Text with plain line ends, from Unicode in any marked form, UTF-8, or else Windows-1252."""
    encoding = next((codec for mark, codec in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and data[:200].count(0) > len(data[:200]) // 3:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
        if b"\0" not in data:
            monitor.info(f"{name} is not Unicode, and is read as Windows-1252. If names look wrong, save it as UTF-8.")
    text = text.rstrip("\x1a")  # the end-of-file mark of DOS
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def find_header(text: str, accept: Callable[[Header], bool]) -> Header | None:
    """The first line that ``accept`` takes for a header, under any separator."""
    for _, line in zip(range(_HEADER_WITHIN), re.finditer(r"[^\n]+\n?", text[:1_000_000])):
        content = line.group().strip("\n").lstrip("# ")
        for separator in sorted(_SEPARATORS, key=content.count, reverse=True):
            try:
                names = [name.strip() for name in next(csv.reader([content], delimiter=separator), [])]
            except csv.Error:
                break
            header = Header(names, separator, line.end())
            if accept(header):
                return header
    return None


def read_rows(text: str, header: Header, *, as_text: bool = True) -> tuple[pd.DataFrame, int]:
    """The rows under a header, in columns named as it spells them, and how many rows had too many cells.

    With ``as_text`` false, columns that are wholly numeric come as numbers, which is several times faster.
    """
    body = text[header.start :]
    width = len(header.names)
    # pandas takes the width from the first row, so one of ours goes first. Its spare cell catches a row with one
    # cell too many, which a trailing separator leaves empty; longer rows are skipped and counted below.
    lead = header.separator * width + "\n"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            rows = pd.read_csv(
                io.BytesIO((lead + body).encode("utf-8", "replace")),
                sep=header.separator,
                header=None,
                names=range(width + 1),
                dtype=object if as_text else None,
                keep_default_na=False,
                na_values=[""],
                skipinitialspace=True,
                skip_blank_lines=False,
                on_bad_lines="skip",
            )
    except pd.errors.ParserError as error:
        raise InputError(f"its rows cannot be split into columns ({str(error).strip()}). Check its quotes.") from error
    lines = body.count("\n") + (not body.endswith("\n") and bool(body))
    quoted_breaks = _line_breaks_in_cells(rows) if len(rows) - 1 < lines and '"' in body else 0
    spilled = rows.pop(width).notna()
    damaged = int(spilled.sum()) + max(lines - quoted_breaks - (len(rows) - 1), 0)
    rows = rows[~spilled & rows.notna().any(axis=1)]
    rows.columns = header.names
    return rows.loc[:, [bool(name) for name in header.names]].reset_index(drop=True), damaged


def _line_breaks_in_cells(rows: pd.DataFrame) -> int:
    return sum(str(cell).count("\n") for column in rows for cell in rows[column].dropna())


def read_table(path: PathLike, monitor: Monitor = LOG) -> pd.DataFrame:
    """A small table as text. Its header is the first line, comments aside, that has a cell for most columns."""
    path = Path(path)
    try:
        text = decode(path.read_bytes(), path.name, monitor)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    text = re.sub(r"\A(?:(?:#|sep=).*\n|\s*\n)+", _last_comment_if_header(text), text)
    separator, width = _layout(text)
    header = find_header(
        text, lambda line: line.separator == separator and 2 * sum(map(bool, line.names)) > width <= len(line.names)
    )
    if header is None:
        raise InputError(f"{path.name} is empty, or has no header row. Give a table whose first row names its columns.")
    try:
        rows, damaged = read_rows(text, header)
    except InputError as error:
        raise InputError(f"Cannot read {path.name}: {error}") from error
    if damaged:
        raise InputError(
            f"{damaged} rows of {path.name} have more cells than its header. Put quotes round cells that hold the "
            f"separator ({separator!r}), and write decimals with a point."
        )
    return rows


def _last_comment_if_header(text: str) -> Callable[[re.Match[str]], str]:
    """Drops leading comments, but for the last one where the first plain line already holds data."""

    def keep(comments: re.Match[str]) -> str:
        first = text[comments.end() :].partition("\n")[0]
        holds_data = any(re.fullmatch(r"\s*-?\d+(\.\d*)?\s*", cell) for cell in re.split(r"[,;\t|]", first))
        return comments.group().strip().rpartition("\n")[2] + "\n" if holds_data else ""

    return keep


def _layout(text: str) -> tuple[str, int]:
    """The separator that gives most lines, the header among them, the same number of cells; and that number."""
    lines = [line for line in text[:100_000].split("\n") if line.strip(" ,;\t|")][:200]
    best = (0, 0, ",", 1)
    for rank, separator in enumerate(_SEPARATORS):
        try:
            widths = [len(cells) for cells in csv.reader(lines, delimiter=separator)]
        except csv.Error:
            continue
        width = max(set(widths), key=widths.count, default=1)
        if width > 1:
            best = max(best, (widths.count(width), rank, separator, width))
    return best[2], best[3]
