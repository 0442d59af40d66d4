"""Streaming through time: each job's running maxima by year, and their merging."""

from __future__ import annotations

import tempfile
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Protocol

import numpy as np

from ..errors import OutputError
from ..executor import in_parallel
from ..monitor import Monitor
from .files import Reader, reading
from .jobs import Job, year_of, year_start
from .nodes import Tile

UNBALANCED = -1.0  # in place of a squared speed
_IN_MEMORY = 16_000_000  # bytes of yearly maps; beyond, they go to a temporary file


@dataclass(frozen=True, eq=False)
class Block:
    """Squared speeds by [time, row, column], which spares a root for each.

    NaN is a missing value, infinity one that spoils its node, and UNBALANCED one where the balance breaks down.
    ``share`` is the block's part of its job, and ``tally`` counts what the log should tell.
    """

    times: np.ndarray
    tile: Tile
    squares: np.ndarray
    share: float
    tally: dict[str, int]


class Wind(Protocol):
    """A way from a job's files to speeds. It must be picklable."""

    @property
    def masks(self) -> bool:
        """Whether it gives UNBALANCED."""

    def blocks(self, job: Job, reader: Reader) -> Iterator[Block]: ...


@dataclass(frozen=True, eq=False)
class JobMaxima:
    """For each year, three maps: the highest speed, and the counts of missing and of unbalanced values."""

    years: dict[int, np.ndarray]
    times: np.ndarray
    tally: Counter[str]


def job_maxima(job: Job, wind: Wind, progress: Callable[[float], None] | None = None) -> JobMaxima:
    """The work on one file. It changes nothing, and its arguments and result can be pickled."""
    years = np.unique(year_of(job.times, job.start_month))
    starts = np.array([year_start(year, job.start_month) for year in years])
    maps = np.zeros((len(years), 3, *job.nodes.shape), np.float32)
    tally: Counter[str] = Counter()
    done = 0.0
    with reading() as reader:
        for block in wind.blocks(job, reader):
            first, last = starts.searchsorted((block.times[0], block.times[-1]), "right") - 1
            cuts = block.times.searchsorted(starts[first + 1 : last + 1])
            for at, squares in enumerate(np.split(block.squares, cuts) if last > first else [block.squares], first):
                highest, missing, unbalanced = maps[at][(slice(None), *block.tile)]
                top = squares.max(axis=0, initial=0) if len(squares) != 1 else squares[0]
                if np.isnan(top.max()):
                    missing += np.isnan(squares).sum(axis=0)
                    top = np.fmax(np.fmax.reduce(squares, axis=0), 0)
                if wind.masks:
                    unbalanced += (squares == UNBALANCED).sum(axis=0)
                np.maximum(highest, top, out=highest)
            tally.update(block.tally)
            done += block.share
            if progress:
                progress(min(done, 1.0))
    np.sqrt(maps[:, 0], out=maps[:, 0])
    return JobMaxima(dict(zip(years.tolist(), maps)), job.times, tally)


def _task(wind: Wind, job: Job, monitor: Monitor) -> JobMaxima:
    return job_maxima(job, wind, monitor.progress)


def _weight(job: Job) -> int:
    """The bytes of its result."""
    return 12 * job.nodes.size * int(np.ptp(year_of(job.times, job.start_month)) + 1)


class YearlyMaps:
    """The jobs' results, merged in any order. They spill to disk, so memory does not grow with the years."""

    def __init__(self, shape: tuple[int, int]) -> None:
        self._shape = shape
        self._slots: dict[int, int] = {}
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
        self.seen: Counter[int] = Counter()  # times, by year
        self.tally: Counter[str] = Counter()

    def close(self) -> None:
        self._file.close()

    def gather(self, jobs: Sequence[Job], wind: Wind, monitor: Monitor) -> None:
        times = sum(len(job.times) for job in jobs)
        results = in_parallel(
            partial(_task, wind), jobs, times, monitor, weight=_weight, done=lambda job: len(job.times)
        )
        for result in results:
            self.merge(result, jobs[0].start_month)

    def merge(self, result: JobMaxima, start_month: int) -> None:
        self.tally.update(result.tally)
        years, counts = np.unique(year_of(result.times, start_month), return_counts=True)
        self.seen.update(dict(zip(years.tolist(), counts.tolist())))
        for year, maps in result.years.items():
            if year in self._slots:
                earlier = self.rows(year, slice(None))
                maps = np.concatenate([np.maximum(maps[:1], earlier[:1]), maps[1:] + earlier[1:]])
            self._seek(self._slots.setdefault(year, len(self._slots)), 0)
            try:
                self._file.write(maps.transpose(1, 0, 2).tobytes())
                self._file.flush()
            except OSError as error:
                raise OutputError(
                    f"Cannot keep the yearly maxima in {tempfile.gettempdir()} ({error}). Free some space there."
                ) from error

    def rows(self, year: int, rows: slice) -> np.ndarray:
        """Part of a year's three maps, as in ``JobMaxima``."""
        top, bottom, _ = rows.indices(self._shape[0])
        self._seek(self._slots[year], top)
        data = self._file.read((bottom - top) * 12 * self._shape[1])
        return np.frombuffer(data, np.float32).reshape(bottom - top, 3, -1).transpose(1, 0, 2)

    def _seek(self, slot: int, row: int) -> None:
        self._file.seek((slot * self._shape[0] + row) * 12 * self._shape[1])
