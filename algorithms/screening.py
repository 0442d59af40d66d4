"""Values so far from their fellows that they may be errors, or codes for 'missing'."""

import numpy as np

_SAMPLED = 101  # one value in so many; no multiple of a day

_FAR_ABOVE, _FAR_BELOW = 6.0, 4.0  # interquartile ranges beyond the quartiles


def far_out(samples: np.ndarray) -> np.ndarray:
    """For each row, judged by its quartiles: a wild value drags a fit so far that it may look ordinary in it."""
    ordered, last = np.sort(samples, axis=1), np.count_nonzero(~np.isnan(samples), axis=1, keepdims=True) - 1
    lower, upper = (np.take_along_axis(ordered, place, axis=1) for place in (last // 4, last - last // 4))
    spread = np.where(upper > lower, upper - lower, np.nan)
    return (samples > upper + _FAR_ABOVE * spread) | (samples < lower - _FAR_BELOW * spread)


def upper_quantile(values: np.ndarray, share: float) -> float:
    """``np.quantile`` of values without NaN. Quick for a high share: only those above a trial value are ranked."""
    place = (len(values) - 1) * share
    trial = np.sort(values[::_SAMPLED])
    upper = values[values >= trial[int((len(trial) - 1) * max(2 * share - 1.02, 0))]]
    if len(values) - len(upper) > place:
        return float(np.quantile(values.astype(float), share))  # numpy 2 would round the share to single precision
    rank = int(place) - (len(values) - len(upper))
    upper.partition(rank)
    low, high, part = upper[rank], upper[min(rank + 1, len(upper) - 1) :].min(), place - int(place)
    return float(low) + float(high - low) * part if part < 0.5 else float(high) - float(high - low) * (1 - part)
