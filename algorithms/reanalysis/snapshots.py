"""Maps of the wind from sea-level pressure that need no fit: at one time, or the highest of all times."""

from __future__ import annotations

from contextlib import closing
from dataclasses import dataclass
from datetime import datetime, timezone

import numpy as np

from ..errors import InputError
from ..files import PathLike
from ..monitor import LOG, Monitor
from ..raster import Grid, Raster
from ..reanalysis_choices import HIGHEST, ONE_TIME, RETURN_LEVEL
from ..stations.series import DAY
from .balance import Balance
from .files import Reanalysis
from .ground import ground_altitudes
from .jobs import plan
from .maxima import YearlyMaps
from .pressure import LONGEST_TENDENCY, BalancedWind, pressure_nodes
from .variables import stamp


@dataclass(frozen=True, eq=False)
class PressureWindMap:
    """The wind above the boundary layer, in m/s. ``direction`` is None for the highest of several times."""

    grid: Grid
    speed: np.ndarray
    direction: np.ndarray | None
    when: str


def suitable_result(files: Reanalysis, time: str | None) -> str:
    """One time if that is given or the only one; a return level from more than a year; otherwise the highest."""
    pressure_nodes(files)
    times = files.times("msl")
    return ONE_TIME if time or len(times) == 1 else RETURN_LEVEL if times[-1] - times[0] > 366 * DAY else HIGHEST


def pressure_wind(
    files: PathLike | Reanalysis,
    time: str | None = None,
    balance: Balance | None = None,
    *,
    highest: bool = False,
    surface: PathLike | None = None,
    dem: Raster | None = None,
    monitor: Monitor = LOG,
) -> PressureWindMap:
    """At ``time``, like '1990-01-25 18:00' in UTC, or else at the first; or the ``highest`` of all times."""
    files = files if isinstance(files, Reanalysis) else Reanalysis.scan(files, monitor.part(0, 0.1))
    nodes = pressure_nodes(files)
    ground = ground_altitudes(files, nodes, surface, dem, monitor.part(0.1, 0.2))
    wind, times = BalancedWind.over(files, ground, balance or Balance(), monitor), files.times("msl")
    monitor.progress(0.2)
    if highest:
        speed, broken, steady = _highest(files, wind, monitor.part(0.2, 1))
        direction, when = None, f"{stamp(times[0])} to {stamp(times[-1])}"
    else:
        chosen = _find(time, times) if time else int(times[0])
        u, v, masked, steady = wind.at(files.named("msl"), chosen)
        speed, broken, when = np.where(masked, np.nan, np.hypot(u, v)), float(masked.mean()), stamp(chosen)
        direction = np.where(speed > 0, np.degrees(np.arctan2(-u, -v)) % 360, np.nan)
    if np.isnan(speed).all():
        cause = "the approximation breaks down everywhere. Smooth the pressure" if broken else "its values are missing"
        raise InputError(f"{files.name} gives no wind for {when}: {cause}, or give another file or time.")
    if steady:
        monitor.warn("Where no other time lies within 6 h the pressure is taken as steady, which no moving storm is.")
    if broken:
        monitor.warn(
            f"The approximation breaks down for {broken:.2%} of the values, which are left out. On a fine grid, a "
            "SMOOTHING of about 150 km leaves fewer such, and weakens the storms."
        )
    monitor.info(f"The map shows the wind above the boundary layer, {when} UTC. It is no return level.")
    monitor.progress(1)
    return PressureWindMap(nodes.grid, speed, direction, when)


def _highest(files: Reanalysis, wind: BalancedWind, monitor: Monitor) -> tuple[np.ndarray, float, bool]:
    jobs = plan(files.named("msl"), ("msl",), (), 1, monitor, LONGEST_TENDENCY * wind.masks)
    speed, broken = np.full(wind.high.shape, np.nan), 0.0
    with closing(YearlyMaps(jobs[0].nodes.shape)) as maps:
        maps.gather(jobs, wind, monitor)
        for year, times in maps.seen.items():
            highest, missing, unbalanced = maps.rows(year, slice(None))
            speed = np.fmax(speed, np.where(missing + unbalanced < times, highest, np.nan))
            broken += float(unbalanced.mean(dtype=float))
        spoilt = np.isinf(speed)
        return (
            np.where(spoilt, np.nan, speed),
            broken / sum(maps.seen.values()) + spoilt.mean(),
            bool(maps.tally["steady"]),
        )


def _find(text: str, times: np.ndarray) -> int:
    try:
        moment = datetime.fromisoformat(text.strip().removesuffix("Z").removesuffix("UTC").strip())
    except ValueError:
        raise InputError(f"TIME cannot be '{text}'. Give a time in UTC, like {stamp(times[0])}.") from None
    wanted = int(moment.replace(tzinfo=moment.tzinfo or timezone.utc).timestamp())
    nearest = int(times[np.abs(times - wanted).argmin()])
    if nearest != wanted:
        raise InputError(
            f"The files have no pressure for {stamp(wanted)} UTC. They run from {stamp(times[0])} to "
            f"{stamp(times[-1])}; give one of their times, such as the nearest, {stamp(nearest)}."
        )
    return wanted
