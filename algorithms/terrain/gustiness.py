"""Roughness by sector from a station's own gust factors (Gatey 2011, 3.3.2 and 3.3.6)."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..defaults import CORRECTED, GUST_COUNT, GUST_SPEED, OK, SECTORS
from ..errors import InputError
from ..monitor import LOG, Monitor, listing
from ..stations import Archive, Flag, Series, Station
from ..stations.blocks import Packed
from ..stations.series import HOUR
from .beljaars import MeasuringChain
from .periods import periods_of
from .sectors import Sectors, sector_of

_LOWEST_SPEED = 5.0  # m/s; below it, heat and not roughness sets the gusts
_WITH_GUSTS = 0.8  # of strong winds; airports report a gust only if it is large
_HIGHEST_RATIO = 3.0
_SMOOTHEST = 1e-5  # m
_CONVECTIVE = Flag.THUNDER | Flag.THUNDERSTORM | Flag.SHOWER


def gust_roughness(
    archive: Archive,
    chain: MeasuringChain | None = None,
    *,
    sectors: int = SECTORS,
    min_speed: float = GUST_SPEED,
    min_count: int = GUST_COUNT,
    monitor: Monitor = LOG,
) -> pd.DataFrame:
    """A row for each station and sector, and for each earlier position or height, which ``exposure_factors`` reads.

    A sector with fewer than ``min_count`` winds of ``min_speed`` takes its strongest, down to 5 m/s.
    """
    if any(station.exposure == CORRECTED for station in archive.stations):
        raise InputError(
            "This archive's speeds are corrected, and its gusts are not. Give the one from Quality control."
        )
    if not archive.applied("qualitycontrol"):
        monitor.warn("This archive has had no quality control, so wrong gusts count too.")
    work = partial(_rows, chain or MeasuringChain(), Sectors(sectors).bearings, min_speed, min_count)
    rows = [row for own in archive.each(work, monitor) for row in own]
    table = pd.DataFrame(rows)
    _report(table, archive, min_speed, monitor)
    return table


def _rows(
    chain: MeasuringChain,
    bearings: np.ndarray,
    min_speed: float,
    min_count: int,
    station: Station,
    packed: Packed,
    monitor: Monitor,
) -> list[dict[str, Any]]:
    series, periods, rows = packed.open(), periods_of(station), []
    mean = _mean_of_the_period(station, series, chain.period, monitor)
    usable = series.valid & series.directed & (mean >= _LOWEST_SPEED) & ~series.has(_CONVECTIVE | Flag.BAD_GUST)
    sector = sector_of(np.where(usable, series.direction, 0), len(bearings))
    for site, period in {period.site: period for period in periods}.items():
        own = usable & np.any([other.holds(series.time) for other in periods if other.site == site], axis=0)
        status = _unusable(station, series.take(own), mean[own])
        about = {"height": period.height, "lon": period.lon, "lat": period.lat}
        for number, bearing in enumerate(bearings):
            at = own & (sector == number) & (status == OK)
            found = _sector(mean[at], series.gust[at], period.height, chain, min_speed, min_count)
            rows.append({"station": site, "sector": bearing, **found, **about})
            rows[-1]["status"] = found["status"] if status == OK else status
    return rows


def _mean_of_the_period(station: Station, series: Series, period: float, monitor: Monitor) -> np.ndarray:
    """The mean speed of the time in which each gust was the highest; NaN where it is not known."""
    averaging = np.where(np.isnan(series.averaging), station.averaging, series.averaging)
    if period < HOUR:
        return np.where(averaging <= period, series.speed, np.nan)
    mean = np.where(averaging == HOUR, series.speed, series.hour_mean)
    if np.isnan(mean).all() and np.isfinite(series.gust).any() and not station.daily_maxima:
        monitor.warn(f"Station {station.station} has no hourly means. Each hour takes that of its two ends.")
        before = np.searchsorted(series.time, series.time - HOUR)
        known = (series.time[before] == series.time - HOUR) & series.valid[before]
        return np.where(known, (series.speed + series.speed[before]) / 2, np.nan)
    return mean


def _unusable(station: Station, series: Series, mean: np.ndarray) -> str:
    """Years without any gust are passed over."""
    if station.status != OK:
        return station.status
    if station.daily_maxima:
        return "daily maxima have no gust factors"
    gusty, year = np.isfinite(series.gust), series.time // (8766 * HOUR)
    if not gusty.any():
        return "no gusts with a direction and a mean speed"
    if gusty[np.isin(year, year[gusty]) & (mean >= np.median(mean))].mean() < _WITH_GUSTS:
        return "gusts are reported for only some of its strong winds, which overstates them"
    return OK


def _sector(
    mean: np.ndarray, gust: np.ndarray, height: float, chain: MeasuringChain, min_speed: float, min_count: int
) -> dict[str, Any]:
    sound = (gust >= mean) & (gust <= _HIGHEST_RATIO * mean)
    mean, gust = mean[sound].astype(float), gust[sound].astype(float)
    row = {"z0": np.nan, "gust_ratio": np.nan, "n": len(mean), "min_speed": np.nan}
    if len(mean) < min_count:
        return {**row, "status": f"fewer than {min_count} gusts in winds of {_LOWEST_SPEED:g} m/s"}
    least = min(min_speed, np.sort(mean)[-min_count])
    ratios = (gust / mean)[mean >= least]
    row.update({"gust_ratio": ratios.mean(), "n": len(ratios), "min_speed": round(least, 2)})
    z0 = chain.roughness(ratios.mean(), mean[mean >= least].mean(), height) if ratios.mean() > 1 else 0
    if z0 < _SMOOTHEST:
        return {**row, "status": "the gusts are too weak for any surface; check the measuring chain"}
    return {**row, "z0": z0, "status": OK}


def _report(table: pd.DataFrame, archive: Archive, min_speed: float, monitor: Monitor) -> None:
    failed = table[table.status != OK]
    if len(failed) == len(table):
        raise InputError(
            f"No roughness can be had from gusts. Station {table.station[0]}: {table.status[0]}. Give records with a "
            "gust for every hour, or use Sample roughness."
        )
    for status, own in failed.groupby("status", sort=False).station:
        monitor.warn(f"Some or all sectors have no roughness at {listing(own.unique())}: {status}.")
    if (weak := table.min_speed < min_speed).any():
        monitor.warn(
            f"{weak.sum()} sectors have too few winds of {min_speed:g} m/s, and take their strongest, down to "
            f"{table.min_speed.min():g} m/s. They are at {listing(table.station[weak].unique())}."
        )
    if assumed := [station.station for station in archive.stations if station.height_assumed]:
        monitor.warn(f"The height of {listing(assumed)} is assumed, and z0 is proportional to it.")
