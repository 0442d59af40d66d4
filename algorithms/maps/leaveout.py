"""What an analysis would have given without one station, or two, in closed form. The trend is refitted each time.

``matrix`` is ρ + ε among the stations, and ``inverse`` its inverse.
"""

from __future__ import annotations

import numpy as np

from .trend import Trend


def left_out_residuals(inverse: np.ndarray, trend: Trend) -> np.ndarray:
    """Each observation minus the analysis of all the others."""
    shift = np.einsum("ij,ji->i", inverse @ trend.design, trend.solver) * trend.residuals / (1 - trend.leverage)
    return (inverse @ trend.residuals + shift) / np.diag(inverse)


def left_out_variances(matrix: np.ndarray, inverse: np.ndarray, trend: Trend) -> np.ndarray:
    """The variance of each of those residuals, in units of σb²: the map's, the trend's and the station's own."""
    pivot, design = np.diag(inverse), trend.design
    if not trend.terms:
        return 1 / pivot
    normal = design.T @ design - design[:, :, None] * design[:, None, :]
    towards = np.linalg.solve(normal, (inverse @ design / pivot[:, None])[:, :, None])[:, :, 0]
    spread = matrix @ design
    own, shared = np.sum(towards * design, axis=1), np.sum(towards * spread, axis=1)
    whole = np.einsum("ij,jk,ik->i", towards, design.T @ spread, towards)
    return 1 / pivot + whole - 2 * own * shared + own**2 * np.diag(matrix)


def likeliest_variance(inverse: np.ndarray, trend: Trend) -> tuple[float, np.ndarray]:
    """σb² by restricted maximum likelihood: from all stations, and without each."""
    weighted, pivot, freedom = inverse @ trend.residuals, np.diag(inverse), len(inverse) - len(trend.terms)
    if trend.terms:
        pulled = inverse @ trend.design
        gain = np.linalg.solve(trend.design.T @ pulled, pulled.T)
        weighted, pivot = weighted - pulled @ (gain @ trend.residuals), pivot - np.einsum("ij,ji->i", pulled, gain)
    total = max(float(trend.residuals @ weighted), 0.0)
    without = np.maximum(total - weighted**2 / pivot, 0) / (freedom - 1) if freedom > 1 else np.full(len(pivot), np.nan)
    return total / freedom, without


def scores_without_each(inverse: np.ndarray, trend: Trend) -> np.ndarray:
    """For each station, the sum of squared leave-one-out residuals in the network that lacks it.

    Row i and column j of the matrices below stand for station j, predicted without i and j.
    """
    residual, pivot, free = trend.residuals, np.diag(inverse), 1 - trend.leverage
    hat, pulled = trend.design @ trend.solver, inverse @ trend.design @ trend.solver
    with np.errstate(divide="ignore", invalid="ignore"):
        shift = (free * residual[:, None] + hat * residual) / (free[:, None] * free - hat**2)
        weighted = (inverse @ residual)[:, None] + np.diag(pulled)[:, None] * shift + pulled * shift.T
        missed = (pivot[:, None] * weighted.T - inverse * weighted) / (pivot[:, None] * pivot - inverse**2)
    np.fill_diagonal(missed, 0)
    return np.einsum("ij,ij->i", missed, missed)
