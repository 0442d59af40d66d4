"""Winds that a reanalysis holds: near the ground, and between pressure levels (Gatey 2011, 5.4)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..reanalysis_choices import HEIGHT
from .files import Reader
from .jobs import Job, pieces
from .maxima import Block
from .variables import standard_height

REACH = 500.0  # m; a level this near stands for the height, if none lies on its other side
_WIDEST = 2000.0  # m between levels that are still interpolated
_SWING = (900.0, 500.0)  # m that a low level may lie below, and above, its standard height


@dataclass(frozen=True)
class Magnitude:
    """The length of a vector with these components."""

    names: tuple[str, ...]
    masks: bool = False

    def blocks(self, job: Job, reader: Reader) -> Iterator[Block]:
        for piece in pieces(job, reader):
            first, *others = map(piece.values, self.names)
            first *= first
            for other in others:
                first += np.multiply(other, other, out=other)
            yield Block(piece.times, piece.tile, first, piece.share, {})


@dataclass(frozen=True, eq=False)
class WindAloft:
    """The wind ``height`` m above ``ground``, which is a map of altitudes."""

    ground: np.ndarray
    height: float = HEIGHT
    masks: bool = False

    def useful(self, levels: Sequence[float]) -> list[float]:
        """The levels that may ever bracket the height, from the lowest up."""
        levels = sorted(levels, reverse=True)
        heights = np.array([standard_height(level) for level in levels])
        below = np.count_nonzero(heights + _SWING[1] < np.nanmin(self.ground) + self.height)
        above = np.count_nonzero(heights - _SWING[0] < np.nanmax(self.ground) + self.height)
        return levels[max(below - 1, 0) : above + 1]

    def blocks(self, job: Job, reader: Reader) -> Iterator[Block]:
        levels = sorted({level for _, level in job.sources}, reverse=True)
        _check_heights(job, levels[-1], reader)
        targets = (self.ground + self.height).astype(np.float32)
        unknown = np.isnan(targets)
        for piece in pieces(job, reader):
            z = [piece.values("z", level) for level in levels]
            needed = slice(None) if piece.gaps else _bracketing(z, targets[piece.tile])
            u, v = ([piece.values(name, level) for level in levels[needed]] for name in "uv")
            if piece.gaps:
                _close_gaps(z, u, v)
            squares, held = squared_speed_at(targets[piece.tile], self.height, z[needed], u, v)
            if unknown.any():
                squares[:, unknown[piece.tile]] = np.nan
            yield Block(piece.times, piece.tile, squares, piece.share, {"held": held} if held else {})


def squared_speed_at(
    target: np.ndarray, height: float, z: list[np.ndarray], u: list[np.ndarray], v: list[np.ndarray]
) -> tuple[np.ndarray, int]:
    """At the altitude ``target``, ``height`` above the ground, from levels that rise. The lists are overwritten.

    The components are linear in height between the two levels that bracket it (Gatey 2011, 5.4). Failing two such above
    the ground, the nearest stands for it if that is within REACH, and these cases are counted. Otherwise the result is
    infinite: levels sink in deep lows, so to skip such a time would be to skip the storm.
    """
    reach = min(REACH, height / 2 - 1)  # a level under the ground is never the nearest
    for level in z:
        np.subtract(target, level, out=level)  # now how far each lies below the target
    held, far = 0, []
    if not z[0].min() >= 0:
        held += np.count_nonzero(z[0] < 0)
        far.append(z[0] < -reach)
    if not z[-1].max() <= 0:
        held += np.count_nonzero(z[-1] > 0)
        far.append(z[-1] > reach)
    none, whole = np.zeros_like(target), np.ones_like(target)  # with these, ten times as fast as numpy's clip
    for at, (lower, upper) in enumerate(zip(z, z[1:])):
        weight, apart = lower - upper, None
        if not (lower.max() <= height and weight.max() <= _WIDEST):
            apart = ((lower > height) | (weight > _WIDEST)) & (lower > 0) & (upper < 0)
        if not weight.min() > 0:  # a level that stands for a missing one is there twice
            np.maximum(weight, 1e-3, out=weight)
        np.divide(lower, weight, out=weight)
        np.minimum(np.maximum(weight, none, out=weight), whole, out=weight)
        if apart is not None and apart.any():
            held += np.count_nonzero(apart)
            weight[apart] = weight[apart].round()
            far.append(apart & (lower > reach) & (upper < -reach))
        for values in (u, v):  # the upper level becomes the result so far
            values[at + 1] -= values[at]
            values[at + 1] *= weight
            values[at + 1] += values[at]
    east, north = u[-1], v[-1]
    east *= east
    east += np.multiply(north, north, out=north)
    for beyond in far:
        if count := np.count_nonzero(beyond):
            held -= count
            np.copyto(east, np.inf, where=beyond)
    return east, int(held)


def _bracketing(z: list[np.ndarray], target: np.ndarray) -> slice:
    """The levels without those that another one hides throughout a piece."""
    if len(z) <= 2:
        return slice(None)
    lowest, highest = np.fmin.reduce(target, axis=None), np.fmax.reduce(target, axis=None)
    first, last = 0, len(z) - 1
    while first < last and z[first + 1].max() <= lowest:
        first += 1
    while first < last and z[last - 1].min() >= highest:
        last -= 1
    return slice(first, last + 1)


def _close_gaps(z: list[np.ndarray], u: list[np.ndarray], v: list[np.ndarray]) -> None:
    """A level that lacks a value becomes a copy of the one below, or else above."""
    missing = [np.isnan(sum(level)) for level in zip(z, u, v)]
    upwards = list(zip(range(1, len(z)), range(len(z))))
    for values in (z, u, v):
        for level, gaps in zip(values, missing):
            level[gaps] = np.nan
        for at, neighbour in upwards + [pair[::-1] for pair in reversed(upwards)]:
            np.copyto(values[at], values[neighbour], where=np.isnan(values[at]))


def _check_heights(job: Job, level: float, reader: Reader) -> None:
    """Geopotential and height differ tenfold, so a wrong label shows."""
    variable, expected = job.sources["z", level], standard_height(level)
    heights = reader.field(variable, job.times[0], level)
    if np.isnan(heights).all():
        return
    found = float(np.nanmedian(heights))
    if not expected - max(_SWING[0], 0.2 * expected) < found < expected + max(_SWING[1], 0.2 * expected):
        raise InputError(
            f"In {variable.file}, {level:g} hPa lies at {found:,.0f} m, where about {expected:,.0f} m is usual. Check "
            "the unit of z: geopotential is in m**2 s**-2, and geopotential height in m."
        )
    if expected > 700 and found < 0.15 * expected:
        raise InputError(
            f"In {variable.file}, z at {level:g} hPa is a tenth of the usual geopotential, so it seems to be a height. "
            "Set its unit to m."
        )
