"""A table of results from tests, surveys or a structural solver, to a curve for each class, state and direction."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np
import pandas as pd

from ... import columns
from ...defaults import OK
from ...errors import InputError, check_choice
from ...monitor import LOG, Monitor, listing
from ...risk_defaults import FRAGILITY_METHODS, MEAN, OTHER
from . import measures
from .lognormal import Lognormal, fit_failure_speeds, fit_stripes

DETECT, SPEEDS, STRIPES, SIMULATION = FRAGILITY_METHODS
KEYS = ["class", "state", "direction"]
_FAILURES = ("failures", "failed", "n_failures", "collapses")
_TRIALS = ("trials", "n", "n_trials", "runs", "analyses")
_PLAIN = ("fid", "measure")
_POOR_FIT = 0.05
_WHAT = "the table"


@dataclass(frozen=True, eq=False)
class Fragilities:
    """``curves`` has a row a curve. For each, ``points`` has intensities and the share that had failed by then."""

    curves: pd.DataFrame
    points: Sequence[tuple[np.ndarray, np.ndarray]]


def method_of(table: pd.DataFrame) -> str:
    """What a table's fields make it."""
    if all(columns.find(table.columns, (name,)) for name in ("mode", "scale")):
        return SIMULATION
    return STRIPES if columns.find(table.columns, (*_FAILURES, "demand", "trials")) else SPEEDS


def fit_fragility(
    table: pd.DataFrame,
    *,
    method: str = DETECT,
    measure: str = "",
    beta: float | None = None,
    intensity_field: str = "",
    class_field: str = "",
    state_field: str = "",
    direction_field: str = "",
    monitor: Monitor = LOG,
) -> Fragilities:
    """Failure speeds have a row a specimen, which ``censored`` marks if it never failed. Stripes have ``trials`` and
    ``failures``, or a row a trial with ``failed``, or with ``demand`` and ``capacity``.

    ``measure`` is reference, mean, gust, pressure or other. ``beta`` is used where the data cannot give one.
    """
    check_choice("method", method, (DETECT, SPEEDS, STRIPES))
    if columns.find(table.columns, ("median",)) and columns.find(table.columns, ("beta",)):
        raise InputError("The table has median and beta, so it holds curves already. Give it straight to Risk.")
    stripes = method == STRIPES or (method == DETECT and method_of(table) == STRIPES)
    remedy = "Name the field of speeds (INTENSITY_FIELD). A simulation needs the fields mode and scale."
    field = columns.chosen(table, intensity_field or _with_unit(table), measures.INTENSITY, remedy)
    keys = [
        measures.field_of(table, *own)
        for own in ((class_field, measures.CLASS), (state_field, measures.STATE), (direction_field, measures.DIRECTION))
    ]
    counts, used = _stripes(table) if stripes else _specimens(table)
    stated = _measures(table, measure, field, monitor)
    assumed = stated == ""
    rows = counts.assign(
        **{"class": measures.labels(table, keys[0]), "state": measures.labels(table, keys[1], measures.ONLY_STATE)},
        direction=np.nan_to_num(measures.angles(table, keys[2], _WHAT), nan=-1),
        intensity=columns.strict_numbers(table, field, _WHAT),
        measure=np.where(assumed, MEAN, stated),
    )
    monitor.info(f"The table is read as {(STRIPES if stripes else SPEEDS).lower()}, by '{field}'.")
    if method == DETECT and stripes and used[1] is None and rows.intensity.nunique() > len(rows) / 2:
        monitor.warn(
            f"Each '{field}' is taken as one that its asset met, and failed in or survived. If those that failed did "
            "so at just that speed, choose the METHOD of failure speeds."
        )
    if unused := [name for name in table if name not in (field, *keys, *used) and columns.key(name) not in _PLAIN]:
        monitor.info(f"Not used, so rows that differ only in these share a curve: {listing(unused)}.")
    curves, points = [], []
    for (kind, state, direction), own in monitor.each(list(_usable(rows, field, monitor).groupby(KEYS))):
        if own.measure.nunique() > 1:
            raise InputError(f"The rows of {measures.curve_name(kind, state)} differ in their measure. Use one.")
        unit, factor = measures.unit_for(own.measure.iloc[0], field)
        curve, seen = _fit(own.assign(intensity=own.intensity * factor), stripes, beta)
        if assumed[own.index].any():
            curve = replace(curve, note="; ".join(filter(None, (curve.note, "the measure is assumed"))))
        about = {"measure": own.measure.iloc[0], "unit": unit, "n": int(own.trials.sum())}
        about.update(failures=int(own.failures.sum()), method=STRIPES if stripes else SPEEDS)
        curves.append(curve_row(kind, state, direction if direction >= 0 else np.nan, curve, about))
        points.append(seen)
    return Fragilities(reported(pd.DataFrame(curves), monitor), points)


def _with_unit(table: pd.DataFrame) -> str:
    """A field like speed_kmh, if there is no plainer one."""
    like = [name for name in table if columns.key(name).rpartition("_")[0] in measures.INTENSITY]
    return like[0] if len(like) == 1 and not columns.find(table.columns, measures.INTENSITY) else ""


def _measures(table: pd.DataFrame, given: str, field: str, monitor: Monitor) -> np.ndarray:
    """Each row's; '' where nothing tells."""
    stated, named = measures.stated_measures(table, given, _WHAT), measures.measure_named(field)
    if named:
        if others := sorted(set(stated) - {"", named, OTHER if named in measures.OTHER_MEASURES else ""}):
            raise InputError(f"The field '{field}' stands for the measure {named}, not {others[0]}. Rename it.")
        return np.full(len(table), named, dtype=object)
    if (stated == "").any():
        monitor.warn(
            f"The table does not say which speed '{field}' is. It is taken as the site's 10-minute mean at the "
            "asset's height. If it is a gust or the reference wind, say so (MEASURE), or the risk will be far out."
        )
    return stated


def _specimens(table: pd.DataFrame) -> tuple[pd.DataFrame, list[str | None]]:
    """With ``failed`` in place of ``censored``, the speeds of those that failed are still those at which they did."""
    censored, failed = columns.find(table.columns, ("censored",)), columns.find(table.columns, _FAILURES)
    failures = np.ones(len(table))
    if censored:
        failures -= np.nan_to_num(measures.flags(table, censored))
    elif failed:
        failures = measures.flags(table, failed)
    if not np.isin(failures[~np.isnan(failures)], (0, 1)).all():
        raise InputError(f"The field '{censored or failed}' must hold 0 or 1. If it holds counts, choose stripes.")
    return pd.DataFrame({"trials": 1.0, "failures": failures}), [censored or failed]


def _stripes(table: pd.DataFrame) -> tuple[pd.DataFrame, list[str | None]]:
    remedy = "Stripes need trials and failures, or a row a trial with failed (0 or 1), or with demand and capacity."
    if columns.find(table.columns, ("demand",)) and not columns.find(table.columns, _FAILURES):
        names = [columns.require(table, (name,), "The table", remedy) for name in ("demand", "capacity")]
        if columns.stated_unit(names[0]) != columns.stated_unit(names[1]):
            raise InputError(f"'{names[0]}' and '{names[1]}' differ in their unit. Give both in the same.")
        demand, capacity = (np.abs(columns.strict_numbers(table, name, _WHAT)) for name in names)
        failures = np.where(np.isnan(demand + capacity), np.nan, demand >= capacity)
        return pd.DataFrame({"trials": 1.0, "failures": failures}), [*names]
    failed, tried = columns.require(table, _FAILURES, "The table", remedy), columns.find(table.columns, _TRIALS)
    failures = measures.flags(table, failed)
    trials = columns.strict_numbers(table, tried, _WHAT) if tried else np.ones(len(table))
    if (wrong := (failures < 0) | (failures > trials) | (failures % 1 > 0) | (trials % 1 > 0)).any():
        row = int(wrong.argmax())
        raise InputError(f"Row {row + 1} has {failures[row]:g} failures in {trials[row]:g} trials. {remedy}")
    return pd.DataFrame({"trials": trials, "failures": failures}), [failed, tried]


def _usable(rows: pd.DataFrame, field: str, monitor: Monitor) -> pd.DataFrame:
    calm = (rows.intensity == 0) & (rows.failures == 0)  # says nothing
    nines = rows.intensity.isin((999, 999.9, 9999)) & (rows.intensity > 3 * rows.intensity.median())
    if (wrong := ((rows.intensity <= 0) & ~calm) | nines).any():
        raise InputError(
            f"Row {wrong.argmax() + 1} has {rows.intensity[wrong].iloc[0]:g} in '{field}', at which nothing fails. If "
            "that run never failed, give the highest intensity that it reached, and 1 in a field 'censored'."
        )
    blank = rows[["intensity", "trials", "failures"]].isna().any(axis=1)
    if (blank | calm | (rows.trials == 0)).all():
        raise InputError(f"No row has both an intensity ('{field}') and a result. Fill them in.")
    if blank.any():
        monitor.warn(
            f"Left out for an empty cell: row {listing(np.flatnonzero(blank) + 1)}. If those runs never failed or did "
            "not converge, enter them as such, or the curve is biased."
        )
    return rows[~blank & ~calm & (rows.trials > 0)]


def _fit(own: pd.DataFrame, stripes: bool, beta: float | None) -> tuple[Lognormal, tuple[np.ndarray, np.ndarray]]:
    sums = own.groupby("intensity")[["trials", "failures"]].sum()
    x, trials, failures = sums.index.to_numpy(), sums.trials.to_numpy(), sums.failures.to_numpy()
    if stripes:
        return fit_stripes(x, trials, failures, beta), (x, failures / trials)
    after = 1 - np.cumprod(1 - failures / np.cumsum(trials[::-1])[::-1])  # Kaplan and Meier's steps
    middle = (after + np.append(0, after[:-1])) / 2
    return fit_failure_speeds(own.intensity, own.failures == 0, beta), (x[failures > 0], middle[failures > 0])


def curve_row(kind: str, state: str, direction: float, curve: Lognormal, about: dict[str, object]) -> dict[str, object]:
    found = asdict(curve)
    head = {"class": kind, "state": state, "direction": direction, "median": curve.median, "beta": curve.beta}
    ending = {name: found.pop(name) for name in ("status", "note")}
    return {**head, **about, **found, **ending}


def reported(curves: pd.DataFrame, monitor: Monitor) -> pd.DataFrame:
    """Names the curves that are missing or doubtful, and fails if there is none."""
    names = pd.Series([measures.curve_name(*own) for own in curves[KEYS].to_numpy()])
    failed = curves.status != OK
    if failed.all():
        raise InputError(f"No curve could be fitted. For {names[0]}, {curves.status[0]}.")
    for reason, own in names[failed].groupby(curves.status, sort=False):
        monitor.warn(f"No curve for {listing(map(repr, own))}: {reason}.")
    for note, own in names[curves.note != ""].groupby(curves.note, sort=False):
        monitor.warn(f"For {listing(map(repr, own))}, {note}.")
    if (poor := curves.fit_p < _POOR_FIT).any():
        monitor.warn(f"The lognormal fits poorly (fit_p below {_POOR_FIT:g}) for {listing(map(repr, names[poor]))}.")
    for name, row in zip(names, curves.itertuples()):
        if row.measure in measures.WIND_MEASURES and (fault := measures.implausible(row.median, row.unit)):
            monitor.warn(f"For '{name}', {fault}. Check the unit and the measure (MEASURE).")
    return curves
