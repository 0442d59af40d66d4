"""Maps of both Gumbel parameters of the yearly maximum, which give a hazard curve at every point.

The return level and the scale are analysed with the same weights, and the location follows from them. The curve then
passes through the map of the level.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .. import columns
from ..defaults import RETURN_PERIOD
from ..errors import InputError
from ..extremes.gumbel import reduced_variate
from ..files import PathLike
from ..monitor import LOG, Monitor
from ..quantities import without_level
from ..raster import Grid, Raster
from ..raster.grid import Window
from ..regions import Regions
from .bratseth import Analysis, bratseth
from .gridding import Surface
from .network import check_background
from .stations import LEVEL, Stations, value_field
from .tiling import Range, write_tiles
from .trend import BACKGROUND

_REFIT = "Fit the Gumbel distribution to the maxima of all winds, or give its location and scale."
_AGREES = 0.03  # of the level; tables round their parameters


def gumbel_table(table: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """The table with a return level and a field ``scale``, checked to be those of Gumbel fits; and the level's name.

    The level is the table's own, or else v50 from its location and scale.
    """
    if others := set(columns.texts(table, ("family",))) - {"", "Gumbel"}:
        raise InputError(
            f"The fits are {' and '.join(sorted(others))}, which two Gumbel parameters cannot hold. {_REFIT}"
        )
    if columns.find(table.columns, (columns.key("scale_ts"),)) or "Minima" in columns.texts(table, ("tail",)):
        raise InputError(f"The fits are of a mixed climate or of minima, which no one Gumbel law holds. {_REFIT}")
    names = [
        columns.require(table, (columns.key(f"gumbel_{name}"), name), "STATIONS", _REFIT)
        for name in ("location", "scale")
    ]
    location, scale = (columns.strict_numbers(table, name, "the stations") for name in names)
    rate = columns.strict_numbers(table, columns.find(table.columns, ("rate",)), "the stations")
    location = location + scale * np.log(np.where(rate > 0, rate, 1))  # from storms or months to years
    levels = [str(name) for name in table.columns if LEVEL.fullmatch(str(name).lower())]
    field = "v50" if not levels else levels[0] if "v50" not in map(str.lower, levels) else value_field(table, None)
    level = location + scale * reduced_variate(_period(field))
    if levels:
        given = columns.numbers(table[field])[0]
        if (wrong := np.flatnonzero(np.abs(level - given) > _AGREES * np.abs(given))).size:
            raise InputError(
                f"In row {wrong[0] + 1}, {names[0]} and {names[1]} give a {field} of {level[wrong[0]]:.1f}, not "
                f"{given[wrong[0]]:.1f}, so they are no Gumbel parameters of the same speeds. {_REFIT}"
            )
        level = given
    return table.drop(columns=names[1]).assign(**{field: np.where(scale > 0, level, np.nan), "scale": scale}), field


@dataclass(frozen=True, eq=False)
class Hazard:
    """The analyses of the return level and of the scale."""

    period: float
    level: Analysis
    scale: Analysis


def analyse_scale(
    table: pd.DataFrame, stations: Stations, level: Analysis, background: Raster | None = None, monitor: Monitor = LOG
) -> Hazard:
    """Adds the scale, from a ``gumbel_table``, to the analysis of the level at the same ``stations``."""
    first_guess = None
    if background is not None:
        check_background(background, "scale", stations, BACKGROUND in level.trend.terms, monitor)
        first_guess = background.interpolate(stations.lon, stations.lat)
        if np.isnan(first_guess).any():
            raise InputError(f"{background.name} does not cover every station. Give it the background's extent.")
    scale = bratseth(
        stations.lon,
        stations.lat,
        stations.merged(table["scale"].to_numpy()),
        background=first_guess,
        errors=np.sqrt(level.ratios) * 1e-9,  # only their proportions are wanted
        representativeness=0,
        radius_km=level.radius_km,
        error_ratio=level.error_ratio,
        altitude=stations.altitude,
        scale_background=background is not None and BACKGROUND in level.trend.terms,
        monitor=monitor,
    )
    monitor.info(
        f"Leave-one-out RMSE of the scale: {scale.left_out_rmse:.2f}, against {scale.background_rmse:.2f} for its "
        "background or trend alone."
    )
    return Hazard(_period(stations.field), level, scale)


def write_hazard(
    hazard: Hazard,
    grid: Grid,
    outputs: Mapping[str, tuple[PathLike | None, Mapping[str, str]]],
    *,
    background: Raster | None = None,
    scale_background: Raster | None = None,
    dem: Raster | None = None,
    mask: Regions | None = None,
    monitor: Monitor = LOG,
) -> dict[str, Range]:
    """``outputs`` gives a path and tags for any of level, error, location and scale. Returns the range of each.

    Where the analysis would take the scale below the stations' lowest, it is held there, and the level is kept.
    """
    levels = Surface(hazard.level, grid, background, dem, "error" in outputs)
    scales = Surface(hazard.scale, grid, scale_background, dem, False)
    least, names = float(hazard.scale.observed.min()), ("level", "error", "location", "scale")

    def tile(window: Window) -> np.ndarray:
        (level, error), scale = levels.tile(window), np.maximum(scales.tile(window)[0], least)
        location = level - scale * reduced_variate(hazard.period)
        return np.where(np.isnan(location), np.nan, [level, error, location, scale])

    ranges = dict(zip(names, write_tiles(grid, tile, [outputs.get(name, (None, {})) for name in names], mask, monitor)))
    levels.report(monitor)
    if ranges["scale"][0] <= least < hazard.scale.observed.max():
        monitor.info(f"In places the scale is held at the stations' lowest, {least:.2f}.")
    return ranges


def _period(field: str) -> float:
    field = without_level(field)
    return float(field[1:].replace("_", ".")) if LEVEL.fullmatch(field.lower()) else RETURN_PERIOD
