"""Long columns that hold one value throughout. They are read-only views, which cost neither memory nor copying."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike


def repeated(value: ArrayLike, count: int) -> np.ndarray:
    return np.broadcast_to(value, count)


def is_repeated(column: np.ndarray) -> bool:
    return column.strides == (0,) and len(column) > 0


def spread(values: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """``np.repeat``."""
    alike = len(values) and np.all(values == values[0])
    return repeated(values[0], int(counts.sum())) if alike else np.repeat(values, counts)


def taken(columns: Iterable[np.ndarray], index: np.ndarray | slice) -> list[np.ndarray]:
    """``column[index]`` of each."""
    first, *others = columns
    first = first[index]
    return [first, *(repeated(own[0], len(first)) if is_repeated(own) else own[index] for own in others)]
