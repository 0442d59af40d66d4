"""Other hazards, such as earthquakes, each from its own hazard and fragility curves (the hangar thesis, 6.9, 6.10)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ... import columns
from ...errors import InputError
from ...monitor import listing
from ...risk_defaults import OTHER
from ..names import plain
from . import measures
from .assets import Assets, Sources
from .curves import tidy
from .tabulated import read_tabulated

EXTRAPOLATED = 0.1  # the share of a risk from beyond its hazard curve that is remarked on
_HAZARD, _FRAGILITY = "the other hazard's curves", "the other fragility table"


def members(kinds: np.ndarray, known: Sequence[str]) -> dict[str, np.ndarray]:
    """Which assets each class's curves serve. Curves without a class serve all that have none of their own."""
    codes, distinct = pd.factorize(kinds)
    names = {plain(name): name for name in known}
    served = np.array([names.get(plain(name), "") for name in distinct], dtype=object)
    return {name: (served == name)[codes] for name in names.values()}


def other_rates(
    assets: Assets,
    kinds: np.ndarray,
    states: Sequence[str],
    hazard: pd.DataFrame,
    fragility: pd.DataFrame,
    reach: float,
) -> np.ndarray:
    """By [state, asset], the yearly rate of failure from all the hazards; NaN where one that bears on a state has no
    curve for the asset's class.
    """
    curves = tidy(fragility, "", _FRAGILITY)
    curves["hazard"] = [name.casefold() for name in columns.texts(fragility, ("hazard",))]
    names = np.array([name.casefold() for name in columns.texts(hazard, ("hazard",))], dtype=object)
    if len(set(names)) == 1 == curves.hazard.nunique() and "" in (names[0], curves.hazard[0]):
        names[:] = curves.hazard[0]
    if set(names) != set(curves.hazard):
        raise InputError(
            f"The other hazards are {listing(map(repr, dict.fromkeys(names)))}, but their fragilities are for "
            f"{listing(map(repr, curves.hazard.unique()))}. Use the same names in the field hazard of both."
        )
    known = {state.casefold(): at for at, state in enumerate(states)}
    curves["at"] = curves.state.str.casefold().map(known)
    rates = np.zeros((len(states), len(assets)))
    for name, own in curves.groupby("hazard", sort=False):
        label = name or "the other hazard"
        if own["at"].isna().all():
            raise InputError(
                f"The limit states of {label} are {listing(own.state.unique())}, and the wind's are {listing(states)}. "
                "Give those that are to be added the same name, in the field state."
            )
        if own["at"].isna().any():
            unknown = listing(own.state[own["at"].isna()].unique())
            assets.monitor.warn(f"Left out, since the wind has no such limit state: {unknown} of {label}.")
        if alone := [state for at, state in enumerate(states) if at not in set(own["at"])]:
            assets.monitor.warn(f"There is no curve of {label} for {listing(alone)}, so it adds nothing there.")
        rates += _one_hazard(assets, kinds, len(states), hazard[names == name], own.dropna(subset="at"), reach, label)
    return rates


def _one_hazard(
    assets: Assets, kinds: np.ndarray, states: int, hazard: pd.DataFrame, curves: pd.DataFrame, reach: float, label: str
) -> np.ndarray:
    if curves.duplicated(["kind", "at"]).any():
        raise InputError(f"A class has several curves for one limit state of {label}. Keep one, for all directions.")
    field, intensity = _intensities(hazard)
    _check_measure(curves, field, label)
    sources = Sources(hazard, (*columns.STATION, "site"), _HAZARD)
    table = read_tabulated(hazard, intensity, sources.codes, _HAZARD)
    unplaced = len(sources) > 1 and np.isnan(sources.lon).all()
    wanted = assets.ids if unplaced else np.full(len(assets), "", dtype=object)
    source, _ = sources.serving(assets, np.ones(len(sources), dtype=bool), wanted, reach, _HAZARD)
    used, which = np.unique(source, return_inverse=True)
    rates, beyond = np.zeros((states, len(assets))), np.zeros(len(assets), dtype=bool)
    for at, own in curves.groupby("at"):
        rates[int(at)], serves = np.nan, members(kinds, own.kind.tolist())
        for row in own.dropna(subset="middle").itertuples():
            rate, outside = table.failure_rate(used, row.middle, row.beta)
            rows = serves[row.kind]
            rates[int(at), rows] = rate[which[rows]]
            beyond[rows] |= outside[which[rows]] > EXTRAPOLATED
    assets.note(
        beyond,
        f"over {EXTRAPOLATED:.0%} of the risk from {label} lies beyond its curve's points",
        "The end stretches are extended as power laws. Give a longer curve, and check its unit.",
    )
    return rates


def _intensities(hazard: pd.DataFrame) -> tuple[str, np.ndarray]:
    """Hazards of several kinds share the field intensity."""
    names = ("intensity", "im", *measures.OTHER_MEASURES, "speed")
    field = columns.require(hazard, names, "The other hazard's table", "Give intensity, and rate or return_period.")
    return field, columns.strict_numbers(hazard, field, _HAZARD)


def _check_measure(curves: pd.DataFrame, field: str, label: str) -> None:
    for kind, theirs, own in (
        ("measure", measures.measure_named(field), set(curves.measure) - {"", OTHER}),
        ("unit", columns.stated_unit(field), set(curves.unit) - {""}),
    ):
        if theirs and own - {theirs}:
            raise InputError(
                f"The {kind} of {label} is {theirs}, but that of its fragility is {listing(sorted(own))}. Give both in "
                "the same; for a fitted curve, choose the MEASURE of another hazard."
            )
