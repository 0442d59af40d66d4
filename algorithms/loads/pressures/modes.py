"""Proper orthogonal decomposition of the pressures of one direction (the hangar thesis, 5.3.2)."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ... import pressuredefaults as defaults
from ...defaults import OK
from ...errors import InputError
from ...monitor import LOG, Monitor, listing
from .layouts import FULL_TIME
from .records import Record
from .scaling import Assumptions
from .taps import Taps


@dataclass(frozen=True, eq=False)
class Modes:
    """``shapes`` has a column a mode, in the order of falling ``eigenvalues``, and a row a tap.

    They are orthonormal under the taps' ``weights``, whose mean is 1. Each one's largest component is positive.
    """

    mean: np.ndarray
    eigenvalues: np.ndarray
    shapes: np.ndarray
    weights: np.ndarray

    @property
    def shares(self) -> np.ndarray:
        """Of the variance."""
        return self.eigenvalues / self.eigenvalues.sum()

    def needed(self, share: float) -> int:
        """The fewest modes that hold this share of the variance."""
        return min(int(np.searchsorted(np.cumsum(self.shares), share - 1e-12)) + 1, len(self.eigenvalues))

    def coordinates(self, values: ArrayLike, count: int | None = None) -> np.ndarray:
        """Eq. 5.28: the uncorrelated series of the first modes, a column each."""
        return (np.asarray(values) - self.mean) @ (self.shapes[:, :count] * self.weights[:, None])

    def reconstruct(self, values: ArrayLike, count: int) -> np.ndarray:
        """Eq. 5.26, with the mean put back."""
        return self.mean + self.coordinates(values, count) @ self.shapes[:, :count].T


def decompose(values: ArrayLike, areas: ArrayLike | None = None) -> Modes:
    """Eq. 5.21: the eigenvectors of the zero-lag covariance of ``values``, which has a column a tap.

    With tributary ``areas``, the modes no longer depend on where taps are crowded.
    """
    series = np.asarray(values, dtype=float)
    if series.ndim != 2 or len(series) < 2 or not np.isfinite(series).all() or not np.ptp(series, axis=0).any():
        raise InputError("The series have no modes. Give varying numbers without gaps, in a column for each tap.")
    weights = np.ones(series.shape[1]) if areas is None else np.asarray(areas, dtype=float)
    weights = weights / weights.mean()
    root = np.sqrt(weights)
    eigenvalues, vectors = np.linalg.eigh(np.atleast_2d(np.cov(series, rowvar=False)) * np.outer(root, root))
    shapes = vectors[:, ::-1] / root[:, None]
    shapes *= np.sign(shapes[np.abs(shapes).argmax(axis=0), np.arange(len(root))])
    return Modes(series.mean(axis=0), np.maximum(eigenvalues[::-1], 0), shapes, weights)


@dataclass(frozen=True, eq=False)
class Decomposition:
    """Tables for all directions. ``shapes`` has the kept modes, and ``taps`` says how well they rebuild each tap.

    ``reconstruction`` and ``coordinates`` are series, in the layout that ``read_records`` takes; None unless asked for.
    """

    modes: pd.DataFrame
    shapes: pd.DataFrame
    taps: pd.DataFrame
    reconstruction: pd.DataFrame | None = None
    coordinates: pd.DataFrame | None = None


def pressure_modes(
    records: Iterable[Record],
    taps: Taps | None = None,
    *,
    count: int | None = None,
    share: float = defaults.MODE_SHARE,
    weighted: bool = False,
    with_series: bool = False,
    monitor: Monitor = LOG,
) -> Decomposition:
    """Keeps the first ``count`` modes of each direction or, without it, those that hold ``share`` of the variance."""
    if not 0 < share <= 1 or (count is not None and count < 1):
        raise InputError("No mode would be kept. Give at least 1 mode, or a share of the variance up to 100 %.")
    taps, assumed = taps or Taps(), Assumptions(monitor)
    parts: list[Decomposition] = []
    failed, measured = [], []
    for record in records:
        names = list(record.series)
        measured += [*names, *record.faults]
        if fault := record.why_apart(names) or ("" if names else "no tap has a usable series"):
            monitor.warn(f"No modes{record.where}: {fault}.")
            failed.append({"direction": record.direction, "mode": 0, "kept": 0, "taps": len(names), "status": fault})
            continue
        if len(names) == 1:
            monitor.warn(f"There is one tap{record.where}, so its only mode is the tap itself.")
        values = np.column_stack([record.series[tap] for tap in names])
        modes = decompose(values, _areas(record, taps) if weighted else None)
        kept = min(count, len(names)) if count else modes.needed(share)
        monitor.info(
            f"{kept} of {len(names)} modes hold {modes.shares[:kept].sum():.1%} of the variance{record.where}."
        )
        parts.append(_tables(record, taps, values, modes, kept, with_series))
    taps.check_against(measured, assumed)
    if not parts:
        reasons = listing((row["status"] for row in failed), 2)
        raise InputError(f"No direction has modes: {reasons}. Give series that were measured together.")

    def joined(name: str, more: Sequence[pd.DataFrame] = ()) -> pd.DataFrame:
        return pd.concat([*(getattr(part, name) for part in parts), *more], ignore_index=True)

    series = [joined(name) if with_series else None for name in ("reconstruction", "coordinates")]
    return Decomposition(
        joined("modes", [pd.DataFrame(failed)] * bool(failed)), joined("shapes"), joined("taps"), *series
    )


def _areas(record: Record, taps: Taps) -> np.ndarray:
    """A tap in several panels has the sum of its areas."""
    areas = taps.matched(record).groupby("tap").area.sum().reindex(list(record.series)).astype(float)
    if not (areas > 0).all():
        raise InputError(
            f"Tap {listing(areas.index[~(areas > 0)])} has no area. Give it in TAPS, or turn WEIGHTED off."
        )
    return areas.to_numpy()


def _tables(record: Record, taps: Taps, values: np.ndarray, modes: Modes, kept: int, series: bool) -> Decomposition:
    names, numbers, places = list(record.series), np.arange(len(modes.shares)) + 1, taps.positions(record)
    about = pd.DataFrame([places.get(tap, (np.nan,) * 3) for tap in names], columns=list("xyz"))
    about.insert(0, "tap", names)
    about.insert(1, "direction", record.direction)
    rebuilt = modes.reconstruct(values, kept)
    listed = pd.DataFrame({"direction": record.direction, "mode": numbers, "eigenvalue": modes.eigenvalues})
    listed = listed.assign(share=modes.shares, cumulative=np.cumsum(modes.shares), kept=(numbers <= kept).astype(int))
    shapes = [
        about.assign(mode=at + 1, shape=modes.shapes[:, at], cp_rms=modes.shapes[:, at] * modes.eigenvalues[at] ** 0.5)
        for at in range(kept)
    ]
    fit = about.assign(modes=kept, mean=modes.mean, share=rebuilt.var(axis=0) / values.var(axis=0))
    for ending, own in (("", values), ("_modes", rebuilt)):
        fit[[f"{name}{ending}" for name in ("std", "min", "max")]] = np.column_stack(
            [own.std(axis=0, ddof=1), own.min(axis=0), own.max(axis=0)]
        )
    tables = [listed.assign(taps=len(names), status=OK), pd.concat(shapes), fit]
    if series:
        time = FULL_TIME if record.full_scale else "time"
        coordinates = modes.coordinates(values, kept)
        tables.append(series_table(record.direction, time, record.step, names, rebuilt))
        tables.append(series_table(record.direction, time, record.step, [f"mode_{n}" for n in numbers], coordinates))
    return Decomposition(*tables)


def series_table(
    direction: float, time: str, step: float | None, names: Sequence[str], values: np.ndarray
) -> pd.DataFrame:
    """A column a series, after the direction and the time or, where that is not known, the sample's number."""
    table, samples = pd.DataFrame(values, columns=list(names)[: values.shape[1]]), np.arange(len(values))
    table.insert(0, time if step else "sample", samples * step if step else samples)
    if not np.isnan(direction):
        table.insert(0, "direction", direction)
    return table
