"""Inverse distance weighting (Shepard 1968) with a low-pass filter, as in Gatey 2011, 4.4.3."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.polynomial.hermite_e import hermegauss
from numpy.typing import ArrayLike
from scipy import ndimage

from ..defaults import SHEPARD_POWER, SHEPARD_SMOOTHING
from ..errors import InputError
from ..files import PathLike
from ..geodesy import destination, geocentric, squared_distances
from ..monitor import LOG, Monitor
from ..raster import Grid
from ..raster.grid import Window
from ..regions import Regions
from .bratseth import rmse
from .stations import Stations
from .tiling import Places, Range, cell_km, centres, write_tiles

_BLOCK = 2**18  # pairs of a point and a station that are held at once
_NO_BEARING = 1000.0  # km
_TRUNCATE = 4.0  # standard deviations of the filter
_QUADRATURE = 5  # points a side, for the filter at a left-out station


@dataclass(frozen=True, eq=False)
class Shepard:
    """The mean of the ``neighbours`` nearest stations (0: all), weighted by distance to the minus ``power``."""

    lon: np.ndarray
    lat: np.ndarray
    values: np.ndarray
    power: float = SHEPARD_POWER
    neighbours: int = 0

    def __post_init__(self) -> None:
        if len(self.values) < 2 or not np.isfinite(self.lon + self.lat + self.values).all():
            raise InputError("A map needs two stations with positions and values. Add stations.")
        if not (self.power > 0 and self.neighbours >= 0):
            raise InputError("The power must be above 0, and the number of neighbours 0 or more.")

    def at(self, lon: ArrayLike, lat: ArrayLike, without: np.ndarray | None = None) -> np.ndarray:
        """At WGS 84 positions. ``without`` names, for each, a station to leave out."""
        points, stations = geocentric(np.ravel(lon), np.ravel(lat)), geocentric(self.lon, self.lat)
        result, count = np.empty(len(points)), max(_BLOCK // len(stations), 16)
        for start in range(0, len(points), count):
            squared = np.maximum(squared_distances(points[start : start + count], stations), 1e-2)
            if without is not None:
                squared[np.arange(len(squared)), without[start : start + count]] = np.inf
            if 0 < self.neighbours < len(stations):
                squared[squared > np.partition(squared, self.neighbours - 1)[:, self.neighbours - 1, None]] = np.inf
            weights = (squared.min(axis=1, keepdims=True) / squared) ** (self.power / 2)
            result[start : start + count] = weights @ self.values / weights.sum(axis=1)
        return result.reshape(np.shape(lon))

    def at_stations(self, left_out: bool, smoothing_km: float = 0.0) -> np.ndarray:
        """At each station, with it or without. The Gaussian filter is applied by Gauss-Hermite quadrature."""
        nodes, weights = hermegauss(_QUADRATURE if smoothing_km else 1)
        east, north = (axis.ravel() for axis in np.meshgrid(nodes, nodes))
        bearing, metres = np.degrees(np.arctan2(east, north)), 1000 * smoothing_km * np.hypot(east, north)
        lon, lat = self.lon[:, None], self.lat[:, None]
        if smoothing_km:
            lon, lat = np.stack([destination(x, y, bearing, metres) for x, y in zip(self.lon, self.lat)], axis=1)
        without = np.repeat(np.arange(len(lon)), len(east)) if left_out else None
        return self.at(lon, lat, without) @ np.outer(weights, weights).ravel() / weights.sum() ** 2


def baseline(lon: np.ndarray, lat: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Each station from all the others by inverse squared distance: what any map should beat. NaN for a lone one."""
    return Shepard(lon, lat, values).at_stations(left_out=True) if len(values) > 1 else np.full(len(values), np.nan)


def write_inverse_distance(
    stations: Stations,
    grid: Grid,
    output: PathLike,
    *,
    power: float = SHEPARD_POWER,
    neighbours: int = 0,
    smoothing: float = SHEPARD_SMOOTHING,
    mask: Regions | None = None,
    tags: Mapping[str, str] | None = None,
    monitor: Monitor = LOG,
) -> tuple[Range, pd.DataFrame]:
    """Returns the map's range and its validation. ``smoothing`` is the filter's standard deviation, in cells."""
    shepard = Shepard(stations.lon, stations.lat, stations.values, power, neighbours)
    places, pad, smoothing_km = Places(grid), math.ceil(_TRUNCATE * smoothing), smoothing * cell_km(grid)
    places.check_reach(stations.lon, stations.lat, _NO_BEARING)

    def tile(window: Window) -> np.ndarray:
        wider = Window(window.row - pad, window.column - pad, window.height + 2 * pad, window.width + 2 * pad)
        lon, lat = (axis.reshape(wider[2:]) for axis in places.locate(*centres(wider)))
        placed, values = ~np.isnan(lon), np.zeros(lon.shape)
        values[placed] = shepard.at(lon[placed], lat[placed])
        total, weight = (
            ndimage.gaussian_filter(each * 1.0, smoothing, truncate=_TRUNCATE) for each in (values, placed)
        )
        return (total / np.where(placed, weight, np.nan))[None, pad : pad + window.height, pad : pad + window.width]

    left_out, plain = shepard.at_stations(True, smoothing_km), baseline(stations.lon, stations.lat, stations.values)
    monitor.progress(0.1)
    own = rmse(stations.values - left_out)
    mean = float(np.std(stations.values) * len(left_out) / (len(left_out) - 1))
    monitor.info(
        f"{len(left_out)} stations; filter of {smoothing_km:.3g} km. Leave-one-out RMSE: {own:.2f}, against "
        f"{rmse(stations.values - plain):.2f} for plain inverse squared distance and {mean:.2f} for the stations' mean."
    )
    if own > mean:
        monitor.warn("The map predicts a left-out station no better than the mean does, so do not rely on its pattern.")
    (extremes,) = write_tiles(
        grid, tile, [(output, {**(tags or {}), "LEFT_OUT_RMSE": f"{own:.6g}"})], mask, monitor.part(0.1, 1)
    )
    return extremes, stations.validation(
        analysed=shepard.at_stations(False, smoothing_km), left_out=left_out, baseline=plain
    )
