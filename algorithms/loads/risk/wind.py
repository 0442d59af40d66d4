"""The wind's part of the risk, for one class and limit state."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...monitor import Monitor
from ...risk_defaults import UNKNOWN_DIRECTIONS
from .assets import Assets
from .convolution import Loading, failure_probabilities
from .curves import REACH, Curves
from .hazard import WindHazard
from .options import RiskOptions
from .other import EXTRAPOLATED
from .sectors import Roses


@dataclass(frozen=True, eq=False)
class Wind:
    """``orientation`` is each asset's, or NaN. It is known but for this many equal ``turns``: 2 for a long axis."""

    assets: Assets
    hazard: WindHazard
    roses: Roses | None
    orientation: np.ndarray
    turns: np.ndarray
    options: RiskOptions

    def probabilities(self, served: np.ndarray, curves: Curves, exposure: np.ndarray, monitor: Monitor) -> np.ndarray:
        """By [year or life, asset], NaN for those not ``served``. Of the ways an asset may face, the worst counts."""
        assets, found = self.assets, np.full((2, len(served)), np.nan)
        directed = self.roses.rose >= 0 if self.roses else np.zeros(len(served), dtype=bool)
        even = self.options.unknown_direction == UNKNOWN_DIRECTIONS[1]
        uneven = np.ptp(exposure, axis=1) > 0
        assets.note(
            served & ~directed & (uneven | curves.directional),
            "every direction is taken as equally likely" if even else "the wind is taken from the worst direction",
            "Give direction factors (DIRECTIONS).",
        )
        assets.note(
            served & (curves.which < 0).any(),
            f"directions without a curve within {REACH:g}° take the weakest one",
            "Check that none of them is weaker. For a symmetric asset, see SYMMETRY.",
        )
        facing = served & curves.directional & (directed | uneven)
        assets.note(
            facing & np.isnan(self.orientation),
            "without an orientation, the weakest side faces every wind",
            "Give ORIENTATION_FIELD, or LONG_AXIS.",
        )
        orientation, turns = np.where(facing, self.orientation, 0), np.where(facing, self.turns, 1)
        work = [
            (rows, roses, turn)
            for group, roses in ((directed, self.roses), (~directed, Roses.even(len(served)) if even else None))
            for turn in range(turns.max())
            if (rows := np.flatnonzero(served & group & (turns > turn))).size
        ]
        for done, (rows, roses, turn) in enumerate(work):
            loading = Loading(self.hazard, rows, exposure[rows], orientation[rows] + 360 * turn / turns[rows], roses)
            part = monitor.part(done / len(work), (done + 1) / len(work))
            own = failure_probabilities(loading, curves, self.options.capacity, self.options.lifetime, part)
            found[:, rows] = np.fmax(found[:, rows], own)
        self._note_guesses(np.flatnonzero(served), curves, exposure)
        return found

    def _note_guesses(self, rows: np.ndarray, curves: Curves, exposure: np.ndarray) -> None:
        """Judged in the worst direction. Below a threshold, a year without any peak might still bring a failure."""
        known = self.hazard.known
        if known is None or not (known[:, 0].any() and rows.size):
            return
        z = np.linspace(-8, 4, 49)
        weights, doubtful = np.exp(-(z**2) / 2), np.zeros(len(self.assets), dtype=bool)
        for at in np.array_split(rows, len(rows) // 2000 + 1):
            speed = curves.capacities(z)[-1] / exposure[at].max(axis=1, keepdims=True)
            low, high = known[self.hazard.curve[at]].T[..., None]
            yearly = -np.expm1(-self.hazard.rate(at, speed))
            guessed = np.where(np.isinf(high), 1 - yearly, yearly) * ((speed < low) | (speed > high))
            doubtful[at] = guessed @ weights > EXTRAPOLATED * (yearly @ weights)
        self.assets.note(
            doubtful,
            f"over {EXTRAPOLATED:.0%} of the wind's risk may lie beyond its curve's points or below its threshold",
            "Give a longer curve, or fit a lower threshold.",
        )
