"""Series as loggers write them, with spaces between the columns, or no header, or one column alone."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ... import columns
from ...delimited import parse_table, read_rows, table_header

TAP = ("tap", "tap_id", "tapid", "tap_no", "tap_number", "sensor", "channel")
VALUE = ("cp", "c_p", "cpe", "value", "values", "coefficient", "pressure_coefficient", "pressure", "p")
_NUMBER = r"[+-]?(?:\d+[.,]?\d*|\.\d+)(?:[eE][+-]?\d+)?"


def table_of(text: str, name: str) -> pd.DataFrame:
    """Columns that no header names are numbered from 1. Whole numbers in the first line are the ids of taps."""
    text = _delimited(text)
    header = table_header(text)
    if header and not text.startswith(("#", "sep=")) and not set(header.keys) & set(TAP):
        rows, damaged = read_rows(text, header, as_text=False)
        if not damaged and all(dtype.kind in "fi" for dtype in rows.dtypes):
            return rows
    return parse_table(text, name)


def is_a_clock(values: np.ndarray) -> bool:
    """Whether the first values rise evenly."""
    steps = np.diff(values[:100])
    return len(steps) > 1 and bool((steps > 0).all() and np.ptp(steps) < 0.6 * steps.mean())


def _delimited(text: str) -> str:
    """The text with one separator and a header."""
    lines = [line for line in text[:2_000_000].split("\n") if line.strip() and not line.lstrip().startswith("#")][:60]
    body = lines[len(lines) // 2 : -1]
    if not body:
        return text
    if all(re.fullmatch(rf"\s*{_NUMBER}(\s+{_NUMBER})+\s*", line) and "\t" not in line for line in body):
        text = re.sub(r"(?m)^ +| +$", "", re.sub(r"(?m)^# *(?=.*\n *[-+.\d])", "", text))
        return _delimited(re.sub(r" +(?![ (\[])", "\t", text))
    alone = sum(bool(re.fullmatch(rf'\s*"?{_NUMBER}"?[\s,;]*', line)) for line in body) > 0.8 * len(body)
    if alone and not re.search(r"(?m)^\s*[^\W\d][^,\n]*,\s*\w[^\n]*\n\s*[+-]?\d+,\d+\s*$", "\n".join(lines)):
        return _one_column(text)
    separator = next((mark for mark in ";\t|," if mark in lines[-2]), ",")
    cells = [cell.strip() for cell in lines[0].rstrip(separator).split(separator)]
    ids = all(cell.isdigit() for cell in cells) and len(set(cells)) == len(cells)
    if ids or not all(re.fullmatch(_NUMBER, cell) for cell in cells):
        return text
    start = 0 if text.startswith(lines[0]) else text.index(f"\n{lines[0]}") + 1
    above = text[:start].strip().rpartition("\n")[2].lstrip("# ")
    if len(above.split(separator)) == len(cells):
        return f"{above}\n{text[start:]}"
    first = columns.numbers(pd.Series([line.split(separator)[0] for line in lines[:-1]]))[0]
    names = ["sample" if (np.diff(first) == 1).all() else "time"] if is_a_clock(first) else []
    count = len(cells) - len(names)
    names += ["value"] if count == 1 else [str(at + 1) for at in range(count)]
    return separator.join(names) + "\n" + text[start:]


def _one_column(text: str) -> str:
    """A few empty lines are empty cells: without them, what follows would be out of step with the other taps."""
    cells = [line.strip(' \t,;"') for line in text.rstrip().split("\n")]
    start = next(at for at, cell in enumerate(cells) if re.fullmatch(_NUMBER, cell))
    if known := [at for at in range(start) if columns.key(cells[at]) in VALUE]:  # all below it is data, but a unit
        start = known[-1] + 1 + cells[known[-1] + 1].startswith(("(", "["))
    above = [cell for cell in cells[:start] if cell and not re.match(r"#|sep=|[(\[]", cell)]
    if not above and cells[start].isdigit() and int(cells[start]) > 2:
        above, start = [cells[start]], start + 1
    cells = [cell.replace(",", ".") for cell in cells[start:] if not cell.startswith("#") or cell.endswith(("!", "A"))]
    gap = "nan" if cells.count("") < 0.2 * len(cells) else ""
    unit = re.search(r"(?m)^[(\[].*[)\]]$", text[:1000])
    name = re.sub(r"[,;\t|]", " ", above[-1] if above else "value") + (f" {unit[0]}" if unit else "")
    return "\n".join([name, *(cell or gap for cell in cells), ""])
