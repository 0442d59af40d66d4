"""Weighted statistics of differences, gathered piece by piece, for the whole and for each zone."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

EQUAL = 1e-4  # a smaller difference is the rounding of a stored value


class Tally:
    """Of ``a`` minus ``b``, in the groups ``names``."""

    def __init__(self, names: Sequence[str] = ("",)) -> None:
        self._names = list(names)
        self._sums = np.zeros((9, len(names)))
        self._low, self._high = np.full(len(names), np.inf), np.full(len(names), -np.inf)

    def add(self, a: np.ndarray, b: np.ndarray, weights: np.ndarray, groups: np.ndarray | None = None) -> None:
        """Pairs that lack a value are skipped."""
        known = ~np.isnan(a - b)
        a, b, weights = a[known], b[known], weights[known]
        groups, gap = np.zeros(len(a), dtype=int) if groups is None else groups[known], a - b
        if not gap.size:
            return
        self._sums[0] += np.bincount(groups, minlength=len(self._names))
        for row, term in enumerate((1, a, b, gap, np.abs(gap), gap**2, gap > EQUAL, gap < -EQUAL), start=1):
            self._sums[row] += np.bincount(groups, weights * term, len(self._names))
        order = np.argsort(groups, kind="stable")
        starts = np.flatnonzero(np.diff(groups[order], prepend=-1))
        present = groups[order][starts]
        self._low[present] = np.minimum(self._low[present], np.minimum.reduceat(gap[order], starts))
        self._high[present] = np.maximum(self._high[present], np.maximum.reduceat(gap[order], starts))

    def table(self, weight: str | None = None) -> pd.DataFrame:
        """A row for each group that has a pair. ``weight`` names the column for the sum of the weights."""
        rows = sorted(np.flatnonzero(self._sums[1] > 0), key=lambda row: _natural(self._names[row]))
        count, total = self._sums[:2, rows]
        a, b, mean, absolute, square, above, below = self._sums[2:, rows] / total
        return pd.DataFrame(
            {
                "zone": [self._names[row] for row in rows],
                weight or "n": total if weight else count,
                "mean_a": a,
                "mean_b": b,
                "mean_diff": mean,
                "mean_abs": absolute,
                "rms": np.sqrt(square),
                "min_diff": self._low[rows],
                "max_diff": self._high[rows],
                "above": above,
                "below": below,
            }
        )


def _natural(name: str) -> str:
    """Sorts zone 2 before zone 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name)
