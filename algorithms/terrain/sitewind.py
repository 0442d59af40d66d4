"""The way back: from the reference wind to the mean speed, turbulence, gust and peak pressure at sites."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..defaults import EXPOSURE_MODELS, FACTOR_SPEED, MAX_MISSING, OK, REFERENCE_HEIGHT, SECTORS
from ..errors import InputError, check_choice
from ..monitor import LOG, Monitor, listing
from ..quantities import FIFTY_YEAR_SPEEDS
from ..raster import Raster
from .climate import check_reference, direction_factors_of, reference_speeds
from .factors import exposure_factors
from .footprint import LOCAL_FOOTPRINT, MESO_FOOTPRINT, effective_roughness
from .landcover import RoughnessTable
from .orography import orography_factors
from .peak import AIR_DENSITY, HIGHEST, lowest_height, peak_wind, turbulence_roughness
from .roughness import SiteRoughness, roughness_table, sample_roughness
from .sectors import Sectors

_OF_THE_SITE = ["station", "height", "v_ref", "lon", "lat"]
_OF_THE_SECTOR = ["c_dir", "z0_local", "z0_meso", "z0_turb", "z_used", "c_exp", "c_o", "v_m", "i_v", "v_gust", "q_p"]
_OF_THE_HILL = ["H", "Lu", "Ld", "X", "s"]
_FIELDS = ["station", "sector", "height", "v_ref", *_OF_THE_SECTOR, "rho", "model", "feature", *_OF_THE_HILL]
_FIELDS += ["lon", "lat", "status", "note"]


@dataclass(frozen=True)
class SiteWindOptions:
    """``height`` (m) holds for every site; if None, a site's own holds, or else 10 m.

    ``model``, ``speed`` and ``max_missing`` are those of ``exposure_factors``. ``direction_source`` names the station
    or region whose direction factors are used. ``reach`` and ``below_zero_is_sea`` are those of ``orography_factors``.
    """

    height: float | None = None
    sectors: int = SECTORS
    model: str = EXPOSURE_MODELS[0]
    air_density: float = AIR_DENSITY
    speed: float = FACTOR_SPEED
    max_missing: float = MAX_MISSING
    direction_source: str = ""
    reach: float = 10_000.0
    below_zero_is_sea: bool = False

    def __post_init__(self) -> None:
        check_choice("exposure model", self.model, EXPOSURE_MODELS)
        Sectors(self.sectors)
        if self.height is not None and not 0 < self.height <= HIGHEST:
            raise InputError(f"A height of {self.height:g} m cannot be used. Give up to {HIGHEST:g} m above ground.")
        if not 0.5 <= self.air_density <= 2:
            raise InputError(f"An air density of {self.air_density:g} cannot be used. Give 0.5 to 2 kg/m³.")


def site_wind(
    sites: pd.DataFrame,
    reference: Raster | float,
    landcover: Raster,
    options: SiteWindOptions | None = None,
    *,
    dem: Raster | None = None,
    directions: pd.DataFrame | None = None,
    table: RoughnessTable | None = None,
    nodata_is_sea: bool = False,
    monitor: Monitor = LOG,
) -> pd.DataFrame:
    """A row for each site and sector, with v_m = v_ref c_dir c_exp c_o, and i_v, v_gust and q_p from ``peak_wind``.

    ``sites`` has lon, lat and, if known, station and height. ``reference`` is a map or a value of the 10-minute mean at
    10 m over z0 = 0.05 m. A site below the lowest height of a sector's roughness takes the wind at that height.
    ``nodata_is_sea`` holds for the land cover and for the DEM.
    """
    options = options or SiteWindOptions()
    check_reference(reference, monitor)
    c_dir = direction_factors_of(directions, options.direction_source, options.sectors, monitor)
    sampled = sample_roughness(
        sites,
        landcover,
        sectors=Sectors(options.sectors),
        table=table,
        nodata_is_sea=nodata_is_sea,
        monitor=monitor.part(0, 0.5),
    )
    places = _places(sampled, options.height, monitor)
    places["v_ref"] = reference_speeds(reference, places.lon.to_numpy(), places.lat.to_numpy())
    possible = (places.height > 0) & (places.height <= HIGHEST)
    usable = places.assign(height=places.height.where(possible, REFERENCE_HEIGHT))

    rows = places.loc[places.index.repeat(options.sectors)].reset_index(drop=True)
    rows["sector"], rows["c_dir"] = np.tile(sampled[0].sectors.bearings, len(places)), np.tile(c_dir, len(places))
    rows = rows.join(_exposure(sampled, usable.height.to_numpy(), options, monitor.part(0.5, 0.7)))
    hills = _orography(usable, dem, options, nodata_is_sea, monitor.part(0.7, 1))
    rows = rows.join(hills[["feature", *_OF_THE_HILL, "note"]]).assign(c_o=hills.factor)
    impossible = np.repeat(~possible.to_numpy(), options.sectors)
    rows.loc[impossible, ["z_used", "c_exp", "c_o"]] = np.nan
    for failed, status in (
        (impossible, f"its height is not between 0 and {HIGHEST:g} m above the ground"),
        (rows.v_ref.isna(), "off the wind map"),
        (rows.c_o.isna(), "no orography factor: " + hills.status),
    ):
        rows["status"] = np.where(failed & (rows.status == OK), status, rows.status)

    mean = (rows.v_ref * rows.c_dir * rows.c_exp * rows.c_o).where(rows.status == OK)
    wind = peak_wind(mean, rows.z_used.to_numpy(), rows.z0_turb.to_numpy(), rows.c_o.to_numpy(), options.air_density)
    rows = rows.assign(**vars(wind), rho=options.air_density, model=options.model)
    rows["i_v"] = rows.i_v.where(rows.status == OK)
    _report(rows, monitor)
    quantity = reference.tags.get("QUANTITY", "") if isinstance(reference, Raster) else ""
    if quantity.lower() not in FIFTY_YEAR_SPEEDS:  # or Risk would take v_ref for the 50-year speed
        return rows[_FIELDS].assign(quantity=quantity)
    return rows[_FIELDS]


def governing_wind(by_sector: pd.DataFrame) -> pd.DataFrame:
    """Each site's row of ``site_wind`` with the highest peak pressure. A site that lacks a sector has none.

    The note gathers those of all sectors, since a doubtful one might be the one that governs.
    """
    rows = []
    for _, own in by_sector.groupby("station", sort=False):
        lacking = own[own.q_p.isna()]
        if lacking.empty:
            notes = dict.fromkeys(note for text in own.note for note in text.split("; ") if note)
            rows.append({**own.iloc[int(own.q_p.to_numpy().argmax())].to_dict(), "note": "; ".join(notes)})
        else:
            kept = own.iloc[0][[*_OF_THE_SITE, "rho", "model"]].to_dict()
            rows.append({**kept, "feature": "", "status": _why(lacking, len(own)), "note": ""})
    numbers = dict.fromkeys(["sector", *_OF_THE_SECTOR, *_OF_THE_HILL], float)
    return pd.DataFrame(rows, columns=by_sector.columns).astype(numbers)


def _orography(
    places: pd.DataFrame, dem: Raster | None, options: SiteWindOptions, nodata_is_sea: bool, monitor: Monitor
) -> pd.DataFrame:
    """The rows of ``orography_factors`` for each place and, within it, each sector. Flat ground without a DEM."""
    if dem is None:
        flat = {"factor": 1.0, "feature": "", **dict.fromkeys(_OF_THE_HILL, np.nan), "status": OK, "note": "no DEM"}
        return pd.DataFrame(flat, index=range(len(places) * options.sectors))
    hills = orography_factors(
        places[["station", "lon", "lat", "height"]],
        dem,
        sectors=options.sectors,
        reach=options.reach,
        nodata_is_sea=nodata_is_sea,
        below_zero_is_sea=options.below_zero_is_sea,
        monitor=monitor,
    )
    return _in_order(hills, places.station.tolist(), options.sectors)


def _in_order(table: pd.DataFrame, stations: list[str], sectors: int) -> pd.DataFrame:
    index = (table.sector.to_numpy() * sectors / 360).round().astype(int)
    ordered = table.set_index([table.station.to_numpy(), index])
    return ordered.reindex(pd.MultiIndex.from_product([stations, range(sectors)])).reset_index(drop=True)


def _places(sampled: list[SiteRoughness], height: float | None, monitor: Monitor) -> pd.DataFrame:
    places = pd.DataFrame({name: [getattr(s, name) for s in sampled] for name in ("station", "lon", "lat", "height")})
    if height is not None:
        if (places.height.notna() & (places.height != height)).any():
            monitor.info(f"The height of {height:g} m replaces the sites' own.")
        return places.assign(height=float(height))
    if places.height.isna().any():
        monitor.warn(
            f"A height of {REFERENCE_HEIGHT:g} m is assumed for {listing(places.station[places.height.isna()])}."
        )
    return places.fillna({"height": REFERENCE_HEIGHT})


def _exposure(
    sampled: list[SiteRoughness], heights: np.ndarray, options: SiteWindOptions, monitor: Monitor
) -> pd.DataFrame:
    """The exposure factor of each sector, at the site's height or at the sector's lowest."""
    edges = sampled[0].sectors.edges
    z0, coverage = np.concatenate([s.z0 for s in sampled]), np.concatenate([s.coverage for s in sampled])
    z0_turb = turbulence_roughness(
        *(effective_roughness(z0, coverage, edges[:-1], edges[1:], d)[0] for d in (LOCAL_FOOTPRINT, MESO_FOOTPRINT))
    )
    z_used = np.fmax(np.repeat(heights, options.sectors), lowest_height(z0_turb))
    factors = exposure_factors(
        roughness_table(sampled).assign(height=np.repeat(z_used, len(edges) - 1)),
        model=options.model,
        speed=options.speed,
        max_missing=options.max_missing,
        monitor=monitor,
    )
    factors = _in_order(factors, [site.station for site in sampled], options.sectors)
    return factors[["z0_local", "z0_meso", "status"]].assign(z0_turb=z0_turb, z_used=z_used, c_exp=factors.factor)


def _why(lacking: pd.DataFrame, sectors: int) -> str:
    return "; ".join(
        str(status) + ("" if len(own) == sectors else f" in sector {listing(f'{s:g}°' for s in own.sector)}")
        for status, own in lacking.groupby("status", sort=False)
    )


def _report(rows: pd.DataFrame, monitor: Monitor) -> None:
    sectors, done = rows.sector.nunique(), rows.status == OK
    problems = [
        f"Site {station} has no governing value: {_why(own, sectors)}."
        for station, own in rows[~done].groupby("station", sort=False)
    ]
    if not done.any():
        raise InputError(
            f"No wind could be computed. {problems[0]} Check the heights, and that every raster covers the sites."
        )
    for problem in problems:
        monitor.warn(problem)
    if low := rows.station[done & (rows.z_used > rows.height)].unique().tolist():
        monitor.warn(
            f"Among the obstacles in some sectors: {listing(low)}. There the wind is that at the lowest height of "
            "EN 1991-1-4 (z_used), with no credit for shelter."
        )
