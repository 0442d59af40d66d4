"""One file of a wind tunnel test: a column of one tap, a column for each tap, or a row for each tap and time."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ... import columns
from ...errors import InputError
from ...monitor import Monitor, listing
from .headers import TAP, VALUE, is_a_clock

FULL_TIME = "full_time"  # seconds at full scale, as our own series have them
_TIME = (FULL_TIME, "time", "t", "time_s", "t_s", "seconds", "time_ms", "t_ms")
_DIRECTION = ("direction", "wind_direction", "wind_dir", "dir", "angle", "wind_angle", "azimuth", "theta", "aoa")
_COUNTER = ("sample", "index", "step", "row", "n", "no", "i", "fid", "id", "frame", "scan")
_NO_TAP = re.compile(
    r"(wind_)?(speed|velocity)|temp\w*|[quvp]_?(ref|h|inf|dyn|atm)|[quv]|rho|density|pitot\w*|time\w*|date\w*|[xyz]"
    r"|area|panel|run|test|model"
)
_SECONDS = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3}
_ANGLE = r"(\d{1,3}(?:[.p]\d+)?)"
_DIRECTION_IN_A_NAME = re.compile(
    r"(?<![a-z])(?:wind[ _-]?)?(?:wind|wd|direction|dir|angle|ang|azimuth|az|theta|aoa|deg)(?:[ _=]+(-)|[ _=-]*)"
    rf"{_ANGLE}(?!\d)(?![ _]?(?:m_?p?s|km|kt))(?:[ _]?deg|°)?|(?:(?<![^ _])(-)|(?<![\d.])){_ANGLE}[ _]?(?:deg|°)",
    re.IGNORECASE,
)
_TAP_IN_A_NAME = re.compile(r"(?<![a-z])tap[ _=-]*([a-z]{0,2}\d+(?:[a-z](?![a-z\d]))?)", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Column:
    """One tap's raw values in one direction. ``start`` and ``step`` (s) are None without a time column."""

    tap: str
    direction: float
    values: np.ndarray
    start: float | None = None
    step: float | None = None
    full_scale: bool = False


class NoSeries(InputError):
    """A file that is something else, such as a note or the list of taps."""


def named(parts: tuple[str, ...]) -> tuple[str, float, str]:
    """The tap and direction that a file's path names, and what else its name has if it names a tap with that word.

    >>> named(("jp1tap1712wind270.csv",))
    ('1712', 270.0, 'jp1')
    """
    stem = re.sub(r"(\.[a-zA-Z]\w{1,3})+$", "", parts[-1])
    direction = np.nan
    for part in (*parts[:-1], stem):
        if found := _DIRECTION_IN_A_NAME.search(part):
            sign, angle = found[1] or found[3] or "", found[2] or found[4]
            degrees = float(sign + angle.lower().replace("p", "."))
            direction = degrees % 360 if abs(degrees) <= 360 else direction
    rest = _DIRECTION_IN_A_NAME.sub(" ", stem)
    if found := _TAP_IN_A_NAME.search(rest):
        return found[1], direction, _TAP_IN_A_NAME.sub("", rest).strip(" _-")
    return rest.strip(" _-") or stem, direction, ""


def tap_id(name: str) -> str:
    """Tap 12, tap_12, Cp12 and cp(12) all are 12."""
    found = re.fullmatch(r"(?i)(?:(?:tap|cpe?)[ _#=(\[-]*)+([a-z]{0,2}\d\w*)[)\]]?(?: *[(\[].*)?", name.strip())
    return found[1] if found else re.sub(r"(?i) *[(\[](-|k?pa|cp)[)\]]$", "", name.strip())


def columns_of(table: pd.DataFrame, parts: tuple[str, ...], factor: float, monitor: Monitor) -> Iterator[Column]:
    """``parts`` is the file's path, which gives the tap and the direction that the table does not."""
    name = "/".join(parts)
    own_tap, own_direction, _ = named(parts)
    if table.columns.has_duplicates:
        twice = listing(table.columns[table.columns.duplicated()].unique())
        raise InputError(f"{name} has several columns named {twice}. Give each tap its own name.")
    if len(table.columns) > max(len(table), 50):
        raise InputError(f"{name} has more columns than rows. Turn it round, so that each tap has a column.")
    long, time, turned, counter = (
        next((c for key in names for c in table.columns if columns.key(c) == key and tap_id(c) == c.strip()), None)
        for names in (TAP, _TIME, _DIRECTION, _COUNTER)
    )
    rest = [c for c in table.columns if c not in (long, time, turned) and not _counts(c, table[c])]
    taps = [c for c in rest if not _NO_TAP.fullmatch(columns.key(c))]
    if long:
        taps = [c for key in VALUE for c in taps if columns.key(c) == key][:1]
    values = {c: columns.numbers(table[c]) for c in taps}
    taps = [c for c in taps if 2 * values[c][1].sum() <= len(table) and not _is_time(values[c][0])]
    if not taps or len(table) < 3:
        raise NoSeries(f"{name} has no column of pressure coefficients")
    if ignored := [c for c in rest if c not in taps]:
        monitor.warn(f"Not read as taps in {name}: the column {listing(ignored)}.")
    for c in taps:
        columns.strict_numbers(table, c if values[c][1].any() else None, name)
        if abs(factor) == 1 and re.fullmatch(r"[kh]?pa|n/m[2²]|mbar|psf|psi|mmh2o", columns.stated_unit(c) or ""):
            raise InputError(f"'{c}' of {name} holds pressures. Give 1 ÷ the mean velocity pressure as FACTOR.")
    keys = pd.DataFrame({"direction": _directions(table, turned, own_direction, name)})
    keys["tap"] = columns.identifiers(table[long]) if long else "-"
    if (keys.tap == "").any():
        raise InputError(f"A row of {name} names no tap. Fill in its column '{long}'.")
    times = _times(table, time, name)
    counts = columns.numbers(table[counter])[0] if counter and long else None
    groups = keys.fillna(-1).groupby(["direction", "tap"], sort=False).indices
    for (direction, tap), rows in groups.items():
        start = step = None
        if times is not None:
            rows = rows[np.argsort(times[rows], kind="stable")]
            start, step = _spacing(times[rows], name + (f", tap {tap}" if long else ""))
        elif counts is not None:
            rows = rows[np.argsort(counts[rows], kind="stable")]
        for c in taps:
            own = values[c][0][rows]
            if len(groups) > 1 and not long and np.isnan(own).all():  # not measured in this direction
                continue
            generic = len(taps) == 1 and columns.key(c) in VALUE and not tap_id(c)[-1].isdigit()
            yield Column(
                tap_id(tap) if long else own_tap if generic or (len(taps) == 1 and _names_a_tap(parts)) else tap_id(c),
                np.nan if direction < 0 else float(direction),
                own,
                start,
                step,
                columns.key(time) == FULL_TIME,
            )


def _counts(name: str, cells: pd.Series) -> bool:
    """A column named n or i may as well be a tap."""
    return columns.key(name) in _COUNTER and not (columns.numbers(cells)[0] % 1 > 0).any()


def _is_time(values: np.ndarray) -> bool:
    """Under a name that we do not know."""
    return is_a_clock(values) and values[-1] > 3


def _names_a_tap(parts: tuple[str, ...]) -> bool:
    return bool(_TAP_IN_A_NAME.search(parts[-1]))


def _directions(table: pd.DataFrame, column: str | None, default: float, name: str) -> np.ndarray:
    found = columns.strict_numbers(table, column, name)
    if np.isnan(found).all():
        return np.full(len(table), default)
    if np.isnan(found).any() or (np.abs(found) > 360).any() or "rad" in (columns.stated_unit(column) or ""):
        raise InputError(f"The column '{column}' of {name} needs a direction in every row, in degrees up to 360.")
    return found % 360


def _times(table: pd.DataFrame, column: str | None, name: str) -> np.ndarray | None:
    if column is None:
        return None
    unit = columns.stated_unit(column) or ("ms" if columns.key(column).endswith("_ms") else "s")
    times = columns.strict_numbers(table, column, name)
    if unit not in _SECONDS or np.isnan(times).any():
        raise InputError(f"The column '{column}' of {name} needs a time in every row, in s or ms. Mend or remove it.")
    return times * _SECONDS[unit]


def _spacing(times: np.ndarray, name: str) -> tuple[float, float | None]:
    """Times may be rounded, and a sample or two may be lost."""
    if len(times) < 2:
        return float(times[0]), None
    step = float(np.ptp(times)) / (len(times) - 1)
    if (np.diff(times) == 0).any():
        raise InputError(
            f"{name} has the time {times[1:][np.diff(times) == 0][0]:g} twice. If it holds several directions, add a "
            "column 'direction'; if the times are rounded, remove them and give SAMPLING_RATE."
        )
    if np.abs(times - times[0] - step * np.arange(len(times))).max() > 2 * step:
        raise InputError(f"The times of {name} are not evenly spaced. Give one unbroken record for each direction.")
    return float(times[0]), step
