"""Zones with their laws, as tables, and what the log says of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..defaults import CORRECTED, MEASURED, OK
from ..law_choices import SNOW, WIND
from ..monitor import Monitor, listing
from ..quantities import AT_SEA_LEVEL
from ..regions import Regions
from .fitting import Fit
from .law import AltitudeLaw

_LOGGED_ZONES = 30
# Not `zone`: the algorithms for codes would take that for the code's zone.
_STATION_FIELDS = "station law_zone altitude observed fitted left_out zones_kept one_law baseline sea_level outside_km"


@dataclass(frozen=True, eq=False)
class AltitudeZones:
    """``zones.table`` has each zone's law and errors, and ``members.table`` each region's zone.

    ``stations`` has a row for every station, used or not. ``borrowing`` is in stations' worth: of level, and of rise.
    """

    zones: Regions
    laws: Sequence[AltitudeLaw]
    members: Regions
    stations: pd.DataFrame
    quantity: str
    borrowing: tuple[float, float]

    @property
    def table(self) -> pd.DataFrame:
        return self.zones.table

    @property
    def reduced(self) -> pd.DataFrame:
        """The stations with their value at sea level under the quantity's own name, ready to be mapped."""
        table = self.stations[["station", "law_zone", "exposure", "status", "lon", "lat"]]
        return table.assign(**{self.quantity: self.stations.sea_level}, quantity=self.quantity + AT_SEA_LEVEL)

    def rmse(self, column: str) -> float:
        """Of fitted, left_out, zones_kept, one_law or baseline, over all stations used."""
        return _errors(self.stations[column].to_numpy() - self.stations.observed.to_numpy())[2]


def station_table(
    stations: pd.DataFrame, names: Sequence[str], fit: Fit, zone: np.ndarray, **predicted: np.ndarray
) -> pd.DataFrame:
    used = stations[stations.status == OK]
    reduced = [float(fit.laws[own].carried(*site, 0)) for own, *site in zip(zone, used.observed, used.altitude)]
    found = {"law_zone": [names[own] for own in zone], "fitted": fit.at(zone, used.altitude.to_numpy())}
    table = stations.join(pd.DataFrame({**found, **predicted, "sea_level": reduced}, index=used.index))
    return table[[*_STATION_FIELDS.split(), "exposure", "status", "lon", "lat"]]


def zone_table(
    stations: pd.DataFrame, names: Sequence[str], fit: Fit, quantity: str, limit: float | None, method: str
) -> pd.DataFrame:
    used = stations[stations.status == OK]
    kinds, rows = set(used.exposure), []
    by_zone = dict(iter(used.groupby("law_zone")))
    for name, law in zip(names, fit.laws):
        own = by_zone[name] if name in by_zone else used[:0]
        observed = own.observed.to_numpy()
        rows.append(
            {
                "zone": name,
                "law": law.kind,
                "v0": law.v0,
                "a0": law.a0 if law.kind == WIND else np.nan,
                "ka": np.nan if law.kind == SNOW else law.ka,
                "b": law.b if law.kind == SNOW else np.nan,
                "a_limit": np.nan if limit is None else float(limit),
                "n": len(own),
                "n_above": int((own.altitude > law.a0).sum()),
                "a_min": own.altitude.min(),
                "a_max": own.altitude.max(),
                **dict(zip(("bias", "scatter", "rmse"), _errors(own.fitted.to_numpy() - observed))),
                **dict(zip(("cv_bias", "cv_scatter", "cv_rmse"), _errors(own.left_out.to_numpy() - observed))),
                "cv_method": method,
                "quantity": quantity,
                "exposure": MEASURED if MEASURED in kinds else CORRECTED if kinds == {CORRECTED} else "",
                "status": OK if len(own) else "no station: the law of the whole network",
            }
        )
    return pd.DataFrame(rows)


def _errors(misses: np.ndarray) -> tuple[float, float, float]:
    """The mean, the standard deviation and the root mean square."""
    if not (known := misses[~np.isnan(misses)]).size:
        return np.nan, np.nan, np.nan
    return float(known.mean()), float(known.std(ddof=1)) if known.size > 1 else np.nan, float(np.mean(known**2) ** 0.5)


def report(result: AltitudeZones, regrouped: bool, monitor: Monitor) -> None:
    table = result.table
    for row, law in zip(table[:_LOGGED_ZONES].itertuples(), result.laws):
        if row.n:
            monitor.info(
                f"Zone {row.zone}: {result.quantity} = {law}; {row.n} stations up to {row.a_max:.0f} m; bias "
                f"{row.bias:+.2f} and RMSE {row.rmse:.2f} fitted, {row.cv_bias:+.2f} and {row.cv_rmse:.2f} left out."
            )
    several = len(table) > 1
    if several:
        level, rise = result.borrowing
        monitor.info(f"In each zone the whole network counts as {level:.2g} stations for level, {rise:.2g} for rise.")
    monitor.info(
        f"RMSE {result.rmse('fitted'):.2f} fitted, and {result.rmse('left_out'):.2f} left out ({table.cv_method[0]})."
        + f" Keeping the zones, which the station helped to form, gives {result.rmse('zones_kept'):.2f}." * regrouped
        + f" One law for all gives {result.rmse('one_law'):.2f} left out." * several
        + f" Inverse distance gives {result.rmse('baseline'):.2f}."
    )
    if result.rmse("left_out") > result.rmse("baseline"):
        monitor.warn(
            f"The laws predict a left-out station worse than inverse distance does (RMSE {result.rmse('left_out'):.2f} "
            f"against {result.rmse('baseline'):.2f}), so they miss a pattern across the land. Try other zones."
        )
    if several and result.rmse("left_out") >= result.rmse("one_law"):
        monitor.warn(
            f"The zones predict a left-out station no better than one law for all (RMSE {result.rmse('left_out'):.2f} "
            f"against {result.rmse('one_law'):.2f}), so do not rely on their borders. Try fewer zones."
        )
    if (table.n == 0).any():
        monitor.warn(f"Without a station, and given the law of the whole network: {listing(table.zone[table.n == 0])}.")
    if (borrowed := (table.n > 0) & (table.n_above == 0) & (table.ka > 0) & (table.law == WIND)).any():
        monitor.warn(f"No station above a0, so the slope is borrowed, in these zones: {listing(table.zone[borrowed])}.")
    if (flat := (table.ka == 0) & (table.law == WIND)).any():
        monitor.info(
            f"The wind law may not fall, and the values do not rise, in these zones: {listing(table.zone[flat])}."
        )
