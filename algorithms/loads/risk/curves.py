"""A table of fragility curves, read for the risk: for each class and limit state, its curves around the asset."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ... import columns
from ...defaults import OK
from ...errors import InputError
from ...risk_defaults import GUST, PRESSURE, SYMMETRIES
from . import measures

WHAT = "the fragility table"
REACH = 45.0  # degrees: the farthest from its own direction that a curve holds
_LARGEST_BETA = 2.0


@dataclass(frozen=True, eq=False)
class Curves:
    """Lognormal curves in a speed of the kind ``measure``. From each of the rising ``edges``, clockwise from the
    asset's axis, the curve ``which`` holds; -1 stands for the weakest of all.
    """

    measure: str
    median: np.ndarray
    beta: np.ndarray
    edges: np.ndarray
    which: np.ndarray

    @property
    def directional(self) -> bool:
        return bool(np.ptp(self.median) or np.ptp(self.beta))

    def capacities(self, z: np.ndarray) -> np.ndarray:
        """By [curve, z], the failure speed at each standard normal variate; the last row is the lowest."""
        speeds = self.median[:, None] * np.exp(self.beta[:, None] * z)
        return np.vstack([speeds, speeds.min(axis=0)])

    def at(self, direction: np.ndarray) -> np.ndarray:
        return self.which[np.searchsorted(self.edges, direction % 360, side="right") - 1]


def tidy(table: pd.DataFrame, measure: str, what: str) -> pd.DataFrame:
    """The fields that count, under their plain names, with medians in our units. A row without a curve has NaN."""
    remedy = "Give the output of Fragility, or a table with median, beta and measure."
    fields = [columns.require(table, (name,), what.capitalize(), remedy) for name in ("median", "beta")]
    fitted = np.isin(columns.texts(table, ("status",)), ("", OK))
    rows = pd.DataFrame(
        {
            "kind": measures.labels(table, columns.find(table.columns, measures.CLASS)),
            "state": measures.labels(table, columns.find(table.columns, measures.STATE), measures.ONLY_STATE),
            "direction": measures.angles(table, columns.find(table.columns, measures.DIRECTION), what),
            "middle": columns.strict_numbers(table, fields[0], what),
            "beta": columns.strict_numbers(table, fields[1], what),
            "measure": measures.stated_measures(table, measure, what),
            "unit": columns.texts(table, ("unit",)),
            "target": columns.strict_numbers(table, columns.find(table.columns, ("target",)), what),
        }
    )
    rows.loc[rows.beta.isna(), "middle"] = np.nan
    if (unsure := ~fitted & rows.middle.notna()).any():
        raise InputError(f"Row {unsure.argmax() + 1} of {what} has a curve, but its status is not ok. Set it to ok.")
    for (own, unit), group in rows.groupby(["measure", "unit"]):
        stated = measures.unit_for(own, fields[0])
        unit, factor = measures.unit_for(own, f"median ({unit})") if unit else stated
        if columns.stated_unit(fields[0]) and (unit, factor) != stated:
            raise InputError(f"The fields '{fields[0]}' and 'unit' of {what} disagree. Correct one of the two.")
        rows.loc[group.index, "middle"], rows.loc[group.index, "unit"] = group.middle * factor, unit
    for wrong, fault in (
        (rows.middle <= 0, "a median of 0 or less"),
        (
            (rows.beta < 0) | (rows.beta > _LARGEST_BETA),
            f"a beta outside 0 to {_LARGEST_BETA:g}, the deviation of ln v",
        ),
        ((rows.target <= 0) | (rows.target >= 1), "a target that is no yearly probability"),
    ):
        if wrong.any():
            raise InputError(f"Row {wrong.argmax() + 1} of {what} has {fault}. Correct it.")
    if rows.middle.isna().all():
        raise InputError(f"No row of {what} has both a median and a beta. {remedy}")
    return rows


def wind_curves(rows: pd.DataFrame, symmetry: str, air_density: float) -> dict[tuple[str, str], Curves | None]:
    """By class and limit state; None where no curve was fitted. Pressures become gusts, by q = ρ v² / 2."""
    if (rows.measure == "").any():
        raise InputError(
            "The fragility table does not say which speed its curves are written in. Add a field measure (reference, "
            "mean, gust or pressure), or choose MEASURE."
        )
    if foreign := sorted(set(rows.measure) - set(measures.WIND_MEASURES)):
        raise InputError(f"The measure '{foreign[0]}' is not the wind's. Give those curves as OTHER_FRAGILITY.")
    for number, row in enumerate(rows.itertuples(), 1):
        if fault := measures.implausible(row.middle, row.unit):
            raise InputError(f"In row {number} of {WHAT}, {fault}. Check its unit and its measure.")
    pressure = rows.measure == PRESSURE
    rows = rows.assign(
        middle=rows.middle.mask(pressure, np.sqrt(2 * rows.middle / air_density)),
        beta=rows.beta.mask(pressure, rows.beta / 2),
        measure=rows.measure.mask(pressure, GUST),
    )
    return {key: _around(own, symmetry) for key, own in rows.groupby(["kind", "state"], sort=False)}


def _around(rows: pd.DataFrame, symmetry: str) -> Curves | None:
    name = measures.curve_name(rows.kind.iloc[0], rows.state.iloc[0])
    rows = rows.drop_duplicates(["direction", "middle", "beta", "measure"])  # as 0° and 360°
    if rows.direction.duplicated().any() or (rows.direction.isna().any() and len(rows) > 1):
        raise InputError(
            f"The curves of '{name}' overlap in {WHAT}. Keep one for each direction, or one for all, and tell them "
            "apart by the fields class, state and direction."
        )
    if rows.measure.nunique() > 1:
        raise InputError(f"The curves of '{name}' differ in their measure. Use one for all directions.")
    fitted = rows.middle.notna().to_numpy()
    if not fitted.any():
        return None
    about = rows.measure.iloc[0], rows.middle.to_numpy()[fitted], rows.beta.to_numpy()[fitted]
    own = rows.direction.to_numpy()
    if np.isnan(own[0]):
        return Curves(*about, np.zeros(1), np.zeros(1, dtype=int))
    images = [own, -own, 180 - own, 180 + own][: (1, 2, 4)[SYMMETRIES.index(symmetry)]]
    directions, first = np.unique(np.round(np.concatenate(images), 6) % 360, return_index=True)
    which = np.where(fitted, np.cumsum(fitted) - 1, -1)[first % len(own)]
    gap = np.diff(directions, append=directions[0] + 360)
    reach, wide = np.minimum(gap / 2, REACH), gap > 2 * REACH + 1e-6
    edges = np.concatenate([directions - np.roll(reach, 1), (directions + reach)[wide]]) % 360
    order = np.argsort(edges)
    return Curves(*about, edges[order], np.append(which, np.full(wide.sum(), -1))[order])
