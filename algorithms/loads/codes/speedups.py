"""``terrain.speedup.Landform`` for arrays: EN 1991-1-4, annex A.3. A cliff has NaN for its lee length."""

from __future__ import annotations

import numpy as np

from ...terrain.speedup import CLIFF_LEE, CREST, GENTLEST, HILL_LEE, STEEP, UPWIND

_BEFORE, _BEHIND_HILL, _BEHIND_CLIFF, _ABOVE = 1.5, 2.0, 3.5, 2.0  # the ranges of the annex's fits
_SLOWEST_BEFORE, _SLOWEST_BEHIND = 1.85, -0.91  # the least that the annex's B can be in size
_BRINK = 0.1  # of Le behind a cliff's crest, over which s is interpolated


def influence(rise: np.ndarray, upwind: np.ndarray, lee: np.ndarray) -> np.ndarray:
    """For each landform, the least and the greatest X at which it is felt."""
    behind = np.where(np.isnan(lee), _BEHIND_CLIFF * np.maximum(upwind, rise / STEEP), _BEHIND_HILL * lee)
    return np.column_stack([-_BEFORE * upwind, behind])


def highest_factor(
    rise: np.ndarray, upwind: np.ndarray, lee: np.ndarray, form: np.ndarray, x: np.ndarray
) -> np.ndarray:
    """A cheap bound on the factor at any height, ``x`` m behind the crest of the landform with the index ``form``."""
    decay = np.where(x <= 0, (_SLOWEST_BEFORE / upwind)[form], np.nan_to_num(_SLOWEST_BEHIND / lee)[form])
    return 1 + (2 * CREST[-1] * np.minimum(rise / upwind, STEEP))[form] * np.exp(decay * x)


def speed_up(
    rise: np.ndarray, upwind: np.ndarray, lee: np.ndarray, distance: np.ndarray, height: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The orography factor and s, at distances within the ``influence``."""
    slope, effective = rise / upwind, np.maximum(upwind, rise / STEEP)
    felt = (height <= _ABOVE * effective) & (slope >= GENTLEST)
    level = np.minimum(height / effective, _ABOVE)
    s = np.polyval(CREST, level)
    before, cliff = distance <= 0, np.isnan(lee)
    for rows, fit, length in ((before, UPWIND, upwind), (~before & ~cliff, HILL_LEE, lee)):
        s[rows] *= np.exp(np.polyval(fit, level[rows]) * distance[rows] / length[rows])
    rows = ~before & cliff
    along, log_level = distance[rows] / effective[rows], np.log10(np.maximum(level[rows], 0.1))
    a, b, c = (np.polyval(cubic, log_level) for cubic in CLIFF_LEE)
    log_along = np.log10(np.maximum(along, _BRINK))
    behind = np.maximum((a * log_along + b) * log_along + c, 0)
    s[rows] += (behind - s[rows]) * np.minimum(along / _BRINK, 1)
    s = np.where(felt, s, 0)
    return 1 + 2 * s * np.minimum(slope, STEEP), s
