"""Work by station and by file: on threads or, inside ``with cluster(address)``, on a Dask cluster."""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextvars import ContextVar
from functools import cache
from typing import Any, Protocol, TypeVar

from .errors import Cancelled, WindHazardError
from .monitor import Monitor

T = TypeVar("T")
R = TypeVar("R")
THREADS = min(os.cpu_count() or 1, 4)  # more would wait for Python's lock, and each holds a station in memory
POLL = 0.1  # s between looks at Cancel
_MOST_WEIGHT = 2**27  # bytes of input that are in hand at once, unless one item alone is larger


class Pool(Protocol):
    """Where tasks run. ``room`` is how many may be in hand."""

    @property
    def room(self) -> int: ...

    def submit(self, work: Callable[[Any, Monitor], Any], item: Any) -> Any: ...

    def outcome(self, task: Any) -> Outcome | None:
        """None if it has not ended after ``POLL``."""

    def drop(self, tasks: Iterable[Any]) -> None: ...


chosen_pool: ContextVar[Pool | None] = ContextVar("pool", default=None)


class Outcome(Monitor):
    """One task's monitor, and then its result or error. Its messages wait, so that the log has one order."""

    def __init__(self, work: Callable[[Any, Monitor], Any], item: Any, stop: threading.Event | None = None) -> None:
        self._messages: list[tuple[bool, str]] = []
        self._stop, self._result, self._error = stop, None, None
        try:
            self._result = work(item, self)
        except WindHazardError as error:
            self._error = error

    def info(self, message: str) -> None:
        self._messages.append((False, message))

    def warn(self, message: str) -> None:
        self._messages.append((True, message))

    def progress(self, fraction: float) -> None:
        if self._stop is not None and self._stop.is_set():
            raise Cancelled("Cancelled.")

    def deliver(self, monitor: Monitor) -> Any:
        for warning, message in self._messages:
            (monitor.warn if warning else monitor.info)(message)
        if self._error is not None:
            raise self._error
        return self._result


def in_parallel(
    work: Callable[[T, Monitor], R],
    items: Iterable[T],
    count: int,
    monitor: Monitor,
    *,
    weight: Callable[[T], float] = lambda _: 0,
    done: Callable[[T], float] = lambda _: 1,
) -> Iterator[R]:
    """``work(item, monitor)`` for each item, with results, messages and errors in the items' order.

    Items are drawn as there is room, so memory does not grow with their number. ``work`` must change nothing, since a
    cluster may run it twice, and it must pickle. ``weight`` is an item's size in bytes. Its share of the progress is
    ``done`` out of ``count``.
    """
    pool = chosen_pool.get() or _Threads()
    tasks: deque[tuple[Any, float, float]] = deque()
    finished = 0.0

    def first() -> R:
        nonlocal finished
        monitor.progress(min(finished / count, 1))
        while (outcome := pool.outcome(tasks[0][0])) is None:
            monitor.progress(min(finished / count, 1))
        finished += tasks.popleft()[2]
        return outcome.deliver(monitor)

    try:
        for item in items:
            while tasks and (len(tasks) >= pool.room or weight(item) + sum(task[1] for task in tasks) > _MOST_WEIGHT):
                yield first()
            tasks.append((pool.submit(work, item), weight(item), done(item)))
        while tasks:
            yield first()
        monitor.progress(1)
    finally:
        pool.drop(task[0] for task in tasks)


@cache
def _reuse_memory() -> None:
    """Once it has freed a block this large, glibc keeps smaller ones for reuse (mallopt(3), M_MMAP_THRESHOLD).

    Until then it hands each array's pages back to the system, and a quarter of the time goes on fetching them again.
    """
    bytes(31 * 2**20)


class _Threads:
    """For one call. numpy, zlib and pandas' parser release Python's lock, and processes would start QGIS again."""

    def __init__(self) -> None:
        _reuse_memory()
        self.room, self._threads, self._stop = 2 * THREADS, ThreadPoolExecutor(THREADS), threading.Event()

    def submit(self, work: Callable[[Any, Monitor], Any], item: Any) -> Any:
        return self._threads.submit(Outcome, work, item, self._stop)

    def outcome(self, task: Any) -> Outcome | None:
        return task.result() if wait([task], POLL).done else None

    def drop(self, tasks: Iterable[Any]) -> None:
        self._stop.set()
        self._threads.shutdown(cancel_futures=True)
