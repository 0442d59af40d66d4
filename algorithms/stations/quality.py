"""Quality control of an archive. It flags values and deletes none."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from ..defaults import CORRECTED, MAX_GUST, MAX_SPEED, OK, STILL_HOURS
from ..errors import InputError
from ..files import PathLike
from ..monitor import LOG, Monitor, listing
from . import neighbours, verdicts
from .archive import Archive, Step, write_archive
from .blocks import Packed
from .daily import Days, Network, daily_highest
from .entry import Entry
from .flagging import check_series
from .series import Flag, Station
from .witnesses import Storms, Witnesses, in_order, storms_of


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

    def others(station: Station) -> tuple[list[Storms], Network | None]:
        return witnesses.around(station), network.around(station, neighbours.CONSULTED) if neighbour_test else None

    with write_archive(output, [step], archive) as writer:
        usable = [station for station in archive.stations if station.status == OK]  # no twin vouches for its station
        for station, storms, days in archive.each(partial(_alone, settings), monitor.part(0, 0.3), usable):
            witnesses.add(station, storms)
            network.add(station, days)
        checked = archive.each(partial(_among_others, settings, listed), monitor.part(0.3, 1), more=others)
        for entry, table, own_notes in checked:
            writer.store(entry)
            tables.append(table)
            for note in own_notes:
                notes[note].append(entry.station.station)
    for note, stations in notes.items():
        (monitor.warn if note in ("sparse", "detected") else monitor.info)(
            verdicts.NOTES[note].format(listing(stations))
        )
    return pd.concat([table for table in tables if len(table)] or tables[:1], ignore_index=True)


def _alone(
    settings: Mapping[str, Any], station: Station, packed: Packed, _: Monitor
) -> tuple[Station, Storms | None, Days]:
    """What the other stations need to know. Directions and thunder do not bear on it."""
    series = packed.open(skipped=("direction", "temperature", "hour_mean"))
    series = check_series(series, daily_maxima=station.daily_maxima, **{**settings, "detect_thunder": False})
    return station, storms_of(station, series), daily_highest(series)


def _among_others(
    settings: Mapping[str, Any],
    listed: list[Flag],
    station: Station,
    packed: Packed,
    storms: list[Storms],
    network: Network | None,
    monitor: Monitor,
) -> tuple[Entry, pd.DataFrame, list[str]]:
    """The checked station, its flagged observations, and the keys of the notes on it."""
    around, unchecked = neighbours.surroundings(station, network) if network else None, packed.open()
    series = check_series(
        unchecked, daily_maxima=station.daily_maxima, storms_nearby=in_order(storms), surroundings=around, **settings
    )
    verdicts.report(station, series, monitor)
    if network and (doubt := neighbours.misplacement(station, network)):
        monitor.warn(f"Station {station.station} may have a wrong position: {doubt}.")
    if around and not neighbours.USUAL_LEVELS[0] < around.level < neighbours.USUAL_LEVELS[1]:
        monitor.warn(
            f"Station {station.station}: its strong winds are {around.level:.2f} times its neighbours'. Unless its "
            "site explains that, check its unit: a speed in knots is 1.94 times that in m/s."
        )
    notes = verdicts.notes_on(station, series, settings["spike_test"], settings["detect_thunder"])
    notes += ["alone"] * bool(network and not around)
    return (
        Entry.of(station, series, packed.unchanged(unchecked, series)),
        verdicts.flagged_rows(station, series, listed),
        notes,
    )
