"""A station and its observations."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from enum import IntFlag

import numpy as np
from numpy.typing import ArrayLike

from ..defaults import MEASURED, OK, REFERENCE_AVERAGING, REFERENCE_HEIGHT

HOUR = 3600
DAY = 24 * HOUR


class Flag(IntFlag):
    """What is known about an observation. The values are part of the archive's format."""

    THUNDER = 1  # the source reports thunder in this hour
    SHOWER = 2  # the source reports a shower, a squall or heavy precipitation
    THUNDERSTORM = 4  # within two hours of thunder
    SPEED_LIMIT = 8
    SPIKE = 16
    UNTESTED_SPIKE = 32  # looks like a spike, with too few observations around it to tell
    BAD_DIRECTION = 64
    BAD_GUST = 128
    MEAN_FACTOR = 256  # had no direction, and was corrected by the station's mean factor


REJECTED = Flag.SPEED_LIMIT | Flag.SPIKE


def flag_names(flags: int) -> str:
    """``thunder|spike``, as flags are written in tables."""
    return "|".join(name.lower() for name, flag in Flag.__members__.items() if flags & flag)


@dataclass(frozen=True)
class Station:
    """What holds for a whole series. Positions are WGS 84 degrees, lengths m, times s; NaN is unknown."""

    station: str
    name: str = ""
    lon: float = math.nan
    lat: float = math.nan
    altitude: float = math.nan
    height: float = REFERENCE_HEIGHT
    height_assumed: bool = True
    averaging: int = REFERENCE_AVERAGING
    source: str = ""
    exposure: str = MEASURED
    status: str = OK
    # Heights before the present one, oldest first: (until, in s since 1970; height).
    earlier_heights: tuple[tuple[int, float], ...] = ()


@dataclass(frozen=True, eq=False)
class Series:
    """Observations as columns: time (s since 1970, UTC), speed and gust (m/s), direction (degrees), ``Flag`` bits.

    NaN is missing; a calm or variable wind has no direction. In an archive, times rise strictly.
    """

    time: np.ndarray
    speed: np.ndarray
    direction: np.ndarray
    gust: np.ndarray
    flags: np.ndarray

    @classmethod
    def of(
        cls,
        time: ArrayLike,
        speed: ArrayLike,
        direction: ArrayLike = math.nan,
        gust: ArrayLike = math.nan,
        flags: ArrayLike = 0,
    ) -> Series:
        """A series from datetime64 or seconds, and columns or single values."""
        moments = np.asarray(time)
        if moments.dtype.kind == "M":
            moments = moments.astype("datetime64[s]")

        def column(values: ArrayLike, dtype: type) -> np.ndarray:
            with np.errstate(over="ignore"):  # an absurd value becomes infinite, and fails the physical limits
                return np.broadcast_to(values, moments.shape).astype(dtype)

        speed, direction, gust = (column(values, np.float32) for values in (speed, direction, gust))
        return cls(moments.astype(np.int64), speed, direction, gust, column(flags, np.uint32))

    @classmethod
    def joined(cls, parts: Sequence[Series]) -> Series:
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in COLUMNS))

    def __len__(self) -> int:
        return len(self.time)

    def take(self, index: np.ndarray) -> Series:
        return Series(*(getattr(self, name)[index] for name in COLUMNS))

    def has(self, flags: int) -> np.ndarray:
        return (self.flags & np.uint32(flags)) != 0

    @property
    def valid(self) -> np.ndarray:
        """Which speeds exist and were not rejected."""
        return np.isfinite(self.speed) & ~self.has(REJECTED)

    @property
    def step(self) -> int | None:
        """The median time between observations, s."""
        return int(np.median(np.diff(self.time))) if len(self) > 1 else None


COLUMNS = tuple(field.name for field in fields(Series))


def decimals(values: ArrayLike) -> np.ndarray:
    """Stored single-precision values as the decimals they stand for: 29.3, not 29.299999."""
    return np.round(np.asarray(values, dtype=float), 4)


def month_of(time: np.ndarray) -> np.ndarray:
    """Months since January 1970."""
    return time.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64)


def iso_times(time: ArrayLike) -> np.ndarray:
    """``2022-02-18T15:00:00Z`` for each time."""
    return np.datetime_as_string(np.asarray(time, dtype=np.int64).astype("datetime64[s]"), timezone="UTC")
