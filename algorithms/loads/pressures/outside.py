"""Which outer pressures act on the openings and the roof, and the response to one direction's series."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ... import pressuredefaults as defaults
from ...defaults import OK
from ...errors import InputError
from ...monitor import Monitor, listing
from .building import DOMINANCE, Building
from .layouts import tap_id
from .records import Record
from .response import storm_response
from .scaling import Assumptions
from .taps import Averaging, Element, Taps, elements

INSIDE, OUTSIDE = "internal", "opening"  # the names of these series among the taps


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


def check_outside(building: Building, outside: Outside, with_records: bool, assumed: Assumptions) -> None:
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


def steady_leeward(building: Building, outside: Outside, assumed: Assumptions) -> float:
    if building.dominant:
        return np.nan
    return assumed.value("CP_LEEWARD", outside.cp_leeward, defaults.CP_LEEWARD, "steady, on the leeward openings")


def respond(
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
    back = np.asarray(driving[leeward] if leeward else steady_leeward(building, outside, assumed))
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
