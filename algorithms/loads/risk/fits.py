"""The wind hazard from a table: the fits of Fit extremes, or curves given as points."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ... import columns
from ...defaults import CORRECTED, MEASURED, OK, TAILS
from ...errors import InputError, check_choice
from ...extremes.extraction import MONTHLY, PEAKS, R_LARGEST, STORMS, YEARLY
from ...extremes.families import FAMILIES, GEV, GUMBEL, LOGNORMAL, PARETO, SHAPE, WEIBULL, Family, parameters
from ...monitor import listing
from ...risk_defaults import REFERENCE
from ...terrain.climate import SPEED_RANGE
from . import measures
from .assets import Assets, Sources
from .hazard import FIFTY_YEARS, Climate, Part, WindHazard, level_of
from .tabulated import PERIOD, PROBABILITY, RATE, Tabulated, read_tabulated

_WHAT = "the hazard table"
_BLOCKS = {YEARLY: 1, MONTHLY: 12, R_LARGEST: 1, STORMS: 0, PEAKS: 0}
_CLIMATES = (("location", "scale", "shape", "rate"), ("loc_ts", "scale_ts", "shape_ts", "rate_ts"))
_SAME_V50 = 0.01
UNCORRECTED = "the hazard is uncorrected, so it holds the anemometer's own height and surroundings"


def table_hazard(assets: Assets, table: pd.DataFrame, wanted: np.ndarray, reach: float) -> WindHazard:
    """Each asset takes the station that is ``wanted``, or else the nearest usable one, within ``reach`` km."""
    sources = Sources(table, columns.STATION, _WHAT)
    parts: list[Part]
    if columns.find(table.columns, ("location",)) and columns.find(table.columns, ("scale",)):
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
    """Without the fields family, sample and rate, a row is a Gumbel or a GEV of yearly maxima."""

    def numbers(name: str) -> np.ndarray:
        return columns.strict_numbers(table, columns.find(table.columns, (name,)), _WHAT)

    if TAILS[1] in columns.texts(table, ("tail",)):
        raise InputError("The fits are of minima. Give fits of the highest wind speeds.")
    names, samples = columns.texts(table, ("family",)), columns.texts(table, ("sample",))
    names = np.where(names != "", names, np.where(np.nan_to_num(numbers("shape")) == 0, GUMBEL.name, GEV.name))
    if (np.isin(names, [PARETO.name, "Exponential"]) & (samples == "")).any():
        raise InputError(f"A Pareto or exponential fit needs the fields sample ('{PEAKS}') and rate. Add them.")
    samples = np.where(samples == "", YEARLY, samples)
    usable = np.isin(columns.texts(table, ("status",)), ("", OK)) & ~np.isnan(numbers("location") + numbers("scale"))
    if not usable.any():
        raise InputError(f"No station of {_WHAT} has a fit. See its field status.")
    parts, known = [], np.tile([0, np.inf], (len(table), 1))
    units = [measures.unit_for(REFERENCE, str(columns.find(table.columns, (own,))))[1] for own in _CLIMATES[0][:2]]
    if units != [1, 1]:
        raise InputError(f"The location and scale of {_WHAT} are not in m/s. Convert the speeds, and fit them again.")
    for name, sample in dict.fromkeys(zip(names[usable], samples[usable])):
        check_choice("family", name, FAMILIES)
        check_choice("sample", sample, _BLOCKS)
        for fields in _CLIMATES:
            location, scale, shape, rate = map(numbers, fields)
            own = usable & (names == name) & (samples == sample) & ~np.isnan(location)
            family, blocks = FAMILIES[name], _BLOCKS[sample]
            share = np.nan_to_num(rate / blocks, nan=1) if blocks else rate
            with np.errstate(divide="ignore", invalid="ignore"):
                theta = _theta(family, location, scale, shape if SHAPE in family.free else np.zeros(len(table)))
            sound = (theta[:, 1] > 0) & np.isfinite(theta).all(axis=1) & (share > 0) & (share <= (1 if blocks else 1e4))
            if (own & ~sound).any():
                raise InputError(f"Row {(own & ~sound).argmax() + 1} of {_WHAT} has no valid {listing(fields[1:])}.")
            if own.any():
                parts.append(Climate(family, blocks, np.where(own[:, None], theta, 1.0), np.where(own, share, 0)))
            if sample == PEAKS:
                known[own, 0] = np.maximum(known[own, 0], location[own])
    return parts, usable, known


def _theta(family: Family, location: np.ndarray, scale: np.ndarray, shape: np.ndarray) -> np.ndarray:
    """The reverse of ``Family.usual``."""
    if family is WEIBULL:
        return parameters(location, scale, np.where(shape > 0, 1 / shape, np.nan))
    if family is LOGNORMAL:
        return parameters(location + scale, scale * shape, shape)
    return parameters(location, scale, shape)


def _check_v50(table: pd.DataFrame, sources: Sources, parts: list[Part], used: np.ndarray) -> None:
    """A v50 that was edited, or a field that was dropped, would else pass unseen."""
    stated = columns.strict_numbers(table, columns.find(table.columns, ("v50",)), _WHAT)[used]
    low, high = (level_of(parts, used, rate) for rate in (FIFTY_YEARS, 0.02))
    if (wrong := (stated < low * (1 - _SAME_V50)) | (stated > high * (1 + _SAME_V50))).any():
        raise InputError(
            f"At station {sources.names[used[wrong][0]]}, v50 is {stated[wrong][0]:.2f}, but the parameters give "
            f"{low[wrong][0]:.2f}. The risk rests on the parameters: give the table as Fit extremes wrote it."
        )
