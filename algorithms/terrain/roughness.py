"""Roughness length by sector and distance around sites (Gatey 2011, 3.3.2)."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..defaults import OK
from ..errors import InputError
from ..monitor import LOG, Monitor, listing
from ..raster import Raster
from ..stations.sites import site_columns
from .cells import cells_around
from .footprint import LOCAL_FOOTPRINT, MESO_FOOTPRINT, effective_roughness
from .landcover import SMOOTH_WATER, RoughnessTable
from .naming import site_ids
from .sectors import Sectors

_WORTH_A_WARNING = 0.05  # of a sector's footprint


@dataclass(frozen=True, eq=False)
class SiteRoughness:
    """``z0`` (m, NaN without cover) and ``coverage`` (0 to 1) are [sector, ring]. ``height`` is NaN if unknown."""

    station: str
    lon: float
    lat: float
    height: float
    sectors: Sectors
    z0: np.ndarray
    coverage: np.ndarray
    status: str = OK

    def missing(self, footprint: float) -> np.ndarray:
        """For each sector, the share of a footprint's weight that has no land cover."""
        edges = self.sectors.edges
        return effective_roughness(self.z0, self.coverage, edges[:-1], edges[1:], footprint)[1]

    @cached_property
    def gaps(self) -> tuple[np.ndarray, np.ndarray]:
        """``missing`` for the local and the mesoscale footprint."""
        return self.missing(LOCAL_FOOTPRINT), self.missing(MESO_FOOTPRINT)


def sample_roughness(
    sites: pd.DataFrame,
    landcover: Raster,
    *,
    sectors: Sectors | None = None,
    table: RoughnessTable | None = None,
    nodata_is_sea: bool = False,
    monitor: Monitor = LOG,
) -> list[SiteRoughness]:
    """The area mean of ln z0 in each cell around each site: a row with lon, lat and, if known, station and height.

    ``nodata_is_sea`` fills the raster's nodata cells. What lies beyond its edge is always missing.
    """
    sectors, table = sectors or Sectors(), table or RoughnessTable()
    known = site_columns(sites, "the stations")
    lon, lat = known["lon"], known["lat"]
    if np.isnan(lon).all():
        raise InputError("No station has a position. Give points, or import the stations with a station list.")
    on_raster = landcover.contains(*landcover.locate(lon, lat))
    if not on_raster.any():
        first = np.flatnonzero(~np.isnan(lon))[0]
        raise InputError(
            f"Every station lies outside {landcover.name}; the first is at longitude {lon[first]:.3f}, latitude "
            f"{lat[first]:.3f}. Give land cover of their region, and check both layers' CRS."
        )
    results, zeros = [], []
    classes: set[float] = set()
    positions = zip(lon[on_raster], lat[on_raster])
    with closing(cells_around(landcover, positions, sectors, table)) as measured:
        for row, station in enumerate(monitor.each(site_ids(sites, monitor))):
            shape = (sectors.count, len(sectors.radii))
            z0, coverage = np.full(shape, np.nan), np.zeros(shape)
            status = "no position" if np.isnan(lon[row]) else "outside the land cover"
            if on_raster[row]:
                logs, coverage, blank, found = next(measured)
                classes.update(found)
                if table.holds_lengths and 0 in found:
                    zeros.append(station)
                if nodata_is_sea:
                    _report_sea(station, sectors, blank, monitor)
                    logs, coverage = logs + blank * np.log(table.sea), coverage + blank
                z0, coverage = np.exp(logs / np.where(coverage > 0, coverage, np.nan)), np.round(coverage, 9)
                status = OK if coverage.any() else "the land cover is nodata all round"
            results.append(
                SiteRoughness(station, lon[row], lat[row], known["height"][row], sectors, z0, coverage, status)
            )
            _report(results[-1], monitor)
    table.check_cover(classes, landcover)
    if zeros:
        monitor.warn(
            f"{landcover.name} has a z0 of 0 around station {listing(zeros)}. It is taken as water, with "
            f"{SMOOTH_WATER:g} m. If 0 means unmapped, declare it as the file's nodata value."
        )
    if all(site.status != OK for site in results):
        raise InputError(
            f"{landcover.name} is nodata around every station. Give land cover of their region or, if they stand in "
            "open sea, declare nodata to be sea (NODATA_IS_SEA)."
        )
    return results


def _report_sea(station: str, sectors: Sectors, nodata: np.ndarray, monitor: Monitor) -> None:
    edges = sectors.edges
    filled = 1 - effective_roughness(1, nodata, edges[:-1], edges[1:], MESO_FOOTPRINT)[1]
    if nodata.any():
        (monitor.warn if filled.max() > _WORTH_A_WARNING else monitor.info)(
            f"Station {station}: nodata is taken as sea for up to {filled.max():.1%} of the mesoscale footprint's "
            f"weight, in sector {sectors.bearings[filled.argmax()]:g}°. Check that it is sea, and not unmapped land."
        )


def _report(site: SiteRoughness, monitor: Monitor) -> None:
    if site.status != OK:
        monitor.warn(f"Station {site.station}: {site.status}. It gets no roughness.")
        return
    local, meso = site.gaps
    worst = np.maximum(local, meso)
    if worst.max() < (1e-3 if site.coverage.min() == 1 else 5e-4):  # the second would be shown as 0.0%
        return
    (monitor.warn if worst.max() > _WORTH_A_WARNING else monitor.info)(
        f"Station {site.station}: land cover is missing for {local.mean():.1%} of the local footprint's weight and "
        f"{meso.mean():.1%} of the mesoscale footprint's; at most {worst.max():.1%}, in sector "
        f"{site.sectors.bearings[worst.argmax()]:g}°."
    )


def roughness_table(sites: Sequence[SiteRoughness]) -> pd.DataFrame:
    """A row a cell, in the order of ``Sectors.outlines``. ``exposure_factors`` reads this."""
    ends = np.cumsum([site.z0.size for site in sites])
    table: dict[str, np.ndarray] = {}
    for site, end in zip(sites, ends):
        edges = site.sectors.edges
        cells = {
            "station": site.station,
            "sector": site.sectors.bearings[:, None],
            "r_inner": edges[:-1],
            "r_outer": edges[1:],
            "z0": site.z0,
            "coverage": site.coverage,
            "miss_local": site.gaps[0].round(6)[:, None],
            "miss_meso": site.gaps[1].round(6)[:, None],
            "height": site.height,
            "lon": site.lon,
            "lat": site.lat,
            "status": site.status,
        }
        table = table or {name: np.empty(ends[-1], _dtype(values)) for name, values in cells.items()}
        for name, values in cells.items():
            table[name][end - site.z0.size : end].reshape(site.z0.shape)[:] = values
    return pd.DataFrame(table, copy=False)


def _dtype(values: object) -> type:
    return object if isinstance(values, str) else float
