"""A smooth field on a tile, from its values at a few points."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from ..raster.grid import Window

Field = Callable[[np.ndarray, np.ndarray], np.ndarray]
_TAIL = 1e-6  # the last coefficients' size, against the field's, at which a series has converged


def interpolated(field: Field, window: Window, nodes: int) -> np.ndarray | None:
    """``field(row, column)`` at the cells' centres, as a Chebyshev series with ``nodes`` terms a side.

    The field gives [quantity, point]. None if the series has not converged, or would save little.
    """
    if 2 * nodes**2 > window.height * window.width:
        return None
    points = chebpts1(nodes)
    row, column = np.meshgrid(
        window.row + window.height * (points + 1) / 2, window.column + window.width * (points + 1) / 2, indexing="ij"
    )
    values = field(row.ravel(), column.ravel()).reshape(-1, nodes, nodes)
    solver = np.linalg.inv(chebvander(points, nodes - 1))
    series = solver @ values @ solver.T
    tail = np.maximum(np.abs(series[:, -3:]).max(axis=(1, 2)), np.abs(series[:, :, -3:]).max(axis=(1, 2)))
    if not np.all(tail <= _TAIL * np.maximum(np.abs(values).max(axis=(1, 2)), 1)):
        return None
    down, across = (chebvander((2 * np.arange(size) + 1) / size - 1, nodes - 1) for size in window[2:])
    return (down @ series @ across.T).reshape(len(series), -1)
