"""backgroundfield against the time of reading its input, and its memory as the years grow. Simulated files.

    python -I benchmarks/background.py [speed] [memory] [NAME of a case ...]

Times are the best of three in one run, with the files in the disk's cache: the processor's, and the clock's, which
threads shorten. Reading is GDAL's alone, in one thread: every field of every file in pieces of 4 million values, as
stored, and then unpacked to 32-bit floats too.
"""

from __future__ import annotations

import logging
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from osgeo import gdal

from windhazard.algorithms.reanalysis import BackgroundOptions, background_field
from windhazard.tests.support.reanalyses import G, grib_message, times_of, write_new, write_old

YEARS, SHAPE = 10, (41, 61)
# The format, the levels (none: the 10 m wind), and the hours between times.
CASES = {
    "surface-packed": ("old", None, 1),
    "surface-compressed": ("new", None, 3),
    "surface-grib": ("grib", None, 6),
    "levels-packed": ("old", (925, 875), 3),
    "levels-compressed": ("new", (925, 875), 6),
    "six-levels-packed": ("old", (1000, 950, 925, 900, 850, 800), 6),
    "pressure-packed": ("pressure", None, 6),
}
OPTIONS = BackgroundOptions(start_month=1)


def simulate(folder: Path, kind: str, levels: tuple[int, ...] | None, step: int, years: int, shape: tuple) -> None:
    """A file a year. One year's weather is scaled for the others."""
    rng, lat, lon = np.random.default_rng(0), 60 - 0.25 * np.arange(shape[0]), 0.25 * np.arange(shape[1])
    size = (366 * 24 // step + 1, *([len(levels)] if levels else []), *shape)
    noise = rng.standard_normal(size, np.float32).round(3)
    if levels:
        heights = 44_330.8 * (1 - (np.array(levels, np.float32)[:, None, None] / 1013.25) ** 0.190263)
        z = G * (heights + 60 * noise[:, :1])
        write_old(folder / "ground.nc", [0], {"z": G * rng.uniform(0, 200, shape)}, lon, lat)
    for year in range(1980, 1980 + years):
        times = times_of(f"{year}", f"{year + 1}", step)
        u = noise[: len(times)] * np.float32(rng.uniform(4, 6))
        fields = {"u": u, "v": u[::-1], "z": z[: len(times)]} if levels else {"u10": u, "v10": u[::-1]}
        if kind == "pressure":
            write_old(folder / f"{year}.nc", times, {"msl": 101_000 + 5 * u}, lon, lat, packed=True)
        elif kind == "old":
            write_old(folder / f"{year}.nc", times, fields, lon, lat, levels, packed=True)
        elif kind == "new":
            chunk = (len(times) // 2, *[1] * bool(levels), shape[0] // 2 + 1, shape[1] // 2 + 1)
            write_new(folder / f"{year}.nc", times, fields, lon, lat, levels, chunk)
        else:
            messages = (
                grib_message(name, at, fields[name][n], lon, lat) for n, at in enumerate(times) for name in fields
            )
            (folder / f"{year}.grib").write_bytes(b"".join(messages))


def read(folder: Path, unpack: bool) -> None:
    for path in sorted(folder.iterdir()):
        if path.suffix == ".grib":
            file = gdal.Open(str(path))
            for number in range(1, file.RasterCount + 1):
                file.GetRasterBand(number).ReadRaster(buf_type=gdal.GDT_Float32 if unpack else None)
            continue
        file = gdal.OpenEx(str(path), gdal.OF_MULTIDIM_RASTER)
        for array in map(file.GetRootGroup().OpenMDArray, file.GetRootGroup().GetMDArrayNames()):
            length, *rest = (dimension.GetSize() for dimension in array.GetDimensions())
            steps = array.GetBlockSize()[0] or max(4_000_000 // int(np.prod(rest)), 1)
            for first in range(0, length, steps) if rest else ():
                data = array.Read([first] + [0] * len(rest), [min(steps, length - first), *rest])
                if unpack and array.GetScale():
                    values = np.frombuffer(data, "i2").astype(np.float32)
                    values *= np.float32(array.GetScale())
                    values += np.float32(array.GetOffset())


def _seconds(work: Callable[[], object]) -> np.ndarray:
    """Of the processor, and of the clock."""
    start = time.process_time(), time.perf_counter()
    work()
    return np.subtract((time.process_time(), time.perf_counter()), start)


def speed(name: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        simulate(folder, *CASES[name], YEARS, SHAPE)
        works = (lambda: read(folder, False), lambda: read(folder, True), lambda: background_field(folder, OPTIONS))
        stored, unpacked, whole = np.min([[_seconds(work) for work in works] for _ in range(3)], axis=0)
        print(f"{name}, {sum(map(os.path.getsize, folder.iterdir())) / 1e6:.0f} MB")
        for at, kind in enumerate(("processor", "clock")):
            print(
                f"  {kind}: {whole[at]:.2f} s, which is {whole[at] / unpacked[at]:.2f} times reading and unpacking, "
                f"and {whole[at] / stored[at]:.2f} times reading as stored.",
                flush=True,
            )


def memory() -> None:
    """Whole years on a small grid; then a few times a year on a large one, whose yearly maps go to disk."""
    for step, most, shape in ((6, 80, SHAPE), (2190, 40, (301, 400))):
        with tempfile.TemporaryDirectory() as scratch:
            simulate(Path(scratch), "old", None, step, most, shape)
            for years in (most, 10):
                for path in sorted(Path(scratch).iterdir())[years:]:
                    path.unlink()
                subprocess.run([sys.executable, "-I", __file__, "--one", scratch], check=True)


def _one(folder: str) -> None:
    """On Linux. ``getrusage`` would include the parent's peak."""
    field = background_field(folder, BackgroundOptions(start_month=1, min_completeness=0))
    peak = int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024
    print(f"{len(field.years)} years on {field.level.size:,} nodes: {peak:.0f} MB at the peak.", flush=True)


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    chosen = sys.argv[1:] or ["speed", "memory"]
    if chosen[0] == "--one":
        _one(chosen[1])
    else:
        for case in CASES:
            if case in chosen or "speed" in chosen:
                speed(case)
        if "memory" in chosen:
            memory()
