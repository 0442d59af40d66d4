"""What every reader of station files gives back."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from .series import Series, Station


@dataclass(frozen=True)
class Reading:
    """One file's records, in any order of time, with the count of rows that could not be read."""

    records: list[tuple[Station, Series]]
    unreadable: int = 0
    assumptions: list[str] = field(default_factory=list)


def rows_by_station(ids: np.ndarray, readable: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    """Each station's id and the indices of its readable rows."""
    rows = np.flatnonzero(readable)
    codes, names = pd.factorize(ids[rows])
    ends = np.cumsum(np.bincount(codes))
    return zip(names, np.split(rows[np.argsort(codes, kind="stable")], ends[:-1]))
