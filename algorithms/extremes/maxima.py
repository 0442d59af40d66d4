"""From an archive to a table of extremes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import compress

import numpy as np
import pandas as pd

from ..defaults import (
    AVERAGING_FACTORS,
    LARGEST,
    MIN_COMPLETENESS,
    OK,
    REFERENCE_AVERAGING,
    SEPARATION_HOURS,
    START_MONTH,
    WINDS,
)
from ..errors import InputError, check_choice
from ..files import PathLike
from ..monitor import LOG, Monitor, listing
from ..stations import Archive, Flag
from ..stations.checks import near
from ..stations.series import DAY, decimals, iso_times
from .disjunct import GATEY, HOURLY_PER_DAY, LONGEST_STEP, NONE, UNCORRECTED_STEP
from .extraction import PEAKS, R_LARGEST, STORMS, YEARLY, Extraction, Sample, extract
from .plots.thresholds import plot_thresholds
from .records import Record, each_record
from .yearly import ALL, APART, SYNOPTIC, THUNDERSTORM, Years, is_kind

CLIMATES = {SYNOPTIC: "synoptic", THUNDERSTORM: "thunderstorm"}  # the values of the field `wind`
_FIELDS = ("station", "year", "time", "speed", "direction", "complete", "name", "altitude", "exposure", "status")
_MORE_FIELDS = ("lon", "lat", "observed", "f_average", "f_disjunct", "sample")


def extract_maxima(
    archive: Archive,
    *,
    method: str = YEARLY,
    winds: str = ALL,
    start_month: int = START_MONTH,
    separation_hours: float = SEPARATION_HOURS,
    min_completeness: float = MIN_COMPLETENESS,
    largest: int = LARGEST,
    threshold: float | None = None,
    per_year: float | None = None,
    disjunct: str = GATEY,
    averaging_factors: Mapping[float, float] = AVERAGING_FACTORS,
    plots: PathLike | None = None,
    history: str = "",
    monitor: Monitor = LOG,
) -> pd.DataFrame:
    """A row for each extreme. A station without any keeps one row, whose status says why.

    ``speed`` is ``observed`` times ``f_average``, which makes it a 10-minute mean, and ``f_disjunct``, which allows for
    peaks between the observations. ``averaging_factors`` maps minutes to the first; other means are left out.
    ``plots`` is a file for the plots that help to choose a threshold, and ``history`` goes into its metadata.
    """
    check_choice("choice of winds", winds, WINDS)
    how = Extraction(method, start_month, separation_hours, min_completeness, largest, threshold, per_year)
    if winds != ALL and not archive.applied("qualitycontrol"):
        raise InputError("Thunderstorm hours are not marked in this archive. Run Quality control first.")
    if winds == APART and method == R_LARGEST:
        raise InputError("The r largest cannot be taken for two climates apart. Choose another sample, or one kind.")
    rows, drawn = [], {}
    work = partial(_extremes, winds, how, disjunct, bool(plots))
    for own, samples in each_record(
        archive, how, disjunct, averaging_factors, work, monitor.part(0, 0.7 if plots else 1)
    ):
        rows += own
        drawn.update(samples)
    table = pd.DataFrame(rows)
    if (table.status != OK).all():
        raise InputError(
            f"No station has a usable year. Station {table.station[0]}: {table.status[0]}. "
            "Give longer or fuller records, or lower the least completeness (MIN_COMPLETENESS) or the threshold."
        )
    if plots:
        plot_thresholds(drawn, plots, history=history, monitor=monitor.part(0.7, 1))
    table = table[[*dict.fromkeys([*_FIELDS, *_MORE_FIELDS, *table.columns])]]
    table["time"] = table.time.astype(object).where(table.time.notna(), None)
    return table.astype({name: "Int64" for name in ("year", "month", "rank", "events") if name in table})


def _extremes(
    winds: str, how: Extraction, disjunct: str, drawn: bool, record: Record, monitor: Monitor
) -> tuple[list[dict[str, object]], dict[str, Sample]]:
    """A station's rows and, if they are ``drawn``, its samples by their captions."""
    name, status = record.station.station, record.status
    samples = _samples(record, winds, how, monitor) if status == OK else {}
    rows = [row for kind, sample in samples.items() for row in _rows(record, sample, kind, winds)]
    if status == OK and not any(isinstance(row["time"], str) for row in rows):
        status = f"no {'such values' if winds in (ALL, APART) else winds.lower()} in its complete years"
    if status == OK:
        index = np.concatenate([sample.rows["index"].to_numpy() for sample in samples.values()])
        _report(record, samples, how, monitor)
        _report_factors(record, index[index >= 0], disjunct, monitor)
    else:
        monitor.warn(f"Station {name} has no maxima: {status}.")
        rows, samples = [{}], {}
    about = {"station": name, "status": status, "sample": how.method, **record.about}
    captioned = {f"{name} {CLIMATES[kind]}" if winds == APART else name: own for kind, own in samples.items()}
    return [{**row, **about} for row in rows], captioned if drawn else {}


def _samples(record: Record, winds: str, how: Extraction, monitor: Monitor) -> dict[str, Sample]:
    """Thunderstorm winds come only from the years in which thunder was reported or detected."""
    series, years, samples = record.series, record.years, {}
    if winds != ALL:
        heard = near(series.time, series.time[series.has(Flag.THUNDERSTORM)], 365 * DAY)
        silent = years.complete & (2 * np.bincount(years.index, heard) < np.bincount(years.index))
        if silent.any() and winds != THUNDERSTORM:
            when = "" if np.all(silent == years.complete) else f" in {listing(years.year[silent], 6)}"
            monitor.warn(
                f"No thunder is reported at {record.station.station}{when}, so their maxima include thunderstorms."
            )
    for kind in CLIMATES if winds == APART else (winds,):
        own = replace(years, complete=years.complete & ~silent) if kind == THUNDERSTORM else years
        if own.complete.any():
            samples[kind] = extract(series.time, record.speed, is_kind(series, kind), own, how)
    return samples


def sample_rows(time: np.ndarray, values: np.ndarray, years: Years, sample: Sample) -> pd.DataFrame:
    """The fields that any variable has. A block without a value has 0, and no time."""
    return pd.DataFrame(_columns(time, values, years, sample))


def _columns(time: np.ndarray, values: np.ndarray, years: Years, sample: Sample) -> dict[str, np.ndarray]:
    rows = {name: sample.rows[name].to_numpy() for name in sample.rows.columns}
    index, year = rows.pop("index"), rows.pop("year")
    table = {
        "year": years.year[year],
        "time": np.where(index >= 0, iso_times(time[index]).astype(object), np.nan),
        "speed": np.where(index >= 0, values[index], 0),
        "complete": years.completeness[year].round(3),
        **rows,
    }
    if not np.isnan(sample.threshold):
        shared = {"threshold": sample.threshold, "years": round(sample.years, 3), "events": len(index)}
        table.update({name: np.full(len(index), value) for name, value in shared.items()})
    return table


def _rows(record: Record, sample: Sample, kind: str, winds: str) -> list[dict[str, object]]:
    index, standard = sample.rows["index"].to_numpy(), record.standard
    table = _columns(record.series.time, record.speed, record.years, sample)
    taken = replace(record, series=record.series.take(index))
    own = (taken.direction, taken.series.speed, standard.for_averaging[index], standard.for_sampling[index])
    for name, values in zip(("direction", "observed", "f_average", "f_disjunct"), own):
        table[name] = np.where(index >= 0, decimals(values), np.nan)
    rows = [dict(zip(table, row)) for row in zip(*(values.tolist() for values in table.values()))]
    return [{**row, "wind": CLIMATES[kind]} for row in rows] if winds == APART else list(compress(rows, index >= 0))


def _report(record: Record, samples: Mapping[str, Sample], how: Extraction, monitor: Monitor) -> None:
    name, years, speed = f"Station {record.station.station}", record.years, record.speed
    short = ~years.complete
    left_out = [f"{year} ({share:.0%})" for year, share in zip(years.year[short], years.completeness[short])]
    monitor.info(
        f"{name}: {years.complete.sum()} years"
        + (f"; left out as incomplete: {listing(left_out)}." if left_out else ".")
    )
    for kind, sample in samples.items():
        if how.method in (STORMS, PEAKS):
            what = f"{len(sample.rows)} {CLIMATES.get(kind, 'independent')} peaks over {sample.threshold:.2f} m/s"
            monitor.info(f"{name}: {what}, {len(sample.rows) / sample.years:.1f} a year.")
        calm = pd.unique(sample.rows.year.to_numpy()[sample.rows["index"].to_numpy() < 0])
        if calm.size and len(samples) == 1:
            monitor.warn(
                f"{name} has no such winds in {listing(years.year[calm])}. A fit to the rest overstates how often they "
                "occur; taking both kinds apart allows for that."
            )
    highest = int(speed.argmax())
    if short[years.holding(highest)] and speed[highest] > speed[~short[years.index]].max():
        monitor.warn(
            f"{name}: its highest speed, {speed[highest]:.1f} m/s at {iso_times(record.series.time[highest])}, falls "
            "in a year that is left out as incomplete."
        )


def _report_factors(record: Record, index: np.ndarray, disjunct: str, monitor: Monitor) -> None:
    name, standard, years = f"Station {record.station.station}", record.standard.take(index), record.years
    if record.unconverted:
        monitor.warn(f"{name} has {record.unconverted}. They are left out, and count as gaps.")
    for seconds in np.unique(standard.averaging).tolist():
        if seconds != REFERENCE_AVERAGING:
            own = standard.averaging == seconds
            monitor.warn(
                f"{name}: {own.sum()} maxima are {seconds / 60:g}-minute means, and are multiplied by "
                f"{standard.for_averaging[own][0]:g} to stand for 10-minute means."
            )
    raised = standard.for_sampling
    if (raised > 1).any():
        monitor.info(
            f"{name}: {np.sum(raised > 1)} maxima are raised by up to {raised.max() - 1:.1%} for disjunct sampling "
            f"({disjunct})."
        )
    if record.station.daily_maxima:
        return
    year, sparse = years.year[years.holding(index)], years.hours_a_day[years.holding(index)] < HOURLY_PER_DAY
    if (unmended := sparse & ((standard.step >= UNCORRECTED_STEP) | (disjunct == NONE))).any():
        monitor.warn(
            f"{name}: observed less often than hourly in {listing(np.unique(year[unmended]), 6)}. Those maxima are not "
            "corrected, and run low unless each value is its interval's highest. Import daily maxima with DAILY_MAXIMA."
        )
    if (mended := sparse & ~unmended).any():
        beyond = disjunct == GATEY and bool(np.any(standard.step[mended] > LONGEST_STEP))
        monitor.warn(
            f"{name}: observed less often than hourly in {listing(np.unique(year[mended]), 6)}. The correction holds "
            "on average, and not for each storm."
            + " Steps over 6 hours take the factor of 6, which is too small."
            * beyond
        )
