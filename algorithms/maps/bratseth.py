"""The successive correction of Bratseth 1986, which converges to optimal interpolation (Gatey 2011, 6.1)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..geodesy import geocentric, squared_distances
from ..monitor import LOG, Monitor
from .covariance import background_variance, choose_settings, correlation, left_out_residuals, station_ratios

LEAST_RATIO = 1e-4
_TOLERANCE = 1e-7  # of the largest innovation
_ITERATIONS = 20_000
_REACH = 5.0  # radii; the correlation there is 1e-11
_BLOCK = 2**18  # pairs of a point and a station that are held at once


@dataclass(frozen=True, eq=False)
class Analysis:
    """Stations merged with a background. ``at`` gives the map and its error anywhere.

    ``background_rmse`` is the leave-one-out error of the background alone, to set beside ``left_out_rmse``.
    ``mean`` is the background where none was given, else None. ``background_error`` is σb, and ``ratios`` each
    station's σo² / σb². ``iterations`` is None if convergence was so slow that the limit was solved for directly.
    """

    lon: np.ndarray
    lat: np.ndarray
    observed: np.ndarray
    analysed: np.ndarray
    left_out: np.ndarray
    background_rmse: float
    radius_km: float
    error_ratio: float
    ratios: np.ndarray
    background_error: float
    mean: float | None
    iterations: int | None
    _weights: np.ndarray
    _inverse: np.ndarray
    _mean_variance: float

    @property
    def left_out_rmse(self) -> float:
        return float(np.sqrt(np.mean((self.observed - self.left_out) ** 2)))

    def at(self, lon: ArrayLike, lat: ArrayLike, background: ArrayLike | None = None) -> tuple[np.ndarray, np.ndarray]:
        """The analysis and its standard error at WGS 84 positions, given the background's values there."""
        if (background is None) == (self.mean is None):
            raise InputError("Give the background at these points if, and only if, the analysis was made with one.")
        points, stations = geocentric(lon, lat).reshape(-1, 3), geocentric(self.lon, self.lat)
        centre = points.mean(axis=0)
        reach = np.linalg.norm(points - centre, axis=1).max() + _REACH * 1000 * self.radius_km
        near = np.flatnonzero(np.linalg.norm(stations - centre, axis=1) <= reach)
        increment, explained, taken = np.zeros((3, len(points)))
        if near.size:
            inverse, sums = self._inverse[np.ix_(near, near)], self._inverse[near].sum(axis=1)
            count = max(_BLOCK // near.size, 256)
            for start in range(0, len(points), count):
                block = slice(start, start + count)
                rho = correlation(squared_distances(points[block], stations[near]), self.radius_km)
                increment[block] = rho @ self._weights[near]
                explained[block] = np.einsum("ij,ij->i", rho @ inverse, rho)
                taken[block] = rho @ sums
        # The weight that the stations do not take goes to their mean, which has an error of its own.
        variance = np.maximum(1 - explained, 0) + (1 - taken) ** 2 * self._mean_variance
        value = np.asarray(self.mean if background is None else background) + increment.reshape(np.shape(lon))
        error = self.background_error * np.sqrt(variance).reshape(value.shape)
        return value, np.where(np.isnan(value), np.nan, error)


def bratseth(
    lon: ArrayLike,
    lat: ArrayLike,
    values: ArrayLike,
    *,
    background: ArrayLike | None = None,
    errors: ArrayLike | None = None,
    radius_km: float | None = None,
    error_ratio: float | None = None,
    monitor: Monitor = LOG,
) -> Analysis:
    """Analyse ``values`` on a ``background`` given at the stations, or else on their mean.

    ``errors`` are the values' standard errors, and ``error_ratio`` is the mean σo² / σb². A radius or ratio that is
    not given is chosen by leave-one-out.
    """
    x, y, observed = (np.array(column, dtype=float, ndmin=1) for column in (lon, lat, values))
    sampling = None if errors is None else np.array(errors, dtype=float, ndmin=1)
    on_mean = background is None
    if len(observed) < 1 + on_mean:
        raise InputError("A map needs two stations with values, or one and a background raster. Add stations.")
    innovation = observed - (observed.mean() if background is None else np.asarray(background, dtype=float))
    if not np.isfinite(x + y + innovation).all() or (sampling is not None and not np.all(sampling > 0)):
        raise InputError("Every station needs a position, a value, a background and, if given, an error above 0.")
    if (radius_km is not None and not radius_km > 0) or (error_ratio is not None and not error_ratio >= LEAST_RATIO):
        raise InputError(f"The radius must be above 0 km and the error ratio {LEAST_RATIO:g} or more, or left empty.")

    stations = geocentric(x, y)
    squared = squared_distances(stations, stations)
    radius, ratio = choose_settings(
        squared, innovation, sampling, on_mean, radius_km, error_ratio, monitor.part(0, 0.8)
    )
    ratios = station_ratios(ratio, innovation, sampling)
    matrix = correlation(squared, radius) + np.diag(ratios)
    inverse = np.linalg.inv(matrix)
    weights, iterations = _iterate(matrix, innovation, monitor.part(0.8, 1))
    if iterations is None:
        weights = inverse @ innovation
    return Analysis(
        lon=x,
        lat=y,
        observed=observed,
        analysed=observed - ratios * weights,
        left_out=observed - left_out_residuals(inverse, innovation, on_mean),
        background_rmse=float(np.sqrt(np.mean(innovation**2)) * len(observed) / (len(observed) - on_mean)),
        radius_km=radius,
        error_ratio=ratio,
        ratios=ratios,
        background_error=float(np.sqrt(background_variance(inverse, innovation, on_mean, ratio, sampling))),
        mean=float(observed.mean()) if on_mean else None,
        iterations=iterations,
        _weights=weights,
        _inverse=inverse,
        _mean_variance=float(matrix.mean()) if on_mean else 0.0,
    )


def _iterate(matrix: np.ndarray, innovation: np.ndarray, monitor: Monitor) -> tuple[np.ndarray, int | None]:
    """Equations 6.1, 6.3 and 6.5 among the stations alone.

    Any other point gains Σ ρ · residual / M at each step (6.2), so summing residual / M lets the grid be touched once.
    """
    density = matrix.sum(axis=0)
    weights, residual = np.zeros_like(innovation), innovation.copy()
    limit = _TOLERANCE * np.abs(innovation).max()
    for iteration in range(_ITERATIONS):
        if np.abs(residual).max() <= limit:
            return weights, iteration
        if iteration % 200 == 0:
            monitor.progress(iteration / _ITERATIONS)
        correction = residual / density
        weights += correction
        residual -= matrix @ correction
    return weights, None
