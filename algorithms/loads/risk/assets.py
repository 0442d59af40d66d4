"""The assets, what is found wrong with each, and which station or site of another table serves it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.spatial import cKDTree

from ... import columns
from ...defaults import OK
from ...errors import InputError
from ...geodesy import EARTH_RADIUS, geocentric
from ...monitor import Monitor, listing
from ...stations.sites import HEIGHT

WHAT = "the assets"


class Assets:
    """A table with each row's ``status``, which names its first fault, and ``notes``, which gather its doubts.

    ``flags`` is the status that an earlier step gave to a row that still has values.
    """

    def __init__(self, table: pd.DataFrame, monitor: Monitor) -> None:
        self.table, self.monitor = table, monitor
        self.ok = np.ones(len(table), dtype=bool)
        self.status = np.full(len(table), OK, dtype=object)
        self.flags = self.status.copy()
        self.notes = np.full(len(table), "", dtype=object)

    def __len__(self) -> int:
        return len(self.table)

    def has(self, *names: str) -> bool:
        return all(columns.find(self.table.columns, (name,)) for name in names)

    def numbers(self, column: str | None) -> np.ndarray:
        """NaN throughout without a column. A cell that is no number is its row's fault."""
        if column is None:
            return np.full(len(self), np.nan)
        values, unreadable = columns.numbers(self.table[column])
        self.fail(unreadable, f"its '{column}' is not a plain number")
        return values

    def named(self, name: str) -> np.ndarray:
        return self.numbers(columns.find(self.table.columns, (name,)))

    @cached_property
    def heights(self) -> np.ndarray:
        column = columns.find(self.table.columns, HEIGHT[:1])
        return self.numbers(column) * columns.metres_in(column, WHAT)

    @cached_property
    def ids(self) -> np.ndarray:
        """As the terrain algorithms take them; '' without a field for them."""
        return columns.texts(self.table, (*columns.STATION, "name"))

    @cached_property
    def position(self) -> tuple[np.ndarray, np.ndarray]:
        return columns.positions(self.table, WHAT)

    def fail(self, rows: np.ndarray, reason: str, remedy: str = "") -> None:
        """Fails the run if that leaves no asset."""
        rows = rows & self.ok
        if not rows.any():
            return
        self.status[rows], self.ok[rows] = reason, False
        if not self.ok.any():
            reasons = listing(pd.unique(self.status), 3)
            raise InputError(f"No asset has a risk: {reasons}. {remedy or 'Correct the assets.'}")
        self.monitor.warn(f"No risk for {self._which(rows)}: {reason}. {remedy}".strip())

    def note(self, rows: np.ndarray | bool, doubt: str, remedy: str = "") -> None:
        rows = rows & self.ok
        if rows.any():
            codes, earlier = pd.factorize(self.notes[rows])
            joined = [own if doubt in own else f"{own}; {doubt}" if own else doubt for own in earlier]
            self.notes[rows] = np.array(joined, dtype=object)[codes]
            self.monitor.warn(f"For {self._which(rows)}, {doubt}. {remedy}".strip())

    def _which(self, rows: np.ndarray) -> str:
        if rows.all():
            return "every asset"
        return f"{rows.sum()} of {len(self)} assets (row {listing(np.flatnonzero(rows) + 1, 5)})"


class Sources:
    """The stations, regions or sites of a table. ``codes`` gives each row's.

    They are told apart by a field of ``names``, or else by their positions.
    """

    def __init__(self, table: pd.DataFrame, names: Sequence[str], what: str) -> None:
        lon, lat = columns.positions(table, what)
        ids = columns.texts(table, names)
        if (ids == "").all() and not np.isnan(lon).all():
            ids = np.array([f"{x:.5f} {y:.5f}" for x, y in zip(lon, lat)], dtype=object)
        self.codes, self.names = pd.factorize(ids)
        self.first = np.unique(self.codes, return_index=True)[1]
        self.lon, self.lat = lon[self.first], lat[self.first]

    def __len__(self) -> int:
        return len(self.names)

    def find(self, ids: np.ndarray) -> np.ndarray:
        """The source of each id, or -1."""
        return np.where(ids == "", -1, pd.Index(self.names).get_indexer(ids))

    def nearest(self, assets: Assets, usable: np.ndarray) -> np.ndarray:
        """The nearest usable source of each asset; -1 if either has no position."""
        (lon, lat), known = assets.position, np.flatnonzero(usable & ~np.isnan(self.lon))
        found, placed = np.full(len(assets), -1), ~np.isnan(lon)
        if known.size and placed.any():
            tree = cKDTree(geocentric(self.lon[known], self.lat[known]))
            found[placed] = known[tree.query(geocentric(lon[placed], lat[placed]))[1]]
        return found

    def distances(self, assets: Assets, source: np.ndarray) -> np.ndarray:
        """From each asset to its source, in km along the ellipsoid; NaN if that is not known."""
        chord = np.linalg.norm(geocentric(*assets.position) - geocentric(self.lon, self.lat)[source], axis=-1)
        return np.where(source < 0, np.nan, 2 * EARTH_RADIUS * np.arcsin(np.minimum(chord / 2 / EARTH_RADIUS, 1)) / 1e3)

    def serving(
        self, assets: Assets, usable: np.ndarray, wanted: np.ndarray, reach: float, what: str
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each asset's source and its distance: the one that is ``wanted``, else the only one, else the nearest."""
        source, free = self.find(wanted), wanted == ""
        choices = f"Choose from {listing(self.names[usable])}."
        assets.fail(~free & (source < 0), f"its station is not in {what}", choices)
        assets.fail(~free & ~usable[source], f"its station has no result in {what}", choices)
        source[free] = 0 if len(self) == 1 else self.nearest(assets, usable)[free]
        assets.fail(source < 0, f"without positions, the nearest in {what} is not known", "Give both a geometry.")
        km = self.distances(assets, source)
        assets.fail(km > reach, f"over {reach:g} km from its source in {what}", "Check the CRS, or raise MAX_DISTANCE.")
        return np.maximum(source, 0), km
