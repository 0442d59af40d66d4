"""From distance and true bearing around a site to a raster's row and column."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from ..geodesy import destination
from ..raster import Raster
from ..raster.grid import Window
from ..raster.reader import WINDOW

_SMOOTH_WITHIN = 0.02  # cells
_UNTHREADED = 2**18  # multiplications
_POWERS = [(i, j) for i in range(5) for j in range(5 - i)]
_OF_DEGREE = np.array([[i + j == degree for i, j in _POWERS] for degree in range(5)])
_RADII, _BEARINGS = np.linspace(0, 1, 7), np.arange(0, 360, 20.0)  # where the quartic is fitted


def _harmonics(bearings: np.ndarray) -> np.ndarray:
    """1, and the cosines and sines of up to four times each bearing: [harmonic, bearing]."""
    angles = np.outer(np.arange(5), np.radians(bearings))
    return np.concatenate([np.cos(angles), np.sin(angles[1:])])


def _terms(radii: np.ndarray, bearings: np.ndarray) -> np.ndarray:
    """The quartic's, [point, term]."""
    east, north = np.outer(radii, np.sin(np.radians(bearings))), np.outer(radii, np.cos(np.radians(bearings)))
    return np.column_stack([(east**i * north**j).ravel() for i, j in _POWERS])


_TERMS = _terms(_RADII, _BEARINGS)
_LEAST_SQUARES = np.linalg.pinv(_TERMS)
# On a circle, each term is a sum of nine harmonics: [term, harmonic].
_SPECTRA = np.linalg.lstsq(_harmonics(_BEARINGS).T, _terms(np.ones(1), _BEARINGS), rcond=None)[0].T


def _bearings(around: int, count: int) -> np.ndarray:
    return (np.arange(around) + 0.5) * 360 / around - 180 / count


@lru_cache(maxsize=96)
def _waves(around: int, count: int) -> np.ndarray:
    return _harmonics(_bearings(around, count))


def _summed(amplitudes: np.ndarray, waves: np.ndarray, scratch: np.ndarray) -> np.ndarray:
    """``amplitudes @ waves``, written over ``scratch``.

    In parts that OpenBLAS keeps to one thread. Its others would spin, and starve the thread that reads.
    """
    harmonics, around = waves.shape
    left = amplitudes.reshape(-1, harmonics)
    out = scratch[: len(left) * around].reshape(-1, around)
    rows = 2 * max(_UNTHREADED // waves.size // 2, 1)  # a single row left over would go to threads again
    whole = len(left) // rows * rows
    np.matmul(left[:whole].reshape(-1, rows, harmonics), waves, out=out[:whole].reshape(-1, rows, around))
    np.matmul(left[whole:], waves, out=out[whole:])
    return out.reshape(2, -1, around)


class Locator:
    """Exact geodesics and projections cost far more than reading the raster, so a quartic is fitted to a few of them.

    Where it misses any by a fiftieth of a cell (at a pole, or across 180°), every point is computed exactly.
    """

    def __init__(self, raster: Raster, lon: float, lat: float, reach: float, count: int) -> None:
        self._raster, self._lon, self._lat, self._reach, self._count = raster, lon, lat, reach, count
        exact = np.stack(self._exact(_RADII * reach, _BEARINGS), axis=-1)
        self.cell_size = math.inf
        self._smooth, self._fit = False, np.empty(0)
        if np.isfinite(exact).all():
            cells_per_metre = np.hypot(*(exact[1] - exact[0]).T) / (_RADII[1] * reach)
            self.cell_size = 1 / max(float(np.median(cells_per_metre)), 1e-12)
            fit = _LEAST_SQUARES @ exact.reshape(-1, 2)
            self._smooth = bool(np.abs(_TERMS @ fit - exact.reshape(-1, 2)).max() < _SMOOTH_WITHIN)
            self._fit = (fit.T[:, None, :] * _OF_DEGREE) @ _SPECTRA  # [row or column, degree, harmonic]

    def locate(self, radii: np.ndarray, around: int) -> tuple[np.ndarray, np.ndarray]:
        """Rows and columns, [radius, bearing], for ``around`` even bearings from the first sector's edge."""
        if not self._smooth:
            return self._exact(radii, _bearings(around, self._count))
        row, column = _summed(self._amplitudes(radii), _waves(around, self._count), np.empty(2 * len(radii) * around))
        return row, column

    def within(self, window: Window, radii: np.ndarray, around: int, scratch: np.ndarray) -> np.ndarray:
        """``locate`` as flat indices into the cells of ``window``. They overwrite ``scratch``: two floats a point."""
        amplitudes = self._amplitudes(radii)
        amplitudes[..., 0] -= [[window.row], [window.column]]
        row, column = _summed(amplitudes, _waves(around, self._count), scratch)
        np.floor(row, out=row)
        row *= window.width
        row += column
        index: np.ndarray = column.view(np.int64)
        index[:] = row
        return index

    def _amplitudes(self, radii: np.ndarray) -> np.ndarray:
        """[row or column, radius, harmonic]."""
        return (radii / self._reach)[:, None] ** np.arange(5) @ self._fit

    def window(self, radii: np.ndarray, around: int) -> Window | None:
        """The window round the outermost lattice, if it is wholly on the raster and can be read at once."""
        if not self._smooth:
            return None
        row, column = self.locate(radii[-1:], around)
        top, left = math.floor(row.min()) - 1, math.floor(column.min()) - 1
        bottom, right = math.floor(row.max()) + 2, math.floor(column.max()) + 2
        grid = self._raster.grid
        if min(top, left) < 0 or bottom > grid.height or right > grid.width:
            return None
        return Window(top, left, bottom - top, right - left) if max(bottom - top, right - left) <= WINDOW else None

    def _exact(self, radii: np.ndarray, bearings: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self._raster.locate(*destination(self._lon, self._lat, bearings, radii[:, None]))
