"""How much of its storm season each year of a record has seen."""

from __future__ import annotations

import numpy as np

from ..stations.series import DAY, HOUR

_SLOT = 3 * HOUR  # the sparsest reporting that Gatey 2011, 2.3, accepts as complete
_STRONG = 0.98


def month_of(time: np.ndarray) -> np.ndarray:
    """Months since January 1970."""
    return time.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64)


def season_completeness(time: np.ndarray, speed: np.ndarray, years: np.ndarray, start_month: int) -> np.ndarray:
    """For consecutive ``years``, the share of time observed, each month weighted by how stormy it is at this station.

    A day is whole when it has observations in as many 3-hour slots as the station's median day. A calendar month's
    weight is its rate of speeds among the station's top 2 %; one that was never observed counts as the stormiest.
    """
    first = (years[0] - 1970) * 12 + start_month - 1
    months = first + np.arange(12 * len(years) + 1)
    lengths = np.diff(months.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64))

    days, slots = np.unique(np.unique(time // _SLOT) // (DAY // _SLOT), return_counts=True)
    whole = np.minimum(slots / np.median(slots), 1)
    observed = np.bincount(month_of(days * DAY) - first, whole, len(lengths)) / lengths

    calendar = (month_of(time) - first) % 12
    counts = np.bincount(calendar, minlength=12)
    rate = np.bincount(calendar, speed >= np.quantile(speed, _STRONG), 12) / np.maximum(counts, 1)
    rate[counts == 0] = rate.max()
    return observed.reshape(-1, 12) @ (rate / rate.sum())
