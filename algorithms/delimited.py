"""Delimited text as people save it: the one place that decodes, and finds the separator and the header."""

from __future__ import annotations

import codecs
import csv
import io
import re
import unicodedata
import warnings
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

import numpy as np
import pandas as pd

from .columns import key
from .errors import InputError
from .files import PathLike
from .monitor import LOG, Monitor, listing
from .unpacking import members

_SEPARATORS = (",", ";", "\t", "|")
_HEADER_WITHIN = 2000  # lines; KNMI's preamble lists every station asked for
_PIECE = 2**25  # characters that are split into cells at a time
_WIDE = re.compile("[\u00a0\u202f\u3000\uff01-\uff5e]")  # no-break spaces and full-width forms
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A column that mixes numbers and text is read cell by cell later. catch_warnings would not be safe among threads.
warnings.filterwarnings("ignore", category=pd.errors.DtypeWarning, module=re.escape(__name__))


@dataclass(frozen=True)
class Header:
    """Where a table starts. ``start`` is the offset of the first character after the header line."""

    names: list[str]
    separator: str
    start: int

    @cached_property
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
        text = _salvaged(data, encoding, name, monitor)
    text = text.rstrip("\x1a")  # the end-of-file mark of DOS
    if "\0" in text:  # padding after a cell goes; elsewhere it is damage, at which pandas would cut the cell short
        text = re.sub(r'\0+(?=[,;\t|"\r\n]|\Z)', "", text).replace("\0", "\ufffd")
    if not text.isascii():
        text = _WIDE.sub(lambda match: unicodedata.normalize("NFKC", match[0]), unicodedata.normalize("NFC", text))
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return re.sub(r"(?m)^```\w*$", "", text) if text.startswith("```") else text


def _salvaged(data: bytes, encoding: str, name: str, monitor: Monitor) -> str:
    if encoding != "utf-8-sig":
        monitor.warn(f"{name} has damaged characters, or is cut short.")
        return data.decode(encoding, errors="replace")
    text = data.decode(encoding, errors="surrogateescape")
    stray = re.compile("[\udc80-\udcff]")
    if len(text) - len(text.encode("ascii", "ignore")) >= 3 * len(stray.findall(text)):  # a few among sound accents
        return stray.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", errors="replace"), text)
    text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    other_script = re.search(r"[^\x00-\x7f]{4}", text)
    (monitor.warn if other_script else monitor.info)(
        f"{name} is not Unicode, and is read as Windows-1252. If names look wrong, save it as UTF-8."
    )
    return text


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


def read_rows(
    text: str, header: Header, *, as_text: bool = True, wanted: Collection[int] | None = None
) -> tuple[pd.DataFrame, list[int]]:
    """The rows under a header, in columns named as it spells them; and the lines that have too many cells.

    The rows' index holds their line numbers. With ``as_text`` false, columns that are wholly numeric come as numbers,
    which is several times faster. ``wanted`` are the positions of the columns to keep.
    """
    kept = [at for at, name in enumerate(header.names) if name and (wanted is None or at in wanted)]
    tables, damaged = [], []
    line = text.count("\n", 0, header.start) + 1
    for piece in _pieces(text, header.start):
        data = piece.encode("utf-8", "replace")
        count = int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))  # ten times as fast as str.count
        rows, bad = _rows(piece, data, count, header, as_text)
        rows.index += line
        tables.append(pd.DataFrame({at: rows[at] for at in kept}, rows.index, copy=False))
        damaged += [line + number for number in bad]
        line += count
    rows = pd.concat(tables) if len(tables) > 1 else tables[0]
    rows.columns = [header.names[at] for at in kept]
    return rows, damaged


def _pieces(text: str, start: int) -> Iterator[str]:
    while (end := text.find("\n", start + _PIECE) + 1) > 0:
        yield text[start:end]
        start = end
    yield text[start:]


def _rows(body: str, data: bytes, line_ends: int, header: Header, as_text: bool) -> tuple[pd.DataFrame, list[int]]:
    """As ``read_rows``, with lines counted from 0 and columns by position. ``data`` is the body in UTF-8."""
    width = len(header.names)
    damaged: list[int] = []
    lines = np.arange(line_ends + (not body.endswith("\n") and bool(body)))
    rows = _split(data, header, as_text)
    if rows is None or len(rows) != len(lines):
        body, lines, damaged = _sound_records(body, header)
        rows = _split(body.encode("utf-8", "replace"), header, as_text)
    if rows is None or len(rows) != len(lines):
        raise InputError("its rows cannot be split into columns. Check its quotes.")
    rows.index = lines
    spilled = rows[width].notna().to_numpy()
    empty = rows[0].isna().to_numpy(copy=True)
    if empty.any():
        empty[empty] = rows[empty].isna().all(axis=1)
    dropped = spilled | empty
    return rows[~dropped] if dropped.any() else rows, sorted([*damaged, *rows.index[spilled].tolist()])


def _split(body: bytes, header: Header, as_text: bool) -> pd.DataFrame | None:
    # pandas takes the width from the first row, so one of ours goes first. Its spare cell catches a row with one
    # cell too many, which a trailing separator leaves empty.
    lead = header.separator * len(header.names) + "\n"
    read = partial(
        pd.read_csv,
        sep=header.separator,
        header=None,
        names=range(len(header.names) + 1),
        keep_default_na=False,
        na_values=[""],
        skipinitialspace=True,
        skip_blank_lines=False,
        on_bad_lines="skip",
    )
    data = lead.encode() + body
    try:
        if not (as_text or b"e" in body or b"E" in body):  # no True or False, which pandas would take for 1 and 0
            with suppress(ValueError):
                return read(io.BytesIO(data), dtype=float)[1:]  # nearly twice as fast as letting it find that out
        return read(io.BytesIO(data), dtype=object if as_text else None)[1:]
    except (pd.errors.ParserError, OverflowError):
        return None


def _sound_records(body: str, header: Header) -> tuple[str, np.ndarray, list[int]]:
    """The body without its overlong rows and unclosed quotes; the line on which each record starts; the bad lines.

    A quoted cell may run over several lines, but not into one that is a whole row: a stray quote would swallow those.
    """
    lines, width = body.removesuffix("\n").split("\n"), len(header.names)
    records, starts, damaged = [], [], []
    at = 0
    while at < len(lines):
        end = at + 1
        cells = _cells(lines[at], header.separator)
        while cells is None and end < min(len(lines), at + 20) and lines[end].count('"') % 2 == 0:
            if lines[end].count(header.separator) >= width - 1:
                break
            end += 1
        if cells is None:
            end += 1
            cells = _cells("\n".join(lines[at:end]), header.separator)
        if cells is None or any(cells[width:]):
            damaged.append(at)
            end = at + 1
        else:
            records.append(cells[:width])
            starts.append(at)
        at = end
    text = io.StringIO()
    csv.writer(text, delimiter=header.separator, lineterminator="\n").writerows(records)
    return text.getvalue(), np.array(starts, dtype=np.int64), damaged


def _cells(record: str, separator: str) -> list[str] | None:
    """None if a quote is left open."""
    if '"' not in record:
        return record.split(separator)
    try:
        read = list(csv.reader([record + "\n", ""], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return None
    return read[0] if len(read) == 2 else None


def is_cut_short(text: str, header: Header) -> bool:
    """Whether the last line stops before its last cell, perhaps in the middle of a number."""
    last = text[text.rfind("\n") + 1 :]
    return bool(last.strip()) and last.count(header.separator) < sum(map(bool, header.names)) - 1


def read_text(path: PathLike, monitor: Monitor = LOG, sheet: str | None = None) -> str:
    """The one text in a file that may be packed; of a workbook, the sheet of that name, or else the first."""
    path = Path(path)
    if not path.is_file():
        raise InputError(f"Cannot read {path}: there is no such file. Check the path.")
    found = [member for member in members(path) if sheet is None or member.inside[-1:] in ((sheet,), ())]
    if not found or (len(found) > 1 and not found[0].is_sheet):
        raise InputError(f"{path.name} holds {len(found)} tables. Give a file with one.")
    if isinstance(found[0].data, InputError):
        raise InputError(f"Cannot read {path.name}: {found[0].data}")
    if len(found) > 1:
        monitor.warn(f"{path.name} has {len(found)} sheets, and only the first is read: {found[0].inside[-1]}.")
    return decode(found[0].data, path.name, monitor)


def read_table(path: PathLike, monitor: Monitor = LOG, sheet: str | None = None) -> pd.DataFrame:
    """A small table, CSV or xlsx, as text."""
    return parse_table(read_text(path, monitor, sheet), Path(path).name)


def parse_table(text: str, name: str) -> pd.DataFrame:
    """The header is the first line, comments aside, that has a cell for most columns."""
    text = re.sub(r"\A(?:(?:#|sep=).*\n|\s*\n)+", _last_comment_if_header(text), text)
    header = table_header(text)
    if header is None:
        raise InputError(f"{name} is empty, or has no header row. Give a table whose first row names its columns.")
    try:
        rows, damaged = read_rows(text, header)
    except InputError as error:
        raise InputError(f"Cannot read {name}: {error}") from error
    if damaged:
        raise InputError(
            f"{len(damaged)} rows of {name} have more cells than its header, or an open quote (line "
            f"{listing(damaged, 5)}). Put quotes round cells that hold the separator ({header.separator!r}), and "
            "write decimals with a point."
        )
    if len(rows) > 1 and re.fullmatch(r"(?i)\s*(grand )?(totals?|sum|mean|average):?\s*", str(rows.iloc[-1, 0])):
        rows = rows[:-1]
    return _with_units(rows).reset_index(drop=True)


def _with_units(rows: pd.DataFrame) -> pd.DataFrame:
    """A first row that holds only bracketed units moves up into the header."""
    first = [cell.strip() if isinstance(cell, str) else "" for cell in (rows.iloc[0] if len(rows) > 1 else ())]
    if not any(first) or not all(re.fullmatch(r"-?|[(\[][^()]*[a-zA-Z°%-][^()]*[)\]]", cell) for cell in first):
        return rows
    units = [cell if cell.strip("()[]-") else "" for cell in first]
    return rows[1:].set_axis([f"{name} {unit}".strip() for name, unit in zip(rows.columns, units)], axis=1)


def table_header(text: str, accept: Callable[[Header], bool] = lambda _: True) -> Header | None:
    """The first line that ``accept`` takes, among those with a cell for most of the table's columns."""
    separator, width = _layout(text)

    def spans(line: Header) -> bool:
        return line.separator == separator and 2 * sum(map(bool, line.names)) > width <= len(line.names)

    def groups(line: Header) -> bool:
        """A row of names for groups of columns has gaps, and the real header under it has none."""
        below = _cells(text[line.start : line.start + 10_000].partition("\n")[0], separator) or []
        words = all(re.match(r"\s*[^\W\d]", cell) for cell in below[:width]) and len(below) >= width
        return words and sum(map(bool, line.names)) < width

    return find_header(text, lambda line: spans(line) and not groups(line) and accept(line))


def _last_comment_if_header(text: str) -> Callable[[re.Match[str]], str]:
    """Drops leading comments, but for the last one where the first plain line already holds data."""

    def keep(comments: re.Match[str]) -> str:
        first = text[comments.end() :].partition("\n")[0]
        holds_data = any(re.fullmatch(r"\s*-?\d+(\.\d*)?\s*", cell) for cell in re.split(r"[,;\t|]", first))
        last = comments.group().strip().rpartition("\n")[2] if holds_data else ""
        return "\n" * (comments.group().count("\n") - 1) + last + "\n"  # the lines keep their numbers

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
