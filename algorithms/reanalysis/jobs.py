"""Dividing the files into jobs, so that each time is read once, and a job into pieces that fit in memory."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..monitor import Monitor, listing
from ..stations.series import month_of
from .files import Reader
from .nodes import Nodes, Tile
from .variables import Variable, stamp

Channel = tuple[str, float]  # a quantity, and its level in hPa or 0
_RESULT_VALUES = 2_000_000  # nodes × years of one job
_READ_VALUES = 3_000_000  # of all channels at once, unless the file's chunks ask for more
_MOST_VALUES = 48_000_000
_CACHED_VALUES = 360_000  # of all channels in one calculation, which then stays in the processor's cache


@dataclass(frozen=True, eq=False)
class Job:
    """``times`` at which each channel comes from one variable. That is one file, or a few if they share the channels.

    ``around`` are the variables that hold these times and their neighbours, if tendencies are needed.
    """

    sources: dict[Channel, Variable]
    times: np.ndarray
    start_month: int
    around: tuple[Variable, ...] = ()

    @property
    def lead(self) -> Variable:
        return next(iter(self.sources.values()))

    @property
    def nodes(self) -> Nodes:
        return self.lead.nodes


@dataclass(frozen=True, eq=False)
class Piece:
    """Stored values by [time, row, column], for some ``times`` and a ``tile``: this ``share`` of a job."""

    job: Job
    times: np.ndarray
    tile: Tile
    stored: dict[Channel, np.ndarray]
    gaps: bool
    share: float

    def values(self, name: str, level: float = 0.0) -> np.ndarray:
        return self.job.sources[name, level].unpack(self.stored[name, level], self.gaps)


def year_of(times: np.ndarray, start_month: int) -> np.ndarray:
    """The calendar year in which each time's year begins."""
    return (month_of(times) - (start_month - 1)) // 12 + 1970


def year_start(year: int, start_month: int) -> int:
    return int(np.datetime64((int(year) - 1970) * 12 + start_month - 1, "M").astype("datetime64[s]").astype(np.int64))


def plan(
    variables: Sequence[Variable],
    names: Sequence[str],
    levels: Sequence[float],
    start_month: int,
    monitor: Monitor,
    margin: int = 0,
) -> list[Job]:
    """A time counts if all ``names`` are there, on one of the ``levels`` at least. The first file that has it gives it.

    ``margin`` is how far, in seconds, a job must see beyond its times.
    """
    channels = [(name, level) for level in levels or (0.0,) for name in names]
    rows = [
        [row for row, (name, level) in enumerate(channels) if name == own.name and level in (own.levels or (0.0,))]
        for own in variables
    ]
    ends = np.array([(variable.times[0], variable.times[-1]) for variable in variables])
    found: dict[bytes, list[np.ndarray]] = defaultdict(list)
    repeating: dict[str, None] = {}
    lacking: list[tuple[int, int]] = []
    first, last = year_of(np.array([ends.min(), ends.max()]), start_month)
    for year in range(first, last + 1):
        start, end = year_start(year, start_month), year_start(year + 1, start_month)
        within = {
            at: variables[at].times[slice(*np.searchsorted(variables[at].times, (start, end)))]
            for at in np.flatnonzero((ends[:, 0] < end) & (ends[:, 1] >= start))
            if rows[at]
        }
        times = np.unique(np.concatenate([np.empty(0, np.int64), *within.values()]))
        table = np.full((len(channels), len(times)), -1, np.int32)
        for at, own in within.items():
            cells = np.ix_(rows[at], np.searchsorted(times, own))
            if np.any(table[cells] >= 0):
                repeating[variables[at].file] = None
            table[cells] = np.where(table[cells] < 0, at, table[cells])
        table[~(table >= 0).reshape(len(channels) // len(names), len(names), -1).all(axis=1).repeat(len(names), 0)] = -1
        changes = np.flatnonzero(np.any(table[:, 1:] != table[:, :-1], axis=0)) + 1
        for column, run in zip((0, *changes), np.split(times, changes) if times.size else ()):
            if table[:, column].max() < 0:
                lacking.append((int(run[0]), len(run)))
            else:
                found[table[:, column].tobytes()].append(run)
    if repeating:
        monitor.warn(f"Times in {listing(repeating)} are in other files too. The first file by name gives each time.")
    if lacking:
        monitor.warn(
            f"{sum(count for _, count in lacking):,} times, from {stamp(lacking[0][0])} on, lack one of "
            f"{', '.join(names)}, and are left out. Check that no file is missing."
        )
    jobs = []
    for key, runs in found.items():
        sources = {channel: variables[at] for channel, at in zip(channels, np.frombuffer(key, np.int32)) if at >= 0}
        times = np.concatenate(runs)
        most = max(_RESULT_VALUES // variables[0].nodes.size, 1)
        years = year_of(times, start_month)
        for part in np.split(times, np.flatnonzero(np.diff((years - years[0]) // most)) + 1):
            near = np.flatnonzero((ends[:, 0] <= part[-1] + margin) & (ends[:, 1] >= part[0] - margin))
            jobs.append(Job(sources, part, start_month, tuple(variables[at] for at in near) if margin else ()))
    return sorted(jobs, key=lambda job: job.times[0])


def stretches(job: Job, nodes: int, most: int = _MOST_VALUES) -> list[np.ndarray]:
    """The job's times, cut where the file's chunks end: a chunk that is read in parts is decoded for each part."""
    chunk = job.lead.chunk[0]
    length = max(_READ_VALUES // (nodes * len(job.sources) * chunk), 1) * chunk
    length = max(min(length, most // (nodes * len(job.sources))), 1)
    places = job.lead.places_of(job.times) if chunk > 1 else np.arange(len(job.times))
    return np.split(job.times, np.flatnonzero(np.diff(places // length)) + 1)


def pieces(job: Job, reader: Reader) -> Iterator[Piece]:
    levels: dict[Variable, list[float]] = defaultdict(list)
    for (_, level), variable in job.sources.items():
        levels[variable].append(level)
    room = _CACHED_VALUES // min(len(job.sources), 9)  # of many levels, few are needed at once
    for rows, columns in _tiles(job):
        height, width = rows.stop - rows.start, columns.stop - columns.start
        steps, band = max(room // (height * width), 1), max(room // width, 1)
        for times in stretches(job, height * width):
            stored: dict[Channel, np.ndarray] = {}
            gaps = False
            for variable, own in levels.items():
                values = reader.stored(variable, times, own if variable.levels else (), (rows, columns))
                gaps = gaps or variable.has_gaps(values)
                stored.update({(variable.name, level): values[:, at] for at, level in enumerate(own)})
            for first in range(0, len(times), steps):
                now = slice(first, first + steps)
                for top in range(0, height, band):
                    bottom = min(top + band, height)
                    yield Piece(
                        job,
                        times[now],
                        (slice(rows.start + top, rows.start + bottom), columns),
                        {channel: values[now, top:bottom] for channel, values in stored.items()},
                        gaps,
                        len(times[now]) * (bottom - top) * width / (len(job.times) * job.nodes.size),
                    )


def _tiles(job: Job) -> list[Tile]:
    """The whole grid, unless the file's chunks are so long in time that they must be read a few at once."""
    (height, width), (steps, chunk_height, chunk_width) = job.nodes.shape, job.lead.chunk
    room = _MOST_VALUES // 4 // (min(steps, len(job.times)) * len(job.sources))
    rows = _cuts(job.nodes.rows, chunk_height) if height * width > room else [slice(0, height)]
    columns = _cuts(job.nodes.columns, chunk_width) if chunk_height * width > room else [slice(0, width)]
    return [(own, other) for own in rows for other in columns]


def _cuts(index: np.ndarray, chunk: int) -> list[slice]:
    edges = [0, *(np.flatnonzero(np.diff(index // (chunk or len(index) + 1))) + 1).tolist(), len(index)]
    return [slice(start, end) for start, end in zip(edges, edges[1:])]
