"""The statistics behind an analysis: correlations, error ratios, and their choice by leave-one-out."""

from __future__ import annotations

import numpy as np

from ..monitor import Monitor

RADII_KM = (25.0, 50.0, 75.0, 125.0, 175.0, 250.0, 400.0, 600.0, 1000.0)
ERROR_RATIOS = (0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 4.0)
# With too few stations to choose from: the radius that Gatey 2011, 6.3, prefers, and equal trust in both sources.
_FEWEST_TO_CHOOSE = 5
_USUAL_RADIUS_KM, _USUAL_RATIO = 125.0, 1.0


def correlation(squared_distance: np.ndarray, radius_km: float) -> np.ndarray:
    """Gatey 2011, equation 6.4."""
    exponent = squared_distance * (-1 / (1000 * radius_km) ** 2)
    return np.exp(np.maximum(exponent, -200, out=exponent), out=exponent)  # underflow is slow


def station_ratios(ratio: float, innovation: np.ndarray, errors: np.ndarray | None) -> np.ndarray:
    """Each station's σo² / σb², with the mean ``ratio``.

    The stations' scatter is split between background and observations as ``ratio`` says. What sampling errors leave
    unexplained of the observations' part is representativeness, and is the same for all.
    """
    if errors is None:
        return np.full(len(innovation), ratio)
    observation_variance = np.mean(innovation**2) * ratio / (1 + ratio)
    variance = errors**2 + max(observation_variance - np.mean(errors**2), 0)
    return ratio * variance / variance.mean()


def left_out_residuals(inverse: np.ndarray, innovation: np.ndarray, on_mean: bool) -> np.ndarray:
    """Each observation minus the analysis of all the others, in closed form. ``inverse`` is that of ρ + ε.

    ``on_mean`` says that the background is the stations' mean, which then also does without the station.
    """
    weighted = inverse @ innovation
    if on_mean:
        weighted += inverse.sum(axis=1) * innovation / (len(innovation) - 1)
    return weighted / np.diag(inverse)


def background_variance(
    inverse: np.ndarray, innovation: np.ndarray, on_mean: bool, ratio: float, errors: np.ndarray | None
) -> float:
    """σb² by (restricted) maximum likelihood, and at least what the sampling errors imply at this ratio."""
    residual = innovation - inverse.sum(axis=0) @ innovation / inverse.sum() if on_mean else innovation
    variance = residual @ inverse @ residual / (len(innovation) - on_mean)
    return float(max(variance, 0 if errors is None else np.mean(errors**2) / ratio))


def choose_settings(
    squared_distance: np.ndarray,
    innovation: np.ndarray,
    errors: np.ndarray | None,
    on_mean: bool,
    radius_km: float | None,
    ratio: float | None,
    monitor: Monitor,
) -> tuple[float, float]:
    """Whichever of the radius and the error ratio is not given, by the least leave-one-out error."""
    if radius_km is not None and ratio is not None:
        return radius_km, ratio
    if len(innovation) < _FEWEST_TO_CHOOSE:
        monitor.warn(
            f"{len(innovation)} stations are too few to choose a radius and an error ratio; usual ones stand in."
        )
        return radius_km or _USUAL_RADIUS_KM, ratio or _USUAL_RATIO
    radii = [radius_km] if radius_km else _resolvable_radii(squared_distance)
    ratios = [ratio] if ratio else _possible_ratios(innovation, errors)
    scores = {}
    for radius, candidate in monitor.each([(radius, candidate) for radius in radii for candidate in ratios]):
        matrix = correlation(squared_distance, radius) + np.diag(station_ratios(candidate, innovation, errors))
        scores[radius, candidate] = np.mean(left_out_residuals(np.linalg.inv(matrix), innovation, on_mean) ** 2)
    return min(scores, key=scores.__getitem__)


def _resolvable_radii(squared_distance: np.ndarray) -> list[float]:
    """A network cannot tell radii apart that are below its spacing, or above its size."""
    spacing = np.median(np.sqrt(np.partition(squared_distance, 1, axis=1)[:, 1])) / 1000
    wide = [radius for radius in RADII_KM if radius >= spacing] or [RADII_KM[-1]]
    return [radius for radius in wide if radius <= np.sqrt(squared_distance.max()) / 1000] or wide[:1]


def _possible_ratios(innovation: np.ndarray, errors: np.ndarray | None) -> list[float]:
    """No ratio may trust the stations more than their sampling errors allow."""
    least = 0 if errors is None else np.mean(errors**2)
    possible = [ratio for ratio in ERROR_RATIOS if np.mean(innovation**2) * ratio / (1 + ratio) >= least]
    return possible or [ERROR_RATIOS[-1]]
