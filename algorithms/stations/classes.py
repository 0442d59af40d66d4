"""Station classes I to III (Gatey 2011, table 2.2)."""

from __future__ import annotations

import numpy as np

from .series import HOUR, month_bounds

# Class: the least number of calendar years, and the observations that each of their months must have.
_CLASSES = {"I": (25, 500), "II": (25, 200), "III": (15, 200)}


def monthly_counts(time: np.ndarray, daily_maxima: bool) -> tuple[np.ndarray, np.ndarray]:
    """The calendar years of rising times, and their observed hours by [year, month]. A daily maximum counts as 24."""
    if not len(time):
        return np.empty(0, dtype=int), np.empty((0, 12), dtype=int)
    hour = (time + HOUR // 2) // HOUR
    later = hour[1:] != hour[:-1]
    months, bounds = month_bounds(time if later.all() else time[np.r_[True, later]])
    counts = np.pad(np.diff(bounds), (months[0] % 12, 11 - months[-1] % 12)).reshape(-1, 12)
    return 1970 + months[0] // 12 + np.arange(len(counts)), counts * (24 if daily_maxima else 1)


def station_class(time: np.ndarray, daily_maxima: bool = False) -> str:
    """The best class that observations at these times reach; '' if none."""
    poorest = monthly_counts(time, daily_maxima)[1].min(axis=1)
    return next((name for name, (years, least) in _CLASSES.items() if np.sum(poorest >= least) >= years), "")
