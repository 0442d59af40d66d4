"""The hazards added up, compared with the target, and laid out as tables."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ... import columns
from ...errors import InputError
from .wind import Wind

MEETS, EXCEEDS = "meets", "exceeds"
_SHORT = 7  # characters of a state's name that a shapefile keeps after py_


@dataclass(frozen=True, eq=False)
class Risks:
    """``values`` holds p_year, p_life, target and, with another hazard, p_wind and p_other, each by [state, asset].

    ``applies`` marks the states of each asset's class. ``about`` has a row an asset, and ``replaces`` names the assets'
    own fields that it has taken over.
    """

    states: Sequence[str]
    applies: np.ndarray
    values: dict[str, np.ndarray]
    about: pd.DataFrame
    replaces: Sequence[str]

    @classmethod
    def of(
        cls,
        wind: Wind,
        states: Sequence[str],
        applies: np.ndarray,
        found: np.ndarray,
        others: np.ndarray | None,
        targets: np.ndarray,
        replaces: Sequence[str],
    ) -> Risks:
        """Hazards are independent and never strike together, so their rates add (the hangar thesis, 6.8, 6.9)."""
        assets, hazard, lifetime = wind.assets, wind.hazard, wind.options.lifetime
        year, life = np.where(assets.ok, found, np.nan)
        values = {"p_year": year, "p_life": life}
        if others is not None:
            others = np.where(assets.ok & applies, np.minimum(others, 1e6), np.nan)
            other = -np.expm1(-others)
            values = {"p_year": year + other * (1 - year), "p_life": life - np.expm1(-others * lifetime) * (1 - life)}
            values.update(p_wind=year, p_other=other)
        status = np.where(assets.ok, assets.flags, assets.status)
        for at, state in enumerate(states):
            lacking = assets.ok & applies[at] & np.isnan(values["p_year"][at])
            for rows, whose in (
                (lacking & np.isnan(year[at]), "wind"),
                (lacking & ~np.isnan(year[at]), "other hazard"),
            ):
                if rows.any():
                    status[rows] = f"its class has no curve of the {whose} for {state}"
                    assets.monitor.warn(f"No verdict for {rows.sum()} of {len(assets)} assets: {status[rows][0]}.")
        if np.isnan(values["p_year"]).all():
            raise InputError(f"No asset has a risk: {status[assets.ok][0]}. Add the curve, or check the classes.")
        about = {
            "hazard_v50": np.where(assets.ok, hazard.v50, np.nan),
            "hazard_src": np.where(assets.ok, hazard.source, ""),
        }
        if hazard.km is not None:
            about["hazard_km"] = hazard.km.round(3)
        if not np.isnan(wind.orientation).all():
            about["axis"] = wind.orientation
        about.update(status=status, note=assets.notes)
        frame = pd.DataFrame(about, index=assets.table.index)
        return cls(states, applies, {**values, "target": targets}, frame, replaces)

    def by_asset(self) -> pd.DataFrame:
        """The limit state that lies highest above its target, then each state's py_ (yearly) and pl_ (lifetime).

        An asset that lacks one of its class's states has no governing one.
        """
        ratio = np.where(self.applies, self.values["p_year"] / self.values["target"], -1)
        whole = ~np.isnan(ratio).any(axis=0) & self.applies.any(axis=0)
        at = np.nan_to_num(ratio).argmax(axis=0)
        own = {name: np.where(whole, values[at, np.arange(len(at))], np.nan) for name, values in self.values.items()}
        head = _judged(np.where(whole, np.array(self.states, dtype=object)[at], ""), own)
        for number, name in enumerate(state_fields(self.states)):
            head.update({f"py_{name}": self.values["p_year"][number], f"pl_{name}": self.values["p_life"][number]})
        return pd.concat([pd.DataFrame(head, index=self.about.index), self.about], axis=1)

    def by_state(self) -> pd.DataFrame:
        """A row for each asset and each limit state of its class. The index is the asset's."""
        shown = self.applies.copy()
        shown[0] |= ~shown.any(axis=0)
        asset, at = np.nonzero(shown.T)
        applies, about = self.applies[at, asset], self.about.iloc[asset]
        own = {name: np.where(applies, values[at, asset], np.nan) for name, values in self.values.items()}
        head = _judged(np.where(applies, np.array(self.states, dtype=object)[at], ""), own)
        return pd.DataFrame({**head, **{name: about[name].to_numpy() for name in about}}, index=about.index)

    def joined(self, assets: pd.DataFrame, found: pd.DataFrame) -> pd.DataFrame:
        """The assets' fields, then those of ``by_asset`` or ``by_state``. One that would be hidden becomes in_…"""
        own = assets.drop(columns=self.replaces).loc[found.index]
        if not found.index.is_unique:
            own = own.drop(columns=[name for name in own if str(name).lower() == "fid"])
        names = [str(name) for name in own]
        for at, name in enumerate(names):
            if name.lower() in found:
                while name.lower() in {*map(str.lower, names), *found}:
                    name = f"in_{name}"
                names[at] = name
        return pd.concat([own.set_axis(names, axis=1), found], axis=1)

    def summary(self) -> list[str]:
        """A sentence for each limit state."""
        lines = []
        for state, yearly, target in zip(self.states, self.values["p_year"], self.values["target"]):
            if (known := ~np.isnan(yearly)).any():
                lines.append(
                    f"{state}: {np.sum(yearly > target)} of {known.sum()} assets exceed the target. The yearly "
                    f"probability runs from {np.nanmin(yearly):.2g} to {np.nanmax(yearly):.2g}, and "
                    f"{np.nansum(yearly):.3g} cases a year are expected."
                )
        return lines


def _judged(state: np.ndarray, values: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    ratio = values["p_year"] / values["target"]
    verdict = np.array([MEETS, EXCEEDS, ""], dtype=object)[np.where(np.isnan(ratio), 2, ratio > 1)]
    return {"lim_state": state, **values, "risk_ratio": ratio, "verdict": verdict}


def state_fields(states: Sequence[str]) -> list[str]:
    """The states' names as in fields. If two would be alike in a shapefile, all are numbered: 1_roof_uplift."""
    names = [columns.key(state.replace("(", " ").replace("[", " ")) for state in states]
    if all(names) and len({name.encode()[:_SHORT] for name in names}) == len(names):
        return names
    return [f"{number}_{name}".rstrip("_") for number, name in enumerate(names, 1)]
