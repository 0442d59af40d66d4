"""Direction factors, by Gatey's components (2011, 4.4.4) or by the maxima of each sector (the hangar thesis, 2.7)."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd

from ..defaults import CORRECTED, DIRECTION_DEFINITIONS, MEASURED, OK, SECTORS
from ..errors import InputError, check_choice
from ..monitor import LOG, Monitor, listing
from ..stations import Archive
from ..terrain.sectors import sector_of
from .blocks import PartOptions, Parts, checked, highest_by
from .records import Record, each_record
from .results import level_name

COMPONENTS, BY_SECTOR = DIRECTION_DEFINITIONS
_AZIMUTH_STEP = 10
_STRONG = 0.98
_DIRECTED = 0.8  # the share of a year's strong winds that must have a direction


def directional_factors(
    archive: Archive,
    options: PartOptions | None = None,
    *,
    definition: str = COMPONENTS,
    sectors: int = SECTORS,
    monitor: Monitor = LOG,
) -> pd.DataFrame:
    """A row for each station and sector, with its return level and its ``factor``.

    ``v50_all`` is the level for all directions in the same years. With maxima by sector, ``v50_parts`` is that of the
    product of the sectors' distributions. Components overlap, so they have none.
    """
    check_choice("definition", definition, DIRECTION_DEFINITIONS)
    options = options or PartOptions()
    work = partial(_rows, sectors, definition, options)
    tables = list(each_record(archive, options.extraction, options.disjunct, options.averaging_factors, work, monitor))
    if daily := [station.station for station in archive.stations if station.daily_maxima]:
        monitor.warn(
            f"Only each day's highest wind is known at {listing(daily)}. It hides that day's winds from other "
            "directions, so the factors of the weaker sectors run low."
        )
    return checked(pd.concat(tables, ignore_index=True), "direction factors", monitor)


def _rows(sectors: int, definition: str, options: PartOptions, record: Record, _: Monitor) -> pd.DataFrame:
    name = level_name(options.period)
    table = pd.DataFrame({"station": record.station.station, "sector": np.arange(sectors) * 360 / sectors})
    table = table.assign(factor=np.nan, **{name: np.nan, "n": 0, "status": record.status})
    table = table.assign(**{f"{name}_all": np.nan, f"{name}_parts": np.nan})
    if record.status == OK:
        parts = Parts.of(_maxima(record, sectors, definition), options)
        table[name], table["n"], table[f"{name}_all"] = parts.level[:-1], parts.n[:-1], parts.level[-1]
        table["status"] = parts.status[:-1] if parts.status[-1] == OK else parts.status[-1]
        if not parts.n[-1]:
            table["status"] = "its strong winds have no directions"
        table["factor"] = table[name] / (table[name].max() if definition == COMPONENTS else parts.level[-1])
        if definition == BY_SECTOR:
            table[f"{name}_parts"] = parts.together(slice(sectors))
    return table.assign(**record.about)


def _maxima(record: Record, sectors: int, definition: str) -> np.ndarray:
    """By [sector, year], with all directions as the last."""
    speed, direction, year, count = record.speed, record.direction, record.years.index, len(record.years.year)
    known, strong = ~np.isnan(direction), speed >= np.quantile(speed, _STRONG)
    directed = np.bincount(year, strong & known, count) >= _DIRECTED * np.bincount(year, strong, count)
    directed &= np.bincount(year, known, count) > 0
    if definition == BY_SECTOR:
        maxima = highest_by(sector_of(direction[known], sectors), sectors, year[known], count, speed[known])
    else:
        by_degree = highest_by(direction[known].round().astype(int) % 360, 360, year[known], count, speed[known])
        reach = np.ceil(180 / sectors / _AZIMUTH_STEP) - 1
        azimuths = np.arange(sectors)[:, None] * 360 / sectors + _AZIMUTH_STEP * np.arange(-reach, reach + 1)
        shares = np.cos(np.radians(azimuths[:, :, None] - np.arange(360))).max(axis=1)
        maxima = (shares[:, :, None] * by_degree).max(axis=1)
    maxima = np.vstack([maxima, highest_by(np.zeros_like(year), 1, year, count, speed)])
    return np.where(record.years.complete & directed, maxima, np.nan)


def regional_factors(
    factors: pd.DataFrame, regions: Mapping[str, str] | None = None, *, monitor: Monitor = LOG
) -> pd.DataFrame:
    """The mean, lowest and highest factor of each region's stations, by sector. Without ``regions``, of them all.

    ``regions`` maps station ids to names. Only stations with a factor in every sector count.
    """
    whole = factors[factors.factor.notna().groupby(factors.station).transform("all")]
    table = whole.assign(region="all" if regions is None else whole.station.map(regions))
    if outside := table.station[table.region.isna()].unique().tolist():
        monitor.warn(f"In no region: {listing(outside)}.")
    if table.region.isna().all():
        raise InputError("No station with a factor for every sector lies in a region. Check the regions and their CRS.")
    east, north = (function(np.radians(table.lon)) for function in (np.sin, np.cos))
    means = (
        table.assign(east=east, north=north)
        .groupby(["region", "sector"], as_index=False)
        .agg(
            factor=("factor", "mean"),
            lowest=("factor", "min"),
            highest=("factor", "max"),
            stations=("factor", "size"),
            east=("east", "mean"),
            north=("north", "mean"),
            lat=("lat", "mean"),
        )
    )
    if "exposure" in table:  # one uncorrected station spoils its region
        spoiled = means.region.isin(table.region[table.exposure != CORRECTED])
        means["exposure"] = np.where(spoiled, MEASURED, CORRECTED)
    return means.assign(lon=np.degrees(np.arctan2(means.east, means.north))).drop(columns=["east", "north"])
