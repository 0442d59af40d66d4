"""The radius and the error ratio, chosen by leave-one-out; and how good a map is whose settings are chosen so."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.spatial import cKDTree

from ..geodesy import squared_distances
from ..monitor import Monitor
from .covariance import StationErrors, station_matrix
from .leaveout import left_out_residuals, left_out_variances, likeliest_variance, scores_without_each
from .trend import Trend, fit_trend

RADII_KM = (25.0, 50.0, 75.0, 125.0, 175.0, 250.0, 400.0, 600.0, 1000.0)
ERROR_RATIOS = (0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 4.0)
LEAST_RATIO = 1e-4
# With too few stations to choose from: the radius that Gatey 2011, 6.3, prefers, and equal trust in both sources.
_FEWEST_TO_CHOOSE = 5
_USUAL_RADIUS_KM, _USUAL_RATIO = 125.0, 1.0
_MOST_AT_ONCE, _GROUP = 1000, 400  # stations. A larger network is scored in compact groups of that size at most


@dataclass(frozen=True, eq=False)
class Settings:
    """``nested`` is each station's left-out residual under the settings that the others alone would choose, and
    ``nested_error`` its standard error. Both are None if nothing was chosen, or the network was scored in groups.
    """

    radius_km: float
    ratio: float
    nested: np.ndarray | None = None
    nested_error: np.ndarray | None = None


def choose_settings(
    stations: np.ndarray,
    trend: Trend,
    errors: StationErrors,
    radius_km: float | None,
    ratio: float | None,
    monitor: Monitor,
) -> Settings:
    """Whichever of the two is not given, by the least leave-one-out error. ``stations`` are geocentric."""
    if ratio is None and errors.complete:
        ratio = _implied_ratio(errors)
    if radius_km is not None and ratio is not None:
        return Settings(radius_km, ratio)
    if len(stations) < _FEWEST_TO_CHOOSE:
        monitor.warn(
            f"{len(stations)} stations are too few to choose a radius and an error ratio; usual ones stand in."
        )
        return Settings(radius_km or _USUAL_RADIUS_KM, ratio or _USUAL_RATIO)
    radii = [radius_km] if radius_km else _resolvable_radii(stations)
    ratios = [ratio] if ratio else list(filter(errors.allow, ERROR_RATIOS)) or [ERROR_RATIOS[-1]]
    candidates = list(product(radii, ratios))
    if len(stations) > _MOST_AT_ONCE:
        return _choose_in_groups(stations, trend, errors, candidates, monitor)

    squared = squared_distances(stations, stations)
    residuals, variances, inner = np.empty((3, len(candidates), len(stations)))
    for row, (radius, candidate) in enumerate(monitor.each(candidates)):
        matrix = station_matrix(squared, radius, errors.ratios(candidate))
        inverse = np.linalg.inv(matrix)
        residuals[row], inner[row] = left_out_residuals(inverse, trend), scores_without_each(inverse, trend)
        variances[row] = left_out_errors(matrix, inverse, trend, errors, candidate) ** 2
    best = Settings(*candidates[int(np.argmin(np.sum(residuals**2, axis=1)))])
    if not np.isfinite(inner).all():  # two stations alone carry the altitude trend
        return best
    own = inner.argmin(axis=0), np.arange(len(stations))
    return replace(best, nested=residuals[own], nested_error=np.sqrt(variances[own]))


def left_out_errors(
    matrix: np.ndarray, inverse: np.ndarray, trend: Trend, errors: StationErrors, ratio: float
) -> np.ndarray:
    """The standard error of each left-out residual, with σb also estimated without that station."""
    background = np.maximum(likeliest_variance(inverse, trend)[1], errors.least_background_variance(ratio))
    return np.sqrt(background * left_out_variances(matrix, inverse, trend))


def _implied_ratio(errors: StationErrors) -> float:
    """What the stations' errors leave of their scatter is the background's."""
    known = errors.known.mean()
    return max(float(known / max(errors.scatter - known, known / ERROR_RATIOS[-1])), LEAST_RATIO)


def _resolvable_radii(stations: np.ndarray) -> list[float]:
    """A network cannot tell radii apart that are below its spacing, or above its size."""
    spacing = np.median(cKDTree(stations).query(stations, 2)[0][:, 1]) / 1000
    parts = np.array_split(stations, len(stations) // _GROUP + 1)
    size = np.sqrt(max(squared_distances(part, stations).max() for part in parts)) / 1000
    wide = [radius for radius in RADII_KM if radius >= spacing] or [RADII_KM[-1]]
    return [radius for radius in wide if radius <= size] or wide[:1]


def _choose_in_groups(
    stations: np.ndarray, trend: Trend, errors: StationErrors, candidates: list[tuple[float, float]], monitor: Monitor
) -> Settings:
    """Each station is predicted from its own group, and the trend is held: no one station of so many moves it."""
    groups = [np.arange(len(stations))]
    while len(groups[0]) > _GROUP:
        ordered = [rows[np.argsort(stations[rows, np.ptp(stations[rows], axis=0).argmax()])] for rows in groups]
        groups = [half for rows in ordered for half in np.array_split(rows, 2)]
    scores = np.zeros(len(candidates))
    for rows in monitor.each(groups):
        squared, held = (
            squared_distances(stations[rows], stations[rows]),
            fit_trend(trend.residuals[rows], 0, None, False),
        )
        for row, (radius, ratio) in enumerate(candidates):
            inverse = np.linalg.inv(station_matrix(squared, radius, errors.ratios(ratio)[rows]))
            scores[row] += np.sum(left_out_residuals(inverse, held) ** 2)
    return Settings(*candidates[int(scores.argmin())])
