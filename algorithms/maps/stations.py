"""The stations that a map can use, out of a table."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import coo_matrix, csgraph
from scipy.spatial import cKDTree

from .. import columns
from ..defaults import CORRECTED, MEASURED, OK
from ..errors import InputError
from ..geodesy import geocentric
from ..monitor import LOG, Monitor, listing
from ..quantities import level_of
from ..raster import Raster
from ..screening import far_out
from .altitude import station_altitudes

LEVEL = re.compile(r"v\d+(_\d+)?")
_CODES_FOR_MISSING = (-9999, -999, 9999)
_ONE_POSITION = 10.0  # m


@dataclass(frozen=True, eq=False)
class Stations:
    """``rows`` has a row for each of the table's, with its ``status``. The arrays have one for each position in use.

    ``site`` is the position of each row, or -1, and ``share`` its weight among the rows there. ``field`` names the
    values, and says so if they were reduced to sea level.
    """

    field: str
    rows: pd.DataFrame
    site: np.ndarray
    share: np.ndarray
    ids: np.ndarray
    lon: np.ndarray
    lat: np.ndarray
    errors: np.ndarray | None
    background: np.ndarray | None
    altitude: np.ndarray | None

    @property
    def values(self) -> np.ndarray:
        return self.merged(self.rows["observed"].to_numpy())

    def merged(self, by_row: np.ndarray) -> np.ndarray:
        return _merged(by_row, self.site, self.share)

    def by_row(self, by_position: np.ndarray) -> np.ndarray:
        return np.where(self.site >= 0, by_position[self.site], np.nan)

    def validation(self, **by_position: np.ndarray | None) -> pd.DataFrame:
        """``rows`` with these columns. One that is None stays empty."""
        added = {name: np.nan if values is None else self.by_row(values) for name, values in by_position.items()}
        first = ["station", "observed", "analysed", "left_out"]
        table = self.rows.assign(**added)
        return table[first + [name for name in table if name not in first]]


def value_field(table: pd.DataFrame, choice: str | None) -> str:
    """The field to map: the user's, else v50, else the table's only return level."""
    levels = [column for column in table.columns if LEVEL.fullmatch(str(column))]
    defaults = ("v50", *levels) if len(levels) == 1 else ("v50",)
    return columns.chosen(table, choice, defaults, "Choose the field to map (VALUE_FIELD).")


def usable_stations(
    table: pd.DataFrame,
    *,
    value: str | None = None,
    errors: np.ndarray | None = None,
    background: Raster | None = None,
    altitude: str | None = None,
    dem: Raster | None = None,
    min_fit_p: float = 0.0,
    monitor: Monitor = LOG,
) -> Stations:
    """Screens a table with lon and lat. Stations at one position become one, as they share its local effects."""
    value = value_field(table, value)
    ids = columns.texts(table, (*columns.STATION, "name"))
    ids = np.where(ids == "", [f"row {row + 1}" for row in range(len(table))], ids).astype(object)
    lon, lat = columns.positions(table, "the stations")
    observed, unreadable = columns.numbers(table[value])
    first_guess = None if background is None else background.interpolate(lon, lat)
    heights = station_altitudes(table, altitude, dem, ids, monitor) if altitude or dem else None

    status = columns.texts(table, ("status",))
    status[~np.isnan(observed) | (status == "")] = OK
    for failed, reason in (
        (unreadable, f"its {value} is not a number"),
        (np.isnan(observed), f"no {value}"),
        (np.isin(observed, _CODES_FOR_MISSING), f"its {value} is a code for 'missing'"),
        (np.isnan(lon), "no position"),
        (_poor_fits(table, min_fit_p), f"a poor fit (ad_p below {min_fit_p:g})"),
        (pd.DataFrame({"id": ids, "lon": lon, "lat": lat, "v": observed}).duplicated().to_numpy(), "a repeated row"),
        (errors is not None and ~(errors > 0), "no standard error above 0"),
        (first_guess is not None and np.isnan(first_guess), "off the background raster"),
        (heights is not None and np.isnan(heights), "no altitude"),
    ):
        status[failed & (status == OK)] = reason
    exposure = columns.texts(table, ("exposure",))
    if (exposure[status == OK] == CORRECTED).any():
        status[(exposure == MEASURED) & (status == OK)] = "not corrected for exposure, unlike the others"
    used = status == OK
    _check_used(ids, status, value, monitor)
    if (wild := far_out(observed[None, used])[0]).any():
        monitor.warn(f"Far from all other values, yet in the map: {listing(ids[used][wild])}. Check their {value}.")

    site, share = np.full(len(table), -1), np.zeros(len(table))
    site[used], share[used] = _positions(lon[used], lat[used]), 1 if errors is None else errors[used] ** -2.0
    share[used] /= np.bincount(site[used], share[used])[site[used]]
    first = np.flatnonzero(used)[np.unique(site[used], return_index=True)[1]]
    for shared in np.flatnonzero(np.bincount(site[used]) > 1):
        which = listing(f"{ids[row]} ({observed[row]:.4g})" for row in np.flatnonzero(site == shared))
        monitor.warn(f"At one position, so averaged, counted once and left out together: {which}.")
    rows = {"station": ids, "observed": observed, "exposure": exposure, "status": status, "lon": lon, "lat": lat}
    others = [None if column is None else _merged(column, site, share) for column in (errors, first_guess, heights)]
    field = value + level_of(table)
    return Stations(field, pd.DataFrame(rows), site, share, ids[first], lon[first], lat[first], *others)


def _merged(by_row: np.ndarray, site: np.ndarray, share: np.ndarray) -> np.ndarray:
    return np.bincount(site[site >= 0], by_row[site >= 0] * share[site >= 0])


def _positions(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """A number for each distinct position, in order of appearance."""
    pairs = cKDTree(geocentric(lon, lat)).query_pairs(_ONE_POSITION, output_type="ndarray")
    links = coo_matrix((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), shape=(len(lon), len(lon)))
    return pd.factorize(csgraph.connected_components(links, directed=False)[1])[0]


def _poor_fits(table: pd.DataFrame, least: float) -> np.ndarray:
    if not least:
        return np.zeros(len(table), dtype=bool)
    column = columns.require(
        table, ("ad_p",), "The stations layer", "Give the output of Fit extremes, or set MIN_FIT_P to 0."
    )
    return columns.strict_numbers(table, column, "the stations") < least


def _check_used(ids: np.ndarray, status: np.ndarray, value: str, monitor: Monitor) -> None:
    problems = [f"{listing(ids[status == reason])}: {reason}." for reason in dict.fromkeys(status) if reason != OK]
    if not (status == OK).any():
        raise InputError(
            f"No station can be mapped. {' '.join(problems[:3])} Each needs a position and a number in {value}, and "
            "must lie on the background, if there is one. Check the layers and their CRS."
        )
    for problem in problems:
        monitor.warn(f"Left out of the map: {problem}")
