"""From a table of stations to an analysis and its validation."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import pandas as pd

from .. import columns
from ..defaults import CORRECTED, MEASURED, OK
from ..errors import InputError
from ..monitor import LOG, Monitor
from ..quantities import of_part_years, without_level
from ..raster import Raster
from .bratseth import Analysis, bratseth
from .findings import report_analysis
from .shepard import baseline
from .stations import LEVEL, Stations, usable_stations, value_field

_MAPPED = re.compile(f"{LEVEL.pattern}|location|scale")
_OURS = re.compile(f"({_MAPPED.pattern})(_se| at sea level|$)|wind_aloft|direction")


def analyse_stations(
    table: pd.DataFrame,
    *,
    value: str | None = None,
    error: str | None = None,
    background: Raster | None = None,
    radius_km: float | None = None,
    error_ratio: float | None = None,
    min_fit_p: float = 0.0,
    altitude: str | None = None,
    dem: Raster | None = None,
    scale_background: bool = False,
    representativeness: float | None = None,
    monitor: Monitor = LOG,
) -> tuple[Analysis, pd.DataFrame]:
    """The analysis of a table with lon and lat, and its validation: a row for every station, used or not.

    Stations whose ``ad_p``, the p-value of their fit, is below ``min_fit_p`` are left out. Naming the field of
    ``altitude``, or giving a ``dem``, adds an altitude trend.
    """
    stations = weighted_stations(
        table,
        value=value,
        error=error,
        equal=error_ratio is not None and representativeness is None,
        background=background,
        altitude=altitude,
        dem=dem,
        min_fit_p=min_fit_p,
        monitor=monitor,
    )
    return analyse(stations, background, radius_km, error_ratio, scale_background, representativeness, monitor)


def weighted_stations(
    table: pd.DataFrame, *, value: str | None, error: str | None, equal: bool, monitor: Monitor, **screening: Any
) -> Stations:
    """``usable_stations`` with errors from the field ``error``; or else, unless all are ``equal``, from their fits."""
    value = value_field(table, value)
    errors = _errors(table, value, error, equal, monitor)
    return usable_stations(table, value=value, errors=errors, monitor=monitor, **screening)


def analyse(
    stations: Stations,
    background: Raster | None,
    radius_km: float | None,
    error_ratio: float | None,
    scale_background: bool,
    representativeness: float | None,
    monitor: Monitor,
) -> tuple[Analysis, pd.DataFrame]:
    if background is not None:
        check_background(background, stations.field, stations, scale_background, monitor)
    analysis = bratseth(
        stations.lon,
        stations.lat,
        stations.values,
        background=stations.background,
        errors=stations.errors,
        radius_km=radius_km,
        error_ratio=error_ratio,
        altitude=stations.altitude,
        scale_background=scale_background,
        representativeness=representativeness,
        monitor=monitor,
    )
    plain = baseline(stations.lon, stations.lat, stations.values)
    report_analysis(analysis, stations, plain, monitor)
    return analysis, stations.validation(
        analysed=analysis.analysed,
        left_out=analysis.left_out,
        left_se=analysis.left_out_error,
        nested=analysis.nested,
        nested_se=analysis.nested_error,
        baseline=plain,
    )


def check_background(background: Raster, field: str, stations: Stations, scaled: bool, monitor: Monitor) -> None:
    """One of our own maps says what it holds. Only a ``scaled`` one may differ from the stations in exposure."""
    quantity, exposure = background.tags.get("QUANTITY", ""), background.tags.get("EXPOSURE", "")
    plain = without_level(field)
    if quantity not in (field, plain) and _MAPPED.fullmatch(plain) and _OURS.match(quantity):
        raise InputError(f"{background.name} is a map of {quantity}, not of {field}. Give a background of {field}.")
    if {exposure, *stations.rows["exposure"][stations.rows["status"] == OK]} >= {CORRECTED, MEASURED}:
        unlike = f"{background.name} is {exposure} for exposure, unlike the stations."
        if not scaled:
            raise InputError(f"{unlike} Give one that matches, or have it scaled (SCALE_BACKGROUND).")
        monitor.warn(f"{unlike} It is scaled to them, so only its pattern is used.")
    if of_part_years(background):
        monitor.warn(f"{background.name} rests on part-years. Away from the stations, the map is no design value.")


def _errors(table: pd.DataFrame, value: str, error: str | None, equal: bool, monitor: Monitor) -> np.ndarray | None:
    if error:
        return columns.strict_numbers(table, columns.chosen(table, error, (), "Choose another."), "the stations")
    own = columns.find(table.columns, (columns.key(f"{value}_se"),))
    if own is None or equal:
        return None
    errors = columns.strict_numbers(table, own, "the stations")
    length = ("years", "n") if columns.find(table.columns, ("family",)) else ("n",)  # n may count storms in our fits
    years = columns.strict_numbers(table, columns.find(table.columns, length), "the stations")
    known = (errors > 0) & (years > 0)
    if not known.any():
        monitor.info(f"The stations' errors are taken from {own}.")
        return errors
    # A fit that comes out low by chance also gets a small error. Weighting by those errors would pull the map down.
    monitor.info(f"The stations' errors are taken from {own}, pooled so that they differ by record length alone.")
    return np.sqrt(np.mean((errors**2 * years)[known]) / np.where(years > 0, years, np.nan))
