"""Names that users type: of classes, limit states and panels."""

from __future__ import annotations

import numpy as np
import pandas as pd


def plain(name: str) -> str:
    """Without letter case, doubled spaces or a closing full stop."""
    return " ".join(name.casefold().split()).rstrip(". ") or name


def spelt_alike(names: np.ndarray) -> np.ndarray:
    """Names that are the same when ``plain`` all take the first one's spelling."""
    codes, distinct = pd.factorize(names)
    first: dict[str, str] = {}
    return np.array([first.setdefault(plain(name), name) for name in distinct], dtype=object)[codes]
