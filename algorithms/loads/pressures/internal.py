"""Internal pressure, and the net pressure on the roof, in a steady wind or under a wind tunnel's series."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ... import pressuredefaults as defaults
from ...defaults import OK
from ...errors import InputError
from ...monitor import LOG, Monitor, listing
from .building import DOMINANCE, DOMINANT, LEAKY, Building
from .coefficients import FIELDS, with_pressures
from .layouts import FULL_TIME, tap_id
from .modes import series_table
from .peaks import PeakOptions, gust_loading_factor, peak_table
from .records import Record
from .response import storm_response, sudden_opening
from .scaling import Assumptions, Tunnel
from .site import Site
from .taps import Averaging, Element, Taps, elements

INSIDE, OUTSIDE = "internal", "opening"  # the names of these series among the taps
_SUMMARY = [
    *("direction", "model", "f_h", "beta", "f_c", "cpi_mean", "cpi_steady", "cpi_step", "t_step"),
    *("cpi_std", "cpi_high", "cpi_low", "cpi_max", "cpi_min", "std_ratio"),
    *("net_mean", "net_step", "net_peak", "net_min", "w_mean", "w_step", "w_cm"),
    *("status", "cp_opening", "cp_leeward", "cp_roof", "opening", "leeward", "roof"),
    *("volume", "a_opening", "a_leakage", "flexible", "v_m", "q_m", "q_p", "assumed"),
]


@dataclass(frozen=True)
class Outside:
    """The outer pressures: taps or panels of the records by name, or else steady coefficients.

    Without a name, the opening lies at the tap with the highest mean, and the roof is all the rest. ``initial`` is Cpi
    before a sudden opening. ``roof_pushes`` lets the roof's outer pressure compress the air of a flexible building.
    """

    opening: str = ""
    leeward: str = ""
    roof: Sequence[str] = ()
    cp_opening: float | None = None
    cp_leeward: float | None = None
    cp_roof: float | None = None
    initial: float = 0.0
    roof_pushes: bool = False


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
    _check(building, outside, records is not None, assumed)
    if records is None:
        return _steady(building, site, outside, tunnel, assumed)
    rows, sudden, peaks, series, measured = [], [], [], [], []
    for record in records:
        step = tunnel.full_scale_step(record, speed, assumed)
        measured += [*record.series, *record.faults]
        row, found = _respond(building, speed, outside, record, taps, averaging or Averaging(), step, assumed, monitor)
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


def _check(building: Building, outside: Outside, with_records: bool, assumed: Assumptions) -> None:
    if not with_records and (outside.opening or outside.leeward or outside.roof or outside.roof_pushes):
        raise InputError("Taps and ROOF_PUSHES need series, and none are given. Give INPUT, or steady coefficients.")
    if outside.roof_pushes and not (len(outside.roof) == 1 and building.flexibility):
        raise InputError("ROOF_PUSHES needs a FLEXIBILITY, and as ROOF_TAPS the one panel that is the whole roof.")
    if with_records and (outside.cp_opening is not None or outside.cp_roof is not None):
        assumed.warn("The series replace CP_OPENING and CP_ROOF.")
    if building.dominant and (outside.leeward or outside.cp_leeward is not None):
        assumed.warn("With a dominant opening the leeward pressure plays no part. For leaks, give LEAKAGE_AREA.")
    if building.dominant and building.leakage:
        ratio = building.opening / building.leakage
        assumed.warn(f"The opening is taken as dominant, at {ratio:.3g} times the leaks, and they are neglected.")
    elif not building.dominant and not 1 / DOMINANCE < building.opening / building.leakage < DOMINANCE:
        assumed.warn("One side's openings are dominant, and the leaky model has no resonance. Try a dominant opening.")


def _leeward(building: Building, outside: Outside, assumed: Assumptions) -> float:
    if building.dominant:
        return np.nan
    return assumed.value("CP_LEEWARD", outside.cp_leeward, defaults.CP_LEEWARD, "steady, on the leeward openings")


def _steady(building: Building, site: Site, outside: Outside, tunnel: Tunnel, assumed: Assumptions) -> InternalPressure:
    windward = assumed.value("CP_OPENING", outside.cp_opening, defaults.CP_OPENING, "as on a windward wall")
    roof = assumed.value("CP_ROOF", outside.cp_roof, defaults.CP_ROOF, "as on the body of a flat roof")
    leeward = _leeward(building, outside, assumed)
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


def _respond(
    building: Building,
    speed: float,
    outside: Outside,
    record: Record,
    taps: Taps,
    averaging: Averaging,
    step: float,
    assumed: Assumptions,
    monitor: Monitor,
) -> tuple[dict[str, Any], list[Element]]:
    """The direction's row; and, unless it says why not, Cp at the opening, Cpi, and each roof element's net Cp."""
    loaded = {own.name: own for own in elements(record, taps, averaging, step, speed, assumed)}

    def spelled(name: str) -> str:
        return next((own for own in (name, tap_id(name), f"panel {name}") if own in loaded), name)

    opening = spelled(outside.opening) or max(record.series, key=lambda tap: record.series[tap].mean(), default="")
    leeward, roof = "" if building.dominant else spelled(outside.leeward), [spelled(name) for name in outside.roof]
    row: dict[str, Any] = {"direction": record.direction, "opening": opening, "leeward": leeward}
    drivers = [opening, *[leeward] * bool(leeward), *roof[: outside.roof_pushes]]
    if lacking := [name for name in drivers if name not in loaded or loaded[name].series is None]:
        return {**row, "status": f"no usable series for {listing(lacking) or 'any tap'}"}, []
    sources = [tap for name in drivers for tap in loaded[name].taps]
    if fault := record.why_apart(sources):
        return {**row, "status": fault}, []
    if not outside.opening:
        assumed.warn("The opening is put at each direction's tap with the highest mean. To choose, give OPENING_TAP.")
    if not roof:
        roof = [name for name, own in loaded.items() if not set(own.taps) & set(sources)]
        assumed.warn("All other taps and panels are taken as the roof. To choose, give ROOF_TAPS.")
    over = replace(averaging, time=0.0)  # a moving average has notches, which could hide the resonance
    driving = {own.name: own.series for own in elements(record, taps, over, step, speed, assumed, only=drivers)}
    front = np.asarray(driving[opening])
    back = np.asarray(driving[leeward] if leeward else _leeward(building, outside, assumed))
    pushing = driving[roof[0]] if outside.roof_pushes else None
    if building.dominant and building.helmholtz_frequency > 0.5 / step:
        assumed.warn("The resonance is faster than the samples can show, so the series cannot excite it.")
    cpi = storm_response(building, speed, front, back, step, roof=pushing, monitor=monitor.part(0, 0))
    row.update(cp_opening=front.mean(), cp_leeward=back.mean(), std_ratio=cpi.std() / front.std(), status=OK)
    found = [Element(name, name, np.nan, 0, (np.nan,) * 3, own) for name, own in ((OUTSIDE, front), (INSIDE, cpi))]
    for name in roof:
        own = loaded.get(name) or Element(name, "tap", np.nan, np.nan, (np.nan,) * 3, None, "it has no series")
        fault = own.fault or record.why_apart([*own.taps, *sources])
        found.append(replace(own, series=None if fault or own.series is None else own.series - cpi, fault=fault))
    return row, found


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
