"""Tables by sector, and how the wind's hazard is shared among directions (the hangar thesis, 6.3)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ... import columns
from ...defaults import MEASURED
from ...errors import InputError
from ...monitor import listing
from .assets import Assets, Sources
from .measures import angles

_WHAT = "the direction factors"
_FACTORS = (0.1, 1.5)
_STEPS, _USUAL = 4096, 20.0  # the sum of the weights is tabulated in t / (t + _USUAL)


def by_sector(table: pd.DataFrame, sources: Sources, values: np.ndarray, what: str) -> np.ndarray:
    """``values`` by [source, sector], with NaN where a row is missing."""
    column = columns.require(table, ("sector",), f"The table of {what}", "Give a row for each sector.")
    bearing = angles(table, column, what)
    distinct = np.unique(bearing.round(2))
    if not np.allclose(distinct, np.arange(len(distinct)) * 360 / len(distinct), atol=0.5):
        raise InputError(
            f"The sectors of {what} are {listing(f'{own:g}°' for own in distinct)}. Give even ones that go all round, "
            "by their centre bearings from 0°."
        )
    sector = np.searchsorted(distinct, bearing.round(2))
    if pd.Series(sources.codes * len(distinct) + sector).duplicated().any():
        raise InputError(f"A sector repeats in {what}. Keep one row for each station and sector.")
    found = np.full((len(sources), len(distinct)), np.nan)
    found[sources.codes, sector] = values
    return found


@dataclass(frozen=True, eq=False)
class Roses:
    """Of the times that the speed v is exceeded, a sector has a share in proportion to ``weight`` × exp(-``decay`` t).

    Both are by [rose, sector], and t is v over the climate's Gumbel scale. With direction factors c, the decay is
    max c / c - 1, as for Gumbel laws scaled by c. The shares add to 1 at every speed. ``rose`` is each asset's, or -1
    if its directions are not known.
    """

    weight: np.ndarray
    decay: np.ndarray
    rose: np.ndarray

    @classmethod
    def even(cls, assets: int) -> Roses:
        return cls(np.ones((1, 1)), np.zeros((1, 1)), np.zeros(assets, dtype=int))

    @cached_property
    def _inverse_sums(self) -> np.ndarray:
        place = np.minimum(np.arange(_STEPS + 2) / _STEPS, 1 - 1e-9)
        t = _USUAL * place / (1 - place)
        return np.array([1 / (weight @ np.exp(-decay[:, None] * t)) for weight, decay in zip(self.weight, self.decay)])

    def shares(self, rows: np.ndarray, sector: np.ndarray, t: np.ndarray) -> np.ndarray:
        """``sector`` is by [asset of ``rows``, cell], and ``t`` has one more axis."""
        rose = self.rose[rows, None]
        if not self.decay.any():
            return (self.weight / self.weight.sum(axis=1, keepdims=True))[rose, sector][..., None]
        place = _STEPS * t / (t + _USUAL)
        below = place.astype(int)
        place -= below
        below += rose[..., None] * (_STEPS + 2)
        low, high = self._inverse_sums.take(below), self._inverse_sums.take(below + 1)
        weight, decay = (own[rose, sector][..., None] for own in (self.weight, self.decay))
        return weight * np.exp(-decay * t) * (low + place * (high - low))


def read_roses(assets: Assets, table: pd.DataFrame, named: str, station: np.ndarray, reach: float) -> Roses:
    """Each asset takes the source that is ``named``; else its hazard's ``station``; else the only or the nearest one.

    A station must lie within ``reach`` km. A table has ``factor``, or the ``share`` of storms from each sector.
    """
    remedy = "Give an output of Direction factors, or a table with sector and factor or share."
    column = columns.require(table, ("factor", "share", "frequency"), "The table of directions", remedy)
    if columns.find(table.columns, ("z0_local", "height")):
        raise InputError(f"The table of directions holds exposure or orography factors. {remedy}")
    sources, factors = Sources(table, ("station", "region"), _WHAT), columns.key(column) == "factor"
    values = by_sector(table, sources, columns.strict_numbers(table, column, _WHAT), _WHAT)
    whole, regional = ~np.isnan(values).any(axis=1), columns.find(table.columns, ("station",)) is None
    if factors and ((values < _FACTORS[0]) | (values > _FACTORS[1])).any():
        raise InputError(f"A direction factor is outside {_FACTORS[0]:g} to {_FACTORS[1]:g}. Correct it.")
    if (values < 0).any() or (values.sum(axis=1) == 0).any():
        raise InputError(f"The field '{column}' of the directions is negative, or 0 all round. Correct it.")
    if not whole.any() or (named and named not in sources.names[whole]):
        raise InputError(
            f"{f'{named!r} is no' if named else 'There is no'} station or region with a value in every sector of "
            f"{_WHAT}. Fill them in{f', or choose from {listing(sources.names[whole])}' if whole.any() else ''}."
        )
    if not whole.all():
        assets.monitor.warn(f"Left out, for want of a direction factor: {listing(sources.names[~whole])}.")
    rose = sources.find(np.full(len(assets), named, dtype=object) if named else station)
    free = (rose < 0) | ~whole[rose]
    rose[free] = 0 if len(sources) == 1 else sources.nearest(assets, whole)[free]
    if not regional:
        rose[free & (sources.distances(assets, rose) > reach)] = -1
    elif len(sources) > 1 and not named:
        assets.note(free, "the directions are those of the region with the nearest centre", "See DIRECTION_SOURCE.")
    assets.note(rose < 0, f"no direction factors are within {reach:g} km", "Name some (DIRECTION_SOURCE).")
    uncorrected = columns.texts(table, ("exposure",))[sources.first] == MEASURED
    assets.note(uncorrected[rose] & (rose >= 0), "the direction factors hold their station's own shelter")
    used = np.unique(rose[rose >= 0]) if (rose >= 0).any() else np.flatnonzero(whole)[:1]
    values, rose = values[used], np.where(rose < 0, -1, np.searchsorted(used, rose))
    if not factors:
        return Roses(values, np.zeros(values.shape), rose)
    return Roses(np.ones(values.shape), values.max(axis=1, keepdims=True) / values - 1, rose)
