"""A copy of an archive in which breaks and knots errors are adjusted or left out."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...defaults import BREAK_TREATMENTS, MIN_BREAK, RIGHT_UNITS
from ...errors import check_choice
from ...files import PathLike
from ...monitor import LOG, Monitor
from ..archive import Archive, Step, write_archive
from ..blocks import Packed
from ..entry import Entry
from ..series import DAY, Flag, Series, Station, iso_times
from .detection import Finding
from .knots import knots_factors, reversed_errors

ADJUST, EXCLUDE, KNOTS_ONLY = BREAK_TREATMENTS
_SHORT_LEVEL = 3 * 365 * DAY


def mend_breaks(
    archive: Archive,
    findings: Sequence[Finding],
    output: PathLike,
    *,
    treatment: str = ADJUST,
    min_break: float = MIN_BREAK,
    right_unit: str = RIGHT_UNITS[0],
    monitor: Monitor = LOG,
) -> None:
    """The latest level is the reference, since a station's listed height and its land cover are today's.

    Excluding keeps the levels within ``min_break`` of it. The days around either end of a knots error are always
    left out: one on the wrong side of the date would be out by a factor of two. Where nothing shows which part of a
    record has the wrong unit, ``right_unit`` says, or the station gets a status.
    """
    check_choice("treatment", treatment, BREAK_TREATMENTS)
    check_choice("choice of the right unit", right_unit, RIGHT_UNITS)
    by_station = {finding.station.station: finding for finding in findings}
    with write_archive(
        output,
        [Step("homogeneity", {"treatment": treatment, "min_break": min_break, "right_unit": right_unit})],
        archive,
    ) as writer:
        work = partial(_entry, treatment, min_break, right_unit)
        for entry in archive.each(work, monitor, more=lambda station: (by_station.get(station.station),)):
            writer.store(entry)
    if treatment != EXCLUDE and any(finding.knots for finding in findings):
        monitor.info("Run Quality control again on the result: its limits were applied to speeds in the wrong unit.")


def _entry(
    treatment: str,
    min_break: float,
    right_unit: str,
    station: Station,
    packed: Packed,
    finding: Finding | None,
    monitor: Monitor,
) -> Entry:
    series = before = packed.open()
    if finding and not all(error.certain for error in finding.knots):
        finding = _settled(finding, right_unit)
        if finding is None:
            station = replace(station, status="a knots error, and nothing shows which part is right")
            monitor.warn(f"Station {station.station} has {station.status}. Say which (RIGHT_UNIT), or it stays out.")
    if finding and (len(finding.breaks) or finding.knots):
        mended = _mended(series, finding, treatment, min_break)
        _report(finding, series, mended, treatment, monitor)
        series = mended
    return Entry.of(station, series, packed.unchanged(before, series))


def _settled(finding: Finding, right_unit: str) -> Finding | None:
    powers = {error.power for error in finding.knots}
    if right_unit == RIGHT_UNITS[0] or len(powers) > 1:
        return None
    if (powers == {-1}) == (right_unit == RIGHT_UNITS[1]):
        return finding
    return replace(finding, knots=reversed_errors(finding.knots, finding.start, finding.end))


def _mended(series: Series, finding: Finding, treatment: str, min_break: float) -> Series:
    knots, level = knots_factors(series.time, finding.knots), finding.level_at(series.time)
    excluded = np.zeros(len(series), dtype=bool)
    for error in finding.knots:
        for edge in (edge for edge in (error.start, error.end) if finding.start < edge < finding.end):
            excluded |= np.abs(series.time - edge) <= error.doubt
    if treatment == EXCLUDE:
        excluded |= (knots != 1) | (np.abs(np.log(level)) >= np.log1p(min_break) - 1e-9)
    factor = {ADJUST: knots * level, KNOTS_ONLY: knots, EXCLUDE: np.ones(len(series))}[treatment].astype(np.float32)
    flags = series.flags | (factor != 1) * np.uint32(Flag.ADJUSTED) | excluded * np.uint32(Flag.EXCLUDED)
    scaled = {name: getattr(series, name) / factor for name in ("speed", "gust", "alternative", "hour_mean")}
    return replace(series, flags=flags, **scaled)


def _report(finding: Finding, before: Series, after: Series, treatment: str, monitor: Monitor) -> None:
    name, valid = f"Station {finding.station.station}", before.valid
    adjusted, lost = np.sum(valid & (after.speed != before.speed)), valid & ~after.valid
    monitor.info(f"{name}: {adjusted} speeds are adjusted, and {lost.sum()} are left out.")
    if lost.any() and after.valid.any() and after.speed[lost].max() > after.speed[after.valid].max():
        highest = np.flatnonzero(lost)[after.speed[lost].argmax()]
        monitor.warn(f"{name}: its highest speed, at {iso_times(after.time[highest])}, is among those left out.")
    if treatment == KNOTS_ONLY or not len(finding.breaks):
        return
    if finding.end - finding.breaks[-1] < _SHORT_LEVEL:
        monitor.warn(
            f"{name}: its latest level, which the rest is judged by, has lasted only since "
            f"{str(iso_times(finding.breaks[-1]))[:10]}. Check that it is no fault."
        )
    if (usual := float(np.median(finding.level_at(before.time[valid])))) > 1.02:
        monitor.warn(
            f"{name}: its latest level is {1 - 1 / usual:.0%} below its usual one, so its design wind falls. That is "
            "right only if the exposure correction sees the cause, and it does not see new trees or a worn bearing."
        )
