"""The internal pressure in time. Both solvers are implicit, since a small volume makes the equations stiff."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from ...monitor import LOG, Monitor
from .building import Building

_PHASE_STEP = 0.05  # radians of the resonance in one step, which then errs by 0.02 % in frequency
_MOST_STEPS = 100  # between two samples; a resonance that needs more lies far above what the samples hold
_LEAK_STEP, _MOST_LEAK_STEPS = 0.2, 6
_BATCH = 2000
_SUDDEN_SAMPLES = 4000
_STORM = 60.0  # s


def opening_response(
    building: Building,
    speed: float,
    outside: ArrayLike,
    step: float,
    *,
    initial: float | None = None,
    roof: ArrayLike | None = None,
    monitor: Monitor = LOG,
) -> np.ndarray:
    """Cpi behind a dominant opening, from rest at ``initial`` or else at the first value ``outside``; ``step`` is in s.

    Cpi'' / ω² + D Cpi' |Cpi'| + Cpi = Cpe (the hangar thesis, eq. 5.2 and 5.14), by the implicit midpoint rule. With
    the ``roof``'s mean outer Cp, eq. 5.12: the same equation, for Cpi - Cp_roof ka / (ka + kb).
    """
    outer = np.asarray(outside, dtype=float)
    pushed = building.flexibility / (1 + building.flexibility) * np.asarray(0 * outer if roof is None else roof)
    omega, damping = 2 * math.pi * building.helmholtz_frequency, building.damping(speed)
    parts = min(math.ceil(omega * step / _PHASE_STEP), _MOST_STEPS)
    h, forcing = step / parts, (outer - pushed).tolist()
    mass, middles = 2 / (h * omega**2), [(part + 0.5) / parts for part in range(parts)]
    a = mass + h / 2
    y, rate = forcing[0] if initial is None else initial - float(pushed[0]), 0.0
    found, sqrt = [y], math.sqrt
    for start in monitor.each(range(0, len(forcing) - 1, _BATCH)):
        for before, after in zip(forcing[start : start + _BATCH], forcing[start + 1 : start + _BATCH + 1]):
            for middle in middles:
                push = before + (after - before) * middle - y + mass * rate
                mean_rate = 2 * push / (a + sqrt(a * a + 4 * damping * abs(push)))  # solves a r + D r |r| = push
                y, rate = y + h * mean_rate, 2 * mean_rate - rate
            found.append(y)
    return np.array(found) + pushed


def leaky_response(
    building: Building,
    speed: float,
    windward: ArrayLike,
    leeward: ArrayLike,
    step: float,
    *,
    initial: float | None = None,
    roof: ArrayLike | None = None,
    monitor: Monitor = LOG,
) -> np.ndarray:
    """Cpi behind leaks: what flows in at one side and not out at the other is compressed. By BDF2.

    Cpi' = r (AW √(CpW - Cpi) - AL √(Cpi - CpL)), with signed roots and the building's filling rate r. The thesis gives
    its steady state (eq. 5.15) and its linear cut-off (eq. 5.17). ``roof`` is as for ``opening_response``.
    """
    front, back = np.broadcast_arrays(np.asarray(windward, dtype=float), np.asarray(leeward, dtype=float))
    pushed = building.flexibility / (1 + building.flexibility) * np.asarray(0 * front if roof is None else roof)
    cutoff = 2 * math.pi * building.characteristic_frequency(speed, front.mean(), back.mean())
    parts = _MOST_LEAK_STEPS if math.isnan(cutoff) else min(math.ceil(cutoff * step / _LEAK_STEP), _MOST_LEAK_STEPS)
    times = np.arange(1, (len(front) - 1) * parts + 1) / parts
    sides = np.column_stack([np.interp(times, np.arange(len(front)), side - pushed) for side in (front, back)])
    gain, inlet, outlet = building.filling_rate(speed) * step / parts, building.opening, building.leakage

    def imbalance(y: float, base: float, reach: float, one: float, other: float) -> float:
        flow = inlet * math.copysign(abs(one - y) ** 0.5, one - y) + outlet * math.copysign(
            abs(other - y) ** 0.5, other - y
        )
        return y - base - reach * flow

    found = [float((building.steady(front[0], back[0]) if initial is None else initial) - pushed[0])]
    for start in monitor.each(range(0, len(sides), _BATCH)):
        for one, other in sides[start : start + _BATCH].tolist():
            base, reach = (found[0], gain) if len(found) == 1 else ((4 * found[-1] - found[-2]) / 3, 2 * gain / 3)
            low, high = min(base, one, other), max(base, one, other)
            found.append(brentq(imbalance, low, high, (base, reach, one, other), 1e-9) if low < high else low)
    return np.array(found[::parts]) + pushed


def storm_response(
    building: Building,
    speed: float,
    windward: np.ndarray,
    leeward: np.ndarray,
    step: float,
    *,
    roof: np.ndarray | None = None,
    monitor: Monitor = LOG,
) -> np.ndarray:
    """Cpi by the building's model, in a wind that was blowing before the record began.

    The first tenth is run backwards as a lead-in, or a slow building would keep its start as a false peak. A record
    under a minute is taken as an event of its own, and starts from rest at its first value.
    """
    lead = len(windward) // 10 if len(windward) * step >= _STORM else 0
    initial = _balance(building, windward, leeward) if lead else None
    order = np.abs(np.arange(-lead, len(windward)))
    front, back = windward[order], np.broadcast_to(leeward, windward.shape)[order]
    roof = None if roof is None else roof[order]
    if building.dominant:
        return opening_response(building, speed, front, step, initial=initial, roof=roof, monitor=monitor)[lead:]
    return leaky_response(building, speed, front, back, step, initial=initial, roof=roof, monitor=monitor)[lead:]


def _balance(building: Building, windward: np.ndarray, leeward: np.ndarray) -> float:
    """The Cpi at which as much air leaves as enters in the long run. In gusts it is not quite that of the means."""
    sides = [(building.opening, windward), *[(building.leakage, leeward)] * (not building.dominant)]

    def inflow(cpi: float) -> float:
        return float(sum(area * np.mean(np.sign(cp - cpi) * np.sqrt(np.abs(cp - cpi))) for area, cp in sides))

    return float(brentq(inflow, min(cp.min() for _, cp in sides) - 1, max(cp.max() for _, cp in sides) + 1))


def sudden_opening(
    building: Building, speed: float, windward: float, leeward: float = 0.0, initial: float = 0.0
) -> tuple[np.ndarray, np.ndarray]:
    """Times (s) and Cpi after the openings appear at once in a steady wind, until it has filled and rung ten times."""
    change = abs(building.steady(windward, leeward) - initial)
    if building.dominant:
        span = 10 / building.helmholtz_frequency + 3 * math.sqrt(building.damping(speed) * change)
    else:
        cutoff = building.characteristic_frequency(speed, windward, leeward)
        span = 3 * math.sqrt(change or 1) / (building.filling_rate(speed) * (building.opening + building.leakage))
        span += 0 if math.isnan(cutoff) else 1.5 / cutoff
    times, outside = np.linspace(0, span, _SUDDEN_SAMPLES + 1), np.full(_SUDDEN_SAMPLES + 1, windward)
    if building.dominant:
        return times, opening_response(building, speed, outside, times[1], initial=initial)
    return times, leaky_response(building, speed, outside, leeward, times[1], initial=initial)
