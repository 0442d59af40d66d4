"""From an archive to its breaks, as findings and as a table."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from ...defaults import MIN_BREAK, NEIGHBOUR_REACH, OK
from ...errors import InputError
from ...monitor import LOG, Monitor, listing
from ..archive import Archive
from ..blocks import SPEED_ONLY, Packed
from ..daily import Days, daily_mean
from ..series import DAY, Station, iso_times
from .composite import LEAST_MONTHS, LEAST_NEIGHBOURS
from .detection import Finding, detect

BREAK, KNOTS = "break", "knots"
_RECORDED_WITHIN = 365 * DAY


def find_breaks(
    archive: Archive, *, reach: float = NEIGHBOUR_REACH, min_break: float = MIN_BREAK, monitor: Monitor = LOG
) -> list[Finding]:
    """A finding for each usable station. ``reach`` is in km, and ``min_break`` is a share: 0.05 for 5 %."""
    if not archive.applied("qualitycontrol"):
        monitor.warn("This archive has had no quality control, so a stuck sensor or false calms may show as breaks.")
    usable = [station for station in archive.stations if station.status == OK]
    found = list(archive.each(_daily_mean, monitor.part(0, 0.5), usable))
    means = {station: days for station, days in zip(usable, found) if np.sum(~np.isnan(days.values)) > 365}
    if not means:
        raise InputError(
            f"No usable station in {archive.path.name} has more than a year of speeds. Give longer records."
        )
    if left_out := [station.station for station in archive.stations if station not in means]:
        monitor.warn(f"Not tested, for their status or for having a year of speeds or less: {listing(left_out)}.")
    findings = detect(means, 1000 * reach, min_break, monitor.part(0.5, 1))
    if alone := [finding.station.station for finding in findings if not finding.neighbours]:
        monitor.warn(
            f"Tested for knots errors only: {listing(alone)}. The test for breaks needs positions, and "
            f"{LEAST_NEIGHBOURS} neighbours within {reach:g} km that share its weather for {LEAST_MONTHS} months."
        )
    for finding in findings:
        for error in finding.knots:
            monitor.warn(f"Station {finding.station.station} has a knots error: its speeds {error.describe()}.")
        if finding.neighbours and (untested := finding.untested_months) >= 12:
            monitor.info(f"Station {finding.station.station}: {untested} months have too few neighbours to be tested.")
    broken = [finding for finding in findings if len(finding.breaks)]
    monitor.info(
        f"{sum(len(finding.breaks) for finding in broken)} breaks of {min_break:.0%} or more, at {len(broken)} of "
        f"{len(findings) - len(alone)} stations tested."
    )
    return findings


def breaks_table(findings: Sequence[Finding]) -> pd.DataFrame:
    """A row for each step: ``ratio`` is the level after it over that before, and ``kind`` is break or knots.

    A knots error has a row where it starts and one where it ends. ``recorded`` names a change in the station's own
    history within a year of the step.
    """
    rows = [
        (own.station, str(iso_times(time)), round(ratio, 3), kind, _recorded(own, time), own.name, own.lon, own.lat)
        for finding in findings
        for own in [finding.station]
        for time, ratio, kind in sorted(steps_of(finding))
    ]
    table = pd.DataFrame(rows, columns=["station", "time", "ratio", "kind", "recorded", "name", "lon", "lat"])
    return table.astype(dict.fromkeys(("ratio", "lon", "lat"), float))


def steps_of(finding: Finding) -> Iterator[tuple[int, float, str]]:
    """Time, ratio and kind."""
    for time, ratio in zip(finding.breaks, (finding.levels[1:] / finding.levels[:-1]).tolist()):
        yield time, ratio, BREAK
    for error in finding.knots:
        if error.start > finding.start:
            yield error.start, error.ratio, KNOTS
        if error.end < finding.end:
            yield error.end, 1 / error.ratio, KNOTS


def _recorded(station: Station, time: int) -> str:
    histories = {"new height": station.earlier_heights, "new position": station.earlier_positions}
    return ", ".join(
        change
        for change, history in histories.items()
        if any(abs(row[0] - time) <= _RECORDED_WITHIN for row in history)
    )


def _daily_mean(station: Station, packed: Packed, _: Monitor) -> Days:
    return daily_mean(packed.open(skipped=SPEED_ONLY))
