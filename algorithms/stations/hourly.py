"""One observation an hour (Gatey 2011, 3.1.2), so that maxima do not rise with the rate of reports."""

from __future__ import annotations

import numpy as np

from .series import HOUR, Series, month_of, starts_of

_NEAR = 600  # s from the hour


def off_hour(series: Series) -> np.ndarray:
    """The valid speeds for which another one stands.

    An hour takes its observation on the hour, or else one of the ten minutes before, or of the ten after, or any other.
    Among equals, the routine report comes first (at the year's commonest minute), and then the nearest. A month with a
    speed every ten minutes is a continuous record, which is better than any sample of it, and stays whole.
    """
    extra = np.zeros(len(series), dtype=bool)
    if np.diff(series.time).min(initial=HOUR) >= HOUR:
        return extra
    index = np.flatnonzero(series.valid)
    time = series.time[index]
    hour = (time + HOUR // 2) // HOUR
    if np.all(np.diff(hour) > 0):
        return extra
    offset, month = time - hour * HOUR, month_of(time)
    year = month // 12 - month[0] // 12
    minute = offset // 60 + 30
    usual = np.bincount(year * 60 + minute, minlength=60 * (year[-1] + 1)).reshape(-1, 60).argmax(axis=1)
    rank = np.select([offset == 0, (offset < 0) & (offset >= -_NEAR), np.abs(offset) <= _NEAR], [0, 1, 2], 3)
    order = np.lexsort((np.abs(offset), minute != usual[year], rank, hour))
    extra[index] = True
    extra[index[order[starts_of(hour[order])]]] = False

    close = np.diff(time, prepend=time[0] - HOUR) <= _NEAR
    continuous = np.bincount(month - month[0], close) > 0.5 * np.bincount(month - month[0])
    continuous &= np.bincount(month - month[0], close) >= 12  # not a few special reports
    extra[index[continuous[month - month[0]]]] = False
    return extra
