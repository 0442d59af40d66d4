"""A wind tunnel test from a folder, a file or a table. Directions take turns, to spare memory."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Union

import numpy as np
import pandas as pd

from ...delimited import decode
from ...errors import InputError
from ...files import PathLike
from ...monitor import LOG, Monitor, listing
from ...unpacking import Member, is_wanted, members
from .headers import table_of
from .layouts import Column, NoSeries, columns_of, named
from .records import Record

_Source = tuple[tuple[str, ...], Union[Path, Member]]
_BUNDLES = (".zip", ".tar", ".tgz", ".tar.gz", ".xlsx")
_TABLES = re.compile(r"(?i).*\.(csv|tsv|txt|dat|asc|prn|out)(\.gz)?")
_NOTES = re.compile(r"(?i)read_?me|licen[cs]e|notes?\b")


def read_records(
    source: PathLike | pd.DataFrame, *, factor: float = 1.0, direction: float | None = None, monitor: Monitor = LOG
) -> Iterator[Record]:
    """A record for each wind direction, or for ``direction`` alone. Progress passes as they are taken.

    A tap and a direction come from the columns or else from the path, as in tap12_dir270.csv or 270deg/12.csv.
    """
    wanted = None if direction is None else direction % 360
    if isinstance(source, pd.DataFrame):
        batches: Iterable[list[tuple[str, Column]]] = [
            [("the table", column) for column in columns_of(source.rename(columns=str), ("table",), factor, monitor)]
        ]
        count = 1
    else:
        groups = _by_direction(Path(source), monitor)
        batches, count = (_read(group, factor, monitor) for group in groups), len(groups)
    seen: list[str] = []
    faults, usable = [], False
    for done, batch in enumerate(batches):
        by_direction: dict[float, list[tuple[str, Column]]] = {}
        for name, column in batch:
            by_direction.setdefault(np.inf if np.isnan(column.direction) else column.direction, []).append(
                (name, column)
            )
        for angle in monitor.part(done / count, (done + 1) / count).each(sorted(by_direction)):
            label = "none" if angle == np.inf else f"{angle:g}°"
            if label in seen or (seen and "none" in (*seen, label)):
                raise InputError(
                    f"The direction of {by_direction[angle][0][0]} is {label}, beside files with {listing(seen)}. "
                    "Name the direction in every file's name (as in dir270), or else in every file's columns."
                )
            seen.append(label)
            if wanted is None or angle == wanted:
                record = _record(by_direction[angle], factor, monitor)
                faults += [f"tap {tap}: {fault}" for tap, fault in record.faults.items()]
                usable = usable or bool(record.series)
                yield record
    if not usable:
        if faults:
            raise InputError(f"No series can be used; {listing(faults, 2)}. Check the files.")
        if seen:
            raise InputError(f"There is no record for the direction {direction:g}°. Choose from {listing(seen)}.")
        raise InputError(f"{source} holds no series of pressure coefficients. Give CSV, text or xlsx tables of them.")
    if seen == ["none"]:
        monitor.warn(
            "Neither names nor columns give a wind direction. All taps are taken as measured together, in one."
        )


def _by_direction(path: Path, monitor: Monitor) -> list[list[_Source]]:
    if not path.exists():
        raise InputError(f"There is no folder or file {path}. Check the path.")
    root = path if path.is_dir() else path.parent
    files = sorted(path.rglob("*")) if path.is_dir() else [path]
    groups: dict[float, list[_Source]] = {}
    for file in files:
        parts = file.relative_to(root).parts
        if file.is_file() and is_wanted(Path(*parts)):
            bundle = file.name.lower().endswith(_BUNDLES)
            found: list[_Source] = [((*parts, *m.inside), m) for m in members(file)] if bundle else [(parts, file)]
            for own, content in found:
                if getattr(content, "is_sheet", False) and len(found) == 1:
                    own = parts
                angle = named(own)[1]
                groups.setdefault(np.inf if np.isnan(angle) else angle, []).append((own, content))
    for group in groups.values():
        if len(others := {named(parts)[2] for parts, _ in group} - {""}) > 1:
            monitor.warn(
                f"Files named {listing(sorted(others), 4)} are taken as one test. Keep each in its own folder."
            )
            break
    return [groups[angle] for angle in sorted(groups)]


def _read(group: list[_Source], factor: float, monitor: Monitor) -> list[tuple[str, Column]]:
    found = []
    for parts, content in group:
        monitor.progress(0)
        name = "/".join(parts)
        data = (content if isinstance(content, Member) else next(members(content), Member((), b""))).data
        is_table = bool(_TABLES.fullmatch(name) or getattr(content, "is_sheet", False)) and not _NOTES.match(parts[-1])
        try:
            if isinstance(data, InputError):
                raise InputError(f"Cannot read {name}: {data}")
            table = table_of(decode(data, name, monitor), name)
            found += [(name, column) for column in columns_of(table, parts, factor, monitor)]
        except InputError as error:
            if is_table and not isinstance(error, NoSeries):
                raise
            monitor.warn(f"Left out: {str(error).rstrip('.')}.")
    return found


def _record(found: list[tuple[str, Column]], factor: float, monitor: Monitor) -> Record:
    names: dict[str, str] = {}
    for name, column in found:
        if column.tap in names:
            raise InputError(
                f"Tap {column.tap} has two series for one direction, in {names[column.tap]} and {name}. Name the "
                "directions (as in dir270), and keep each model and each repeated run in its own folder."
            )
        names[column.tap] = name
    timed = [column for _, column in found if column.step]
    steps = [column.step for column in timed if column.step]
    if steps and (max(steps) > 1.01 * min(steps) or len({column.full_scale for column in timed}) > 1):
        raise InputError(
            f"The taps of one direction have time steps from {min(steps):g} to {max(steps):g} s, or both model and "
            "full-scale time. Run each kind apart."
        )
    ordered = sorted((column for _, column in found), key=lambda column: natural(column.tap))
    return Record.of(
        {column.tap: column.values for column in ordered},
        ordered[0].direction,
        step=float(np.median(steps)) if steps else None,
        full_scale=any(column.full_scale for column in timed),
        starts={column.tap: column.start for column in timed if column.start is not None},
        factor=factor,
        monitor=monitor,
    )


def natural(name: str) -> str:
    """Sorts 9 before 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name)
