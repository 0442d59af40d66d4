"""The design wind at the building's reference height, from Code wind or Site wind, and for each direction of a test."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ... import columns
from ... import pressuredefaults as defaults
from ...defaults import OK
from ...errors import InputError
from ...monitor import LOG, Monitor, listing
from ...terrain.climate import direction_factors_of
from .peaks import gust_loading_factor
from .scaling import Assumptions, check_positive

_NAME = ("site", *columns.STATION, "name")
_WHAT = "the site's wind"
_SPEEDS, _GUST_FACTORS = (1.0, 150.0), (1.0, 8.0)


@dataclass(frozen=True, eq=False)
class Site:
    """The mean ``speed`` (m/s) and the ``gust_factor`` q_p / q_m. What is None is assumed.

    If the wind depends on the direction, ``sectors`` has the ``share`` of the speed and the ``gust`` factor for even
    sectors from north. The test's direction 0 comes from the bearing ``orientation``.
    """

    speed: float | None = None
    gust_factor: float | None = None
    air_density: float = defaults.AIR_DENSITY
    name: str = ""
    position: tuple[float, float] | None = None
    period: float | None = None
    sectors: pd.DataFrame | None = None
    has_direction_factors: bool = False
    orientation: float | None = None
    clockwise: bool = True

    def __post_init__(self) -> None:
        check_positive(speed=self.speed, gust_factor=self.gust_factor, air_density=self.air_density)

    def design_speed(self, assumed: Assumptions) -> float:
        return assumed.value("SPEED", self.speed, defaults.SPEED, "m/s on the building, for want of a SITE")

    def with_direction_factors(self, table: pd.DataFrame, source: str = "", monitor: Monitor = LOG) -> Site:
        """``table`` is an output of Direction factors, and ``source`` a station or region in it."""
        if self.has_direction_factors:
            raise InputError("The site's wind holds a direction factor already (c_dir). Leave DIRECTIONS out.")
        column = columns.find(table.columns, ("sector",))
        count = len(self.sectors) if self.sectors is not None else table[column].nunique() if column else 1
        factors = direction_factors_of(table, source, count, monitor)
        sectors = self.sectors if self.sectors is not None else pd.DataFrame({"share": np.ones(count), "gust": np.nan})
        return replace(self, sectors=sectors.assign(share=sectors.share * factors), has_direction_factors=True)

    def by_direction(self, directions: np.ndarray, gust_factor: float, assumed: Assumptions) -> pd.DataFrame:
        """bearing, c_dir, v_m, q_m and q_p for each of a test's directions. ``gust_factor`` stands in for the site's.

        A direction stands for the winds up to half the test's step to each side, and takes the worst sector among them.
        """
        speed, count = self.design_speed(assumed), len(directions)
        share, gust = np.ones(count), np.full(count, self.gust_factor or gust_factor)
        orientation = np.nan if self.orientation is None else self.orientation
        if self.sectors is not None and not np.isnan(directions).any():
            orientation = assumed.value("ORIENTATION", self.orientation, 0, "so the test's directions are bearings")
        bearings = (orientation + (directions if self.clockwise else -directions)) % 360
        if self.sectors is not None:
            width, tested = 360 / len(self.sectors), np.unique(bearings)
            reach = min(np.diff(tested, append=tested[0] + 360).min(), 90) / 2 if len(tested) > 1 else 0
            apart = np.abs((bearings[:, None] - np.arange(len(self.sectors)) * width + 180) % 360 - 180)
            near = np.isnan(apart) | (apart < reach + width / 2 - 1e-6) | (apart <= width / 2 + 1e-6)
            shares, gusts = self.sectors.share.to_numpy(), self.sectors.gust.fillna(gust[0]).to_numpy()
            share = (near * shares).max(axis=1)
            gust = (near * shares**2 * gusts).max(axis=1) / share**2
        q_m = self.air_density * (speed * share) ** 2 / 2
        return pd.DataFrame({"bearing": bearings, "c_dir": share, "v_m": speed * share, "q_m": q_m, "q_p": q_m * gust})


def site_of(table: pd.DataFrame, name: str = "", monitor: Monitor = LOG) -> Site:
    """From an output of Code wind or Site wind, or any table with v_m and, if known, q_p, i_v and rho.

    Of several sites, the one of that ``name``; or else the one with the highest pressure.
    """
    speed = columns.require(table, ("v_m",), "The site's wind", "Give the output of Code wind or of Site wind.")
    for column, unit in ((speed, "m/s"), (columns.find(table.columns, ("q_p",)), "pa")):
        if columns.stated_unit(column) not in (None, unit):
            raise InputError(f"The field '{column}' of {_WHAT} has another unit. Give v_m in m/s and q_p in Pa.")
    fields = ("v_m", "q_p", "i_v", "rho", "sector", "c_dir", "t_r", "height")
    rows = pd.DataFrame({f: columns.strict_numbers(table, columns.find(table.columns, (f,)), _WHAT) for f in fields})
    rows["lon"], rows["lat"] = columns.positions(table, _WHAT)
    rows["name"], rows["status"] = columns.texts(table, _NAME), columns.texts(table, ("status",))
    if (rows.name == "").all() and not (rows.sector.notna().all() and rows.sector.is_unique):
        rows["name"] = [str(row + 1) for row in range(len(rows))]
    if name and not (rows.name == name).any():
        raise InputError(f"The site's wind has no site '{name}'. Choose from {listing(rows.name.unique())}.")
    rows = rows[rows.name == name] if name else rows
    rows = rows.assign(rho=rows.rho.fillna(defaults.AIR_DENSITY))
    q_m = rows.rho * rows.v_m**2 / 2
    rows["gust"] = (rows.q_p / q_m).fillna(pd.Series(gust_loading_factor(rows.i_v), rows.index))
    whole = rows[rows.v_m.notna().groupby(rows.name).transform("all")]
    if whole.empty:
        raise InputError(f"The site has no mean speed: {rows.status[rows.v_m.isna()].iloc[0]}. Choose another site.")
    top = whole.loc[(q_m * rows.gust.fillna(1))[whole.index].idxmax()]
    own = whole[whole.name == top["name"]].sort_values("sector")
    by_sector = len(own) > 1 and np.allclose(own.sector % 360, np.arange(len(own)) * 360 / len(own), atol=0.01)
    if rows.name.nunique() > 1 or (len(own) > 1 and not by_sector):
        monitor.warn(f"The wind is that of site {top['name']}, the highest in the table. To choose, give SITE_ID.")
    if not own.v_m.between(*_SPEEDS).all() or not own.gust.dropna().between(*_GUST_FACTORS).all():
        raise InputError(
            f"A v_m of {top.v_m:g} and a q_p of {top.q_p:g} at site {top['name']} do not fit a design wind. Give v_m "
            "in m/s, q_p in Pa, and i_v as a fraction."
        )
    if top.status not in ("", OK):
        monitor.warn(f"The status of site {top['name']} is: {top.status}.")
    if top.height > 0:
        monitor.info(f"The site's wind is for {top.height:g} m, which must be the test's reference height.")
    fastest = float(own.v_m.max() if by_sector else top.v_m)
    return Site(
        fastest,
        None if np.isnan(top.gust) else float(top.gust * (top.v_m / fastest) ** 2),
        float(top.rho),
        top["name"],
        None if np.isnan(top.lon) else (float(top.lon), float(top.lat)),
        float(top.t_r) if top.t_r > 1 else None,
        pd.DataFrame({"share": own.v_m.to_numpy() / fastest, "gust": own.gust.to_numpy()}) if by_sector else None,
        bool((own.c_dir.dropna() != 1).any()),
    )
