"""What an analysis starts from: a background or the stations' mean, perhaps scaled, perhaps rising with altitude."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError

CONSTANT, BACKGROUND, ALTITUDE = "constant", "background", "altitude"
_MOST_LEVERAGE = 1 - 1e-6


@dataclass(frozen=True, eq=False)
class Trend:
    """A least-squares fit to the stations. ``terms`` names the ``coefficients``; that of altitude is per metre.

    A background that is no term is added as it is. ``design`` holds each station's terms, and ``solver`` turns
    values at the stations into coefficients.
    """

    terms: tuple[str, ...]
    coefficients: np.ndarray
    on_background: bool
    design: np.ndarray
    solver: np.ndarray
    residuals: np.ndarray

    @property
    def leverage(self) -> np.ndarray:
        return np.einsum("ij,ji->i", self.design, self.solver)

    def coefficient(self, term: str) -> float | None:
        return float(self.coefficients[self.terms.index(term)]) if term in self.terms else None

    def at(self, count: int, background: ArrayLike | None, altitude: ArrayLike | None) -> tuple[np.ndarray, np.ndarray]:
        """The trend at ``count`` points, and its terms there."""
        if (background is not None) != self.on_background:
            raise InputError("Give the background at these points if, and only if, the analysis was made with one.")
        if (altitude is not None) != (ALTITUDE in self.terms):
            raise InputError("Give the altitude at these points if, and only if, the analysis was made with it.")
        fixed, design = _parts(self.terms, count, background, altitude)
        return fixed + design @ self.coefficients, design


def fit_trend(values: np.ndarray, background: ArrayLike | None, altitude: ArrayLike | None, scale: bool) -> Trend:
    """``scale`` multiplies the background by a fitted factor. Unscaled, it gets a constant only beside an altitude."""
    if scale and background is None:
        raise InputError("There is no background to scale. Give a background raster, or turn the scaling off.")
    terms: tuple[str, ...] = (
        (BACKGROUND,) if scale else (CONSTANT,) if background is None or altitude is not None else ()
    )
    terms += () if altitude is None else (ALTITUDE,)
    if len(values) <= len(terms):
        raise InputError(
            "A map needs two stations with values, or one and an unscaled background raster; an altitude trend needs "
            "three. Add stations."
        )
    fixed, design = _parts(terms, len(values), background, altitude)
    if not np.isfinite(values - fixed + design.sum(axis=1)).all():
        raise InputError("Every station needs a value and, if they are given, a background and an altitude.")
    solver = np.linalg.pinv(design) if terms else design.T
    coefficients = solver @ (values - fixed)
    trend = Trend(terms, coefficients, background is not None, design, solver, values - fixed - design @ coefficients)
    if terms and (np.linalg.matrix_rank(design) < len(terms) or trend.leverage.max() > _MOST_LEVERAGE):
        raise InputError(
            "All stations, or all but one, have the same altitude, so no trend can be fitted and checked. Check the "
            "altitudes, or leave the DEM and the altitude field empty."
            if ALTITUDE in terms
            else "The background is 0 at the stations, so it cannot be scaled. Check the raster's nodata value."
        )
    return trend


def _parts(
    terms: tuple[str, ...], count: int, background: ArrayLike | None, altitude: ArrayLike | None
) -> tuple[np.ndarray, np.ndarray]:
    given = {CONSTANT: 1.0, BACKGROUND: 0.0 if background is None else background, ALTITUDE: altitude}
    design = np.empty((count, len(terms)))
    for column, term in enumerate(terms):
        design[:, column] = np.ravel(np.asarray(given[term], dtype=float))
    fixed = np.ravel(np.asarray(0.0 if BACKGROUND in terms else given[BACKGROUND], dtype=float))
    return np.broadcast_to(fixed, count), design
