"""What quality control tells of a checked station: its flagged observations, warnings and notes."""

from __future__ import annotations

import numpy as np

from ..monitor import Monitor, listing
from . import checks, thunder
from .daily import daily_mean
from .homogeneity.knots import own_knots_errors
from .series import DAY, HOUR, Flag, Series, Station, decimals, iso_times, starts_of

REASONS = {
    Flag.SPEED_LIMIT: "speed outside physical limits",
    Flag.SOURCE_ERROR: "erroneous, says its source",
    Flag.UNCONFIRMED: "suspect, says its source, and unconfirmed",
    Flag.FALSE_CALM: "false calm",
    Flag.STUCK: "stuck sensor",
    Flag.SPIKE: "spike",
    Flag.UNTESTED_SPIKE: "possible spike, too few observations to test",
    Flag.ABRUPT: "abrupt leap",
    Flag.SUDDEN: "abrupt leap in squally weather",
    Flag.REFUTED: "refuted by its neighbours",
    Flag.UNLIKE_NEIGHBOURS: "unlike its neighbours",
    Flag.RECOVERED: "recovered from the remarks",
    Flag.BAD_DIRECTION: "impossible direction",
    Flag.STUCK_VANE: "stuck vane",
    Flag.BAD_GUST: "impossible gust",
    Flag.THUNDERSTORM: "thunderstorm",
}
# What is said of speeds that may be yearly maxima, before and after the list of them.
_LOW = "If one is real, the design wind comes out too low."
_ABOVE_ALL = "above all else in the six months before or after"
_PEAK_WARNINGS = {
    Flag.UNTESTED_SPIKE: "{} may be a spike, and is kept. Check it.",
    Flag.UNLIKE_NEIGHBOURS: "{} is far above the stations around, and is kept. Check it.",
    Flag.SUDDEN: "{} has only the weather report to confirm it, and is kept. Check it.",
    Flag.SPIKE: f"rejected as spikes, and {_ABOVE_ALL}: {{}}. {_LOW}",
    Flag.SOURCE_ERROR
    | Flag.UNCONFIRMED
    | Flag.STUCK
    | Flag.REFUTED
    | Flag.ABRUPT: f"rejected, and {_ABOVE_ALL}: {{}}. {_LOW}",
}
NOTES = {
    "sparse": "The spike test needs observations every 3 hours, and could not check {}.",
    "daily": "Daily maxima cannot be tested for spikes or thunderstorms, only against gusts and neighbours: {}.",
    "alone": "Too few neighbours share their weather to check {}.",
    "silent": "No thunder is reported at {}, so no thunderstorm hours are marked there.",
    "lapsed": "Thunder is reported for only part of the record at {}. No thunderstorm hours are marked in the rest.",
    "detected": "Thunderstorms are detected, not reported, at {}. Most are missed, and many squalls are taken for one.",
    "gustless": "Thunderstorms cannot be detected without gusts, at {}.",
}
_HALF_YEAR = 183 * DAY


def notes_on(station: Station, series: Series, spike_test: bool, detect_thunder: bool) -> list[str]:
    if station.daily_maxima:
        return ["daily"]
    notes = ["sparse"] * (spike_test and (series.step or 0) > 3.5 * HOUR)
    if detect_thunder and (unreported := thunder.unreported(series)).any():
        return [*notes, "gustless" if np.isnan(series.gust[unreported]).all() else "detected"]
    if not series.has(Flag.THUNDER).any():
        return [*notes, "silent"]
    return notes + ["lapsed"] * bool(thunder.unreported(series).any())


def flagged_rows(station: Station, series: Series, listed: list[Flag]) -> dict[str, np.ndarray]:
    """By column."""
    series = series.take(np.flatnonzero(series.has(sum(listed))))
    rows, kinds = np.nonzero(np.column_stack([series.has(flag) for flag in listed]))
    hits = series.take(rows)
    return {
        "station": np.repeat(np.array([station.station], dtype=object), len(rows)),
        "time": iso_times(hits.time).astype(object),
        "speed": decimals(hits.speed),
        "direction": decimals(hits.direction),
        "gust": decimals(hits.gust),
        "reason": np.array([REASONS[flag] for flag in listed], dtype=object)[kinds],
        "rejected": hits.rejected.astype(np.int64),
        "lon": np.full(len(rows), station.lon),
        "lat": np.full(len(rows), station.lat),
    }


def report(station: Station, series: Series, monitor: Monitor) -> None:
    flagged, valid = series.take(np.flatnonzero(series.flags != 0)), series.valid
    counts = {reason: int(flagged.has(flag).sum()) for flag, reason in REASONS.items()}
    time, speed = series.winds
    if found := "; ".join(f"{reason}: {count}" for reason, count in counts.items() if count):
        monitor.info(f"Station {station.station}: {found}.")
    if (extra := flagged.speed[flagged.has(Flag.OFF_HOUR)]).size:
        monitor.info(
            f"Station {station.station}: {extra.size} speeds, up to {extra.max():.1f} m/s, are set aside to leave one "
            "an hour (ONE_AN_HOUR)."
        )
    for flags, warning in _PEAK_WARNINGS.items():
        if peaks := _peaks(time, speed, flagged, flagged.has(flags) & ~flagged.has(Flag.RECOVERED)):
            monitor.warn(f"Station {station.station}: {warning.format(listing(peaks, 5))}")
    if peaks := _peaks(time, speed, series, valid & checks.gust_contradicts(series.speed, series.gust)):
        monitor.warn(f"Station {station.station}: {listing(peaks, 5)} is above its own gust, and is kept. Check it.")
    for error in own_knots_errors(daily_mean(series)):
        monitor.warn(
            f"Station {station.station}: its speeds {error.describe()}, as when knots are mistaken for m/s or the "
            "reverse. They are kept: run Homogeneity to mend them."
        )


def _peaks(valid_time: np.ndarray, valid_speed: np.ndarray, series: Series, flagged: np.ndarray) -> list[str]:
    """Flagged speeds that may be a yearly maximum, whichever month starts the year. The highest of a day names it."""
    if not flagged.any():
        return []
    known = flagged & ~np.isnan(series.speed)
    times, speeds, peaks = series.time[known], series.speed[known], []
    order = np.lexsort((-speeds, times // DAY))
    highest = order[starts_of(times[order] // DAY)]
    for time, speed in zip(times[highest].tolist(), speeds[highest].tolist()):
        start, middle, end = np.searchsorted(valid_time, [time - _HALF_YEAR, time, time + _HALF_YEAR])
        halves = [half.max() for half in (valid_speed[start:middle], valid_speed[middle:end]) if half.size]
        if np.float32(speed) >= min(halves, default=0):
            peaks.append(f"{speed:.1f} m/s at {iso_times(time)}")
    return peaks
