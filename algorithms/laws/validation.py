"""What the laws give at stations that had no part in them."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..maps.shepard import baseline
from ..monitor import Monitor
from .fitting import fit_zones
from .settings import LawSettings

_SINGLY, _FOLDS = 200, 20  # a larger network is left out in so many parts


def folds_of(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """The turn in which each is left out. Stations at one position go together, as each would tell the other."""
    place = _places(lon, lat)
    return place if place.max() < _SINGLY else place % _FOLDS


def _places(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    place = np.unique(np.column_stack([lon, lat]).round(4), axis=0, return_inverse=True)[1].ravel()
    return place if place.any() else np.arange(len(lon))  # a mast, or a table whose positions say nothing


def inverse_distance(lon: np.ndarray, lat: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Each station from those at other positions, as beside every map. Stations at one position count once."""
    place = _places(lon, lat)
    return baseline(*(np.bincount(place, each) / np.bincount(place) for each in (lon, lat, values)))[place]


def left_out(
    altitude: np.ndarray,
    values: np.ndarray,
    folds: np.ndarray,
    zones_from: Callable[[np.ndarray], np.ndarray],
    settings: LawSettings,
    monitor: Monitor,
) -> np.ndarray:
    """``zones_from(kept)`` gives every station's zone, knowing only the kept ones.

    The whole's law, the borrowing, each zone's law and its rounding are all found again in each turn.
    """
    predicted = np.full(len(values), np.nan)
    for fold in monitor.each(range(folds.max() + 1)):
        kept = folds != fold
        zone = zones_from(kept)
        fit = fit_zones(altitude[kept], values[kept], zone[kept], zone.max() + 1, settings)
        predicted[~kept] = fit.at(zone[~kept], altitude[~kept])
    return predicted


def method(folds: np.ndarray, formed: bool, regrouped: bool) -> str:
    how = f"{_FOLDS}-fold" if len(folds) > _SINGLY and folds.max() < _FOLDS else "leave-one-out"
    return f"{how}, zones {'formed again' if regrouped else 'kept (optimistic)' if formed else 'as given'}"
