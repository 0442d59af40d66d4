"""A station and its observations."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from enum import IntFlag

import numpy as np
from numpy.typing import ArrayLike

from ..defaults import MEASURED, OK, REFERENCE_AVERAGING, REFERENCE_HEIGHT
from ..repeats import is_repeated, repeated, taken

HOUR = 3600
DAY = 24 * HOUR
_MANY = 1000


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
    SOURCE_ERROR = 1 << 9  # the source's own checks call the speed erroneous
    SUSPECT = 1 << 10  # they call it suspect
    UNCONFIRMED = 1 << 11  # suspect, and nothing else speaks for it
    OFF_HOUR = 1 << 12  # another observation stands for its hour
    FALSE_CALM = 1 << 13
    STUCK = 1 << 14
    UNLIKE_NEIGHBOURS = 1 << 15  # far above or below the stations around
    REFUTED = 1 << 16  # so far above them that it is rejected
    RECOVERED = 1 << 17  # the reported speed was rejected, and this is the one in the report's remarks
    DETECTED_THUNDER = 1 << 18  # gusts and temperature look like a thunderstorm's
    ADJUSTED = 1 << 19  # scaled to remove a break or a knots error
    EXCLUDED = 1 << 20  # left out for a break or a knots error
    STUCK_VANE = 1 << 21
    ABRUPT = 1 << 22  # in a run that leaps up from the wind before it, and drops back
    SUDDEN = 1 << 23  # the same, with nothing but the weather report to speak for it


REJECTED = (
    Flag.SPEED_LIMIT
    | Flag.SPIKE
    | Flag.SOURCE_ERROR
    | Flag.UNCONFIRMED
    | Flag.FALSE_CALM
    | Flag.STUCK
    | Flag.REFUTED
    | Flag.ABRUPT
)
_REJECTED, _RECOVERED, _SET_ASIDE = map(int, (REJECTED, Flag.RECOVERED, Flag.OFF_HOUR | Flag.EXCLUDED))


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
    # The same for positions: (until, lon, lat, altitude).
    earlier_positions: tuple[tuple[int, float, float, float], ...] = ()
    daily_maxima: bool = False  # each value is the highest of the day that starts at its time


@dataclass(frozen=True, eq=False)
class Series:
    """Observations as columns: time (s since 1970, UTC), speed and gust (m/s), direction (degrees), ``Flag`` bits.

    NaN is missing; a calm or variable wind has no direction. In an archive, times rise strictly.

    Few sources fill the last four: ``temperature`` (°C); ``alternative``, another speed that the same report gives;
    ``averaging`` (s), where an observation's averaging time is not its station's; and ``hour_mean``, the past hour's
    mean speed, which like the gust is never corrected for exposure.
    """

    time: np.ndarray
    speed: np.ndarray
    direction: np.ndarray
    gust: np.ndarray
    flags: np.ndarray
    temperature: np.ndarray = field(default_factory=lambda: np.empty(0))
    alternative: np.ndarray = field(default_factory=lambda: np.empty(0))
    averaging: np.ndarray = field(default_factory=lambda: np.empty(0))
    hour_mean: np.ndarray = field(default_factory=lambda: np.empty(0))

    def __post_init__(self) -> None:
        for name in OPTIONAL_COLUMNS:
            if len(getattr(self, name)) != len(self.time):
                object.__setattr__(self, name, np.full(len(self.time), np.nan, np.float32))

    @classmethod
    def of(
        cls,
        time: ArrayLike,
        speed: ArrayLike,
        direction: ArrayLike = math.nan,
        gust: ArrayLike = math.nan,
        flags: ArrayLike = 0,
        *,
        temperature: ArrayLike = math.nan,
        alternative: ArrayLike = math.nan,
        averaging: ArrayLike = math.nan,
        hour_mean: ArrayLike = math.nan,
    ) -> Series:
        """A series from datetime64 or seconds, and columns or single values."""
        moments = np.asarray(time)
        if moments.dtype.kind == "M":
            moments = moments.astype("datetime64[s]")

        def column(values: ArrayLike, dtype: type) -> np.ndarray:
            with np.errstate(over="ignore"):  # an absurd value becomes infinite, and fails the physical limits
                return np.broadcast_to(values, moments.shape).astype(dtype)

        speed, direction, gust = (column(values, np.float32) for values in (speed, direction, gust))
        optional = (column(values, np.float32) for values in (temperature, alternative, averaging, hour_mean))
        return cls(moments.astype(np.int64), speed, direction, gust, column(flags, np.uint32), *optional)

    @classmethod
    def joined(cls, parts: Sequence[Series]) -> Series:
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in COLUMNS))

    def __len__(self) -> int:
        return len(self.time)

    @property
    def columns(self) -> list[np.ndarray]:
        return [getattr(self, name) for name in COLUMNS]

    def take(self, index: np.ndarray | slice) -> Series:
        return Series(*taken(self.columns, index))

    def has(self, flags: int) -> np.ndarray:
        if not np.bitwise_or.reduce(self.flags) & int(flags):  # most are rare, and this look is four times as quick
            return np.zeros(len(self), dtype=bool)
        return (self.flags & np.uint32(flags)) != 0

    @property
    def rejected(self) -> np.ndarray:
        """The source's verdict is on the speed that it reported, and not on one that was recovered."""
        return self._has_or_is_rejected(0)

    def _has_or_is_rejected(self, flags: int) -> np.ndarray:
        if not np.bitwise_or.reduce(self.flags) & _RECOVERED:
            return self.has(_REJECTED | flags)
        erroneous = self.has(Flag.SOURCE_ERROR) & ~self.has(Flag.RECOVERED)
        return self.has(REJECTED & ~Flag.SOURCE_ERROR | flags) | erroneous

    @property
    def valid(self) -> np.ndarray:
        """Which speeds exist, and were neither rejected nor set aside."""
        return np.isfinite(self.speed) & ~self._has_or_is_rejected(_SET_ASIDE)

    @property
    def winds(self) -> tuple[np.ndarray, np.ndarray]:
        """The times and speeds that are valid."""
        valid = self.valid
        return self.time[valid], self.speed[valid]

    @property
    def directed(self) -> np.ndarray:
        """Which directions can be used."""
        return (self.direction >= 0) & (self.direction <= 360) & ~self.has(Flag.STUCK_VANE)

    @property
    def step(self) -> int | None:
        """The median time between observations, s."""
        gaps = np.diff(self.time)
        if not gaps.size:
            return None
        guess = gaps[len(gaps) // 2]
        return int(guess if 2 * np.count_nonzero(gaps == guess) > len(gaps) else np.median(gaps))


class Settled(Series):
    """A series whose arrays nothing will change, so that it can remember which are valid. ``replace`` forgets that."""

    @property
    def valid(self) -> np.ndarray:
        if "_valid" not in vars(self):  # cached_property would lock other threads out
            vars(self)["_valid"] = _read_only(super().valid)
        return vars(self)["_valid"]

    @property
    def winds(self) -> tuple[np.ndarray, np.ndarray]:
        if "_winds" not in vars(self):
            both = (self.time[:], self.speed[:]) if self.valid.all() else super().winds
            vars(self)["_winds"] = tuple(map(_read_only, both))
        return vars(self)["_winds"]


def _read_only(values: np.ndarray) -> np.ndarray:
    values.flags.writeable = False
    return values


COLUMNS = tuple(column.name for column in fields(Series))
OPTIONAL_COLUMNS = ("temperature", "alternative", "averaging", "hour_mean")


def blank(count: int) -> np.ndarray:
    """A read-only column of NaN."""
    return repeated(np.float32("nan"), count)


def is_blank(column: np.ndarray) -> bool:
    return bool(np.isnan(column[:1]).all() and (is_repeated(column) or np.isnan(column).all()))


def averaging_times(station: Station, series: Series) -> np.ndarray:
    """That of each observation, s."""
    if is_blank(series.averaging):
        return repeated(np.float32(station.averaging), len(series))
    return np.where(np.isnan(series.averaging), np.float32(station.averaging), series.averaging)


def decimals(values: ArrayLike) -> np.ndarray:
    """Stored single-precision values as the decimals they stand for: 29.3, not 29.299999."""
    return np.round(np.asarray(values, dtype=float), 4)


def month_of(time: np.ndarray) -> np.ndarray:
    """Months since January 1970."""
    time = np.asarray(time, dtype=np.int64)
    if (
        time.ndim == 1
        and time.size > _MANY
        and not np.any(time[1:] < time[:-1])
        and time[-1] - time[0] < 4 * time.size * DAY
    ):
        months, bounds = month_bounds(time)
        return np.repeat(months, np.diff(bounds))
    days = time // DAY
    if days.size and (span := days.max() - days.min() + 1) < days.size:  # the calendar is slow: ask it once a day
        return month_of((days.min() + np.arange(span)) * DAY)[days - days.min()]
    return days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)


def month_start(month: ArrayLike) -> np.ndarray:
    """Seconds since 1970 at which each month, counted as in ``month_of``, starts."""
    return np.asarray(month, dtype=np.int64).astype("datetime64[M]").astype("datetime64[s]").astype(np.int64)


def month_bounds(time: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every month from the first of some rising times to the last; and the index at which each starts, and ends."""
    first, last = month_of(time[[0, -1]])
    months = np.arange(first, last + 2)
    return months[:-1], np.searchsorted(time, month_start(months))


def starts_of(values: np.ndarray) -> np.ndarray:
    """The index at which each run of equal values starts."""
    changes = np.ones(len(values), dtype=bool)
    changes[1:] = values[1:] != values[:-1]
    return np.flatnonzero(changes)


def iso_times(time: ArrayLike) -> np.ndarray:
    """``2022-02-18T15:00:00Z`` for each time."""
    return np.datetime_as_string(np.asarray(time, dtype=np.int64).astype("datetime64[s]"), timezone="UTC")
