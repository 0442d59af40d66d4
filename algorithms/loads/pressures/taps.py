"""Where the taps are, and the loaded elements that they make: each tap alone, and panels of several."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ... import columns
from ... import pressuredefaults as defaults
from ...errors import InputError, check_choice
from ...monitor import listing
from ..names import spelt_alike
from .headers import TAP
from .layouts import tap_id
from .records import Record
from .scaling import Assumptions, averaging_time, check_positive, moving_average

BY_TAP, BY_PANEL, UNFILTERED = defaults.PANEL_FILTERS
_SQUARE_METRES = {"m2": 1.0, "sqm": 1.0, "cm2": 1e-4, "mm2": 1e-6, "ft2": 0.3048**2, "sqft": 0.3048**2}
_WHAT = "the table of taps"


@dataclass(frozen=True, eq=False)
class Taps:
    """``rows`` has tap, panel, area (m² at full scale), x, y and z, and the index of the table that it came from."""

    rows: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=["tap", "panel", "area", "x", "y", "z"]))

    @classmethod
    def of(cls, table: pd.DataFrame) -> Taps:
        """A tap that serves several panels has a row for each, with the area that it stands for there."""
        tap = columns.require(table, (*TAP, "id", "name"), "The table of taps", "Give each tap's id as in the series.")
        area = columns.find(table.columns, ("area", "tributary_area", "trib_area", "area_m2"))
        unit = (columns.stated_unit(area) or "m2").replace("²", "2").replace("^", "")
        if unit not in _SQUARE_METRES:
            raise InputError(f"The unit of the field '{area}' of {_WHAT} is not known. Give m², cm², mm² or ft².")
        rows = pd.DataFrame(
            {
                "tap": [tap_id(name) for name in columns.identifiers(table[tap])],
                "panel": spelt_alike(columns.texts(table, ("panel", "panel_id", "element", "zone"))),
                "area": columns.strict_numbers(table, area, _WHAT) * _SQUARE_METRES[unit],
                **{axis: columns.lengths(table, columns.find(table.columns, (axis,)), _WHAT) for axis in "xyz"},
            },
            index=table.index,
        )
        for wrong, fault in (
            (rows.tap == "", "has a row without a tap. Fill it in"),
            (rows.duplicated(["tap", "panel"]), "lists tap {} twice for one panel. Keep one row"),
            (rows.area <= 0, "gives tap {} an area that is not above 0. Correct it"),
            (
                rows.area.isna() & rows.area.notna().groupby(rows.panel).transform("any") & (rows.panel != ""),
                "gives no area for tap {}, though others in its panel have one. Fill it in",
            ),
        ):
            if wrong.any():
                raise InputError(f"The table of taps {fault.format(listing(rows.tap[wrong]))}.")
        return cls(rows)

    def matched(self, record: Record) -> pd.DataFrame:
        """The rows, with the ids as the record spells them: a spreadsheet turns 007 into 7."""
        known = [*record.series, *record.faults]
        loose = {_loose(tap): tap for tap in known}
        spelled = {**(loose if len(loose) == len(known) else {}), **{tap: tap for tap in known}}
        return self.rows.assign(tap=[spelled.get(tap) or spelled.get(_loose(tap), tap) for tap in self.rows.tap])

    def positions(self, record: Record) -> dict[str, tuple[float, ...]]:
        rows = self.matched(record).drop_duplicates("tap")
        return dict(zip(rows.tap, map(tuple, rows[["x", "y", "z"]].to_numpy(dtype=float))))

    def panels(self, record: Record) -> dict[str, pd.DataFrame]:
        """The rows of each panel that has a tap in the record. Where panels are named as taps are, they say 'panel'."""
        rows, names = self.matched(record), [*record.series, *record.faults]
        prefix = "panel " if {*map(_loose, rows.panel)} & {*map(_loose, (*names, *rows.tap))} - {""} else ""
        groups = rows[rows.panel != ""].groupby("panel", sort=False)
        return {f"{prefix}{panel}": own for panel, own in groups if own.tap.isin(names).any()}

    def rows_of(self, name: str) -> list[int]:
        """The index of the rows of a result's tap or panel."""
        for own in (self.rows.tap == name, self.rows.tap.map(_loose) == _loose(name), self.rows.panel == name):
            if own.any():
                return list(self.rows.index[own])
        return list(self.rows.index["panel " + self.rows.panel == name])

    def check_against(self, measured: Iterable[str], assumed: Assumptions) -> None:
        """``measured`` has the taps of all directions."""
        if self.rows.empty:
            return
        listed, found = ({_loose(tap): tap for tap in taps} for taps in (self.rows.tap, measured))
        if not listed.keys() & found.keys():
            raise InputError(
                f"The table of taps lists {listing(listed.values(), 5)}, and the series are named "
                f"{listing(found.values(), 5)}. Use the same ids in both."
            )
        if unlisted := [tap for key, tap in found.items() if key not in listed]:
            assumed.warn(f"Not in the table of taps, and so in no panel: {listing(unlisted)}.")
        if absent := [tap for key, tap in listed.items() if key not in found]:
            assumed.warn(f"In the table of taps, but without a series: {listing(absent)}.")
        if self.rows.area.max() < 0.01:
            assumed.warn("All tributary areas are below 0.01 m². They must be the building's, not the model's.")


def _loose(tap: str) -> str:
    return tap.casefold().removesuffix(".0").lstrip("0") or tap[:1]


@dataclass(frozen=True)
class Averaging:
    """A tap stands for an element of ``area`` (m²; 0 for a point). ``time`` (s) replaces every area's own."""

    area: float = defaults.AREA
    time: float | None = None
    panel_filter: str = BY_TAP

    def __post_init__(self) -> None:
        check_positive(area=self.area or None, averaging_time=self.time or None)
        check_choice("filter of panels", self.panel_filter, defaults.PANEL_FILTERS)


@dataclass(frozen=True, eq=False)
class Element:
    """A tap or a panel. ``series`` is averaged over ``area`` and ``tau``, or is None for the reason in ``fault``."""

    name: str
    kind: str
    area: float
    tau: float
    position: tuple[float, ...]
    series: np.ndarray | None
    fault: str = ""
    taps: tuple[str, ...] = ()


def elements(
    record: Record,
    taps: Taps,
    averaging: Averaging,
    step: float,
    speed: float,
    assumed: Assumptions,
    only: Collection[str] | None = None,
) -> Iterator[Element]:
    """Each tap, then each panel: the mean of its taps, weighted by their areas (Picozzi et al. 2022, eq. 12).

    A panel that lacks any of its taps has no series, since the lost one may be where the load is.
    """

    def tau_of(area: float) -> float:
        return averaging_time(area, speed) if averaging.time is None else averaging.time

    places, tau = taps.positions(record), tau_of(averaging.area)
    if 0 < tau < 0.99 * step:
        assumed.warn(
            f"Samples lie {step:.3g} s apart at full scale, more than the averaging time of {tau:.3g} s. The record "
            "may miss the shortest peaks."
        )
    for tap in (*record.series, *record.faults):
        if only is not None and tap not in only:
            continue
        series = moving_average(record.series[tap], tau / step) if tap in record.series else None
        place = places.get(tap, (np.nan,) * 3)
        yield Element(tap, "tap", averaging.area, tau, place, series, record.faults.get(tap, ""), (tap,))
    for name, own in taps.panels(record).items():
        if only is not None and name not in only:
            continue
        if own.area.isna().any():
            assumed.value("TAP_AREA", None, averaging.area, "m² for each tap of a panel that has no areas")
        areas = own.area.fillna(averaging.area).to_numpy(dtype=float)
        weights = areas / areas.sum() if areas.any() else np.full(len(own), 1 / len(own))
        spans = {BY_TAP: areas, BY_PANEL: np.full(len(own), areas.sum()), UNFILTERED: 0 * areas}[averaging.panel_filter]
        taus = np.array([tau_of(span) for span in spans])
        fault, series = record.why_apart(list(own.tap)), None
        if not fault:
            series = weights @ [moving_average(record.series[tap], time / step) for tap, time in zip(own.tap, taus)]
        centre = tuple(weights @ own[["x", "y", "z"]].to_numpy(dtype=float))
        yield Element(name, "panel", areas.sum(), weights @ taus, centre, series, fault, tuple(own.tap))
