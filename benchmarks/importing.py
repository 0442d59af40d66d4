"""importstations, archive written, against pandas.read_csv on the same KNMI files. Needs WINDHAZARD_DATA."""

from __future__ import annotations

import logging
import os
import tempfile
from pathlib import Path

import pandas as pd

from windhazard.algorithms.stations import import_stations
from windhazard.benchmarks.speed import timed


def main() -> None:
    logging.disable(logging.WARNING)
    folder = Path(os.environ["WINDHAZARD_DATA"]) / "netherlands/rest"
    with tempfile.TemporaryDirectory() as scratch:
        peer, rows = timed(lambda: sum(len(pd.read_csv(path)) for path in sorted(folder.iterdir())), 5)
        ours = timed(lambda: import_stations(folder, Path(scratch) / "archive.gpkg"), 5)[0]
    print(f"Importing {rows:,} rows, archive written: {ours / peer:.2f} times the time of pandas.read_csv")


if __name__ == "__main__":
    main()
