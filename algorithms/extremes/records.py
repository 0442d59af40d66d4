"""An archive's stations, each with its valid speeds on the standard footing and sorted into years."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np

from ..defaults import MEASURED, OK
from ..monitor import Monitor, listing
from ..stations import Archive, Flag, Series, Station
from ..stations.blocks import Packed
from .extraction import Extraction
from .standard import Standard, standardise
from .yearly import Years

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Record:
    """``series`` and ``standard`` hold only the observations that are used. ``speed`` has their factors in it.

    Gusts, temperatures and hourly means are not read.
    """

    station: Station
    series: Series
    standard: Standard
    speed: np.ndarray
    years: Years
    status: str
    unconverted: str

    @property
    def direction(self) -> np.ndarray:
        return np.where(self.series.directed & ~self.series.has(Flag.BAD_DIRECTION), self.series.direction, np.nan)

    @property
    def about(self) -> dict[str, object]:
        """The fields that every output passes on, but for the status."""
        station = self.station
        return {"name": station.name, "altitude": station.altitude, "exposure": station.exposure, **self.position}

    @property
    def position(self) -> dict[str, object]:
        return {"lon": self.station.lon, "lat": self.station.lat}


def each_record(
    archive: Archive,
    how: Extraction,
    disjunct: str,
    averaging_factors: Mapping[float, float],
    work: Callable[[Record, Monitor], T],
    monitor: Monitor,
) -> Iterator[T]:
    """``work`` on each station's record, through the executor."""
    if not archive.applied("qualitycontrol"):
        monitor.warn("This archive has had no quality control, so a wrong value may become a maximum.")
    uncorrected = False
    for measured, result in archive.each(partial(_on_record, how, disjunct, dict(averaging_factors), work), monitor):
        uncorrected |= measured
        yield result
    if uncorrected:
        monitor.warn("These speeds are uncorrected: they hold for each anemometer's own height and surroundings.")


def _on_record(
    how: Extraction,
    disjunct: str,
    averaging_factors: Mapping[float, float],
    work: Callable[[Record, Monitor], T],
    station: Station,
    packed: Packed,
    monitor: Monitor,
) -> tuple[bool, T]:
    series = packed.open(skipped=("gust", "temperature", "alternative", "hour_mean"))
    series, standard, unknown = standardise(station, series, disjunct, averaging_factors)
    minutes = unknown / 60
    unconverted = f"no factor for its {listing(f'{m:g}' for m in minutes)}-minute means (AVERAGING_FACTORS)"
    speed = series.speed * standard.factors
    used = speed >= 0
    if not used.all():
        series, standard, speed = series.take(used), standard.take(used), speed[used]
    np.round(speed, 4, out=speed)
    years = Years.of(series.time, speed, how.start_month, how.min_completeness)
    status = station.status
    if status == OK and not years.complete.any():
        status = unconverted if minutes.size else why_no_years(years, how.min_completeness)
    record = Record(station, series, standard, speed, years, status, unconverted * bool(minutes.size))
    return status == OK and station.exposure == MEASURED, work(record, monitor)


def why_no_years(years: Years, least: float) -> str:
    if not years.year.size:
        return "no valid speeds"
    return f"no year is {least:.0%} complete (the best is {years.completeness.max():.0%})"
