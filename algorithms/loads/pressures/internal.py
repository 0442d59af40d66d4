"""Internal pressure, and the net pressure on the roof, in a steady wind or under a wind tunnel's series."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ... import pressuredefaults as defaults
from ...defaults import OK
from ...errors import InputError
from ...monitor import LOG, Monitor, listing
from .building import DOMINANT, LEAKY, Building
from .coefficients import FIELDS, with_pressures
from .layouts import FULL_TIME
from .modes import series_table
from .outside import INSIDE, OUTSIDE, Outside, check_outside, respond, steady_leeward
from .peaks import PeakOptions, gust_loading_factor, peak_table
from .records import Record
from .response import sudden_opening
from .scaling import Assumptions, Tunnel
from .site import Site
from .taps import Averaging, Taps

_SUMMARY = [
    *("direction", "model", "f_h", "beta", "f_c", "cpi_mean", "cpi_steady", "cpi_step", "t_step"),
    *("cpi_std", "cpi_high", "cpi_low", "cpi_max", "cpi_min", "std_ratio"),
    *("net_mean", "net_step", "net_peak", "net_min", "w_mean", "w_step", "w_cm"),
    *("status", "cp_opening", "cp_leeward", "cp_roof", "opening", "leeward", "roof"),
    *("volume", "a_opening", "a_leakage", "flexible", "v_m", "q_m", "q_p", "assumed"),
]


@dataclass(frozen=True, eq=False)
class InternalPressure:
    """``summary`` has a row a direction. ``net`` has the fields of pressure coefficients, for outer less inner Cp.

    ``sudden`` and ``series`` are in full-scale time. Without records, ``net`` and ``series`` are None.
    """

    summary: pd.DataFrame
    sudden: pd.DataFrame
    net: pd.DataFrame | None = None
    series: pd.DataFrame | None = None


def internal_pressure(
    building: Building,
    site: Site | None = None,
    outside: Outside | None = None,
    records: Iterable[Record] | None = None,
    *,
    tunnel: Tunnel | None = None,
    taps: Taps | None = None,
    averaging: Averaging | None = None,
    options: PeakOptions | None = None,
    net_series: bool = False,
    assumed: Assumptions | None = None,
    monitor: Monitor = LOG,
) -> InternalPressure:
    """A net coefficient below 0 lifts the roof. ``net_series`` adds each roof element's to ``series``."""
    site, outside, tunnel, taps = site or Site(), outside or Outside(), tunnel or Tunnel(), taps or Taps()
    assumed = assumed or Assumptions(monitor)
    speed = site.design_speed(assumed)
    check_outside(building, outside, records is not None, assumed)
    if records is None:
        return _steady(building, site, outside, tunnel, assumed)
    rows, sudden, peaks, series, measured = [], [], [], [], []
    for record in records:
        step = tunnel.full_scale_step(record, speed, assumed)
        measured += [*record.series, *record.faults]
        row, found = respond(building, speed, outside, record, taps, averaging or Averaging(), step, assumed, monitor)
        if found:
            numbers, history = _summary(building, speed, row["cp_opening"], row["cp_leeward"], outside.initial)
            row.update(numbers)
            sudden.append(history.assign(direction=record.direction))
            table = peak_table(found[1:], step, options or PeakOptions(), assumed)
            peaks.append(table.assign(direction=record.direction, step=step))
            shown = [own for own in found[: None if net_series else 2] if own.series is not None]
            values = np.column_stack([own.series for own in shown if own.series is not None])
            names = [OUTSIDE, INSIDE, *(f"net_{own.name}" for own in shown[2:])]
            series.append(series_table(record.direction, FULL_TIME, step, names, values))
        else:
            monitor.warn(f"No internal pressure{record.where}: {row['status']}.")
        rows.append(row)
    taps.check_against(measured, assumed)
    if not peaks:
        reasons = listing(dict.fromkeys(row["status"] for row in rows), 2)
        raise InputError(f"No internal pressure could be computed: {reasons}. The taps are {listing(measured)}.")
    net = with_pressures(peaks, tunnel, site, None, None, assumed).assign(assumed=str(assumed))[FIELDS]
    for row in rows:
        if row["status"] == OK:
            row.update(_governing(net[net.direction.isna() | (net.direction == row["direction"])]))
    return InternalPressure(
        _finished(rows, building, assumed),
        pd.concat(sudden, ignore_index=True),
        net[net.kind != INSIDE].reset_index(drop=True),
        pd.concat(series, ignore_index=True),
    )


def _steady(building: Building, site: Site, outside: Outside, tunnel: Tunnel, assumed: Assumptions) -> InternalPressure:
    windward = assumed.value("CP_OPENING", outside.cp_opening, defaults.CP_OPENING, "as on a windward wall")
    roof = assumed.value("CP_ROOF", outside.cp_roof, defaults.CP_ROOF, "as on the body of a flat roof")
    leeward = steady_leeward(building, outside, assumed)
    gust = site.gust_factor or gust_loading_factor(
        assumed.value("TURBULENCE", tunnel.turbulence, defaults.TURBULENCE, "as at 10 m over open country")
    )
    row, history = _summary(building, site.design_speed(assumed), windward, leeward, outside.initial)
    row.update(site.by_direction(np.array([np.nan]), float(gust), assumed).iloc[0])
    row.update(cp_opening=windward, cp_leeward=leeward, cp_roof=roof, cpi_mean=row["cpi_steady"], status=OK)
    return InternalPressure(_finished([row], building, assumed), history.assign(direction=np.nan))


def _summary(
    building: Building, speed: float, windward: float, leeward: float, initial: float
) -> tuple[dict[str, Any], pd.DataFrame]:
    times, cpi = sudden_opening(building, speed, windward, leeward, initial)
    steady = building.steady(windward, leeward)
    if building.dominant:
        at = int(np.argmax(cpi * np.sign(steady - initial)))
        row = {"f_h": building.helmholtz_frequency, "beta": building.damping_number(speed), "cpi_step": cpi[at]}
    else:  # no overshoot: the time is that of 95 % of the change
        at = int(np.argmax(np.abs(cpi - steady) <= 0.05 * abs(steady - initial) + 1e-9))
        row = {"f_c": building.characteristic_frequency(speed, windward, leeward), "cpi_step": steady}
    return {**row, "cpi_steady": steady, "t_step": times[at]}, pd.DataFrame({"time": times, "cpi": cpi})


def _governing(net: pd.DataFrame) -> dict[str, Any]:
    """The peaks of the internal pressure, and the roof element that is lifted most."""
    low, high = net[net.kind == INSIDE].to_dict("records")
    found = {"cpi_mean": low["mean"], "cpi_std": low["std"], "cpi_low": low["peak"], "cpi_high": high["peak"]}
    found.update({name: low[name] for name in ("v_m", "q_m", "q_p")}, cpi_min=low["observed"], cpi_max=high["observed"])
    found["status"] = next((f"no peak: {own['status']}" for own in (low, high) if own["status"] != OK), OK)
    roof = net[(net.kind != INSIDE) & (net.side == defaults.SUCTION)]
    if len(failed := roof[roof["mean"].isna()]):
        return {**found, "status": f"no net pressure for {listing(failed.tap, 5)}: {failed.status.iloc[0]}"}
    if len(roof):
        unfitted = roof[roof.status != OK]
        worst = roof.loc[(roof.observed if len(unfitted) else roof.peak).idxmin()]
        found.update(roof=worst.tap, cp_roof=worst["mean"] + low["mean"], net_min=worst.observed)
        if len(unfitted):
            return {**found, "status": f"no peak: {unfitted.status.iloc[0]}"}
        found.update(net_peak=worst.peak, w_cm=worst.w_cm)
    return found


def _finished(rows: list[dict[str, Any]], building: Building, assumed: Assumptions) -> pd.DataFrame:
    table = pd.DataFrame(rows).reindex(columns=_SUMMARY)
    net_mean, net_step = table.cp_roof - table.cpi_mean, table.cp_roof - table.cpi_step
    return table.assign(
        **{name: table[name].astype(object).where(table[name].notna(), "") for name in ("opening", "leeward", "roof")},
        model=DOMINANT if building.dominant else LEAKY,
        net_mean=net_mean,
        net_step=net_step,
        w_mean=table.q_p * net_mean,
        w_step=table.q_m * net_step,
        volume=float(building.volume),
        a_opening=float(building.opening),
        a_leakage=float(building.leakage),
        flexible=float(building.flexibility),
        assumed=str(assumed),
    )
