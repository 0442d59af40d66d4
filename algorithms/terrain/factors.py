"""Exposure factors by station and sector, from roughness by ring."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import columns
from ..defaults import EXPOSURE_MODELS, FACTOR_SPEED, MAX_MISSING, OK, REFERENCE_HEIGHT, WATER_Z0
from ..errors import InputError, check_choice
from ..monitor import LOG, Monitor, listing
from ..stations.sites import HIGHEST_MAST
from .deavesharris import deaves_harris_factor
from .footprint import BLENDING_HEIGHT, LOCAL_FOOTPRINT, MESO_FOOTPRINT, effective_roughness
from .models import FOOTPRINT_MODELS, charnock_roughness

_WHOLE_SECTOR = 100_000.0  # m
_WATER = WATER_Z0 * (1 + 1e-6)
LOWEST_LATITUDE = 5.0  # nearer the equator the Coriolis force does not set the boundary layer's depth
LEAST_CLEARANCE = 5.0  # height ÷ z0; below it the anemometer stands among the obstacles
_FELT = ("z0_local", "z0_meso", "miss_local", "miss_meso")
_BATCH, _STEPS = 500, 10  # sectors at once, at most; and steps of progress, where there are fewer


class _Rings(NamedTuple):
    """Of one sector, or by [sector, ring]."""

    z0: np.ndarray
    coverage: np.ndarray
    r_inner: np.ndarray
    r_outer: np.ndarray


def exposure_factors(
    roughness: pd.DataFrame,
    *,
    model: str = EXPOSURE_MODELS[0],
    default_height: float = REFERENCE_HEIGHT,
    speed: float = FACTOR_SPEED,
    max_missing: float = MAX_MISSING,
    charnock: float = 0.0,
    monitor: Monitor = LOG,
) -> pd.DataFrame:
    """A row for each station and sector of a ``roughness_table``, with ``factor`` = observed ÷ reference speed.

    A sector that lacks land cover for more than ``max_missing`` of either footprint's weight gets no factor. In a
    table without radii, as from ``gust_roughness``, each z0 holds for its whole sector. With a ``charnock`` constant,
    cells of 0.003 m or less are water, whose roughness follows the wind.
    """
    check_choice("exposure model", model, EXPOSURE_MODELS)
    cells = _cells(roughness)
    if charnock and not (cells.z0 <= _WATER).any():
        monitor.info("No cell is all water, so Charnock's roughness changes nothing.")
    order, starts = _in_order(cells)
    table = cells.iloc[order[starts]].reset_index(drop=True)
    heights, lat = table.height.fillna(default_height).to_numpy(), table.lat.to_numpy()
    found = np.full((5, len(table)), np.nan)
    for at, rings in _batches(cells, order, starts, monitor):
        for row, sector in enumerate(at) if charnock or model not in FOOTPRINT_MODELS else ():
            own = _Rings(*(values[row] for values in rings))
            if charnock:
                own.z0[:] = _with_waves(own, heights[sector], speed, charnock)
            if model not in FOOTPRINT_MODELS:
                found[4, sector] = deaves_harris_factor(heights[sector], own.z0, own.r_inner, lat[sector], speed)
        found[0:4:2, at] = effective_roughness(*rings, LOCAL_FOOTPRINT)
        found[1:4:2, at] = effective_roughness(*rings, MESO_FOOTPRINT)
    missed = [[round(share, 6) for share in shares] for shares in found[2:4].tolist()]
    felt = dict(zip(_FELT, (*found[:2], *missed)))
    table = table.reindex(columns=["station", "sector", *felt, "height", "lon", "lat", "status"])
    table = table.assign(**felt, factor=found[4])
    if assumed := table.station[table.height.isna() & (table.status == OK)].unique().tolist():
        monitor.warn(f"A height of {default_height:g} m is assumed for {listing(assumed)}.")
    table["height"] = table.height.fillna(default_height)
    if model in FOOTPRINT_MODELS:
        site = (table[name].to_numpy() for name in ("height", "z0_local", "z0_meso", "lat"))
        table["factor"] = FOOTPRINT_MODELS[model](*site, speed)
    factor = table.pop("factor")

    missing = np.maximum(table.miss_local, table.miss_meso)
    for failed, status in (
        (table.lat.isna(), "no position"),
        ((missing > max_missing + 1e-6) | table.z0_meso.isna(), "too little land cover"),
        (table.lat.abs() < LOWEST_LATITUDE, f"within {LOWEST_LATITUDE:g}° of the equator, where the model fails"),
        (table.height < LEAST_CLEARANCE * table.z0_local, "the anemometer is too low for so rough a surface"),
        (table.height > HIGHEST_MAST, "its height cannot be an anemometer's above the ground"),
        (np.isnan(factor), "the wind profile has no solution"),
    ):
        table.loc[failed & (table.status == OK), "status"] = status
    table.insert(4, "factor", np.where(table.status == OK, factor, np.nan))
    table.insert(len(table.columns) - 1, "model", model)
    _report(table, max_missing, monitor)
    return table


def _cells(roughness: pd.DataFrame) -> pd.DataFrame:
    what, remedy = "The roughness layer", "Give the output of Sample roughness or Roughness from gusts."
    cells = pd.DataFrame(
        {"station": columns.identifiers(roughness[columns.require(roughness, ("station",), what, remedy)])}
    )
    if columns.find(roughness.columns, ("r_inner", "r_outer")) is None:
        roughness = roughness.assign(r_inner=0.0, r_outer=_WHOLE_SECTOR)
    for name in ("sector", "r_inner", "r_outer", "z0"):
        read = columns.strict_numbers if name == "sector" else columns.lengths
        cells[name] = read(roughness, columns.require(roughness, (name,), what, remedy), what.lower())
    cells["height"] = columns.lengths(roughness, columns.find(roughness.columns, ("height",)), what.lower())
    coverage = columns.strict_numbers(roughness, columns.find(roughness.columns, ("coverage",)), what.lower())
    # A z0 in a cell without cover was typed in by the user, and stands for the whole cell.
    cells["coverage"] = np.where(np.isnan(coverage) | (coverage == 0), 1, coverage)
    cells["lon"], cells["lat"] = columns.positions(roughness, what.lower())
    status = columns.texts(roughness, ("status",))
    cells["status"] = np.where(status == "", OK, status)
    for wrong, fault in (
        (
            ~((cells.r_inner >= 0) & (cells.r_outer > cells.r_inner)) | cells.sector.isna(),
            "no sector or no valid radii",
        ),
        ((cells.z0 <= 0) | (cells.z0 >= BLENDING_HEIGHT), "a z0 that is not a roughness length in metres"),
        (~cells.coverage.between(0, 1 + 1e-6), "a coverage outside 0 to 1"),
    ):
        if wrong.any():
            raise InputError(f"A cell of station {cells.station[wrong].iloc[0]} has {fault}. Correct it. {remedy}")
    if cells.empty:
        raise InputError(f"{what} is empty. {remedy}")
    return cells


def _in_order(cells: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """The rows by station (as they come), sector and radius; and the place among them at which each sector starts."""
    station, sector = pd.factorize(cells.station)[0], cells.sector.to_numpy()
    order = np.lexsort((cells.r_inner.to_numpy(), sector, station))
    same = (np.diff(station[order]) == 0) & (np.diff(sector[order]) == 0)
    if (overlap := same & (cells.r_inner.to_numpy()[order[1:]] < cells.r_outer.to_numpy()[order[:-1]] - 1e-6)).any():
        name = cells.station.iloc[order[overlap.argmax()]]
        raise InputError(f"The rings of station {name} overlap. Keep one set of rings for each station.")
    return order, np.flatnonzero(np.r_[True, ~same])


def _batches(
    cells: pd.DataFrame, order: np.ndarray, starts: np.ndarray, monitor: Monitor
) -> Iterator[tuple[np.ndarray, _Rings]]:
    """The numbers of some sectors that have equally many rings, and a copy of those."""
    counts, size = np.diff(starts, append=len(order)), min(_BATCH, len(starts) // _STEPS + 1)
    for first in monitor.each(range(0, len(starts), size)):
        own = counts[first : first + size]
        for count in np.unique(own):
            at = first + np.flatnonzero(own == count)
            rows = order[starts[at, None] + np.arange(count)]
            yield at, _Rings(*(cells[name].to_numpy()[rows] for name in _Rings._fields))


def _with_waves(rings: _Rings, height: float, speed: float, constant: float) -> np.ndarray:
    """One sector's z0. The water lies under the wind that the anemometer's implies at the blending height."""
    water, blending = rings.z0 <= _WATER, max(height, BLENDING_HEIGHT)
    for _ in range(3 * bool(water.any())):
        z0 = float(effective_roughness(*rings, LOCAL_FOOTPRINT)[0])
        if height > LEAST_CLEARANCE * z0:
            blended = speed * np.log(blending / z0) / np.log(height / z0)
            rings = rings._replace(z0=np.where(water, charnock_roughness(blended, blending, constant), rings.z0))
    return rings.z0


def _report(table: pd.DataFrame, max_missing: float, monitor: Monitor) -> None:
    failed = table[table.status != OK]
    remedy = (
        f" A sector may lack {max_missing:.0%} of its footprint's weight (MAX_MISSING): give wider land cover or "
        "wider rings. If the nodata cells are sea, declare them so."
    )
    problems = [
        f"Station {station} has no factor for sector {listing(f'{sector:g}°' for sector in rows.sector)}: {status}."
        + (remedy if status == "too little land cover" else "")
        for (station, status), rows in failed.groupby(["station", "status"], sort=False)
    ]
    if len(failed) == len(table):
        raise InputError(f"No exposure factor could be computed. {problems[0]}")
    for problem in problems:
        monitor.warn(problem)
    monitor.info(f"The factors run from {table.factor.min():.3f} to {table.factor.max():.3f}.")
