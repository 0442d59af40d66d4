"""The altitude of the ground under a reanalysis's nodes."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ..errors import InputError
from ..files import PathLike
from ..monitor import Monitor
from ..raster import Raster
from .files import Reanalysis, reading
from .nodes import Nodes
from .variables import Variable

_SAMPLES = 8  # a side of a node's cell, from a DEM
_COAST = 100.0  # m; a cell that reaches this low may touch the sea
_DEEPEST = -9000.0  # m; below are codes for nodata
_STILL = 5.0  # m by which packing may move the ground


def ground_altitudes(
    files: Reanalysis, nodes: Nodes, surface: PathLike | None, dem: Raster | None, monitor: Monitor
) -> np.ndarray | None:
    """From the file ``surface``, the DEM, or the surface geopotential or pressure among the files, in that order."""
    if surface is not None:
        given = Reanalysis.scan(surface, monitor.part(0, 0))
        if not given.named("ground"):
            raise InputError(f"{given.name} holds no surface geopotential. Download 'Geopotential' on single levels.")
        ground, source = _from_geopotential(given.named("ground")[0], nodes), given.name
    elif dem is not None:
        ground, source = _from_dem(dem, nodes, monitor), f"{dem.name}, as each cell's mean"
    elif own := files.named("ground"):
        ground, source = _from_geopotential(own[0], nodes), f"the surface geopotential in {own[0].file}"
    elif (found := _from_pressure(files, nodes)) is not None:
        ground, source = found, "the surface pressure, among the levels' heights"
    else:
        return None
    if np.isnan(ground).all():
        raise InputError(f"There are no altitudes for {nodes} in {source}. Give ones that cover the area, in m.")
    monitor.info(f"The ground, {np.nanmin(ground):,.0f} to {np.nanmax(ground):,.0f} m high, is from {source}.")
    if np.isnan(ground).any():
        monitor.warn(f"The ground's altitude is not known at {np.isnan(ground).sum():,} nodes. Give a wider source.")
    return ground


def _from_geopotential(variable: Variable, nodes: Nodes) -> np.ndarray:
    index = nodes.among(variable.nodes)
    if index is None:
        raise InputError(
            f"The surface geopotential in {variable.file} has {variable.nodes}, and the other fields have {nodes}. "
            "Download it on their grid, for their area or a wider one."
        )
    with reading() as reader:
        first, last = (reader.field(variable, time)[np.ix_(*index)] for time in variable.times[[0, -1]])
    if np.any(np.abs(first - last) > _STILL):
        raise InputError(
            f"z in {variable.file} changes with time, so it is not the ground's, yet it has no pressure level. Give "
            "the file as it was downloaded."
        )
    return first


def _from_dem(dem: Raster, nodes: Nodes, monitor: Monitor) -> np.ndarray:
    """A reanalysis feels the mean altitude of a cell, not that of its centre.

    Nodata is sea beside low land. Beside high land it is a border at which the DEM was cut, and stays unknown.
    """
    offsets, (dx, dy) = (np.arange(_SAMPLES) + 0.5) / _SAMPLES - 0.5, nodes.steps
    total, lowest, known, covered = np.zeros((4, *nodes.shape))
    lon = (nodes.lon[:, None, None] + dx * offsets + 180) % 360 - 180
    for at, lat in enumerate(nodes.lat):
        monitor.progress(0)
        row, column = dem.locate(*np.broadcast_arrays(lon, np.clip(lat + dy * offsets[:, None], -90, 90)))
        inside, heights = dem.contains(row, column), np.full(row.shape, np.nan)
        heights[inside] = dem.scaled(dem.cells(row[inside].astype(int), column[inside].astype(int)))
        heights = np.maximum(np.where(heights < _DEEPEST, np.nan, heights), 0)
        total[at], lowest[at] = np.nansum(heights, axis=(1, 2)), np.fmin.reduce(heights, axis=(1, 2))
        known[at], covered[at] = np.isfinite(heights).sum(axis=(1, 2)), inside.sum(axis=(1, 2))
    nearest = ndimage.distance_transform_edt(known == 0, return_distances=False, return_indices=True)
    coastal = (lowest[tuple(nearest)] <= _COAST) if known.any() else np.zeros(nodes.shape, dtype=bool)
    count = np.where(coastal, covered, known)
    ground = total / np.where(count > 0, count, np.nan)
    if sea := np.count_nonzero((known == 0) & (count > 0)):
        monitor.warn(
            f"{sea:,} nodes lie on nodata beside low land in {dem.name}, and are taken as sea. If the DEM is cut at a "
            "border, give a whole one."
        )
    if np.any(ground > 9000):
        raise InputError(f"{dem.name} reaches {np.nanmax(ground):,.0f}. Give altitudes in m, with their nodata set.")
    return ground


def _from_pressure(files: Reanalysis, nodes: Nodes) -> np.ndarray | None:
    """The height at which the pressure is the surface's, linear in its logarithm between levels and beyond them."""
    for surface in files.named("sp")[:1]:
        index, shared = nodes.among(surface.nodes), np.intersect1d(surface.times, files.times("z"))
        if index is None or not shared.size:
            return None
        sources = {at: own for own in files.named("z") if own.holds(shared[:1])[0] for at in own.levels if at >= 400}
        if len(sources) < 2 or not all(own.nodes.same_as(nodes) for own in sources.values()):
            return None
        levels = sorted(sources)
        with reading() as reader:
            wanted = np.log(reader.field(surface, shared[0])[np.ix_(*index)] / 100)
            z = np.array([reader.field(sources[level], shared[0], level) for level in levels])
        logs = np.log(levels)
        at = np.clip(np.searchsorted(logs, wanted), 1, len(levels) - 1)
        upper, lower = (np.take_along_axis(z, own[None], 0)[0] for own in (at - 1, at))
        return np.asarray(upper + (lower - upper) * (wanted - logs[at - 1]) / (logs[at] - logs[at - 1]))
    return None
