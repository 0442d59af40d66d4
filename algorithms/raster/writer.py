"""Writing a GeoTIFF a tile at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, closing, contextmanager

import numpy as np

from ..files import PathLike, staged
from . import backend
from .bounded import BoundedSource
from .grid import Grid, Window

Write = Callable[[Window, np.ndarray], None]
_CUT_SHORT = "it was not written whole, probably because the disk is full"


def write_raster(path: PathLike, grid: Grid, tags: Mapping[str, str] | None = None) -> AbstractContextManager[Write]:
    """Gives ``write(window, values)``, with NaN for nodata. The file appears when the block ends well."""
    return write_bands(path, grid, (), tags)


@contextmanager
def write_bands(
    path: PathLike, grid: Grid, names: Sequence[str], tags: Mapping[str, str] | None = None
) -> Iterator[Write]:
    """``write_raster`` for values by [band, row, column], with a band for each name. Write each cell once at most."""
    waiting: set[tuple[int, int]] = set()  # the tiles in GDAL's cache, where they would stay until it is full
    room = backend.CACHED / 2 / (4 * backend.TILE**2 * (len(names) or 1))
    filled = 0
    with staged(path) as file:
        with closing(backend.choose().Target(str(file), grid, tags or {}, names)) as target:

            def write(window: Window, values: np.ndarray) -> None:
                nonlocal filled
                rows, columns = (range(on.start // backend.TILE, -(-on.stop // backend.TILE)) for on in window.slices)
                tiles = {(row, column) for row in rows for column in columns}
                if len(waiting) > room and not tiles <= waiting:
                    target.flush()
                    waiting.clear()
                waiting.update(tiles)
                stored = np.where(np.isnan(values), backend.NODATA, values).astype(np.float32)
                filled += int(np.count_nonzero(stored[0] != backend.NODATA)) if names else 0
                target.write(window, stored)

            yield write
        # GDAL writes its last tiles on closing, where a full disk may go unreported. Reading them back shows it.
        try:
            with closing(BoundedSource(str(file))) as source:
                windows = grid.windows(4 * backend.TILE)
                found = sum(int(np.count_nonzero(source.read(window) != backend.NODATA)) for window in windows)
        except OSError as error:
            raise OSError(_CUT_SHORT) from error
        if names and found != filled:  # a file of bands is sparse, so a lost tile reads as nodata
            raise OSError(_CUT_SHORT)
