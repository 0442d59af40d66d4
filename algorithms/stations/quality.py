"""Quality control of an archive. It flags values and deletes none."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..defaults import CORRECTED, MAX_GUST, MAX_SPEED, OK, STILL_HOURS
from ..errors import InputError
from ..executor import Outcome
from ..files import PathLike
from ..monitor import LOG, Monitor, listing
from . import neighbours, verdicts
from .archive import Archive, Step, write_archive
from .blocks import Packed
from .daily import Days, Network, daily_highest
from .entry import Entry
from .flagging import check_series
from .series import REJECTED, Flag, Series, Settled, Station
from .witnesses import Storms, Witnesses, in_order, storms_of, witnessed

# All that a storm at another station can clear.
_EXCUSABLE = Flag.UNCONFIRMED | Flag.SPIKE | Flag.UNTESTED_SPIKE | Flag.ABRUPT | Flag.SUDDEN
_Result = tuple[Entry, dict[str, np.ndarray], list[str]]  # the checked station, its flagged rows, its notes' keys


@dataclass(frozen=True, eq=False)
class _Draft:
    """A station checked by itself. ``outcome`` holds its ``_Result``, with no block but the flags, and its messages.

    ``time`` and ``speed`` are those of the observations that others may excuse. ``leaps`` is whether any was abrupt.
    """

    outcome: Outcome
    time: np.ndarray
    speed: np.ndarray
    leaps: bool

    def stands(self, storms: Series, around: neighbours.Surroundings | None) -> bool:
        """Whether the other stations change nothing. They also judge the leaps, which the daily maxima leave out."""
        objection = around is not None and (self.leaps or neighbours.may_object(around))
        return not objection and not witnessed(self.time, self.speed, storms).any()


def quality_control(
    archive: Archive,
    output: PathLike,
    *,
    max_speed: float = MAX_SPEED,
    max_gust: float = MAX_GUST,
    spike_test: bool = True,
    list_thunderstorms: bool = False,
    one_an_hour: bool = True,
    still_hours: float = STILL_HOURS,
    neighbour_test: bool = True,
    detect_thunder: bool = False,
    monitor: Monitor = LOG,
) -> pd.DataFrame:
    """Write a checked copy of the archive, and return a row for each flag raised.

    The columns are station, time, speed, direction, gust, reason, rejected (1 if the speed is left out), lon and lat.
    """
    if any(station.exposure == CORRECTED for station in archive.stations):
        raise InputError(
            f"{archive.path.name} is corrected for exposure, and the checks hold for measured speeds only. "
            "Run Quality control first, and Correct exposure on its result."
        )
    listed = [flag for flag in verdicts.REASONS if list_thunderstorms or flag != Flag.THUNDERSTORM]
    settings: dict[str, Any] = {
        "max_speed": max_speed,
        "max_gust": max_gust,
        "spike_test": spike_test,
        "one_an_hour": one_an_hour,
        "still_hours": still_hours,
        "detect_thunder": detect_thunder,
    }
    step = Step("qualitycontrol", {**settings, "neighbour_test": neighbour_test})
    witnesses, network = Witnesses(), Network()
    tables, notes = [], defaultdict(list)

    drafts: dict[str, _Draft | None] = {}

    def others(station: Station) -> tuple[_Draft | None, list[Storms], Network | None]:
        nearest = network.around(station, neighbours.CONSULTED) if neighbour_test else None
        return drafts.pop(station.station, None), witnesses.around(station), nearest

    with write_archive(output, [step], archive) as writer:
        usable = [station for station in archive.stations if station.status == OK]  # no twin vouches for its station
        alone = archive.each(partial(_alone, settings, listed), monitor.part(0, 0.6), usable)
        for station, storms, days, draft in alone:
            witnesses.add(station, storms)
            network.add(station, days)
            drafts[station.station] = draft
        checked = archive.each(partial(_among_others, settings, listed), monitor.part(0.6, 1), more=others)
        for entry, table, own_notes in checked:
            writer.store(entry)
            tables.append(table)
            for note in own_notes:
                notes[note].append(entry.station.station)
    for note, stations in notes.items():
        (monitor.warn if note in ("sparse", "detected") else monitor.info)(
            verdicts.NOTES[note].format(listing(stations))
        )
    return pd.DataFrame({name: np.concatenate([table[name] for table in tables]) for name in tables[0]})


def _alone(
    settings: Mapping[str, Any], listed: list[Flag], station: Station, packed: Packed, _: Monitor
) -> tuple[Station, Storms | None, Days, _Draft | None]:
    """What the other stations need to know, and a draft. A station whose remarks were consulted gets none."""
    unchecked = packed.open(skipped=_unread(settings))
    series, draft = Settled(*check_series(unchecked, daily_maxima=station.daily_maxima, **settings).columns), None
    doubted = series.take(np.flatnonzero(series.has(REJECTED | _EXCUSABLE | Flag.RECOVERED)))
    if series.speed is unchecked.speed and not np.isfinite(doubted.alternative).any():
        unchanged = dict.fromkeys(packed.unchanged(unchecked, series), b"")  # they are read again when it is written
        outcome = Outcome(partial(_result, settings, listed, station, unchanged), series)
        at = doubted.has(_EXCUSABLE)
        draft = _Draft(outcome, doubted.time[at], doubted.speed[at], bool(doubted.has(Flag.ABRUPT).any()))
    return station, storms_of(station, series), daily_highest(series), draft


def _unread(settings: Mapping[str, Any]) -> tuple[str, ...]:
    return ("averaging", "hour_mean") if settings["detect_thunder"] else ("averaging", "hour_mean", "temperature")


def _result(
    settings: Mapping[str, Any],
    listed: list[Flag],
    station: Station,
    unchanged: Mapping[str, bytes],
    series: Series,
    monitor: Monitor,
) -> _Result:
    verdicts.report(station, series, monitor)
    notes = verdicts.notes_on(station, series, settings["spike_test"], settings["detect_thunder"])
    return Entry.of(station, series, unchanged), verdicts.flagged_rows(station, series, listed), notes


def _among_others(
    settings: Mapping[str, Any],
    listed: list[Flag],
    station: Station,
    packed: Packed,
    draft: _Draft | None,
    storms: list[Storms],
    network: Network | None,
    monitor: Monitor,
) -> _Result:
    """The draft if it stands, and otherwise every check again, with what the others saw."""
    around, nearby = neighbours.surroundings(station, network) if network else None, in_order(storms)
    if draft and draft.stands(nearby, around):
        entry, table, notes = draft.outcome.deliver(monitor)
        entry = replace(entry, blocks={name: data or packed.blocks[name] for name, data in entry.blocks.items()})
    else:
        unchecked = packed.open(skipped=_unread(settings))
        series = check_series(
            unchecked, daily_maxima=station.daily_maxima, storms_nearby=nearby, surroundings=around, **settings
        )
        unchanged = packed.unchanged(unchecked, series)
        entry, table, notes = _result(settings, listed, station, unchanged, Settled(*series.columns), monitor)
    if network and (doubt := neighbours.misplacement(station, network)):
        monitor.warn(f"Station {station.station} may have a wrong position: {doubt}.")
    if around and not neighbours.USUAL_LEVELS[0] < around.level < neighbours.USUAL_LEVELS[1]:
        monitor.warn(
            f"Station {station.station}: its strong winds are {around.level:.2f} times its neighbours'. Unless its "
            "site explains that, check its unit: a speed in knots is 1.94 times that in m/s."
        )
    return entry, table, notes + ["alone"] * bool(network and not around)
