"""The speed-up over a hill or a cliff: EN 1991-1-4, annex A.3.

The coefficients come from public transcriptions of the standard, not from an official copy.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

GENTLEST = 0.05  # a gentler slope has no effect
STEEP = 0.3  # on a steeper one the flow separates, and the speed-up grows no more

# Polynomials, highest power first: in z / Le, and for the lee of a cliff in its logarithm.
CREST = (0.1552, -0.8575, 1.8133, -1.9115, 1.0124)
UPWIND = (0.3542, -1.0577, 2.6456)
HILL_LEE = (-0.3056, 1.0212, -1.7637)
CLIFF_LEE = (
    (-1.3420, -0.8222, 0.4609, -0.0791),
    (-1.0196, -0.8910, 0.5343, -0.1156),
    (0.8030, 0.4236, -0.5738, 0.1606),
)


@dataclass(frozen=True)
class Landform:
    """A hill or, without a ``lee_length``, a cliff. In metres: the annex's H, Lu, X and Ld.

    ``distance`` runs from the crest to the site, and is negative upwind of the crest.

    >>> round(Landform(rise=100, upwind_length=500, distance=0, lee_length=500).factor(10), 3)
    1.39
    """

    rise: float
    upwind_length: float
    distance: float
    lee_length: float | None = None

    @property
    def slope(self) -> float:
        """Φ = H / Lu."""
        return self.rise / self.upwind_length

    @property
    def effective_length(self) -> float:
        """Le."""
        return max(self.upwind_length, self.rise / STEEP)

    def factor(self, height: float) -> float:
        """The orography factor co, ``height`` m above the ground at the site."""
        if self.slope < GENTLEST:
            return 1.0
        return 1 + 2 * self.location_factor(height) * min(self.slope, STEEP)

    def location_factor(self, height: float) -> float:
        """s. It is 0 outside the ranges of the annex's fits, and where one of them dips below 0."""
        level = height / self.effective_length
        if level > 2:
            return 0.0
        crest = _polynomial(CREST, level)
        if self.distance <= 0:
            along = self.distance / self.upwind_length
            return crest * math.exp(_polynomial(UPWIND, level) * along) if along >= -1.5 else 0.0
        if self.lee_length is not None:
            along = self.distance / self.lee_length
            return crest * math.exp(_polynomial(HILL_LEE, level) * along) if along <= 2 else 0.0
        along = self.distance / self.effective_length
        if along < 0.1:
            return crest + (_cliff_lee(0.1, level) - crest) * along / 0.1
        return _cliff_lee(along, level) if along <= 3.5 else 0.0


def _cliff_lee(along: float, level: float) -> float:
    coefficients = [_polynomial(cubic, math.log10(max(level, 0.1))) for cubic in CLIFF_LEE]
    return max(_polynomial(coefficients, math.log10(along)), 0.0)


def _polynomial(coefficients: Sequence[float], x: float) -> float:
    """As numpy's ``polyval``, which for one number takes twenty times as long."""
    total = 0.0
    for coefficient in coefficients:
        total = total * x + coefficient
    return float(total)
