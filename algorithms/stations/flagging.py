"""Every check of one series, in the order in which they depend on each other."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..defaults import MAX_GUST, MAX_SPEED, STILL_HOURS
from . import checks, hourly, leaps, neighbours, stillness, thunder
from .neighbours import Surroundings
from .series import REJECTED, Flag, Series, Settled, is_blank

# A second run decides these afresh. What the source said, and what was unreadable at import, stays flagged.
_REDONE = (
    (REJECTED & ~Flag.SOURCE_ERROR)
    | Flag.UNTESTED_SPIKE
    | Flag.THUNDERSTORM
    | Flag.DETECTED_THUNDER
    | Flag.OFF_HOUR
    | Flag.UNLIKE_NEIGHBOURS
    | Flag.STUCK_VANE
    | Flag.SUDDEN
)


def check_series(
    series: Series,
    *,
    max_speed: float = MAX_SPEED,
    max_gust: float = MAX_GUST,
    spike_test: bool = True,
    storms_nearby: Series | None = None,
    daily_maxima: bool = False,
    one_an_hour: bool = True,
    still_hours: float = STILL_HOURS,
    detect_thunder: bool = False,
    surroundings: Surroundings | None = None,
) -> Series:
    """The series with the flags of every check. ``storms_nearby`` are other stations' strong winds, by time.

    ``still_hours`` of 0 turns the search for false calms and stuck sensors off. A rejected speed whose report has
    another in its remarks changes places with that one, if it passes (Gatey 2011, 3.1.3).
    """

    def judged(unchecked: Series) -> Series:
        checked = Settled(*unchecked.columns)

        def mark(where: np.ndarray, flag: Flag) -> None:
            nonlocal checked
            if where.any():
                checked = replace(checked, flags=checked.flags.copy())
                checked.flags[np.flatnonzero(where)] |= np.uint32(flag)

        mark(checks.impossible_speeds(checked, max_speed), Flag.SPEED_LIMIT)
        mark(checks.impossible_directions(checked), Flag.BAD_DIRECTION)
        mark(checks.unconfirmed(checked, storms_nearby), Flag.UNCONFIRMED)
        if one_an_hour and not daily_maxima:
            mark(hourly.off_hour(checked), Flag.OFF_HOUR)
        if still_hours:
            mark(stillness.false_calms(checked, still_hours, daily_maxima), Flag.FALSE_CALM)
            mark(stillness.stuck_speeds(checked, still_hours), Flag.STUCK)
            mark(stillness.stuck_vanes(checked, still_hours), Flag.STUCK_VANE)
        if spike_test and not daily_maxima:
            for where, flag in zip(checks.spikes(checked, storms_nearby), (Flag.SPIKE, Flag.UNTESTED_SPIKE)):
                mark(where, flag)
        if surroundings:
            for where, flag in zip(neighbours.unlike(checked, surroundings), (Flag.UNLIKE_NEIGHBOURS, Flag.REFUTED)):
                mark(where, flag)
        if spike_test:
            for where, flag in zip(leaps.abrupt(checked, storms_nearby, daily_maxima), (Flag.ABRUPT, Flag.SUDDEN)):
                mark(where, flag)
        return checked

    reported = _as_reported(series)
    series = judged(reported)
    doubted = np.zeros(0, dtype=bool)
    if not is_blank(series.alternative):
        doubted = np.isfinite(series.alternative) & series.rejected & ~series.has(Flag.FALSE_CALM | Flag.STUCK)
    if doubted.any():
        tried = judged(_exchanged(reported, doubted))
        passed = doubted & ~tried.rejected & ~tried.has(Flag.UNTESTED_SPIKE)
        series = judged(_exchanged(reported, passed))
    series = Series(*series.columns)
    series.flags[checks.impossible_gusts(series, max_gust)] |= np.uint32(Flag.BAD_GUST)
    if detect_thunder and not daily_maxima:
        series.flags[thunder.looks_like_thunder(series) & thunder.unreported(series)] |= np.uint32(
            Flag.DETECTED_THUNDER
        )
    series.flags[checks.thunderstorm_hours(series)] |= np.uint32(Flag.THUNDERSTORM)
    return series


def _as_reported(series: Series) -> Series:
    flags = series.flags & ~np.uint32(_REDONE)
    reported = replace(series, flags=flags)
    if not np.bitwise_or.reduce(flags) & int(Flag.BAD_GUST | Flag.RECOVERED):
        return reported
    flags[series.has(Flag.BAD_GUST) & ~np.isnan(series.gust)] &= ~np.uint32(Flag.BAD_GUST)
    return _exchanged(reported, series.has(Flag.RECOVERED) & np.isfinite(series.alternative))


def _exchanged(series: Series, where: np.ndarray) -> Series:
    """Speed and alternative change places, there or back."""
    if not where.any():
        return series
    return replace(
        series,
        speed=np.where(where, series.alternative, series.speed),
        alternative=np.where(where, series.speed, series.alternative),
        flags=series.flags ^ (where * np.uint32(Flag.RECOVERED)),
    )
