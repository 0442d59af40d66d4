"""Stations that fall into two groups, which a smooth map would average away."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from ..defaults import CORRECTED
from ..monitor import listing
from .network import Site, Subject

_LEVEL = 0.01  # of the test between the much corrected stations and the others
_LEAST_DIFFERENCE = 0.05  # of the mean
_MUCH = 1.1  # a mean exposure factor: water, or a mast, on several sides
_DRAWS, _CHANCE = 2000, 0.05


@dataclass(frozen=True, eq=False)
class Split:
    """``apart`` is the group that stands out."""

    apart: Sequence[Site]
    text: str


def split_of(sites: Sequence[Site], subject: Subject) -> Split | None:
    """A split that the exposure correction explains, or else one that the values alone show."""
    used = sorted((site for site in sites if site.used and np.isfinite(site.value)), key=lambda site: site.value)
    if len(used) < 5:
        return None
    values, unit = np.array([site.value for site in used]), f" {subject.unit}".rstrip()
    # Against their neighbours where that is known: a coast is windier than the land behind it.
    residuals = values - np.array([site.check["left_out"] for site in used])
    residuals = residuals if np.isfinite(residuals).all() else values
    factors = np.array([site.factor for site in used])
    much, corrected = factors > _MUCH, subject.exposure == CORRECTED and np.isfinite(factors).all()
    group = much if corrected and _differ(residuals, much, values.mean()) else _two_groups(values)
    if group is None:
        return None
    apart = [site for site, own in zip(used, group) if own]
    text = (
        f"Stations {listing(site.id for site in apart)} lie at {_span(values[group])}{unit}, and the other "
        f"{np.sum(~group)} at {_span(values[~group])}{unit}."
    )
    if not (corrected and factors[group].mean() - factors[~group].mean() > _MUCH - 1):
        return Split(apart, f"{text} Check whether that is the climate, or the stations' heights, sites or units.")
    assumed = sum(bool(site.station and site.station.height_assumed) for site in apart)
    text += (
        " The exposure correction lowers the first group's speeds more, as it does beside water: their mean factors "
        f"are {_span(factors[group], 2)}, against {_span(factors[~group], 2)}."
    )
    if assumed:
        text += f" The anemometer's height is only assumed at {assumed} of them."
    if residuals[group].mean() < residuals[~group].mean():
        return Split(apart, f"{text} If the correction is too large, the map is too low.")
    return Split(apart, f"{text} They are still higher than their neighbours, so the correction may be too small.")


def _span(values: np.ndarray, decimals: int = 1) -> str:
    return " to ".join(dict.fromkeys(f"{value:.{decimals}f}" for value in (min(values), max(values))))


def _differ(values: np.ndarray, group: np.ndarray, typical: float) -> bool:
    """By Student's t, and by enough to matter."""
    first, second = values[group], values[~group]
    if min(len(first), len(second)) < 2:
        return False
    freedom, difference = len(values) - 2, abs(first.mean() - second.mean())
    variance = (len(first) * first.var() + len(second) * second.var()) / freedom
    error = np.sqrt(variance * (1 / len(first) + 1 / len(second)))
    return bool(difference > max(special.stdtrit(freedom, 1 - _LEVEL / 2) * error, _LEAST_DIFFERENCE * abs(typical)))


def _two_groups(values: np.ndarray) -> np.ndarray | None:
    """The smaller side of the best cut of rising values, if a simulated normal sample is seldom cut as well."""
    if not np.ptp(values):
        return None
    shares = _explained(values[None])[0]
    cut = int(shares.argmax()) + 2
    if values[cut:].mean() - values[:cut].mean() < _LEAST_DIFFERENCE * abs(values.mean()):
        return None
    draws = np.random.default_rng(0).normal(size=(min(_DRAWS, 2_000_000 // len(values) + 50), len(values)))
    if np.mean(_explained(np.sort(draws, axis=1)).max(axis=1) >= shares.max()) > _CHANCE:
        return None
    return (np.arange(len(values)) < cut) == (2 * cut <= len(values))


def _explained(rows: np.ndarray) -> np.ndarray:
    """The share of the variance between the two sides of each cut that leaves two values or more on both."""
    count, centred = rows.shape[1], rows - rows.mean(axis=1, keepdims=True)
    left = np.arange(2, count - 1)
    between = np.cumsum(centred, axis=1)[:, left - 1] ** 2 * count / (left * (count - left))
    return between / (centred**2).sum(axis=1, keepdims=True)
