"""The roughness that a site feels from one sector, near by and far off (Gatey 2011, 3.3.4)."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

BLENDING_HEIGHT = 60.0  # Wieringa 1986
LOCAL_FOOTPRINT = 600.0  # Verkaik 2003
MESO_FOOTPRINT = 3000.0


def effective_roughness(
    z0: ArrayLike, coverage: ArrayLike, r_inner: ArrayLike, r_outer: ArrayLike, footprint: float
) -> tuple[np.ndarray, np.ndarray]:
    """Effective roughness length (m) over rings in the last axis, and the share of the weight that has no cover.

    The drag coefficient (κ / ln(60 / z0))² is averaged with the weight exp(-x / footprint) (equations 3.14 to 3.16).
    The weight is integrated across each ring, so the result does not depend on how the rings are cut. What lies
    beyond the last ring, or in no ring, counts as missing.

    >>> z0, missing = effective_roughness([0.03, 0.03], [1, 1], [0, 1000], [1000, 55000], 600)
    >>> round(float(z0), 6), round(float(missing), 6)
    (0.03, 0.0)
    """
    z0 = np.asarray(z0, dtype=float)
    weight = np.exp(-np.asarray(r_inner) / footprint) - np.exp(-np.asarray(r_outer) / footprint)
    weight = np.where(np.isnan(z0), 0, weight * np.asarray(coverage))
    known = weight.sum(axis=-1)
    # κ cancels on the way back to a roughness length.
    drag = np.nansum(weight / np.log(BLENDING_HEIGHT / z0) ** 2, axis=-1) / np.where(known > 0, known, np.nan)
    return BLENDING_HEIGHT * np.exp(-1 / np.sqrt(drag)), np.clip(1 - known, 0, 1)
