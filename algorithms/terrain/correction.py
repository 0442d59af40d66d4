"""Measured speeds to the reference exposure: each is divided by the factor of its direction."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np
import pandas as pd

from .. import columns
from ..defaults import CORRECTED, OK
from ..errors import InputError
from ..files import PathLike
from ..geodesy import distance
from ..monitor import LOG, Monitor, listing
from ..screening import upper_quantile
from ..stations import Archive, Flag, Series, Station, Step, write_archive
from ..stations.blocks import Packed
from ..stations.entry import Entry
from .periods import SAME_HEIGHT, SAME_PLACE, Period, periods_of
from .sectors import sector_of

_FACTOR_RANGE = (0.1, 3.0)
_STRONG = 0.98  # the quantile above which winds are strong
_LARGE_REDUCTION = 0.15
_BySite = Mapping[str, pd.DataFrame]


class _Uncorrectable(Exception):
    """Why one station cannot be corrected."""


def correct_exposure(
    archive: Archive,
    factors: pd.DataFrame,
    output: PathLike,
    *,
    orography: pd.DataFrame | None = None,
    monitor: Monitor = LOG,
) -> list[Station]:
    """Write a copy of the archive with corrected speeds, and return its stations. Gusts stay as measured.

    ``factors`` and ``orography`` have station, sector and factor. Each of a station's earlier positions and heights has
    its own rows, named as by ``periods_of``. A station that cannot be corrected keeps its measured speeds, and a status
    that keeps it out of the later stages.
    """
    if archive.applied("correctexposure") or any(station.exposure == CORRECTED for station in archive.stations):
        raise InputError(
            f"{archive.path.name} is already corrected for exposure, and a second correction would count the terrain "
            "twice. Start from the archive that Quality control wrote."
        )
    tables = {"factors": dict(iter(_tidy(factors, "factors", "Exposure factors").groupby("station")))}
    if orography is not None:
        tables["orography factors"] = dict(iter(_tidy(orography, "orography", "Orography").groupby("station")))
        if notes := sorted({part for note in columns.texts(orography, ("note",)) for part in note.split("; ")} - {""}):
            monitor.warn(f"Some orography factors are doubtful, as their field 'note' says: {listing(notes)}.")

    def own_rows(station: Station) -> tuple[dict[str, _BySite]]:
        sites = {station.station, *(period.site for period in periods_of(station))}
        return ({what: {site: rows[site] for site in sites if site in rows} for what, rows in tables.items()},)

    written = []
    with write_archive(output, [Step("correctexposure")], archive) as writer:
        for entry in archive.each(_entry, monitor, more=own_rows):
            writer.store(entry)
            written.append(entry.station)
        if all(station.status != OK for station in written):
            raise InputError(
                f"No station could be corrected. Station {written[0].station} is {written[0].status}. Each needs wind "
                "directions, and a factor for every sector, computed for its own place and height."
            )
    return written


def _entry(station: Station, packed: Packed, tables: Mapping[str, _BySite], monitor: Monitor) -> Entry:
    unread = ("gust", "temperature", "alternative", "averaging", "hour_mean")  # they are stored as they were
    series = measured = packed.open(skipped=unread)
    if station.status == OK:
        try:
            series = _corrected(station, measured, tables, monitor)
            station = replace(station, exposure=CORRECTED)
            _report(station, measured, series, monitor)
        except _Uncorrectable as reason:
            station = replace(station, status=f"not corrected: {reason}")
            monitor.warn(f"Station {station.station} is {station.status}. It stays out of fits and maps.")
    return Entry.of(station, series, packed.unchanged(measured, series))


def _tidy(factors: pd.DataFrame, name: str, maker: str) -> pd.DataFrame:
    what, remedy = f"The {name} layer", f"Give the output of {maker}."
    station, sector, factor = (columns.require(factors, (n,), what, remedy) for n in ("station", "sector", "factor"))
    table = pd.DataFrame(
        {"station": columns.identifiers(factors[station]), "status": columns.texts(factors, ("status",))}
    )
    table["sector"] = columns.strict_numbers(factors, sector, what.lower()) % 360
    table["factor"] = columns.strict_numbers(factors, factor, what.lower())
    table["height"] = columns.lengths(factors, columns.find(factors.columns, ("height",)), what.lower())
    table["lon"], table["lat"] = columns.positions(factors, what.lower())
    return table.sort_values("sector")


def _factors_of(station: Station, period: Period, by_site: _BySite, what: str) -> np.ndarray:
    """The period's factors, clockwise from north, if they are whole and belong to it."""
    if period.site not in by_site:  # the present ones then serve, if they are for its height
        period = replace(period, site=station.station, lon=station.lon, lat=station.lat)
    if (rows := by_site.get(period.site)) is None:
        raise _Uncorrectable(f"it has no {what}")
    factor = rows.factor.to_numpy()
    if np.isnan(factor).any():
        lacking = rows[np.isnan(factor)]
        where = "" if len(lacking) == len(rows) else f" in sector {listing(f'{s:g}°' for s in lacking.sector)}"
        reason = lacking.status.iloc[0]
        raise _Uncorrectable(f"{'no factor' if reason in ('', OK) else reason}{where}")
    if not np.allclose(rows.sector.to_numpy(), np.arange(len(rows)) * 360 / len(rows), atol=0.01):
        raise _Uncorrectable("its sectors do not divide the circle evenly from 0°")
    if factor.min() < _FACTOR_RANGE[0] or factor.max() > _FACTOR_RANGE[1]:
        raise _Uncorrectable(f"a factor is outside {_FACTOR_RANGE[0]:g} to {_FACTOR_RANGE[1]:g}")
    first = rows.iloc[0]
    if abs(first.height - period.height) > SAME_HEIGHT and not station.height_assumed:
        remedy = " (sample the archive itself, which knows its earlier heights)" * bool(station.earlier_heights)
        raise _Uncorrectable(
            f"its {what} are for a height of {first.height:g} m, and it measured at {period.height:g} m{remedy}"
        )
    away = distance(period.lon, period.lat, first.lon, first.lat)
    if away > SAME_PLACE:
        raise _Uncorrectable(f"its {what} are for a place {away / 1000:.1f} km away")
    return factor


def _corrected(station: Station, series: Series, tables: Mapping[str, _BySite], monitor: Monitor) -> Series:
    """An earlier period whose own factors are not whole is left out."""
    parts, periods = [], periods_of(station)
    for period in periods:
        part = series if len(periods) == 1 else series.take(period.holds(series.time))
        earlier = period.site != station.station and len(part) > 0
        sampled = all(period.site in by_site for by_site in tables.values())
        try:
            if len(part) or period.end == np.inf:
                part = _divided(part, [_factors_of(station, period, own, what) for what, own in tables.items()])
        except _Uncorrectable as reason:
            if not (earlier and sampled):
                raise
            monitor.warn(f"Station {period.site} is left out, with {len(part)} observations: {reason}.")
            part = replace(part, flags=part.flags | np.uint32(Flag.EXCLUDED))
        if earlier and not sampled:
            monitor.warn(f"Station {period.site} stood elsewhere, and is corrected as for its last position.")
        parts.append(part)
    whole = parts[0] if len(parts) == 1 else Series.joined(parts)
    return replace(series, speed=whole.speed, flags=whole.flags)


def _divided(series: Series, factors: Sequence[np.ndarray]) -> Series:
    """A speed without a direction takes the mean factor of the station's strong winds."""
    directed = series.directed
    direction = np.where(directed, series.direction, np.float32(0))
    factor = reduce(np.multiply, (own.take(sector_of(direction, len(own))) for own in factors))
    undirected = ~directed & (series.speed > 0)
    flags = series.flags
    if undirected.any() and any(map(np.ptp, factors)):
        usable = series.valid & (series.speed > 0)
        strong = usable & (series.speed >= upper_quantile(series.speed[usable], _STRONG)) if usable.any() else usable
        if 2 * np.count_nonzero(strong & directed) <= np.count_nonzero(strong):
            raise _Uncorrectable("most of its strong winds have no direction")
        factor[undirected] = factor[strong & directed].mean()
        flags = flags | undirected * np.uint32(Flag.MEAN_FACTOR)
    return replace(series, speed=(series.speed / factor).astype(np.float32), flags=flags)


def _report(station: Station, measured: Series, series: Series, monitor: Monitor) -> None:
    valid = series.valid
    guessed = series.speed[series.has(Flag.MEAN_FACTOR) & valid]
    if not guessed.size and not (station.height_assumed and valid.any()):
        return
    before, after = (upper_quantile(speeds[valid], _STRONG) for speeds in (measured.speed, series.speed))
    if station.height_assumed and after < (1 - _LARGE_REDUCTION) * before:
        monitor.warn(
            f"Station {station.station}: its strong winds are lowered by {1 - after / before:.0%}, for a height that "
            "is only assumed. Beside water the model may correct too much, so compare its result with its neighbours'."
        )
    if guessed.size and guessed.max() >= after:
        monitor.warn(
            f"Station {station.station}: {guessed.size} speeds, up to {guessed.max():.1f} m/s, have no direction. "
            "They take the mean factor of its strong winds."
        )
