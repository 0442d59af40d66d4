"""Fragility by Monte Carlo, from peak speeds, peak pressure coefficients and a resistance (the hangar thesis, 6.5)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from ... import columns
from ... import risk_defaults as defaults
from ...defaults import OK
from ...errors import InputError
from ...monitor import LOG, Monitor, listing
from ...pressuredefaults import PRESSURE, SIDES, SUCTION
from . import measures
from .fragility import SIMULATION, Fragilities, curve_row, reported
from .lognormal import Lognormal

_COEFFICIENTS, _RESISTANCES = "the coefficients", "the resistances"
_TAIL = 0.01  # the curve passes through this fractile and the median, since the lower tail makes the risk
_SHOWN = np.array([_TAIL, 0.025, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9])
_MEDIAN = 7
_LEAST_RESISTANCE = 30.0  # Pa
_FEWEST = 1000


@dataclass(frozen=True)
class Simulation:
    """``internal`` is the pressure coefficient inside, on the same velocity pressure as the others."""

    turbulence: float = defaults.TURBULENCE
    internal: float = 0.0
    air_density: float = defaults.AIR_DENSITY
    samples: int = defaults.SAMPLES
    seed: int = defaults.SEED

    def __post_init__(self) -> None:
        if self.samples < _FEWEST or self.seed < 0:
            raise InputError(f"A simulation needs at least {_FEWEST} samples, and a seed of 0 or more.")
        if not (0 <= self.turbulence <= 0.6 and 0.5 <= self.air_density <= 2):
            raise InputError("Give a turbulence intensity from 0 to 0.6, and an air density from 0.5 to 2 kg/m³.")


def simulate_fragility(
    coefficients: pd.DataFrame, resistances: pd.DataFrame, how: Simulation | None = None, *, monitor: Monitor = LOG
) -> Fragilities:
    """Curves in the 10-minute mean v to which the coefficients refer. A part fails if ρ/2 (v (1 + Iv N))² Cp > R.

    ``coefficients`` has a row for each tap, direction and side, with the Gumbel mode and scale of its peak, or with a
    fixed peak. ``resistances`` has a row a part: its mean resistance (Pa) and cov, and any of class, state, tap and
    side. A state is reached when one of its parts fails. Parts and taps are independent; directions share their draws.
    """
    how = how or Simulation()
    taps = _coefficients(coefficients, how.internal, monitor)
    parts = _parts(resistances, taps)
    monitor.info(
        f"Simulating {how.samples} storms with a turbulence intensity of {how.turbulence:g} and an internal pressure "
        f"coefficient of {how.internal:g}. Peak coefficients hold gusts already, so TURBULENCE=0 counts them once."
    )
    peak_speed = np.maximum(1 + how.turbulence * _draws(how, 0).standard_normal(how.samples), 0)
    curves, points = [], []
    states = list(parts.groupby(["kind", "state"], sort=False))
    for direction, own in monitor.each(list(taps.groupby("direction"))):
        for (kind, state), group in states:
            load, whole = _load_over_resistance(group, own, taps, how)
            with np.errstate(divide="ignore"):
                speeds = np.sort(1 / (peak_speed * np.sqrt(how.air_density / 2 * load)))
            levels = speeds[(_SHOWN * how.samples).astype(int)]
            curve = _curve(speeds, levels, "" if whole else "some of its taps have no peak in this direction")
            about = {"measure": defaults.MEAN, "unit": "m/s", "n": how.samples}
            about.update(failures=int(np.isfinite(speeds).sum()), method=SIMULATION)
            curves.append(curve_row(kind, state, direction if direction >= 0 else np.nan, curve, about))
            points.append((levels[np.isfinite(levels)], _SHOWN[np.isfinite(levels)]))
    order = np.argsort(np.arange(len(curves)) % len(states), kind="stable")
    table = pd.DataFrame([curves[at] for at in order])
    return Fragilities(reported(table, monitor), [points[at] for at in order])


def _draws(how: Simulation, *stream: int) -> np.random.Generator:
    return np.random.default_rng([how.seed, *stream])


def _load_over_resistance(
    parts: pd.DataFrame, own: pd.DataFrame, taps: pd.DataFrame, how: Simulation
) -> tuple[np.ndarray, bool]:
    """The highest Cp / R of the parts in one direction, and whether all of their taps are known there."""
    load, whole = np.zeros(how.samples), True
    for part in parts.itertuples():
        rows = _loading(own, part.tap, part.side).dropna(subset="peak")
        whole &= len(rows) == _loading(taps, part.tap, part.side).stream.nunique()
        peak = np.zeros(how.samples)
        for tap in rows.itertuples():
            np.maximum(peak, tap.peak + tap.spread * _draws(how, 1, tap.stream).gumbel(size=how.samples), out=peak)
        deviation = np.sqrt(np.log1p(part.spread**2))
        ratio = _draws(how, 2, part.Index).lognormal(-(deviation**2) / 2, deviation, how.samples)
        np.maximum(load, peak / (part.resistance * ratio), out=load)
    return load, whole


def _loading(taps: pd.DataFrame, tap: str, side: str) -> pd.DataFrame:
    return taps[((taps.tap == tap) | (not tap)) & ((taps.side == side) | (not side))]


def _curve(speeds: np.ndarray, levels: np.ndarray, note: str) -> Lognormal:
    """The median's interval is that of the order statistics, and shows only the simulation's own noise."""
    middle, reach = len(speeds) // 2, int(np.sqrt(len(speeds)))
    if not np.isfinite(speeds[middle + reach]):
        return Lognormal(status="the wind from this direction seldom or never loads it", note=note)
    beta = np.log(levels[0] / levels[_MEDIAN]) / special.ndtri(_TAIL) + 0.0
    return Lognormal(levels[_MEDIAN], beta, speeds[middle - reach], speeds[middle + reach], note=note)


def _sides(table: pd.DataFrame, what: str) -> np.ndarray:
    sides = np.array([side.lower() for side in columns.texts(table, ("side",))], dtype=object)
    if unknown := sorted(set(sides) - {"", *SIDES}):
        raise InputError(f"The side '{unknown[0]}' of {what} is not known. Use {' or '.join(SIDES)}.")
    return sides


def _coefficients(table: pd.DataFrame, internal: float, monitor: Monitor) -> pd.DataFrame:
    """``peak`` and ``spread`` are the mode and scale of the net coefficient's size, on its side."""

    def numbers(*names: str) -> np.ndarray:
        remedy = "Give the output of Pressure coefficients, or a table with side, mode and scale, or with peak."
        return columns.strict_numbers(table, columns.require(table, names, "The table", remedy), _COEFFICIENTS)

    side = _sides(table, _COEFFICIENTS)
    if columns.find(table.columns, ("mode",)):
        peak, spread = numbers("mode"), numbers("scale")
        ours = columns.find(table.columns, ("peak",))  # there, a windward tap's suction may truly be negative
        if ((peak < 0) & (side == SUCTION) & (not ours)).any() or (side == "").any():
            raise InputError(
                "Each mode needs a side (suction or pressure), and is that of the largest -Cp for a suction, so it is "
                "above 0. Add the field side, and drop the suctions' minus signs."
            )
    else:
        peak, spread = numbers("peak", "cp"), np.zeros(len(table))
        side = np.where(side != "", side, np.where(peak < 0, SUCTION, PRESSURE))
        peak = np.where(side == SUCTION, -peak, peak)
        monitor.warn("The table has no mode and scale, so each peak coefficient is taken as certain.")
    if (spread < 0).any() or (np.abs(peak) > 50).any():
        raise InputError("A coefficient lies beyond ±50, or has a scale below 0. Give coefficients, not pressures.")
    enveloped = columns.find(table.columns, ("w_dir",))  # its directions are only those of the worst peaks
    direction = measures.angles(table, None if enveloped else columns.find(table.columns, ("direction",)), "the table")
    known = np.isin(columns.texts(table, ("status",)), ("", OK)) & ~np.isnan(spread)
    rows = pd.DataFrame(
        {
            "tap": columns.texts(table, ("tap",)),
            "direction": np.nan_to_num(direction, nan=-1),
            "side": side,
            "peak": np.where(known, peak + np.where(side == SUCTION, internal, -internal), np.nan),
            "spread": spread,
        }
    )
    if rows.duplicated(["tap", "direction", "side"]).any():
        raise InputError("A tap has several rows for one direction and side. Keep one, or name the taps apart.")
    return rows.assign(stream=rows.groupby(["tap", "side"]).ngroup())


def _parts(table: pd.DataFrame, taps: pd.DataFrame) -> pd.DataFrame:
    remedy = "Give the mean resistance in Pa, and its coefficient of variation, cov."
    fields = [columns.require(table, (name,), "The table of resistances", remedy) for name in ("resistance", "cov")]
    parts = pd.DataFrame(
        {
            "kind": measures.labels(table, columns.find(table.columns, measures.CLASS)),
            "state": measures.labels(table, columns.find(table.columns, measures.STATE), measures.ONLY_STATE),
            "tap": columns.texts(table, ("tap",)),
            "side": _sides(table, _RESISTANCES),
            "resistance": columns.strict_numbers(table, fields[0], _RESISTANCES) * measures.pascals_in(fields[0]),
            "spread": columns.strict_numbers(table, fields[1], _RESISTANCES) / (100 if "%" in fields[1] else 1),
        }
    )
    if not ((parts.resistance >= _LEAST_RESISTANCE) & parts.spread.between(0, 1)).all():
        raise InputError(f"A resistance is empty or below {_LEAST_RESISTANCE:g} Pa, or a cov is not 0 to 1. {remedy}")
    if unknown := sorted(set(parts.tap) - {"", *taps.tap}):
        raise InputError(f"The coefficients have no tap '{unknown[0]}'. Choose from {listing(taps.tap.unique())}.")
    return parts
