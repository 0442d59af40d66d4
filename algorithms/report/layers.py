"""What a report is made from, and its tables with their cells as numbers and text."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from .. import columns
from ..defaults import OK
from ..errors import InputError
from ..hashing import Digest
from ..monitor import listing
from ..provenance import StepRecord
from ..raster import Raster
from ..regions import Regions
from ..stations import Archive

LEVEL = re.compile(r"v(\d+(?:_\d+)?)")
Box = tuple[float, float, float, float]

# For each table: the algorithm that writes it, the fields that it must have, and the others that are read.
_TABLES = {
    "FITS": ("Fit extremes", "station n location scale", "shape rate years ad_p trend_p altitude"),
    "VALIDATION": ("Bratseth analysis", "station observed left_out", "analysed left_se nested baseline"),
    "COMPLETENESS": ("Quality control", "station year complete", "count rejected"),
    "FLAGGED": ("Quality control", "station time reason", "speed gust rejected"),
    "ROUGHNESS": ("Sample roughness", "station sector z0", "r_inner r_outer"),
    "FACTORS": ("Exposure factors", "station sector factor", "z0_local z0_meso height"),
    "OROGRAPHY": ("Orography", "station sector factor", ""),
}
_TEXTS = (
    "station",
    "time",
    "reason",
    "name",
    "status",
    "exposure",
    "family",
    "estimator",
    "interval",
    "sample",
    "tail",
)
_OF_A_FIT = re.compile(r"v\d+(_\d+)?(_se|_lo|_hi)?|(n|loc|scale|shape|rate)_ts")


@dataclass(frozen=True)
class Origin:
    """Where a layer is, and the steps that it says have made it."""

    source: str = ""
    digest: Digest = field(default_factory=Digest)
    steps: Sequence[StepRecord] = ()


@dataclass(frozen=True, eq=False)
class Layers:
    """The chain's results, each optional. Tables with positions have ``lon`` and ``lat``.

    ``origins`` goes by the names in capitals. ``coasts`` gives lines of longitudes and latitudes within a box.
    """

    map: Raster | None = None
    error: Raster | None = None
    zones: Regions | None = None
    validation: pd.DataFrame | None = None
    fits: pd.DataFrame | None = None
    maxima: pd.DataFrame | None = None
    factors: pd.DataFrame | None = None
    orography: pd.DataFrame | None = None
    roughness: pd.DataFrame | None = None
    flagged: pd.DataFrame | None = None
    completeness: pd.DataFrame | None = None
    archive: Archive | None = None
    origins: Mapping[str, Origin] = field(default_factory=dict)
    coasts: Callable[[Box], Sequence[np.ndarray]] | None = None

    @property
    def given(self) -> list[str]:
        """From the end of the chain to its start."""
        names = [name for name in vars(self) if name not in ("origins", "coasts") and getattr(self, name) is not None]
        return sorted((name.upper() for name in names), key=lambda name: name != "ZONES")


class Table:
    """A table's known fields as arrays, with NaN or '' for those that it lacks, and each station's rows."""

    def __init__(self, name: str, frame: pd.DataFrame | None) -> None:
        maker, needed, others = _TABLES[name]
        self.given = frame is not None
        frame = pd.DataFrame() if frame is None else frame
        found = {columns.key(column): column for column in frame.columns}
        if len(frame) and (absent := [own for own in needed.split() if own not in found]):
            raise InputError(f"{name} lacks the fields {listing(absent)}. Give that output of {maker}.")
        self._columns = {own: columns.texts(frame, (own,)) for own in _TEXTS}
        self._columns["status"][self._columns["status"] == ""] = OK
        self._count = len(frame)
        for own in (*needed.split(), *others.split(), "lon", "lat", *filter(_OF_A_FIT.fullmatch, found)):
            if own not in _TEXTS and own in found:
                self._columns[own] = columns.numbers(frame[found[own]])[0]
        ids = pd.Series(self["station"], dtype=object)
        self._rows: dict[str, np.ndarray] = ids.groupby(ids, sort=False).indices if len(ids) else {}
        self.stations = list(dict.fromkeys(ids))

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, name: str) -> np.ndarray:
        return self._columns[name] if name in self._columns else np.full(self._count, np.nan)

    @property
    def levels(self) -> dict[str, float]:
        """The fields of return levels, with their periods."""
        found = filter(None, map(LEVEL.fullmatch, self._columns))
        return {match[0]: float(match[1].replace("_", ".")) for match in found}

    def rows(self, station: str) -> np.ndarray:
        return self._rows.get(station, np.empty(0, dtype=int))

    def first(self, station: str) -> Row:
        """A station's first row. It is empty if the station has none."""
        rows = self.rows(station)
        return Row({name: cells[rows[0]] for name, cells in self._columns.items()} if rows.size else {})


class Row(dict):
    def __missing__(self, name: str) -> object:
        return "" if name in _TEXTS else np.nan


@dataclass(frozen=True, eq=False)
class Tables:
    fits: Table
    validation: Table
    completeness: Table
    flagged: Table
    roughness: Table
    factors: Table
    orography: Table

    @classmethod
    def of(cls, layers: Layers) -> Tables:
        return cls(**{name.lower(): Table(name, getattr(layers, name.lower())) for name in _TABLES})


def zone_values(zones: Regions, name: str) -> np.ndarray:
    """A field of the zones. They must have v_ref."""
    table = pd.DataFrame(index=range(len(zones))) if zones.table is None else zones.table
    columns.require(table, ("v_ref",), "ZONES", "Give the output of Zone map.")
    return columns.strict_numbers(table, columns.find(table.columns, (name,)), "ZONES")
