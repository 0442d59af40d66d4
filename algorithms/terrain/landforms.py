"""Finding hills and cliffs in a profile of the ground.

EN 1991-1-4 draws ideal shapes, and does not say how to find them in real ground. These rules are this project's own.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .speedup import GENTLEST, STEEP, Landform

LEDGE = 0.25  # a slope goes on past a ledge or a dip that costs less than this share of the larger climb beside it
TERRACE = 0.25  # a ledge wider than this share of a climb beside it makes that climb a landform of its own
STEEPER = 2.0  # a part that is this many times steeper than its slope is also a landform of its own
HILL_DROP = 0.5  # of H: a lee that falls less makes a cliff

_Stretches = list[tuple[int, int]]  # the first and last index of each


class Found(NamedTuple):
    """A landform, and the elevation of its foot. It is not ``whole`` if it runs off an end of the profile."""

    landform: Landform
    base: float
    whole: bool


def find_landforms(x: np.ndarray, ground: np.ndarray, min_rise: float, margin: float = 0.0) -> list[Found]:
    """Every reading of a landform ``min_rise`` m high or more. Readings may overlap.

    ``x`` (m) rises downwind in even steps, and is 0 at the site. ``ground`` has no gaps. A slope that ends within
    ``margin`` m of an end is not whole, because interpolation levels the last cell of a DEM.
    """
    if ground.max() - ground.min() < min_rise:
        return []
    last = len(x) - 1
    backwards = _climbs(-x[::-1], ground[::-1], GENTLEST, HILL_DROP * min_rise)[0]
    descents = [(last - top, last - bottom) for bottom, top in reversed(backwards)]

    def reading(foot: int, crest: int, lee: int | None) -> Found:
        lee_length = None if lee is None else float(x[lee] - x[crest])
        form = Landform(float(ground[crest] - ground[foot]), float(x[crest] - x[foot]), float(0 - x[crest]), lee_length)
        end = lee if lee is not None and form.distance > 0 else crest  # Ld counts only in the lee
        return Found(form, float(ground[foot]), bool(x[foot] > x[0] + margin and x[end] < x[-1] - margin))

    found = []
    for foot, crest in _slopes(x, ground, GENTLEST, min_rise):
        cliff = reading(foot, crest, None)
        near = x[crest] + cliff.landform.effective_length
        low = ground[crest] - HILL_DROP * cliff.landform.rise
        lees = ((top, end) for top, end in descents if end > crest and x[top] <= near and ground[end] <= low)
        if (lee := next(lees, None)) is None:
            found.append(cliff)
            continue
        # A rounded hill flattens before its summit, and either point may be taken as the crest.
        summit = crest + int(np.argmax(ground[crest : max(lee[0], crest) + 1]))
        found += [reading(foot, top, lee[1]) for top in sorted({crest, summit})]
    return found


def _slopes(x: np.ndarray, ground: np.ndarray, gradient: float, min_rise: float) -> Iterator[tuple[int, int]]:
    """The climbs, their flights, and the much steeper parts within them, such as a cliff on a long hillside."""
    climbs, flights = _climbs(x, ground, gradient, min_rise)
    yield from flights
    for foot, crest in climbs:
        yield foot, crest
        slope, part = (ground[crest] - ground[foot]) / (x[crest] - x[foot]), slice(foot, crest + 1)
        if slope < STEEP:
            for start, end in _slopes(x[part], ground[part], STEEPER * slope, min_rise):
                yield foot + start, foot + end


def _climbs(x: np.ndarray, ground: np.ndarray, gradient: float, min_rise: float) -> tuple[_Stretches, _Stretches]:
    """The stretches that climb more steeply than ``gradient``, ledges included; and their flights between terraces."""
    gains, rising = ground - gradient * x, np.zeros(len(x) + 1, bool)
    np.greater(gains[1:], gains[:-1], out=rising[1:-1])
    (ends,) = (rising[1:] != rising[:-1]).nonzero()  # a foot, its crest, the next foot
    turns = ends.tolist()
    gain = dict(zip(turns, gains[ends].tolist()))
    climbs: _Stretches = []
    flights: _Stretches = []
    for foot, crest in zip(turns[::2], turns[1::2]):
        while climbs:
            start, end = climbs[-1]
            lost, sides = gain[end] - gain[foot], (gain[end] - gain[start], gain[crest] - gain[foot])
            if lost >= min(sides) or lost > LEDGE * max(sides):
                break
            flights += [(a, b) for a, b in (climbs[-1], (foot, crest)) if foot - end > TERRACE * (b - a)]
            foot = climbs.pop()[0]
        climbs.append((foot, crest))

    def high(stretches: _Stretches) -> _Stretches:
        return [(foot, crest) for foot, crest in stretches if ground[crest] - ground[foot] >= min_rise]

    return high(climbs), high(flights)
