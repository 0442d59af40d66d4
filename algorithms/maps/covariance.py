"""The statistics behind an analysis: correlations between places, and the stations' errors."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np


def correlation(squared_distance: np.ndarray, radius_km: float) -> np.ndarray:
    """Gatey 2011, equation 6.4."""
    exponent = squared_distance * (-1 / (1000 * radius_km) ** 2)
    return np.exp(np.maximum(exponent, -200, out=exponent), out=exponent)  # underflow is slow


def station_matrix(squared_distance: np.ndarray, radius_km: float, ratios: np.ndarray) -> np.ndarray:
    """ρ + ε: the numerator of Gatey 2011, equation 6.3."""
    matrix = correlation(squared_distance, radius_km)
    matrix[np.diag_indices_from(matrix)] += ratios
    return matrix


@dataclass(frozen=True, eq=False)
class StationErrors:
    """``known`` holds each station's known error variance, or zeros; ``complete`` says that there is no other.

    ``scatter`` is the stations' variance about the trend, which a ratio splits between background and observations.
    """

    known: np.ndarray
    complete: bool
    scatter: float

    def ratios(self, ratio: float) -> np.ndarray:
        """Each station's σo² / σb², with the mean ``ratio``.

        What the known errors leave unexplained of the observations' part is representativeness, the same for all.
        """
        if not self.known.any():
            return np.full(len(self.known), ratio)
        unexplained = 0 if self.complete else max(self.scatter * ratio / (1 + ratio) - self.known.mean(), 0)
        return ratio * (self.known + unexplained) / (self.known.mean() + unexplained)

    def allow(self, ratio: float) -> bool:
        """Whether this ratio trusts the stations no more than their known errors permit."""
        return bool(self.scatter * ratio / (1 + ratio) >= self.known.mean())

    def least_background_variance(self, ratio: float) -> float:
        """The σb² that the known errors imply at this ratio."""
        return float(self.known.mean() / ratio)
