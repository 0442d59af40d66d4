"""Contiguous zones whose stations share a law: what Ballio et al. (1999, section 2.3) did by eye.

Neighbours are merged, the pair that costs least first (Ward's method under a constraint of contiguity). From twice
the wanted number of zones down, regions also change sides along the borders while that lowers the cost. Nothing is
random. The result is a good division, and need not be the best.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable

import numpy as np

from ..law_choices import ALTITUDE_STEP
from ..monitor import LOG, Monitor
from .fitting import LEAST_BORROWING
from .neighbours import Neighbours
from .regression import Regression
from .settings import LawSettings

Cost = Callable[[np.ndarray], np.ndarray]
_BORROWING = 1.0  # while zones are formed; it can be estimated only once they exist


def group_regions(
    altitude: np.ndarray,
    values: np.ndarray,
    region: np.ndarray,
    neighbours: Neighbours,
    settings: LawSettings,
    monitor: Monitor = LOG,
) -> np.ndarray:
    """Each region's zone, from 0. ``region`` is each station's. A region with none goes with the nearest with one."""
    occupied, unit = np.unique(region, return_inverse=True)
    unit_of_region = np.searchsorted(occupied, neighbours.nearest_of(occupied))
    pairs = np.unique(np.sort(unit_of_region[neighbours.pairs], axis=1), axis=0)
    pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    regression = Regression.of(settings.law, altitude, values, unit, len(occupied), ALTITUDE_STEP)
    borrowing = _BORROWING if settings.borrowing is None else max(settings.borrowing, LEAST_BORROWING)

    def cost(sums: np.ndarray) -> np.ndarray:
        return regression.solve(sums, borrowing, borrowing).cost.min(axis=-1)

    wanted = min(settings.zone_count or 1, len(occupied))
    if wanted == 1:
        return np.zeros(len(unit_of_region), dtype=int)
    division = _Division(regression.sums, pairs, cost, settings.min_stations)
    division.merge_down_to(2 * wanted)
    while division.count > wanted:
        monitor.progress(0)
        division.merge_once()
        division.move_borders()
    return division.zone[unit_of_region]


class _Division:
    """Units, each with stations, divided into ``count`` contiguous zones that are numbered from 0."""

    def __init__(self, sums: np.ndarray, pairs: np.ndarray, cost: Cost, least: int) -> None:
        self._sums, self._pairs, self._cost, self._least = sums, pairs, cost, least
        self._beside: list[set[int]] = [set() for _ in sums]
        for first, second in pairs.tolist():
            self._beside[first].add(second)
            self._beside[second].add(first)
        self._scale = float(sums[:, 2].sum() + cost(sums).sum()) + 1e-9  # no less than what any move could gain
        self.zone = np.arange(len(sums))

    @property
    def count(self) -> int:
        return int(self.zone.max()) + 1

    def merge_down_to(self, count: int) -> None:
        """From single units. A merged pair gets a new number, so that its old entries in the queue lapse."""
        units = len(self._sums)
        sums, costs = np.vstack([self._sums, self._sums]), np.tile(self._cost(self._sums), 2)
        beside = {unit: set(others) for unit, others in enumerate(self._beside)}
        first, second = self._pairs.T
        rises = self._cost(sums[first] + sums[second]) - costs[first] - costs[second]
        queue = sorted(zip(rises.tolist(), first.tolist(), second.tolist()))
        for new in range(units, 2 * units - count):
            rise, one, other = heapq.heappop(queue)
            while one not in beside or other not in beside:
                rise, one, other = heapq.heappop(queue)
            sums[new], costs[new] = sums[one] + sums[other], costs[one] + costs[other] + rise
            self.zone[(self.zone == one) | (self.zone == other)] = new
            beside[new] = (beside.pop(one) | beside.pop(other)) - {one, other}
            around = sorted(beside[new])
            for rise, next_to in zip((self._cost(sums[around] + sums[new]) - costs[around] - costs[new]), around):
                beside[next_to] = beside[next_to] - {one, other} | {new}
                heapq.heappush(queue, (float(rise), next_to, new))
        self.zone = np.unique(self.zone, return_inverse=True)[1]

    def merge_once(self) -> None:
        """Zones with too few stations go first."""
        sums, sides = self._totals(), self.zone[self._pairs]
        first, second = sides[sides[:, 0] != sides[:, 1]].T
        costs, short = self._cost(sums), sums[:, 0] < self._least
        rises = self._cost(sums[first] + sums[second]) - costs[first] - costs[second]
        best = np.lexsort((rises, ~(short[first] | short[second])))[0]
        self.zone = np.unique(np.where(self.zone == second[best], first[best], self.zone), return_inverse=True)[1]

    def move_borders(self) -> None:
        both_ways, least_gain = np.vstack([self._pairs, self._pairs[:, ::-1]]), 1e-9 * self._scale
        moved = True
        while moved:
            moved, sums = False, self._totals()
            costs = self._with_shortage(sums)
            unit, target = np.divmod(np.unique(both_ways[:, 0] * len(sums) + self.zone[both_ways[:, 1]]), len(sums))
            source = self.zone[unit]
            after = self._with_shortage(np.stack([sums[source] - self._sums[unit], sums[target] + self._sums[unit]]))
            gains = np.where(source == target, 0, costs[source] + costs[target] - after.sum(axis=0))
            for at in np.argsort(-gains, kind="stable")[: np.count_nonzero(gains > least_gain)]:
                if self.zone[unit[at]] != source[at] or target[at] not in self.zone[list(self._beside[unit[at]])]:
                    continue
                ends, going = [source[at], target[at]], self._leaving_with(int(unit[at]))
                changed = sums[ends] + np.outer([-1, 1], self._sums[going].sum(axis=0))
                new_costs = self._with_shortage(changed)
                if changed[0, 0] > 0 and costs[ends].sum() - new_costs.sum() > least_gain:
                    self.zone[going], sums[ends], costs[ends], moved = target[at], changed, new_costs, True

    def _with_shortage(self, sums: np.ndarray) -> np.ndarray:
        return self._cost(sums) + self._scale * np.maximum(self._least - sums[..., 0], 0)

    def _totals(self) -> np.ndarray:
        totals = np.zeros((self.count, self._sums.shape[1]))
        np.add.at(totals, self.zone, self._sums)
        return totals

    def _leaving_with(self, unit: int) -> list[int]:
        """The unit, and whatever its leaving would cut off from the largest part of its zone."""
        rest = set(np.flatnonzero(self.zone == self.zone[unit]).tolist()) - {unit}
        parts = []
        while rest:
            part = [min(rest)]
            rest.remove(part[0])
            for member in part:
                part += self._beside[member] & rest
                rest -= self._beside[member]
            parts.append(part)
        return [unit, *(member for part in sorted(parts, key=len)[:-1] for member in part)]
