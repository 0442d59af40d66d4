"""The wind hazard from a table: the fits of Fit extremes, or curves given as points."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ... import columns
from ...defaults import CORRECTED, MEASURED
from ...errors import InputError
from ...extremes.families import GEV, PARETO, SHAPE
from ...risk_defaults import REFERENCE
from ...terrain.climate import SPEED_RANGE
from ..fitted import LOCATION, SCALE, has_fits, read_fits, rounding_of
from . import measures
from .assets import Assets, Sources
from .hazard import FIFTY_YEARS, Climate, Part, WindHazard, level_of
from .tabulated import PERIOD, PROBABILITY, RATE, Tabulated, read_tabulated

_WHAT = "the hazard table"
_SAME_V50 = 0.01
UNCORRECTED = "the hazard is uncorrected, so it holds the anemometer's own height and surroundings"


def table_hazard(assets: Assets, table: pd.DataFrame, wanted: np.ndarray, reach: float) -> WindHazard:
    """Each asset takes the station that is ``wanted``, or else the nearest usable one, within ``reach`` km."""
    sources = Sources(table, columns.STATION, _WHAT)
    parts: list[Part]
    if has_fits(table):
        if len(sources) < len(table):
            raise InputError(f"A station has several rows in {_WHAT}. Keep one fit for each, in the field station.")
        climates, usable, known = _fits(table)
        parts = [*climates]
    else:
        curves = _curves(table, sources)
        parts, usable = [curves], np.ones(len(sources), dtype=bool)
        known = np.exp([np.nanmin(curves.x, axis=1), np.nanmax(curves.x, axis=1)]).T
    v50 = level_of(parts, np.arange(len(sources)), FIFTY_YEARS)
    curve, km = sources.serving(assets, usable, wanted, reach, _WHAT)
    assets.fail(
        ((v50 < SPEED_RANGE[0]) | (v50 > SPEED_RANGE[1]))[curve],
        f"its station's v50 is outside {SPEED_RANGE[0]:g} to {SPEED_RANGE[1]:g} m/s",
        "Give the hazard of the 10-minute mean wind in m/s.",
    )
    if isinstance(parts[0], Climate):
        _check_v50(table, sources, parts, np.unique(curve[assets.ok]))
    for part in parts:
        if isinstance(part, Climate) and part.family in (GEV, PARETO):
            assets.note(
                ((part.theta[:, SHAPE] < 0) & (part.share > 0))[curve],
                "the fitted wind has an upper end, so a small risk may be far too low",
                "Compare with a Gumbel or exponential fit.",
            )
    note_exposure(assets, columns.texts(table, ("exposure",))[sources.first][curve])
    return WindHazard(parts, curve, v50[curve], np.asarray(sources.names)[curve], km, known)


def note_exposure(assets: Assets, exposure: np.ndarray) -> None:
    assets.note(exposure == MEASURED, UNCORRECTED, "It is taken as the reference wind. Correct exposure first.")
    if (assets.ok & (exposure != MEASURED) & (exposure != CORRECTED)).any():
        assets.monitor.warn(
            "The hazard does not say that it is corrected for exposure. It is taken as the 10-minute mean in m/s at "
            "10 m over z0 = 0.05 m."
        )


def _curves(table: pd.DataFrame, sources: Sources) -> Tabulated:
    remedy = "Give the output of Fit extremes (location, scale), or curves (speed, and rate or return_period)."
    columns.require(table, (*RATE, *PERIOD, *PROBABILITY), "The hazard table", remedy)
    field = columns.require(table, ("speed", "v_ref", "v_b", "v", "intensity"), "The hazard table", remedy)
    speeds = columns.strict_numbers(table, field, _WHAT) * measures.unit_for(REFERENCE, field)[1]
    return read_tabulated(table, speeds, sources.codes, _WHAT)


def _fits(table: pd.DataFrame) -> tuple[list[Climate], np.ndarray, np.ndarray]:
    """The climates, the rows that have a fit, and the range of speeds over which each holds."""
    if any(measures.unit_for(REFERENCE, str(columns.find(table.columns, own)))[1] != 1 for own in (LOCATION, SCALE)):
        raise InputError(f"The location and scale of {_WHAT} are not in m/s. Convert the speeds, and fit them again.")
    winds, usable = read_fits(table, _WHAT)
    known = np.column_stack([np.max([own.threshold for own in winds], axis=0), np.full(len(table), np.inf)])
    return [Climate(own.family, own.blocks, own.theta, own.share) for own in winds], usable, known


def _check_v50(table: pd.DataFrame, sources: Sources, parts: list[Part], used: np.ndarray) -> None:
    """A v50 that was edited, or a field that was dropped, would else pass unseen."""
    stated = columns.strict_numbers(table, columns.find(table.columns, ("v50",)), _WHAT)[used]
    low, high = (level_of(parts, used, rate) for rate in (FIFTY_YEARS, 0.02))
    slack = np.maximum(_SAME_V50 * low, rounding_of(table, _WHAT))
    if (wrong := (stated < low - slack) | (stated > high + slack)).any():
        raise InputError(
            f"At station {sources.names[used[wrong][0]]}, v50 is {stated[wrong][0]:.2f}, but the parameters give "
            f"{low[wrong][0]:.2f}. The risk rests on the parameters: give the table as Fit extremes wrote it."
        )
