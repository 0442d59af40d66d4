"""Wind hazard curves as yearly rates Λ(v), so that a year's maximum exceeds v with probability 1 - exp(-Λ)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ...extremes.families import GUMBEL_BASE, Family

FIFTY_YEARS = -np.log(0.98)  # the rate of the reference wind
_ALWAYS = 1 - 1e-16


class Part(Protocol):
    def rate(self, curve: np.ndarray, speed: np.ndarray, /) -> np.ndarray:
        """The yearly rate of exceeding ``speed``, which has a row for each item of ``curve``."""


@dataclass(frozen=True, eq=False)
class ReturnLaws:
    """The codes' law v = v_b scale (1 - k ln Λ)^n (EN 1991-1-4, 4.2; NTC 2018, 3.3.2). ``unit`` is v_b scale."""

    unit: np.ndarray
    k: np.ndarray
    n: np.ndarray

    def rate(self, curve: np.ndarray, speed: np.ndarray) -> np.ndarray:
        n = self.n[curve, None]
        growth = (speed / self.unit[curve, None]) ** (1 / float(n[0, 0]) if np.ptp(n) == 0 else 1 / n)
        return np.exp((1 - growth) / self.k[curve, None])


@dataclass(frozen=True, eq=False)
class Climate:
    """One family's part in each curve: ``theta`` and ``share`` have a row a curve, and a share of 0 adds nothing.

    ``blocks`` and ``share`` are those of ``Frequency``. Events are taken as a Poisson process.
    """

    family: Family
    blocks: int
    theta: np.ndarray
    share: np.ndarray

    def rate(self, curve: np.ndarray, speed: np.ndarray) -> np.ndarray:
        theta, share = self.theta[curve][:, None], self.share[curve][:, None]
        x = speed**2 if self.family.squared else speed
        if self.blocks and self.family.base == GUMBEL_BASE and np.all(share == 1):
            reduced = self.family.unbend((x - theta[..., 0]) / theta[..., 1], theta[..., 2])
            return self.blocks * np.exp(-np.maximum(reduced, -50))
        exceedance = share * self.family.exceedance(theta, x)
        return -self.blocks * np.log1p(-np.minimum(exceedance, _ALWAYS)) if self.blocks else exceedance


@dataclass(frozen=True, eq=False)
class WindHazard:
    """Curves of the reference wind, whose ``parts`` add, and for each asset: its ``curve``, the curve's ``v50``, and
    the name of its ``source``, with the distance in ``km`` if there is one.

    ``known`` is by [curve, end] the range of speeds outside which a curve is only a guess.
    """

    parts: Sequence[Part]
    curve: np.ndarray
    v50: np.ndarray
    source: np.ndarray
    km: np.ndarray | None = None
    known: np.ndarray | None = None

    @property
    def counts_storms(self) -> bool:
        return not any(isinstance(own, ReturnLaws) or (isinstance(own, Climate) and own.blocks) for own in self.parts)

    def rate(self, rows: np.ndarray, speed: np.ndarray) -> np.ndarray:
        """``speed`` is by [asset of ``rows``, any]."""
        return rate_of(self.parts, self.curve[rows], speed)

    def gumbel_scale(self, rows: np.ndarray) -> np.ndarray:
        """Of the Gumbel line through each curve's 50-year and 500-year speeds."""
        curves, first, which = np.unique(self.curve[rows], return_index=True, return_inverse=True)
        rise = level_of(self.parts, curves, FIFTY_YEARS / 10) - self.v50[rows[first]]
        return np.maximum(rise / np.log(10), 0.01)[which]


def rate_of(parts: Sequence[Part], curve: np.ndarray, speed: np.ndarray) -> np.ndarray:
    total = parts[0].rate(curve, speed)
    for part in parts[1:]:
        total += part.rate(curve, speed)
    return total


def level_of(parts: Sequence[Part], curve: np.ndarray, rate: float) -> np.ndarray:
    """The speed that each curve exceeds at this rate, by bisection between 0.1 and 1000 m/s."""
    speed, factor = np.full((len(curve), 1), 10.0), 100.0
    for _ in range(32):
        factor **= 0.5
        speed *= np.where(rate_of(parts, curve, speed) > rate, factor, 1 / factor)
    return speed[:, 0]
