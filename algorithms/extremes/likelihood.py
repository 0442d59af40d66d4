"""Gumbel by maximum likelihood."""

from __future__ import annotations

import numpy as np

_ITERATIONS = 100
_TOLERANCE = 1e-11


def estimate(samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The scale solves σ = mean(x) - Σ x exp(-x/σ) / Σ exp(-x/σ), which is monotonic: Newton's method in a bracket."""
    lowest = samples.min(axis=1)
    x = samples - lowest[:, None]
    mean = x.mean(axis=1)
    x /= mean[:, None]  # now the mean is 1, and the root lies between 0 and 1
    low: np.ndarray = np.zeros(len(x))
    high: np.ndarray = np.ones(len(x))
    scale = np.minimum(x.std(axis=1) * np.sqrt(6) / np.pi, 0.99)
    for _ in range(_ITERATIONS):
        weight = np.exp(x * (-1 / scale[:, None]))
        total = weight.sum(axis=1)
        weight *= x
        first = weight.sum(axis=1) / total
        second = np.einsum("ij,ij->i", weight, x) / total
        excess = scale - 1 + first
        converged = np.abs(excess) < _TOLERANCE
        if converged.all():
            break
        low, high = np.where(excess < 0, scale, low), np.where(excess > 0, scale, high)
        newton = scale - excess / (1 + (second - first**2) / scale**2)
        scale = np.where(converged, scale, np.where((newton > low) & (newton <= high), newton, (low + high) / 2))
    scale = np.where(converged, scale * mean, np.nan)
    return lowest - scale * np.log(total / x.shape[1]), scale


def covariance(z: np.ndarray) -> np.ndarray:
    """Covariance of location and scale, in units of scale², from the observed information at the fitted variates."""
    n, tail = z.shape[1], np.exp(-z)
    # The likelihood equations, Σ exp(-z) = n and Σ z (1 - exp(-z)) = n, shorten the second derivatives to these.
    cross, by_scale = (z * tail).sum(axis=1), n + (z * z * tail).sum(axis=1)
    inverse = np.array([[by_scale, -cross], [-cross, np.full(len(z), n)]]) / (n * by_scale - cross**2)
    return np.moveaxis(inverse, -1, 0)
