"""How long computations report progress, assumptions and warnings, and are stopped."""

from __future__ import annotations

import logging
from collections.abc import Collection, Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")
_log = logging.getLogger("windhazard")


class Monitor:
    """Sends messages to the ``windhazard`` logger. Subclass it to show them elsewhere, or to cancel."""

    def info(self, message: str) -> None:
        _log.info(message)

    def warn(self, message: str) -> None:
        _log.warning(message)

    def progress(self, fraction: float) -> None:
        """Called often, with the share done. Raise ``Cancelled`` here to stop the computation."""

    def each(self, items: Collection[T]) -> Iterator[T]:
        """Iterate, reporting progress before each item and at the end."""
        for done, item in enumerate(items):
            self.progress(done / len(items))
            yield item
        self.progress(1.0)

    def part(self, start: float, end: float) -> Monitor:
        """A monitor for the stretch of this one's progress from ``start`` to ``end``."""
        return _Part(self, start, end)


class _Part(Monitor):
    def __init__(self, whole: Monitor, start: float, end: float) -> None:
        self._whole, self._start, self._end = whole, start, end

    def info(self, message: str) -> None:
        self._whole.info(message)

    def warn(self, message: str) -> None:
        self._whole.warn(message)

    def progress(self, fraction: float) -> None:
        self._whole.progress(self._start + fraction * (self._end - self._start))


LOG = Monitor()


def listing(items: Iterable[object], most: int = 12) -> str:
    """Items for a message: ``a, b, c and 20 more``."""
    names = [str(item) for item in items]
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
