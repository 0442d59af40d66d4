"""Writing a GeoTIFF a tile at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager

import numpy as np

from ..files import PathLike, staged
from . import backend
from .grid import Grid, Window


@contextmanager
def write_raster(
    path: PathLike, grid: Grid, tags: Mapping[str, str] | None = None
) -> Iterator[Callable[[Window, np.ndarray], None]]:
    """Gives ``write(window, values)``, with NaN for nodata. The file appears when the block ends well."""
    library = backend.choose()
    with staged(path) as file:
        with closing(library.Target(str(file), grid, tags or {})) as target:
            yield lambda window, values: target.write(
                window, np.where(np.isnan(values), backend.NODATA, values).astype(np.float32)
            )
        # GDAL writes its last tiles on closing, where a full disk may go unreported. Reading them back shows it.
        try:
            with closing(library.Source(str(file))) as source:
                for window in grid.windows(8 * backend.TILE):
                    source.read(window)
        except OSError as error:
            raise OSError("it was not written whole, probably because the disk is full") from error
