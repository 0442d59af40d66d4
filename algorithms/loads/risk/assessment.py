"""The yearly and lifetime probability of each limit state of each asset (the hangar thesis, 6.4)."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ... import columns
from ...defaults import OK
from ...errors import InputError
from ...files import PathLike
from ...monitor import LOG, Monitor, listing
from ...raster import Raster
from ...risk_defaults import REFERENCE
from ..codes.code import Code
from . import measures
from .assets import Assets
from .convolution import EACH_STORM
from .curves import WHAT, tidy, wind_curves
from .exposure import exposure_of
from .fits import table_hazard
from .hazard import WindHazard
from .mapped import code_hazard, raster_hazard
from .options import RiskOptions
from .orientation import SQUARE
from .other import members, other_rates
from .results import Risks
from .sectors import read_roses
from .wind import Wind

ORIENTATION = ("orientation", "orientatio")


def assess_risk(
    assets: pd.DataFrame,
    fragility: pd.DataFrame,
    hazard: pd.DataFrame | tuple[Raster, Raster] | None = None,
    options: RiskOptions | None = None,
    *,
    exposure: pd.DataFrame | None = None,
    directions: pd.DataFrame | None = None,
    axes: tuple[np.ndarray, np.ndarray] | None = None,
    other_hazard: pd.DataFrame | None = None,
    other_fragility: pd.DataFrame | None = None,
    code: PathLike | Code | None = None,
    monitor: Monitor = LOG,
) -> Risks:
    """``hazard`` is a table of fits or of curves, or maps of the Gumbel location and scale. Without it, the assets' v_b
    follows the return law of their code, or of ``code``. ``axes`` are from ``long_axes``. Positions are lon and lat.

    >>> sites = pd.DataFrame({"v_b": [25.0]})
    >>> curve = pd.DataFrame({"median": [25.0], "beta": [0.0], "measure": ["reference"]})
    >>> round(float(assess_risk(sites, curve).by_asset().p_year[0]), 6)
    0.02
    """
    options, own = options or RiskOptions(), Assets(assets, monitor)
    if (other_hazard is None) != (other_fragility is None):
        raise InputError("Another hazard needs both its hazard curves (OTHER_HAZARD) and OTHER_FRAGILITY. Give both.")
    if not len(assets):
        raise InputError("There are no assets. Give at least one.")
    table = tidy(fragility, options.measure, WHAT)
    curves = wind_curves(table, options.symmetry, options.air_density)
    for note in filter(None, dict.fromkeys(columns.texts(fragility, ("note",))[table.middle.notna()])):
        monitor.warn(f"A fragility curve has the note: {note}.")
    states, classes = table.state.unique().tolist(), table.kind.unique().tolist()
    inherited = _inherit(own)
    kinds = _kinds(own, classes, options.class_field)
    served = members(kinds, classes)
    unserved = ~np.any(list(served.values()), axis=0)
    own.fail(unserved, "its class has no fragility", f"The classes with curves are {listing(map(repr, classes))}.")
    if idle := [kind for kind in classes if kind and not served[kind].any()]:
        monitor.info(f"No asset is of the classes {listing(map(repr, idle))}, so their curves are not used.")
    if len(classes) > 1 and "" in served:
        own.note(served[""] & (kinds != ""), "the curves without a class stand in for its own")

    climate = _hazard(own, hazard, options, code)
    if options.capacity == EACH_STORM and not climate.counts_storms:
        raise InputError(
            "Yearly or monthly maxima do not tell how many storms there are, so a capacity cannot be drawn for each. "
            "Choose another CAPACITY, or give fits of storms or peaks, or a curve of rates."
        )
    if directions is None and options.direction_source:
        raise InputError(f"The directions of '{options.direction_source}' are asked for, but DIRECTIONS is empty.")
    stations = climate.source if climate.km is not None else np.full(len(own), "", dtype=object)
    reach = options.max_distance
    roses = None if directions is None else read_roses(own, directions, options.direction_source, stations, reach)
    directional = any(each and each.directional for each in curves.values())
    wind = Wind(own, climate, roses, *_orientation(own, options.orientation_field, axes, directional), options)

    local = None
    if (table.measure != REFERENCE).any():
        local = exposure_of(own, exposure, options.exposure_field, options.gust_field)
    if (table.measure == REFERENCE).any() and (exposure is not None or options.exposure_field or own.has("v_m")):
        monitor.warn("Curves in the reference wind hold their site already, so the exposure is not applied to them.")
    found = np.full((2, len(states), len(own)), np.nan)
    applies, targets = np.zeros(found.shape[1:], dtype=bool), np.full(found.shape[1:], options.target)
    for done, ((kind, state), curve) in enumerate(curves.items()):
        rows, at = served[kind], states.index(state)
        applies[at] |= rows
        targets[at, rows] = _target(table[(table.kind == kind) & (table.state == state)], options.target)
        if curve is None or not (rows & own.ok).any():
            continue
        factors = (
            np.ones((len(own), 1))
            if local is None or curve.measure == REFERENCE
            else local.factors(own, curve.measure, rows)
        )
        part = monitor.part(done / len(curves), (done + 1) / len(curves))
        found[:, at, rows] = wind.probabilities(rows & own.ok, curve, factors, part)[:, rows]
    if len(states) > 1 and table.target.isna().all():
        monitor.warn(
            f"Every limit state is compared with a target of {options.target:g}, so the mildest governs. Give each its "
            "own in a field target of the fragility table."
        )
    others = None
    if other_hazard is not None and other_fragility is not None:
        others = other_rates(own, kinds, states, other_hazard, other_fragility, reach)
    return Risks.of(wind, states, applies, found, others, targets, inherited)


def _inherit(assets: Assets) -> list[str]:
    """Takes over the status and note of Code wind or Site wind, and gives the names of those fields."""
    if not (assets.has("status", "v_m", "q_p") and (assets.has("c_e") or assets.has("c_exp"))):
        return []
    if assets.has("risk_ratio"):
        assets.monitor.warn("The assets are an output of Risk. Its status and notes stay apart, so see those too.")
        return []
    status, without = columns.texts(assets.table, ("status",)), np.isnan(assets.named("v_m"))
    assets.notes[:] = columns.texts(assets.table, ("note",))
    codes, reasons = pd.factorize(status)
    for at, reason in enumerate(reasons):
        if reason not in ("", OK):
            assets.fail((codes == at) & without, reason, "See the step that computed the wind.")
    assets.flags = np.where(status == "", OK, status)
    return [name for name in assets.table if columns.key(name) in ("status", "note")]


def _kinds(assets: Assets, classes: list[str], field: str) -> np.ndarray:
    column = measures.field_of(assets.table, field, measures.CLASS)
    if column is None and len(classes) > 1:
        raise InputError(
            f"The fragility table has the classes {listing(map(repr, classes))}, but the assets have no field 'class'. "
            "Name theirs (CLASS_FIELD)."
        )
    if column is None and classes[0]:
        assets.monitor.info(f"The assets have no field 'class', so all are taken as '{classes[0]}'.")
    return measures.labels(assets.table, column, "" if column else classes[0])


def _hazard(
    assets: Assets,
    hazard: pd.DataFrame | tuple[Raster, Raster] | None,
    options: RiskOptions,
    code: PathLike | Code | None,
) -> WindHazard:
    if hazard is not None and not isinstance(hazard, tuple):
        wanted = measures.labels(assets.table, None, options.station)
        if options.station_field:
            wanted = columns.identifiers(assets.table[measures.field_of(assets.table, options.station_field, ())])
        return table_hazard(assets, hazard, wanted, options.max_distance)
    if options.station or options.station_field:
        raise InputError("A station is asked for, but there are no station fits. Give them (HAZARD).")
    return code_hazard(assets, code) if hazard is None else raster_hazard(assets, *hazard)


def _orientation(
    assets: Assets, field: str, axes: tuple[np.ndarray, np.ndarray] | None, needed: bool
) -> tuple[np.ndarray, np.ndarray]:
    """A field comes before a long axis, which has two ends; a square has four sides to choose from."""
    column = measures.field_of(assets.table, field, ORIENTATION)
    bearing, turns = assets.numbers(column if needed else None), np.ones(len(assets), dtype=int)
    assets.fail(np.abs(bearing) > 360, f"its '{column}' is no bearing", "Give degrees from 0 to 360, or nothing.")
    if axes is not None:
        drawn = np.isnan(bearing) & ~np.isnan(axes[0])
        bearing, turns = np.where(drawn, axes[0], bearing), np.where(drawn, np.where(axes[1] < SQUARE, 4, 2), 1)
    return bearing % 360, turns


def _target(rows: pd.DataFrame, usual: float) -> float:
    own = rows.target.dropna().unique()
    if len(own) > 1:
        raise InputError(f"The limit state '{rows.state.iloc[0]}' has several targets in one class. Keep one.")
    return float(own[0]) if len(own) else usual
