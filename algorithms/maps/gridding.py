"""From an analysis to raster files."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from scipy import ndimage

from ..files import PathLike
from ..monitor import LOG, Monitor
from ..raster import Grid, Raster
from ..raster.grid import Window
from ..regions import Regions
from .altitude import Ground
from .bratseth import Analysis
from .smooth import interpolated
from .tiling import Places, Range, cell_km, centres, write_tiles
from .trend import ALTITUDE

_NO_BEARING = 3.0  # radii
_NODES, _NODES_A_RADIUS = 12, (4.0, 6.0)  # along a tile's side: for the map, and for its error
_AROUND = 0.49 * np.mgrid[-1:2, -1:2]  # cells


class Surface:
    """An analysis on a grid. With an altitude trend and no DEM, it is that at sea level.

    The error costs most of the time. Unless it is wanted, it is NaN.
    """

    def __init__(
        self, analysis: Analysis, grid: Grid, background: Raster | None, dem: Raster | None, with_error: bool
    ) -> None:
        places = Places(grid)
        places.check_reach(analysis.lon, analysis.lat, _NO_BEARING * analysis.radius_km)
        self._analysis, self._background, self._locate, self._with_error = (
            analysis,
            background,
            places.locate,
            with_error,
        )
        self._radii_a_cell = cell_km(grid) / analysis.radius_km
        self._ground = Ground(dem, analysis.trend) if dem else None

    def tile(self, window: Window) -> np.ndarray:
        """The analysis and its standard error, as [quantity, row, column]."""
        nodes = _NODES + int(_NODES_A_RADIUS[self._with_error] * self._radii_a_cell * max(window.height, window.width))
        influence = interpolated(self._influence, window, nodes)
        if influence is None:
            influence = self._influence(*centres(window))
        background, altitude = None, np.zeros(1) if ALTITUDE in self._analysis.trend.terms else None
        if self._background or self._ground:
            lon, lat = self._locate(*centres(window))
            background = self._background.interpolate(lon, lat) if self._background else None
            altitude = self._with_coast(self._ground, self._ground.at(lon, lat), window) if self._ground else altitude
        return np.reshape(self._analysis.complete(influence, background, altitude), (2, window.height, window.width))

    def report(self, monitor: Monitor) -> None:
        """Once the tiles are done."""
        if self._ground:
            self._ground.report(monitor)
        elif ALTITUDE in self._analysis.trend.terms:
            monitor.warn("There is an altitude trend and no DEM, so the map holds at sea level only. Give a DEM.")

    def _with_coast(self, ground: Ground, altitude: np.ndarray, window: Window) -> np.ndarray:
        """A cell whose centre is at sea, beside one on land, takes the highest land along its own edge."""
        known = ~np.isnan(altitude).reshape(window[2:])
        coast = np.flatnonzero(ndimage.binary_dilation(known, np.ones((3, 3)), border_value=1) & ~known)
        if coast.size:
            row, column = (axis[coast] + step.reshape(-1, 1) for axis, step in zip(centres(window), _AROUND))
            altitude[coast] = np.fmax.reduce(ground.at(*self._locate(row.ravel(), column.ravel())).reshape(row.shape))
        return altitude

    def _influence(self, row: np.ndarray, column: np.ndarray) -> np.ndarray:
        lon, lat = self._locate(row, column)
        count = 2 + len(self._analysis.trend.terms) if self._with_error else 1
        rows, placed = np.full((count, len(lon)), np.nan), ~np.isnan(lon)
        if placed.any():
            rows[:, placed] = self._analysis.influence(lon[placed], lat[placed], self._with_error)
        return rows


def error_tags(tags: Mapping[str, str]) -> dict[str, str]:
    """A map's tags for its error raster, which must not pass for the map."""
    return {**tags, "QUANTITY": f"{tags['QUANTITY']}_se"} if "QUANTITY" in tags else dict(tags)


def write_map(
    analysis: Analysis,
    grid: Grid,
    output: PathLike,
    error_output: PathLike | None = None,
    *,
    background: Raster | None = None,
    dem: Raster | None = None,
    mask: Regions | None = None,
    site_error_output: PathLike | None = None,
    tags: Mapping[str, str] | None = None,
    monitor: Monitor = LOG,
) -> tuple[Range, Range]:
    """Write the analysis and its error as GeoTIFF, a tile at a time. Returns the range of each; NaN for an
    error that is not written.

    A site's error adds the representativeness error to the map's. Cells that touch no polygon of ``mask`` are nodata.
    """
    surface = Surface(analysis, grid, background, dem, bool(error_output or site_error_output))
    tags = tags or {}

    def tile(window: Window) -> np.ndarray:
        value, error = surface.tile(window)
        return np.array([value, error, np.hypot(error, analysis.representativeness)])

    targets = [(output, tags), (error_output, error_tags(tags)), (site_error_output, error_tags(tags))]
    values, errors, _ = write_tiles(grid, tile, targets, mask, monitor)
    surface.report(monitor)
    if values[0] < 0 < analysis.observed.min():
        monitor.warn(f"The map falls to {values[0]:.1f}, below 0 and below every station. Do not use it there.")
    return values, errors
