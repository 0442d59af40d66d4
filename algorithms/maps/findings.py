"""What the user must be told of an analysis."""

from __future__ import annotations

import numpy as np

from ..monitor import Monitor, listing
from .bratseth import Analysis, rmse
from .stations import Stations
from .trend import ALTITUDE, BACKGROUND, CONSTANT

_BIASED = 0.1  # of the stations' mean
_DISAGREES = 2.0  # standard errors
_LEAST_COVERAGE = 0.8
_MOST_SCALING = 1.7  # or its inverse. Gatey 2011, 5.5, needs about 1.4; knots would give 1.9


def report_analysis(analysis: Analysis, stations: Stations, baseline: np.ndarray, monitor: Monitor) -> None:
    """``baseline`` is each station's value by inverse distance from the others."""
    base = "the background" if analysis.trend.on_background else "their mean"
    monitor.info(
        f"{len(stations.ids)} stations on {base}{'' if analysis.mean is None else f', {analysis.mean:.2f}'}; "
        f"radius {analysis.radius_km:g} km, error ratio {analysis.error_ratio:g}, background error "
        f"{analysis.background_error:.2f}, representativeness error {analysis.representativeness:.2f}; "
        + ("solved directly." if analysis.iterations is None else f"{analysis.iterations} iterations.")
    )
    _trend(analysis, stations, monitor)
    _skill(analysis, stations, rmse(analysis.observed - baseline), monitor)
    gap = analysis.observed - analysis.analysed
    scatter = analysis.background_error * np.sqrt(analysis.ratios) if stations.errors is None else stations.errors
    if (apart := np.flatnonzero(np.abs(gap) > _DISAGREES * scatter + 1e-6)).size:
        which = listing(f"{stations.ids[row]} ({gap[row]:+.1f})" for row in apart)
        monitor.warn(
            f"Over {_DISAGREES:g} standard errors from the map: {which}. Check their heights, positions and "
            "surroundings."
        )


def _trend(analysis: Analysis, stations: Stations, monitor: Monitor) -> None:
    factor, slope, constant = map(analysis.trend.coefficient, (BACKGROUND, ALTITUDE, CONSTANT))
    if factor is not None:
        monitor.info(f"The background is scaled by {factor:.3f} ± {analysis.coefficient_error(BACKGROUND):.3f}.")
        if not 1 / _MOST_SCALING < factor < _MOST_SCALING:
            monitor.warn(f"A factor of {factor:.2f} is far from 1. Check the background's quantity and unit.")
    elif stations.background is not None:
        bias = -constant if constant is not None else np.mean(stations.background - analysis.observed)
        if abs(bias) > _BIASED * abs(analysis.observed.mean()):
            monitor.warn(
                f"The background is {abs(bias):.1f} {'above' if bias > 0 else 'below'} the stations on average, and "
                f"{'the map returns to it away from them' if constant is None else 'is shifted by that'}. Check that "
                "it holds the same quantity, in the same unit, or have it scaled (SCALE_BACKGROUND)."
            )
    if slope is not None:
        error = analysis.coefficient_error(ALTITUDE)
        monitor.info(f"The altitude trend is {1000 * slope:+.2f} ± {1000 * error:.2f} for each 1,000 m.")
        if abs(slope) < _DISAGREES * error:
            monitor.warn("The stations do not show an altitude trend beyond chance. Consider a map without it.")


def _skill(analysis: Analysis, stations: Stations, baseline: float, monitor: Monitor) -> None:
    nested, coverage = analysis.nested_rmse, analysis.coverage
    first = "trend" if ALTITUDE in analysis.trend.terms else "background"
    monitor.info(
        f"Leave-one-out RMSE: {analysis.left_out_rmse:.2f}"
        + ("" if nested is None else f" ({nested:.2f} with the settings chosen again each time)")
        + f", against {analysis.background_rmse:.2f} for the {first} alone"
        + ("" if np.isnan(baseline) else f" and {baseline:.2f} for inverse distance")
        + ". It includes the stations' own errors and local effects, which the error raster does not."
    )
    if not np.isnan(coverage):
        say = monitor.warn if coverage < _LEAST_COVERAGE else monitor.info
        say(f"With those, the 95 % band holds {100 * coverage:.0f} % of the left-out stations.")
    if analysis.left_out_rmse > analysis.background_rmse:
        gap = analysis.observed - analysis.analysed
        monitor.warn(
            "The map predicts a left-out station no better than its background does, so do not rely on its pattern "
            f"or on zone borders. The stations lie from {gap.min():+.1f} "
            f"({stations.ids[gap.argmin()]}) to {gap.max():+.1f} ({stations.ids[gap.argmax()]}) about it."
        )
