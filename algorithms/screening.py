"""Values so far from their fellows that they may be errors, or codes for 'missing'."""

import numpy as np

_FAR_ABOVE, _FAR_BELOW = 6.0, 4.0  # interquartile ranges beyond the quartiles


def far_out(samples: np.ndarray) -> np.ndarray:
    """For each row, judged by its quartiles: a wild value drags a fit so far that it may look ordinary in it."""
    ordered, last = np.sort(samples, axis=1), np.count_nonzero(~np.isnan(samples), axis=1, keepdims=True) - 1
    lower, upper = (np.take_along_axis(ordered, place, axis=1) for place in (last // 4, last - last // 4))
    spread = np.where(upper > lower, upper - lower, np.nan)
    return (samples > upper + _FAR_ABOVE * spread) | (samples < lower - _FAR_BELOW * spread)
