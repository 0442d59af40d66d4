"""The sums of ln z0 in each site's cells. One site is worked out while the next is read."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Collection, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from ..raster import Raster
from .landcover import RoughnessTable, as_lengths
from .sampling import KnownClasses, Ring, cell_sums, class_shares, read_rings
from .sectors import Sectors

_AHEAD = 2  # sites that are read before they are asked for


class Cells(NamedTuple):
    """By [sector, ring]: ln z0 summed over shares of area, and the shares with cover and with nodata."""

    logs: np.ndarray
    coverage: np.ndarray
    blank: np.ndarray
    found: Collection[float]  # the values that tell of the raster's legend


def cells_around(
    landcover: Raster, positions: Iterable[tuple[float, float]], sectors: Sectors, table: RoughnessTable
) -> Generator[Cells, None, None]:
    """For each longitude and latitude, in order. Only the caller's thread touches the file."""
    met = KnownClasses()

    def measure(pick: Callable[[], list[Ring]]) -> Cells:
        if table.holds_lengths:
            return _from_lengths(landcover, pick(), sectors.count)
        return _from_classes(landcover, pick(), sectors.count, table, met)

    waiting: deque[Future[Cells]] = deque()
    with ThreadPoolExecutor(1) as worker:
        for lon, lat in positions:
            waiting.append(worker.submit(measure, read_rings(landcover, lon, lat, sectors)))
            if len(waiting) > _AHEAD:
                yield waiting.popleft().result()
        yield from (future.result() for future in waiting)


def _from_classes(landcover: Raster, rings: list[Ring], count: int, table: RoughnessTable, met: KnownClasses) -> Cells:
    if (means := met.means(rings, count)) is not None:
        return Cells(means, np.ones(means.shape), np.zeros(means.shape), ())
    codes, shares = class_shares(rings, count, landcover.name)
    nodata = np.isnan(landcover.scaled(codes.astype(np.float32)))  # a float's nodata may be declared with more digits
    lengths = np.array(table.lookup(np.where(nodata, np.nan, codes).tolist(), landcover.nodata, landcover.name))
    known = ~np.isnan(lengths)
    met.learn(rings, codes[known], np.log(lengths[known]))
    return Cells(
        shares[..., known] @ np.log(lengths[known]),
        shares[..., known].sum(axis=-1),
        shares[..., ~known].sum(axis=-1),
        codes[known].astype(int).tolist(),
    )


def _from_lengths(landcover: Raster, rings: list[Ring], count: int) -> Cells:
    found: set[float] = set()

    def terms(values: np.ndarray) -> list[np.ndarray]:
        lengths, known = as_lengths(values, landcover.name), ~np.isnan(values)
        whole = values == np.round(values)
        found.update(np.unique(values[whole]).tolist(), values[known & ~whole][:1].tolist())
        return [np.where(known, np.log(lengths), 0), known, ~known]

    logs, coverage, blank = cell_sums(landcover, rings, count, terms)
    return Cells(logs, coverage, blank, found)
