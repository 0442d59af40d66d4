"""Quality control of an archive. It flags values and deletes none."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ..defaults import CORRECTED, MAX_GUST, MAX_SPEED
from ..errors import InputError
from ..files import PathLike
from ..monitor import LOG, Monitor, listing
from . import checks
from .archive import Archive, Step, write_archive
from .series import DAY, HOUR, Flag, Series, Station, decimals, iso_times
from .witnesses import Witnesses

_REASONS = {
    Flag.SPEED_LIMIT: "speed outside physical limits",
    Flag.SPIKE: "spike",
    Flag.UNTESTED_SPIKE: "possible spike, too few observations to test",
    Flag.BAD_DIRECTION: "impossible direction",
    Flag.BAD_GUST: "impossible gust",
    Flag.THUNDERSTORM: "thunderstorm",
}
_HALF_YEAR = 183 * DAY
# A second run decides these afresh. Directions and gusts that were unreadable at import stay flagged.
_REDONE = Flag.SPEED_LIMIT | Flag.SPIKE | Flag.UNTESTED_SPIKE | Flag.THUNDERSTORM


def check_series(
    series: Series,
    *,
    max_speed: float = MAX_SPEED,
    max_gust: float = MAX_GUST,
    spike_test: bool = True,
    storms_nearby: Series | None = None,
) -> Series:
    """The series with the flags of every check. ``storms_nearby`` are other stations' strong winds, by time."""
    flags = series.flags & ~np.uint32(_REDONE)
    flags[~np.isnan(series.gust)] &= ~np.uint32(Flag.BAD_GUST)
    series = replace(series, flags=flags)

    def mark(where: np.ndarray, flag: Flag) -> None:
        flags[where] |= np.uint32(flag)

    mark(checks.impossible_speeds(series, max_speed), Flag.SPEED_LIMIT)
    mark(checks.impossible_directions(series), Flag.BAD_DIRECTION)
    if spike_test:
        failed, untested = checks.spikes(series, storms_nearby)
        mark(failed, Flag.SPIKE)
        mark(untested, Flag.UNTESTED_SPIKE)
    mark(checks.impossible_gusts(series, max_gust), Flag.BAD_GUST)
    mark(checks.thunderstorm_hours(series), Flag.THUNDERSTORM)
    return series


def quality_control(
    archive: Archive,
    output: PathLike,
    *,
    max_speed: float = MAX_SPEED,
    max_gust: float = MAX_GUST,
    spike_test: bool = True,
    list_thunderstorms: bool = False,
    monitor: Monitor = LOG,
) -> pd.DataFrame:
    """Write a checked copy of the archive, and return a row for each flag raised.

    The columns are station, time, speed, direction, gust, reason, rejected (1 if the speed is left out), lon and lat.
    """
    if any(station.exposure == CORRECTED for station in archive.stations):
        raise InputError(
            f"{archive.path.name} is corrected for exposure, and the checks hold for measured speeds only. "
            "Run Quality control first, and Correct exposure on its result."
        )
    listed = [flag for flag in _REASONS if list_thunderstorms or flag != Flag.THUNDERSTORM]
    step = Step("qualitycontrol", {"max_speed": max_speed, "max_gust": max_gust, "spike_test": spike_test})
    tables, sparse, silent = [], [], []
    check = partial(check_series, max_speed=max_speed, max_gust=max_gust, spike_test=spike_test)
    witnesses = Witnesses()
    with write_archive(output, [step], archive) as writer:
        for station in monitor.part(0, 0.3).each(archive.stations if spike_test else ()):
            witnesses.add(station, check(archive.series(station.station)))
        for station in monitor.part(0.3, 1).each(archive.stations):
            series = check(archive.series(station.station), storms_nearby=witnesses.around(station))
            writer.add(station, series)
            tables.append(_flagged(station, series, listed))
            _report(station, series, monitor)
            if spike_test and (series.step or 0) > 3.5 * HOUR:
                sparse.append(station.station)
            if not series.has(Flag.THUNDER).any():
                silent.append(station.station)
    if sparse:
        monitor.warn(f"The spike test needs observations every 3 hours, and could not check {listing(sparse)}.")
    if silent:
        monitor.info(f"No thunder is reported at {listing(silent)}, so no thunderstorm hours are marked there.")
    return pd.concat([table for table in tables if len(table)] or tables[:1], ignore_index=True)


def _flagged(station: Station, series: Series, listed: list[Flag]) -> pd.DataFrame:
    rows, kinds = np.nonzero(np.column_stack([series.has(flag) for flag in listed]))
    hits = series.take(rows)
    return pd.DataFrame(
        {
            "station": np.full(len(rows), station.station, dtype=object),
            "time": iso_times(hits.time).astype(object),
            "speed": decimals(hits.speed),
            "direction": decimals(hits.direction),
            "gust": decimals(hits.gust),
            "reason": np.array([_REASONS[flag] for flag in listed], dtype=object)[kinds],
            "rejected": (~hits.valid & ~np.isnan(hits.speed)).astype(np.int64),
            "lon": station.lon,
            "lat": station.lat,
        }
    )


def _report(station: Station, series: Series, monitor: Monitor) -> None:
    counts = {reason: int(series.has(flag).sum()) for flag, reason in _REASONS.items()}
    if found := "; ".join(f"{reason}: {count}" for reason, count in counts.items() if count):
        monitor.info(f"Station {station.station}: {found}.")
    if doubts := [f"{speed:.1f} m/s at {time}" for speed, time in _peaks(series, Flag.UNTESTED_SPIKE)]:
        monitor.warn(f"Station {station.station}: {listing(doubts, 5)} may be a spike, and is kept. Check it.")
    if lost := [f"{speed:.1f} m/s at {time}" for speed, time in _peaks(series, Flag.SPIKE)]:
        monitor.warn(
            f"Station {station.station}: rejected as spikes, and above all else in the six months before or after: "
            f"{listing(lost, 5)}. If one is real, the design wind comes out too low."
        )


def _peaks(series: Series, flag: Flag) -> list[tuple[float, str]]:
    """Flagged speeds that may be a yearly maximum, whichever month starts the year."""
    valid, peaks = series.take(series.valid), []
    for time, speed in zip(series.time[series.has(flag)], series.speed[series.has(flag)]):
        start, middle, end = np.searchsorted(valid.time, [time - _HALF_YEAR, time, time + _HALF_YEAR])
        if speed >= min(valid.speed[start:middle].max(initial=0), valid.speed[middle:end].max(initial=0)):
            peaks.append((float(speed), str(iso_times(time))))
    return peaks
