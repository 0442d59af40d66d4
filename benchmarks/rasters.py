"""Peak memory while a large simulated raster is written and read, with GDAL's cache free to grow to 16 GB.

Each library runs in a process of its own. Linux only.
"""

from __future__ import annotations

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from windhazard.algorithms.raster import Grid, Raster, backend, write_raster

SIDE = 24_576  # 2.25 GB of floats


def peak() -> str:
    return f"{int(re.findall(r'VmHWM:.*?([0-9]+)', Path('/proc/self/status').read_text())[0]) / 1024:.0f} MB"


def measure(library: str) -> None:
    if library == "gdal":
        sys.modules["rasterio"] = None  # type: ignore[assignment]
    grid, tile = Grid("EPSG:3035", (2e6, 100, 0, 5e6, 0, -100), SIDE, SIDE), np.ones((1024, 1024))
    with tempfile.TemporaryDirectory() as folder:
        with write_raster(Path(folder) / "simulated.tif", grid) as write:
            for window in grid.windows(len(tile)):
                write(window, tile)
        written = peak()
        with Raster(Path(folder) / "simulated.tif") as raster:
            cells = sum(raster.stored(window).size for window in grid.windows(1100))
    print(f"{backend.choose().__name__}: {written} after writing {cells:,} cells, {peak()} after reading them")


if __name__ == "__main__":
    if sys.argv[1:]:
        measure(sys.argv[1])
    else:
        for name in ("rasterio", "gdal"):
            subprocess.run(
                [sys.executable, "-I", __file__, name], env={**os.environ, "GDAL_CACHEMAX": "16384"}, check=True
            )
