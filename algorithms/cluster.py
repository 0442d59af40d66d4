"""A Dask cluster as the executor's pool."""

from __future__ import annotations

import re
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any

from .about import VERSION
from .errors import InputError
from .executor import POLL, Outcome, chosen_pool
from .monitor import LOG, Monitor

CONNECTING, WITHOUT_WORKERS = 10.0, 60.0  # s to wait
_ADDRESS = re.compile(r"((tcp|tls)://)?([\w.-]+|\[[\da-fA-F:]+\]):\d{1,5}")
_INSTALL = "pip install '.[cluster]' in a clone of Wind Hazard"


@contextmanager
def cluster(address: str, monitor: Monitor = LOG) -> Iterator[None]:
    """Within the block, work by station and by file goes to the Dask scheduler at ``address``."""
    if not _ADDRESS.fullmatch(address := address.strip()):
        raise InputError(f"'{address}' is no scheduler's address. Give one like tcp://192.168.1.10:8786, or none.")
    if find_spec("distributed") is None:
        raise InputError(
            "A cluster needs Dask in this Python. Run: python -m pip install 'dask[distributed]'. QGIS does not look "
            "into a virtual environment: if Dask is in one, set PYTHONPATH to its folder site-packages."
        )
    from distributed import Client

    try:
        client = Client(address, timeout=CONNECTING, set_as_default=False)
    except (OSError, RuntimeError, ValueError, TypeError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Start one with 'dask scheduler', or give no address."
        ) from error
    try:
        token = chosen_pool.set(_Cluster(client, address, monitor))
        try:
            yield
        finally:
            chosen_pool.reset(token)
    finally:
        client.close()


class _Cluster:
    """A task carries its own input, so the scheduler can give it to another worker if one is lost."""

    def __init__(self, client: Any, address: str, monitor: Monitor) -> None:
        self._client, self._address, self._monitor = client, address, monitor
        self._threads, self._seen = 0, time.monotonic()

    @property
    def room(self) -> int:
        return 2 * max(self._threads, 1)

    def submit(self, work: Callable[[Any, Monitor], Any], item: Any) -> Any:
        with self._explained():
            if not self._threads or time.monotonic() > self._seen + 1:
                self._count_threads()
            return self._client.submit(_run, _Opaque(work, item), VERSION, pure=False)

    def outcome(self, task: Any) -> Outcome | None:
        from distributed import TimeoutError as StillRunning

        with self._explained():
            try:
                return task.result(POLL)
            except StillRunning:
                self._count_threads()
                return None

    def drop(self, tasks: Iterable[Any]) -> None:
        for task in tasks:
            task.release()

    def _count_threads(self) -> None:
        threads = sum(self._client.nthreads().values())
        if threads != self._threads:
            self._monitor.info(f"The cluster at {self._address} has {threads} threads.")
        if threads or self._threads:
            self._seen = time.monotonic()
        self._threads = threads
        if time.monotonic() > self._seen + WITHOUT_WORKERS:
            raise InputError(f"The cluster has no workers. Start some with 'dask worker {self._address}'.")

    @contextmanager
    def _explained(self) -> Iterator[None]:
        from concurrent.futures import CancelledError

        from distributed import KilledWorker
        from distributed.client import ClosedClientError

        try:
            yield
        except KilledWorker as error:
            raise InputError(
                "Every worker that took one task has died, probably for lack of memory. Give the workers more, and "
                f"check that they and the scheduler have Wind Hazard {VERSION} ({_INSTALL})."
            ) from error
        except ImportError as error:
            raise InputError(f"A worker lacks a library ({error}). On each, run {_INSTALL}.") from error
        except (CancelledError, ClosedClientError, OSError) as error:
            raise InputError(
                f"The scheduler at {self._address} was lost ({error}). Start it again, or give no address."
            ) from error


class _Opaque:
    """Keeps Dask from looking for its own keys and collections in users' data."""

    def __init__(self, work: Callable[[Any, Monitor], Any], item: Any) -> None:
        self.work, self.item = work, item


def _run(task: _Opaque, version: str) -> Outcome:
    if version != VERSION:
        raise InputError(f"A worker has Wind Hazard {VERSION}, and this is {version}. Install the same on all.")
    return Outcome(task.work, task.item)
