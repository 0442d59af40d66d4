"""The wind of a code at sites: from zone, altitude, coast and terrain to the mean speed and the peak pressure."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...errors import InputError
from ...monitor import LOG, Monitor
from .choosing import Choice, Options, choose
from .climate import check_basic_speed
from .code import Code
from .codefile import load_code
from .formulas import basic_speed, exposure, velocity_pressure
from .given import Sites, named
from .hills import LANDFORM
from .placing import Zoning, altitudes, coast_distance, find_zones, known_altitudes
from .settings import WindOptions, heights_of, own_speeds, return_of, warn_of_unused
from .surroundings import Surroundings, remark_on_choice, roughness_of, topography_of


@dataclass(frozen=True, eq=False)
class CodeWind:
    """``results`` has a row a site. ``c_t`` is [site, height of the profile]."""

    code: Code
    sites: Sites
    results: pd.DataFrame
    heights: Sequence[float]
    c_t: np.ndarray

    @property
    def table(self) -> pd.DataFrame:
        """The sites' own fields, then the results."""
        return self.sites.extended(self.results)

    def profile(self, rows: np.ndarray | None = None) -> pd.DataFrame:
        """A row for each site that has a value, or each of ``rows``, and each height. Its index is the site's row."""
        rows = np.flatnonzero(self.results.q_p.notna()) if rows is None else rows
        own = self.results.iloc[np.repeat(rows, len(self.heights))]
        z, c_t = np.tile(np.asarray(self.heights, float), len(rows)), self.c_t[rows].ravel()
        found = exposure(own.k_r.to_numpy(), own.z_0.to_numpy(), own.z_min.to_numpy(), z, c_t)
        beyond = f"over {self.code.max_height:g} m high: outside the code's range"
        status = own.status.where(z <= self.code.max_height, beyond)
        values = {
            "c_t": c_t,
            "v_m": found.c_m * own.v_r,
            "i_v": found.i_v,
            "c_e": found.c_e,
            "q_p": found.c_e * own.q_r,
        }
        return pd.DataFrame(
            {"site": np.repeat(self.sites.names(rows), len(self.heights)), "z": z, **values, "status": status},
            index=own.index,
        )


def code_wind(
    sites: pd.DataFrame,
    code: Code | str = "NTC 2018",
    surroundings: Surroundings | None = None,
    options: WindOptions | None = None,
    monitor: Monitor = LOG,
) -> CodeWind:
    """``sites`` has lon and lat, or any of zone, altitude, height, coast_km, roughness_class, category, c_t, v_b, t_r
    and c_r, or both. What a row does not give is found from the ``surroundings``.

    >>> site = pd.DataFrame({"zone": [1], "altitude": [350], "category": ["II"], "height": [8], "c_t": [1]})
    >>> code_wind(site).results.q_p.round(1).tolist()
    [864.2]
    """
    code, surroundings, options = load_code(code, "wind"), surroundings or Surroundings(), options or WindOptions()
    if surroundings.basic_speed is not None:
        check_basic_speed(surroundings.basic_speed, monitor)
    wind = evaluate(Sites(sites, options.ignore, monitor, "q_p"), code, surroundings, options, monitor)
    warn_of_unused(wind.sites, surroundings, options, monitor)
    wind.sites.report(monitor)
    return wind


def evaluate(sites: Sites, code: Code, land: Surroundings, options: WindOptions, monitor: Monitor) -> CodeWind:
    """``code_wind`` without its messages, which stay in ``sites.remarks``."""
    remarks, geography = sites.remarks, land.geography
    height = heights_of(sites, code, options)
    category = sites.choices("category", code.category_names, options.category)
    advice = f"It is read as one of {code.name}. Check that both codes mean the same by it."
    remarks.note(
        sites.gave("category") & sites.of_another(code.name), "its category was given for another code", advice
    )
    if options.roughness_class and not code.charts:
        raise InputError(f"{code.name} has no roughness classes. Give a category in its place.")
    roughness = sites.choices("roughness_class", code.class_names, options.roughness_class) if code.charts else category
    altitude, ashore = altitudes(sites, land.dem)
    open_class = (roughness < 0) & (category < 0)
    cover = roughness_of(sites, code, land, height, open_class, options.tall_city, monitor.part(0, 0.3))
    dry = [rule.name for rule in code.classes if "sea" not in rule.cover]
    classed = sites.gave("roughness_class" if code.charts else "category")
    ashore |= cover.ashore | classed & np.isin([*code.class_names, ""], dry)[roughness]
    given_km = sites.numbers("coast_km", -300, 3000, "km")
    coast = coast_distance(sites, given_km, geography, ashore, cover.clear_km, cover.sea_km)
    monitor.progress(0.35)

    zoning, level = Zoning(np.zeros(sites.count, int), np.ones((sites.count, 1), bool)), altitude
    if code.zones:
        zoning = find_zones(sites, code, sites.choices("zone", code.zone_names), geography, coast)
        level = known_altitudes(sites, code, altitude, coast)
    laws = [code.wind_laws[zone.name] for zone in code.zones]
    by_law = np.column_stack([basic_speed(law, level, code.max_altitude) for law in laws] or [level * np.nan])
    own_speed = own_speeds(sites, code, land)
    speeds = np.where(np.isnan(own_speed[:, None]), by_law, own_speed[:, None])
    monitor.progress(0.45)

    heights = np.column_stack([height, *(np.full(sites.count, z) for z in options.profile)])
    classes = np.where(roughness[:, None] < 0, cover.possible, roughness[:, None] == np.arange(cover.possible.shape[1]))
    if not code.charts and code.sea_shore:  # the sea's own category comes from the distance to it
        classes[open_class & ~cover.seen, code.class_names.index(code.sea_shore.name)] = False
    known = np.nan_to_num(level), np.nan_to_num(speeds, nan=1), height
    choice = choose(code, Options(zoning, coast, classes, roughness < 0, category, *known))
    # Below z_min the whole profile is that at z_min, so c_t is wanted there too.
    k_r, z_0, z_min = np.array([(each.k_r, each.z_0, each.z_min) for each in code.categories])[choice.category].T
    heights = np.maximum(heights, z_min[:, None])
    hills = topography_of(sites, land, heights, options.flat, options.own_profiles, monitor.part(0.5, 1))
    remark_on_choice(remarks, code, choice, cover, coast, roughness, category)

    v_b = speeds[np.arange(sites.count), choice.zone]
    lower = v_b < by_law[np.arange(sites.count), choice.zone] - 1e-9
    remarks.doubt(lower, "the given basic speed is below the code's", "It is used. It needs a study of the site.")
    t_r, c_r = return_of(sites, code, options)
    rho = options.air_density or code.air_density
    q_r, found = velocity_pressure(c_r * v_b, rho), exposure(k_r, z_0, z_min, height, hills.c_t[:, 0])
    v_b0 = np.array([law.v_b0 for law in laws] or [np.nan])[choice.zone]
    v_b0 = np.where(np.isnan(own_speed), v_b0, np.nan)
    values = {
        **{"v_b0": v_b0, "c_a": v_b / v_b0, "v_b": v_b, "t_r": t_r, "c_r": c_r, "v_r": c_r * v_b, "rho": rho},
        **{"q_r": q_r, "k_r": k_r, "z_0": z_0, "z_min": z_min, "c_t": hills.c_t[:, 0]},
        **dict(zip(LANDFORM, hills.landform.T)),
        **{"v_m": found.c_m * c_r * v_b, "i_v": found.i_v, "c_e": found.c_e, "q_p": found.c_e * q_r},
    }
    failed = remarks.failed
    given = {"zone": zoning.likely, "roughness_class": roughness, "category": category}
    results = {
        "code": code.name,
        **_names(code, choice, failed, given, cover.seen | open_class),
        **{"altitude": np.where(np.isnan(altitude), np.nan, level), "coast_km": coast.km, "height": height},
        **{name: np.where(failed, np.nan, column) for name, column in values.items()},
        "given": sites.given(),
        **remarks.columns(),
    }
    kept = {"c_t": hills.c_t[:, 0], "v_b": own_speed, "t_r": t_r, "c_r": c_r}
    for name, column in kept.items():
        results[name] = np.where(failed & sites.gave(name), column, results[name])
    return CodeWind(code, sites, pd.DataFrame(results), options.profile, hills.c_t[:, 1:])


def _names(code: Code, choice: Choice, failed: np.ndarray, given: dict[str, np.ndarray], found: np.ndarray) -> dict:
    """A row without a value keeps what it gave. A class is shown only where it was given or was needed."""
    roughness = np.where(failed | ~found, given["roughness_class"], choice.roughness)
    nothing = np.full(len(failed), -1)
    zone = np.where(failed, given["zone"], choice.zone) if code.zones else nothing
    return {
        "zone": named(zone, code.zone_names, whole=True),
        "roughness_class": named(roughness if code.charts else nothing, code.class_names),
        "category": named(np.where(failed, given["category"], choice.category), code.category_names),
    }
