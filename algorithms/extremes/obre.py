"""Gumbel by the optimal bias-robust estimator (Hampel et al. 1986; Gatey 2011, appendix B.3).

It solves Σ (s - a) W = 0, where s are the likelihood scores and W = min(1, c / |A (s - a)|) bounds each value's
influence. For a location and a scale, a and A depend on c alone, so they are found once, by quadrature.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..errors import InputError
from .gumbel import scores

LEAST_ROBUSTNESS = 2.0  # the estimator exists above √2, and is barely determined near it
_ITERATIONS = 500
_TOLERANCE = 1e-9
_LONGEST_STEP = 0.5  # in units of the scale


@dataclass(frozen=True, eq=False)
class Constants:
    """Equations B.26 and B.27 for the standard Gumbel distribution."""

    a: np.ndarray
    m1: np.ndarray
    m2: np.ndarray


@lru_cache(maxsize=16)
def constants(c: float) -> Constants:
    if not c >= LEAST_ROBUSTNESS:
        raise InputError(f"A robustness constant of {c:g} is too small. Give {LEAST_ROBUSTNESS:g} or more; 4 is usual.")
    z, width = np.linspace(-4, 36, 20_001, retstep=True)
    mass = np.exp(-z - np.exp(-z)) * width
    s = np.array(scores(z))
    a, m2 = np.zeros(2), (s * mass) @ s.T
    for _ in range(_ITERATIONS):
        centred = s - a[:, None]
        w = _weights(centred[0], centred[1], m2, c)
        previous, a, m2 = m2, s @ (w * mass) / (w @ mass), (centred * w**2 * mass) @ centred.T
        if np.abs(m2 - previous).max() < 1e-13 and np.abs(centred @ (w * mass)).max() < 1e-13:
            break
    return Constants(a, (centred * w * mass) @ centred.T, m2)


def _weights(by_location: np.ndarray, by_scale: np.ndarray, m2: np.ndarray, c: float) -> np.ndarray:
    (p, q), (_, r) = np.linalg.inv(m2)
    norm = np.sqrt(by_location * (p * by_location + 2 * q * by_scale) + r * by_scale**2)
    return np.minimum(1, c / np.maximum(norm, 1e-300))


def estimate(samples: np.ndarray, c: float) -> tuple[np.ndarray, np.ndarray]:
    """Scoring steps (B.30) from the quartiles, which no outlier can move. Rows drop out as they converge."""
    k = constants(c)
    inverse = np.linalg.inv(k.m1)
    lower, median, upper = np.quantile(samples, [0.25, 0.5, 0.75], axis=1)
    # The standard Gumbel's quartiles lie 1.5725 apart, and its median is 0.3665.
    scale = np.where(upper > lower, (upper - lower) / 1.5725, samples.std(axis=1))
    location = median - 0.3665 * scale
    active = np.arange(len(samples))
    pace, last = np.ones(len(samples)), np.zeros((2, len(samples)))
    for _ in range(_ITERATIONS):
        by_location, by_scale = scores((samples[active] - location[active, None]) / scale[active, None])
        by_location -= k.a[0]
        by_scale -= k.a[1]
        w = _weights(by_location, by_scale, k.m2, c)
        step = inverse @ np.array([np.einsum("ij,ij->i", s, w) for s in (by_location, by_scale)]) / samples.shape[1]
        length = np.hypot(*step)
        # A step that undoes most of the last one means that the iteration swings: slow it down.
        pace[(step * last).sum(axis=0) < -0.5 * (last * last).sum(axis=0)] *= 0.7
        move = step * np.minimum(pace, _LONGEST_STEP / np.maximum(length, _TOLERANCE))
        location[active] += scale[active] * move[0]
        scale[active] *= np.exp(move[1])
        going = length > _TOLERANCE
        active, pace, last = active[going], pace[going], step[:, going]
        if not active.size:
            break
    location[active] = scale[active] = np.nan
    return location, scale


def covariance(n: int, c: float) -> np.ndarray:
    """Asymptotic covariance of location and scale, in units of scale² (B.18)."""
    k = constants(c)
    inverse = np.linalg.inv(k.m1)
    return inverse @ k.m2 @ inverse / n
