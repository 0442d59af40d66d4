"""Gumbel by least squares on the plotting positions of Gringorten 1963 (Gatey 2011, equation 4.4)."""

from __future__ import annotations

import numpy as np


def estimate(samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The ordered values regressed on their reduced variates."""
    n = samples.shape[1]
    variate = -np.log(-np.log((np.arange(1, n + 1) - 0.44) / (n + 0.12)))
    centred = variate - variate.mean()
    scale = np.sort(samples, axis=1) @ centred / (centred @ centred)
    return samples.mean(axis=1) - scale * variate.mean(), scale
