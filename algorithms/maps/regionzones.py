"""Zones that follow administrative regions, as those of a code do (Ballio et al. 1999, 4)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from shapely.geometry import MultiPolygon

from ..defaults import OK, ZONE_STEP
from ..errors import InputError
from ..monitor import LOG, Monitor, listing
from ..raster import Raster
from ..regions import Regions, polygons_of
from ..zonedefaults import MIN_COVERAGE, PERCENTILE
from .adjoining import raise_small_groups, without_overlaps
from .cells import CellAreas, covered, on_grid
from .zonerules import Limits, check_min_area, warn_if_no_design_map
from .zones import Zone

NO_VALUE = "off the map, or over nodata"
MOSTLY_OFF, PARTLY_OFF = f"mostly {NO_VALUE}", f"partly {NO_VALUE}"
_WHOLE = 0.999  # a smaller coverage is warned of


@dataclass(frozen=True, eq=False)
class RegionZones:
    """``zones`` rise, and are in the regions' CRS. ``table`` has a row for each of ``regions``: region, zone, v_ref,
    value, v_min, v_max, area_km2, coverage, exceeded and status.
    """

    zones: list[Zone]
    regions: Regions
    table: pd.DataFrame

    def unzoned(self) -> MultiPolygon:
        """The regions that have no value, less what a zone holds."""
        land = self.regions.union(self.table.index[self.table.v_ref.isna()])
        for zone in self.zones:
            land = polygons_of(land.difference(zone.geometry))
        return land


def zone_regions(
    raster: Raster,
    regions: Regions,
    *,
    percentile: float = PERCENTILE,
    step: float = ZONE_STEP,
    breaks: Sequence[float] = (),
    min_area_km2: float = 0.0,
    min_coverage: float = MIN_COVERAGE,
    monitor: Monitor = LOG,
) -> RegionZones:
    """Each region takes the upper limit above a percentile, by true area, of the unfiltered map in it.

    Every cell that a region overlaps counts. Land without a value counts as the region's highest value, and a region
    with values on less than the share ``min_coverage`` gets no zone. Neighbouring regions of one zone that together
    stay under ``min_area_km2`` join their next higher neighbour, if they have one.
    """
    if not (step > 0 and 0 < percentile <= 100):
        raise InputError("The step must be above 0, and the percentile above 0 and at most 100.")
    check_min_area(min_area_km2)
    warn_if_no_design_map(raster, monitor)
    placed, cells = on_grid(regions, raster.grid), CellAreas(raster.grid)
    areas, on_map = regions.areas(), placed.areas()
    table = pd.DataFrame({"region": list(regions.names), "area_km2": areas})
    found = np.full((len(regions), 4), np.nan)
    for index in monitor.part(0, 0.4).each(range(len(regions))):
        values, weights, whole = _sample(raster, placed, index, cells)
        if values.size:
            coverage = min(round(weights.sum(dtype=float) / whole * on_map[index] / areas[index], 4), 1)
            share = percentile / 100 / coverage if coverage else 1
            found[index] = _quantile(values, weights, share), values.min(), values.max(), coverage
    value, low, high, coverages = found.T
    if np.isnan(value).all():
        raise InputError(f"No region lies on a value of {raster.name}. Check the CRS and the extent of both layers.")
    if not (known := coverages >= min_coverage).any():
        raise InputError(
            f"{raster.name} covers at most {np.nanmax(coverages):.1%} of any region. Extend the map, clip the regions "
            "to it, or lower MIN_COVERAGE."
        )

    limits = Limits.spanning(low[known].min(), high[known].max(), step, breaks, raster.name)
    levels = np.zeros(len(regions), dtype=int)
    levels[known] = limits.levels(value[known])
    own = levels.copy()
    if min_area_km2:
        raise_small_groups(levels, regions, areas, limits, min_area_km2, monitor.part(0.4, 0.6))
    limits.warn_if_passed(int(levels.max()), monitor)
    exceeded = np.where(known, 0.0, np.nan)
    for index in monitor.part(0.6, 0.8).each(np.flatnonzero(known)):
        if limits.levels(high[[index]])[0] > levels[index]:
            values, weights, _ = _sample(raster, placed, index, cells)
            above = values > np.float32(limits.value(levels[index]))
            exceeded[index] = weights[above].sum(dtype=float) / weights.sum(dtype=float)

    present = np.unique(levels[known])
    table = table.assign(
        zone=pd.Series(np.searchsorted(present, levels) + 1, dtype="Int64").where(known),
        v_ref=[limits.value(level) if level else np.nan for level in levels],
        value=value.round(4),
        v_min=low.round(4),
        v_max=high.round(4),
        coverage=np.nan_to_num(coverages),
        exceeded=exceeded,
        status=np.select(
            [areas == 0, np.isnan(value), ~known, coverages < _WHOLE, levels > own],
            ["no polygon", NO_VALUE, MOSTLY_OFF, PARTLY_OFF, "raised by the minimum area"],
            OK,
        ),
    )[["region", "zone", "v_ref", "value", "v_min", "v_max", "area_km2", "coverage", "exceeded", "status"]]
    _report(table, placed, raster, percentile, monitor)
    return RegionZones(_dissolve(regions, table, monitor.part(0.8, 1)), regions, table)


def _sample(raster: Raster, placed: Regions, index: int, cells: CellAreas) -> tuple[np.ndarray, np.ndarray, float]:
    """The values in a region, the area that each covers, and the area of all its cells, nodata included."""
    values, weights, whole = [np.empty(0, np.float32)], [np.empty(0, np.float32)], 0.0
    for window, shares in covered(placed.shapes[index], raster.grid):
        strip, areas = raster.read(window), shares * cells(window)
        inside = (areas > 0) & ~np.isnan(strip)
        values.append(strip[inside].astype(np.float32))
        weights.append(areas[inside].astype(np.float32))
        whole += areas.sum()
    return np.concatenate(values), np.concatenate(weights), whole


def _quantile(values: np.ndarray, weights: np.ndarray, share: float) -> float:
    """The lowest value that is not exceeded on that share of the area."""
    if share >= 1:
        return float(values.max())
    order = np.argsort(values)
    below = weights[order].astype(float)
    np.cumsum(below, out=below)
    return float(values[order[np.searchsorted(below, share * below[-1] * (1 - 1e-6))]])


def _dissolve(regions: Regions, table: pd.DataFrame, monitor: Monitor) -> list[Zone]:
    groups = [rows for _, rows in table.groupby("v_ref")][::-1]
    names = [f"the zone of {rows.v_ref.iloc[0]:g}" for rows in groups]
    whole = replace(regions, names=names, shapes=[regions.union(rows.index) for rows in monitor.each(groups)])
    return [
        Zone(int(rows.zone.iloc[0]), float(rows.v_ref.iloc[0]), float(rows.v_min.min()), float(rows.v_max.max()), shape)
        for rows, shape in zip(groups, without_overlaps(whole, "The regions", monitor).shapes)
    ][::-1]


def _report(table: pd.DataFrame, placed: Regions, raster: Raster, percentile: float, monitor: Monitor) -> None:
    rule = "the maximum" if percentile == 100 else f"percentile {percentile:g}, by area,"
    monitor.info(f"Each region takes {rule} of the unfiltered map, over every cell that it overlaps.")
    if len(lost := table[table.value.isna()]):
        monitor.warn(
            f"These regions are off the map, over nodata or empty, and have no zone: {listing(lost.region)}. "
            "Extend the map to cover them."
        )
    for status, outcome in (
        (MOSTLY_OFF, "They get no zone. Extend the map, or lower MIN_COVERAGE."),
        (PARTLY_OFF, "The rest counts as the highest value in the region, but may be higher still. Extend the map."),
    ):
        if len(partial := table[table.status == status].sort_values("coverage")):
            shares = (f"{row.region} ({100 * row.coverage:.3g} %)" for row in partial.itertuples())
            monitor.warn(f"The map covers only part of {listing(shares)}. {outcome}")
    _, dx, x_per_row, _, y_per_column, dy = raster.grid.transform
    small = np.array([shape.area for shape in placed.shapes]) < 0.999 * abs(dx * dy - x_per_row * y_per_column)
    if len(tiny := table[small & (table.coverage >= _WHOLE)]):
        monitor.warn(f"Smaller than a cell, and given the value of the cells they lie on: {listing(tiny.region)}.")
    if len(passed := table[table.exceeded > 0].sort_values("exceeded", ascending=False)):
        peaks = (f"{row.region} ({row.v_max:.1f} against {row.v_ref:g})" for row in passed.itertuples())
        monitor.warn(
            f"The map exceeds the zone's value in part of {listing(peaks, 6)}. A percentile of 100 covers every cell."
        )
