"""The altitudes of an analysis: its stations', and its cells' from a DEM."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .. import columns
from ..errors import InputError
from ..monitor import Monitor, listing
from ..raster import Raster
from .trend import ALTITUDE, Trend

NAMES = ("altitude", "alt", "elevation", "elev")
LOWEST_LAND, HIGHEST_LAND = -450.0, 8900.0  # m
_APART = 500.0  # m; more than a summit loses in a DEM of 1 km
_EXTRAPOLATED = 100.0  # m above the highest station


def station_altitudes(
    table: pd.DataFrame, field: str | None, dem: Raster | None, ids: np.ndarray, monitor: Monitor
) -> np.ndarray:
    """From ``field``, or else a field named like altitude. The DEM fills the gaps."""
    column = columns.chosen(table, field, (), "Choose another.") if field else columns.find(table.columns, NAMES)
    altitude = columns.lengths(table, column, "the stations")
    altitude = np.where((altitude >= LOWEST_LAND) & (altitude <= HIGHEST_LAND), altitude, np.nan)  # such as -999
    if dem is None:
        return altitude
    ground = np.maximum(_read(dem, *columns.positions(table, "the stations")), np.fmin(altitude, 0))
    if (filled := np.isnan(altitude) & ~np.isnan(ground)).any():
        monitor.info(f"The altitude is taken from {dem.name} at {listing(ids[filled])}.")
    if (apart := np.flatnonzero(np.abs(altitude - ground) > _APART)).size:
        which = listing(f"{ids[row]} ({altitude[row]:.0f} against {ground[row]:.0f})" for row in apart)
        monitor.warn(f"Over {_APART:g} m from {dem.name}: {which}. Check their positions, and that both are in metres.")
    return np.where(filled, ground, altitude)


class Ground:
    """A DEM as a trend may use it.

    The sea floor counts as sea level. A trend that falls is held above the highest station, which is the safe side.
    """

    def __init__(self, dem: Raster, trend: Trend) -> None:
        if ALTITUDE not in trend.terms:
            raise InputError("The analysis has no altitude trend, so a DEM cannot be applied. Give it one too.")
        stations = trend.design[:, trend.terms.index(ALTITUDE)]
        self._dem, self._lowest, self._highest = dem, min(stations.min(), 0.0), float(stations.max())
        self._held = (trend.coefficient(ALTITUDE) or 0) < 0
        self._top = -np.inf

    def at(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        altitude = _read(self._dem, lon, lat)
        self._top = float(np.fmax.reduce(altitude, initial=self._top))
        return np.clip(altitude, self._lowest, self._highest if self._held else np.inf)

    def report(self, monitor: Monitor) -> None:
        if self._top > self._highest + _EXTRAPOLATED:
            monitor.warn(
                f"{self._dem.name} reaches {self._top:.0f} m, and the highest station {self._highest:.0f} m. Above "
                f"that, the altitude trend is {'held' if self._held else 'extrapolated'}, and no measurement checks it."
            )


def _read(dem: Raster, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    altitude = dem.interpolate(lon, lat)
    if np.any(altitude > HIGHEST_LAND):
        raise InputError(
            f"{dem.name} holds {np.nanmax(altitude):.0f}, which is no altitude in metres. Declare its nodata value, or "
            "convert it to metres."
        )
    return altitude
