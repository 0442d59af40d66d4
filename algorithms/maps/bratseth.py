"""The successive correction of Bratseth 1986, which converges to optimal interpolation (Gatey 2011, 6.1)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from ..errors import InputError
from ..geodesy import geocentric, squared_distances
from ..monitor import LOG, Monitor
from .covariance import StationErrors, correlation, station_matrix
from .leaveout import left_out_residuals, likeliest_variance
from .settings import LEAST_RATIO, choose_settings, left_out_errors
from .trend import CONSTANT, Trend, fit_trend

BAND = 1.96  # standard errors that hold 95 %
_TOLERANCE = 1e-7  # of the largest innovation
_ITERATIONS = 20_000
_MOST_PRODUCTS = 4e9  # in all iterations together; a large network is solved directly sooner
_REACH = 5.0  # radii; the correlation there is 1e-11
_BLOCK = 2**16  # pairs of a point and a station that are held at once


@dataclass(frozen=True, eq=False)
class Analysis:
    """Stations merged with a background. ``at`` gives the map and its error anywhere.

    ``left_out`` is the map at each station had it been absent, and ``left_out_error`` the standard error of the
    station about that. ``nested`` and ``nested_error`` are the same with the settings, too, chosen without it.
    ``background_rmse`` is the leave-one-out error of the ``trend`` alone, to set beside ``left_out_rmse``.
    ``mean`` is the background where that is a constant, else None. ``background_error`` is σb, and ``ratios`` each
    station's σo² / σb². ``representativeness`` is the part of σo that is not sampling error. ``iterations`` is None if
    convergence was so slow that the limit was solved for directly.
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
    trend: Trend
    representativeness: float
    left_out_error: np.ndarray
    nested: np.ndarray | None
    nested_error: np.ndarray | None
    _weights: np.ndarray
    _inverse: np.ndarray
    _pulled: np.ndarray  # the inverse times the trend's terms
    _trend_covariance: np.ndarray  # in units of σb²

    @property
    def left_out_rmse(self) -> float:
        return rmse(self.observed - self.left_out)

    @property
    def nested_rmse(self) -> float | None:
        return None if self.nested is None else rmse(self.observed - self.nested)

    @property
    def coverage(self) -> float:
        """The share of stations within the 95 % band of the map that lacks them; nested, if settings were chosen."""
        value = self.left_out if self.nested is None else self.nested
        error = self.left_out_error if self.nested_error is None else self.nested_error
        return float(np.mean(np.where(np.isnan(error), np.nan, np.abs(self.observed - value) <= BAND * error)))

    def coefficient_error(self, term: str) -> float:
        """The standard error of one of the trend's coefficients."""
        return self.background_error * float(np.sqrt(np.diag(self._trend_covariance)[self.trend.terms.index(term)]))

    def at(
        self, lon: ArrayLike, lat: ArrayLike, background: ArrayLike | None = None, altitude: ArrayLike | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """The analysis and its standard error at WGS 84 positions, given the background and the altitude there."""
        value, error = self.complete(self.influence(np.ravel(lon), np.ravel(lat)), background, altitude)
        return value.reshape(np.shape(lon)), error.reshape(np.shape(lon))

    def influence(self, lon: np.ndarray, lat: np.ndarray, with_error: bool = True) -> np.ndarray:
        """What the stations add at each point, all of it smooth over a radius.

        The first row is the increment. For the error, the share of variance that is explained follows, and the trend's
        terms that the stations stand for.
        """
        points, stations = geocentric(lon, lat), geocentric(self.lon, self.lat)
        centre = points.mean(axis=0)
        reach = np.linalg.norm(points - centre, axis=1).max() + _REACH * 1000 * self.radius_km
        near = np.flatnonzero(np.linalg.norm(stations - centre, axis=1) <= reach)
        rows = np.zeros((2 + len(self.trend.terms) if with_error else 1, len(points)))
        if near.size:
            inverse = (
                self._inverse if near.size == len(stations) or not with_error else self._inverse[np.ix_(near, near)]
            )
            count = max(_BLOCK // near.size, 256)
            for start in range(0, len(points), count):
                block = slice(start, start + count)
                rho = correlation(squared_distances(points[block], stations[near]), self.radius_km)
                rows[0, block] = rho @ self._weights[near]
                if with_error:
                    rows[1, block] = np.einsum("ij,ij->i", rho @ inverse, rho)
                    rows[2:, block] = (rho @ self._pulled[near]).T
        return rows

    def complete(
        self, influence: np.ndarray, background: ArrayLike | None, altitude: ArrayLike | None
    ) -> tuple[np.ndarray, np.ndarray]:
        """From ``influence`` to the analysis and its standard error."""
        first, terms = self.trend.at(influence.shape[1], background, altitude)
        value = first + influence[0]
        if len(influence) == 1:
            return value, np.full(len(value), np.nan)
        # The weight that the stations do not take goes to the trend, which has an error of its own.
        left = terms - influence[2:].T
        variance = np.maximum(1 - influence[1], 0) + np.einsum("ij,ij->i", left @ self._trend_covariance, left)
        return value, np.where(np.isnan(value), np.nan, self.background_error * np.sqrt(variance))


def rmse(residuals: np.ndarray) -> float:
    return float(np.sqrt(np.mean(residuals**2)))


def bratseth(
    lon: ArrayLike,
    lat: ArrayLike,
    values: ArrayLike,
    *,
    background: ArrayLike | None = None,
    errors: ArrayLike | None = None,
    radius_km: float | None = None,
    error_ratio: float | None = None,
    altitude: ArrayLike | None = None,
    scale_background: bool = False,
    representativeness: float | None = None,
    monitor: Monitor = LOG,
) -> Analysis:
    """Analyse ``values`` on a ``background`` given at the stations, or else on their mean.

    ``errors`` are the values' standard errors, and ``error_ratio`` is the mean σo² / σb². A radius or ratio that is
    not given is chosen by leave-one-out. With ``altitude`` (m), a linear trend in it is fitted too.
    ``representativeness`` is a further error of every station; if it is given, the ratio follows from it.
    """
    x, y, observed = (np.array(column, dtype=float, ndmin=1) for column in (lon, lat, values))
    sampling = np.zeros(len(x)) if errors is None else np.array(errors, dtype=float, ndmin=1)
    trend = fit_trend(observed, background, altitude, scale_background)
    if not np.isfinite(x + y).all() or (errors is not None and not np.all(sampling > 0)):
        raise InputError("Every station needs a position, a value, a background and, if given, an error above 0.")
    if (radius_km is not None and not radius_km > 0) or (error_ratio is not None and not error_ratio >= LEAST_RATIO):
        raise InputError(f"The radius must be above 0 km and the error ratio {LEAST_RATIO:g} or more, or left empty.")
    known = sampling**2 + (representativeness or 0) ** 2
    if representativeness is not None and not (representativeness >= 0 and known.all()):
        raise InputError(
            "The representativeness error must be above 0, or may be 0 if the stations have standard errors. Correct "
            "it, or leave it empty."
        )

    stations = geocentric(x, y)
    own = StationErrors(known, representativeness is not None, rmse(trend.residuals) ** 2)
    settings = choose_settings(stations, trend, own, radius_km, error_ratio, monitor.part(0, 0.8))
    ratios = own.ratios(settings.ratio)
    matrix = station_matrix(squared_distances(stations, stations), settings.radius_km, ratios)
    inverse = linalg.inv(matrix.copy().T, overwrite_a=True, check_finite=False).T  # in place, unlike numpy's
    weights, iterations = _iterate(matrix, trend.residuals, monitor.part(0.8, 1))
    if iterations is None:
        weights = inverse @ trend.residuals
    variance = max(likeliest_variance(inverse, trend)[0], own.least_background_variance(settings.ratio))
    return Analysis(
        lon=x,
        lat=y,
        observed=observed,
        analysed=observed - ratios * weights,
        left_out=observed - left_out_residuals(inverse, trend),
        background_rmse=rmse(trend.residuals / (1 - trend.leverage)),
        radius_km=settings.radius_km,
        error_ratio=settings.ratio,
        ratios=ratios,
        background_error=float(np.sqrt(variance)),
        mean=float(observed.mean()) if trend.terms == (CONSTANT,) else None,
        iterations=iterations,
        trend=trend,
        representativeness=float(np.sqrt(max(variance * settings.ratio - np.mean(sampling**2), 0))),
        left_out_error=left_out_errors(matrix, inverse, trend, own, settings.ratio),
        nested=None if settings.nested is None else observed - settings.nested,
        nested_error=settings.nested_error,
        _weights=weights,
        _inverse=inverse,
        _pulled=inverse @ trend.design,
        _trend_covariance=trend.solver @ matrix @ trend.solver.T,
    )


def _iterate(matrix: np.ndarray, innovation: np.ndarray, monitor: Monitor) -> tuple[np.ndarray, int | None]:
    """Equations 6.1, 6.3 and 6.5 among the stations alone.

    Any other point gains Σ ρ · residual / M at each step (6.2), so summing residual / M lets the grid be touched once.
    """
    density = matrix.sum(axis=0)
    weights, residual = np.zeros_like(innovation), innovation.copy()
    limit = _TOLERANCE * np.abs(innovation).max()
    most = min(_ITERATIONS, int(_MOST_PRODUCTS / matrix.size))
    for iteration in range(most):
        if np.abs(residual).max() <= limit:
            return weights, iteration
        if iteration % 200 == 0:
            monitor.progress(iteration / most)
        correction = residual / density
        weights += correction
        residual -= matrix @ correction
    return weights, None
