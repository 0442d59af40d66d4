"""Independent extremes of a series. Times rise, ``separation`` is in seconds, and a value of -inf is never taken."""

from __future__ import annotations

import heapq
import math

import numpy as np
import pandas as pd

from ..stations.series import HOUR

_LULL = 10 * HOUR  # the running mean that finds lulls


def block_maxima(
    time: np.ndarray, values: np.ndarray, bounds: np.ndarray, wanted: np.ndarray, separation: float
) -> tuple[np.ndarray, np.ndarray]:
    """The index of each block's highest value (-1 if it has none), and the highest value that is independent of it.

    Blocks lie between the indices ``bounds``. Of two maxima in ``wanted`` blocks that lie too close, the lower gives
    way to its block's next.
    """
    values, edges = values.astype(float), bounds.tolist()

    def highest(number: int) -> int:
        start, end = edges[number : number + 2]
        return at if start < end and values[at := start + int(values[start:end].argmax())] > -np.inf else -1

    peaks = np.array([highest(number) for number in range(len(wanted))], dtype=int)
    waiting = [(-values[peaks[number]], number) for number in np.flatnonzero(wanted & (peaks >= 0)).tolist()]
    heapq.heapify(waiting)
    while waiting:
        number = heapq.heappop(waiting)[1]
        at = peaks[number]
        if values[at] > -np.inf:
            start, end = time.searchsorted((math.ceil(time[at] - separation + 0.5), math.ceil(time[at] + separation)))
            values[start:end] = values[at] = -np.inf
        else:
            peaks[number] = highest(number)
            if peaks[number] >= 0:
                heapq.heappush(waiting, (-values[peaks[number]], number))
    return peaks, np.array([values[at] if (at := highest(number)) >= 0 else np.nan for number in range(len(wanted))])


def independent_peaks(time: np.ndarray, values: np.ndarray, separation: float) -> np.ndarray:
    """The indices of the values that are the highest within ``separation`` on both sides; of equal ones, the first.

    No threshold takes part, so the peaks over a higher one are among those over a lower one.
    """
    index = np.flatnonzero(values > -np.inf)
    if separation < 1 or not index.size:
        return index
    time, values = time[index], values[index]
    before = _running(time, values, separation, "neither").max().to_numpy()
    after = _running(-time[::-1], values[::-1], separation, "neither").max().to_numpy()[::-1]
    return index[~(values <= before) & ~(values < after)]


def storm_peaks(time: np.ndarray, values: np.ndarray, eligible: np.ndarray, separation: float) -> np.ndarray:
    """The highest ``eligible`` value between each two lulls (Cook 1982, as Gatey 2011, 4.4.2, follows him).

    In a lull the 10-hour mean is at or below the record's median. Of two storms that lie too close, the higher counts.
    """
    if not len(time):
        return time
    lull = _running(time, values, _LULL, "right").mean().to_numpy() <= np.median(values) + 1e-9
    storm = np.cumsum(
        (np.diff(lull.astype(int), prepend=1) < 0) | (np.diff(time, prepend=time[0]) > separation + _LULL)
    )
    among = np.flatnonzero(eligible)
    highest = among[pd.Series(values[among]).groupby(storm[among]).idxmax().to_numpy(dtype=int)]
    return highest[independent_peaks(time[highest], values[highest], separation)]


def _running(time: np.ndarray, values: np.ndarray, seconds: float, closed: str) -> pd.Series:
    moments = pd.to_timedelta(time - time[0], unit="s")
    return pd.Series(values, index=moments, dtype=float).rolling(pd.Timedelta(seconds=seconds), closed=closed)
