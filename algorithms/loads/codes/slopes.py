"""``terrain.landforms.find_landforms`` for thousands of profiles at once. A test holds the two to the same answer.

The profiles lie end to end in one array, with NaN between them, and a stretch is its first and last index there.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...terrain.landforms import HILL_DROP, LEDGE, STEEPER, TERRACE
from ...terrain.speedup import GENTLEST, STEEP


class Readings(NamedTuple):
    """H, Lu and Ld (m; NaN for a cliff), the crest's index, and whether the landform stops short of the profile's
    ends: upwind, and in its lee.
    """

    rise: np.ndarray
    upwind: np.ndarray
    lee: np.ndarray
    crest: np.ndarray
    whole: np.ndarray
    whole_lee: np.ndarray


def stretches_of(mask: np.ndarray) -> np.ndarray:
    """The first index of each run of True, and the index after it, as two rows."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2).T


def ranges(first: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The integers of many ranges, and the range that each belongs to."""
    owner = np.repeat(np.arange(len(first)), counts)
    return np.arange(len(owner)) + (first - np.cumsum(counts) + counts)[owner], owner


def both_ways(ground: np.ndarray, step: float, min_rise: float, margin: float) -> list[Readings]:
    """For a wind along the array, and for one against it. The second's indices count from the array's end."""
    ways, last = [ground, ground[::-1].copy()], len(ground) - 1
    steps = [np.diff(way) for way in ways]
    profiles = stretches_of(~np.isnan(ground)) - [[0], [1]]
    spans = [profiles, last - profiles[::-1, ::-1]]
    gentlest = np.full(profiles.shape[1], GENTLEST * step)
    found = [_climbs(*own, gentlest) for own in zip(ways, steps, spans)]
    readings = []
    for way, rises, span, own, other in zip(ways, steps, spans, found, (1, 0)):
        descents = last - _high(ways[other], found[other][0], HILL_DROP * min_rise)[::-1, ::-1]
        slopes = _slopes(way, rises, own, step, min_rise)
        readings.append(_read(way, slopes, descents, span, step, margin / step))
    return readings


def _high(ground: np.ndarray, stretches: np.ndarray, min_rise: float) -> np.ndarray:
    return stretches[:, ground[stretches[1]] - ground[stretches[0]] >= min_rise]


def _slopes(
    ground: np.ndarray, steps: np.ndarray, found: tuple[np.ndarray, np.ndarray], step: float, min_rise: float
) -> np.ndarray:
    """The climbs, their flights, and the much steeper parts within them."""
    slopes = []
    while True:
        climbs, flights = (_high(ground, stretches, min_rise) for stretches in found)
        slopes += [climbs, flights]
        rise = (ground[climbs[1]] - ground[climbs[0]]) / (climbs[1] - climbs[0])
        if not (gentle := rise < STEEP * step).any():
            return np.hstack(slopes)
        found = _climbs(ground, steps, climbs[:, gentle], STEEPER * rise[gentle])


def _climbs(
    ground: np.ndarray, steps: np.ndarray, spans: np.ndarray, least: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Within each span, the stretches that rise more than its ``least`` a step, ledges included; and their flights.

    Every span keeps a stack of climbs, in the places of its runs, and all spans take their next run together.
    """
    if (least == least[:1]).all() and np.diff(spans, axis=0).sum() == np.count_nonzero(~np.isnan(steps)) > 0:
        feet, crests = stretches_of(steps > steps.dtype.type(least[0]))  # whole profiles, with one limit
    else:
        index, span = ranges(spans[0], spans[1] - spans[0])
        rising = np.zeros(len(steps), bool)
        rising[index] = steps[index] > least.astype(steps.dtype)[span]
        feet, crests = stretches_of(rising)
    base = np.searchsorted(feet, spans[0])
    counts, top = np.diff(base, append=len(feet)), base.copy()  # top: the place of the stack's last climb
    flights, active = [np.empty((2, 0), int)], np.arange(len(base))
    for run in range(1, counts.max(initial=0)):
        own = active = active[counts[active] > run]
        top[own] += 1
        feet[top[own]], crests[top[own]] = feet[base[own] + run], crests[base[own] + run]
        while own.size:
            at = top[own]
            marks = np.array([feet[at - 1], crests[at - 1], feet[at], crests[at]])
            widths = np.diff(marks, axis=0)
            before, ledge, after = np.diff(ground[marks], axis=0) - least[own] * widths
            joined = (-ledge < np.minimum(before, after)) & (-ledge <= LEDGE * np.maximum(before, after))
            flights += [marks[side : side + 2, joined & (widths[1] > TERRACE * widths[side])] for side in (0, 2)]
            own, at = own[joined], at[joined]
            crests[at - 1], top[own] = crests[at], at - 1
            own = own[at - 1 > base[own]]
    kept = ranges(base, np.where(counts > 0, top - base + 1, 0))[0]
    return np.array([feet[kept], crests[kept]]), np.hstack(flights)


def _read(
    ground: np.ndarray, slopes: np.ndarray, descents: np.ndarray, spans: np.ndarray, step: float, margin: float
) -> Readings:
    """A slope with a descent close behind it is a hill, whose crest may also be its summit. Any other is a cliff."""
    foot, crest = slopes
    first, last = spans[:, np.searchsorted(spans[0], foot, "right") - 1]
    rise = ground[crest] - ground[foot]
    near = np.minimum(crest + np.maximum(crest - foot, rise / STEEP / step), last)
    tops, ends = np.column_stack([descents, [len(ground)] * 2])
    tried, lee = np.searchsorted(ends, crest, "right"), np.full(len(foot), -1)
    waiting = np.arange(len(foot))
    while (waiting := waiting[tops[tried[waiting]] <= near[waiting]]).size:
        falls = ground[ends[tried[waiting]]] <= ground[crest[waiting]] - HILL_DROP * rise[waiting]
        lee[waiting[falls]] = tried[waiting[falls]]
        waiting = waiting[~falls]
        tried[waiting] += 1

    rounded = np.flatnonzero((lee >= 0) & (tops[lee] > crest))
    summit = _highest(ground, crest[rounded], tops[lee[rounded]])
    higher = summit != crest[rounded]
    own = np.concatenate([np.arange(len(foot)), rounded[higher]])
    foot, crest, hill, end = foot[own], np.concatenate([crest, summit[higher]]), lee[own] >= 0, ends[lee[own]]
    inside = foot > first[own] + margin
    return Readings(
        (ground[crest] - ground[foot]).astype(float),
        (crest - foot) * step,
        np.where(hill, (end - crest) * step, np.nan),
        crest,
        inside & (crest < last[own] - margin),
        inside & (np.where(hill, end, crest) < last[own] - margin),
    )


def _highest(ground: np.ndarray, first: np.ndarray, last: np.ndarray) -> np.ndarray:
    if not first.size:
        return first
    counts = last - first + 1
    (index, owner), starts = ranges(first, counts), np.cumsum(counts) - counts
    levels = ground[index]
    on_top = levels == np.maximum.reduceat(levels, starts)[owner]
    return np.minimum.reduceat(np.where(on_top, index, len(ground)), starts)
