"""Where sites lie: their altitude, their distance to the coast and their zone, each with what else it may be."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...geodesy import geocentric
from ...raster import Raster
from .code import Code
from .geography import Geography
from .given import Sites
from .outlines import in_circles, inside

ALTITUDES = (-450.0, 9000.0)  # m; the Dead Sea's shore and Everest lie within
DRY = 2.0  # m; a DEM that is higher shows land, whatever its datum and the tide
_OFFSHORE = 200.0  # km; the farthest that a country's code is taken to hold at sea
_FAR_OFF = 20.0  # km; more than the width of a lagoon
_SUNKEN = -20.0  # m; lower is more often a code for missing
_HIGHEST_KM = 5.0  # of a site
_FINER = "Give finer BOUNDARIES, a smaller TOLERANCE if they merit it, or the field zone."


@dataclass(frozen=True, eq=False)
class Distance:
    """To the coast, in km and negative at sea: ``km`` is the estimate, and the truth lies from ``low`` to ``high``.

    ``unmapped`` marks land that the boundaries show as sea.
    """

    km: np.ndarray
    low: np.ndarray
    high: np.ndarray
    unmapped: np.ndarray


@dataclass(frozen=True, eq=False)
class Zoning:
    """The index of the zone that holds each site, or -1, and for [site, zone] whether it may be the true one."""

    likely: np.ndarray
    possible: np.ndarray


def altitudes(sites: Sites, dem: Raster | None) -> tuple[np.ndarray, np.ndarray]:
    """Given or from the DEM, and NaN if from neither; and whether that shows a site to be on land."""
    altitude = sites.numbers("altitude", *ALTITUDES, "m")
    if np.nanmax(altitude, initial=0) < 1000:
        whole = altitude == altitude.round()
        thousands = ~whole & (altitude > 1) & (altitude < _HIGHEST_KM)
        if (whole | thousands | np.isnan(altitude)).all() and (whole & (altitude >= 100)).any():
            advice = "The others are whole metres. If 1.100 stands for 1100 m, the result is too low: remove the point."
            sites.remarks.doubt(thousands, "its altitude may have a point between thousands", advice)
    ashore, wanted = altitude > 0, np.isnan(altitude) & sites.placed
    if dem is not None and wanted.any():
        ground = dem.interpolate(sites.lon[wanted], sites.lat[wanted])
        altitude[wanted] = np.where((ground >= ALTITUDES[0]) & (ground <= ALTITUDES[1]), ground, np.nan)
        ashore |= altitude > DRY
    return altitude, ashore


def coast_distance(
    sites: Sites,
    given: np.ndarray,
    geography: Geography | None,
    ashore: np.ndarray,
    clear_km: np.ndarray | float = 0.0,
    sea_km: np.ndarray | float = np.inf,
) -> Distance:
    """Land cover, which is finer than boundaries, may show that the sea is beyond ``clear_km`` or within ``sea_km``."""
    km, tolerance = np.full((2, sites.count), np.nan)
    if geography is not None:
        km, tolerance = geography.coast.measure(sites.lon, sites.lat)
    low, high = np.nan_to_num(km - tolerance, nan=0), np.where(np.isnan(km), np.inf, km + tolerance)
    known = ~np.isnan(given)
    unmapped = (high < 0) & np.where(known, given >= 0, ashore)
    ashore = ashore & ((high > -_FAR_OFF) | (np.asarray(clear_km) > 0))  # or a platform's altitude would make land
    advice = "The given one is used. Check that it is in km."
    sites.remarks.note(np.abs(given - km) > _FAR_OFF, "the given coast_km is far from the map's", advice)
    nearer = sea_km < low
    low = np.where(ashore, np.maximum(np.where(nearer, 0, low), clear_km), np.where(nearer, -sea_km, low))
    high = np.maximum(np.minimum(high, sea_km), low)
    km = np.round(np.clip(km, low, high), 3)
    km, low, high = (np.where(known, given, found) for found in (km, low, high))
    return Distance(km, low, high, unmapped)


def find_zones(sites: Sites, code: Code, given: np.ndarray, geography: Geography | None, coast: Distance) -> Zoning:
    """A site that is abroad fails, unless its zone is given."""
    likely, possible = given.copy(), given[:, None] == np.arange(len(code.zones))
    remarks, wanted = sites.remarks, (given < 0) & ~sites.remarks.failed
    remarks.fail(wanted & ~sites.placed, "no position and no zone", "Give it a position, or the field zone.")
    if geography is None:
        remarks.fail(wanted & sites.placed, "no boundaries and no zone", "Give boundaries, or the field zone.")
        return Zoning(likely, possible)
    rows = np.flatnonzero(sites.placed)
    found = np.zeros((6, sites.count), bool)
    abroad, left_out, near_border, near_zone, near_coast, unmapped = found
    lon, lat = sites.lon[rows], sites.lat[rows]
    places, tolerance = geocentric(lon, lat), geography.tolerance

    held = np.column_stack([inside(shape, lon, lat) for shape in geography.zones.shapes])
    reach = max(tolerance, *(zone.line_km for zone in code.zones))
    out = ~held.any(axis=1)
    km = np.zeros(held.shape)
    for index, outline in enumerate(geography.zone_outlines):
        km[out, index] = outline.km(places[out], _OFFSHORE)
        other = ~out & ~held[:, index]
        km[other, index] = outline.km(places[other], reach)
    nearest, gap = km.argmin(axis=1), km.min(axis=1)
    lines = np.array([zone.line_km for zone in code.zones])
    maybe = km <= gap[:, None] + np.maximum(tolerance, np.minimum(lines, lines[nearest, None]))

    to_border = geography.border.km(places, tolerance)
    out[out] = ~inside(geography.home, lon[out], lat[out])  # lakes belong to the zone around them
    beyond = np.zeros(len(rows), bool)
    beyond[out] = (
        np.isinf(gap[out])
        | inside(geography.foreign, lon[out], lat[out])
        | (geography.foreign_outline.km(places[out], _OFFSHORE) < gap[out] - tolerance)
        | (geography.border.km(places[out], _OFFSHORE) <= gap[out] + 0.1)
    )
    left_out[rows[out]] = inside(geography.left_out, lon[out], lat[out])
    near_border[rows] = np.isfinite(to_border)
    left_out &= ~near_border
    abroad[rows] = beyond & ~near_border[rows] & ~left_out[rows]
    near_zone[rows] = maybe.sum(axis=1) > 1
    unmapped[rows] = out & (coast.unmapped[rows] | (gap > tolerance) & (coast.km[rows] >= 0))
    near_zone &= ~unmapped

    for index, zone in enumerate(code.zones):
        if zone.islands and code.territory:
            islet = in_circles(code.territory.inshore_islands, places) & (nearest != index)
            near_zone[rows] |= islet
            maybe[:, index] |= islet | unmapped[rows]
        if zone.sea_beyond_km is not None:
            limit = -zone.sea_beyond_km
            perhaps, surely = coast.low[rows] < limit, coast.high[rows] < limit
            near_coast[rows] = perhaps & ~surely & (nearest != index)
            near_zone[rows] &= ~surely
            maybe[surely] = False
            maybe[:, index] |= perhaps
            nearest[coast.km[rows] < limit] = index
    if all(zone.sea_beyond_km is None for zone in code.zones):
        unmapped[rows] |= out & (coast.high[rows] < 0)

    own = wanted[rows] & ~abroad[rows] & ~left_out[rows]
    likely[rows[own]], possible[rows[own]] = nearest[own], maybe[own]
    differs = np.zeros(sites.count, bool)
    differs[rows] = (given[rows] >= 0) & ~maybe[np.arange(len(rows)), given[rows]]
    _remark(sites, code, wanted, differs, found)
    return Zoning(likely, possible)


def _remark(sites: Sites, code: Code, wanted: np.ndarray, differs: np.ndarray, found: np.ndarray) -> None:
    abroad, left_out, near_border, near_zone, near_coast, unmapped = found
    remarks, severe = sites.remarks, "the more severe zone is taken"
    remarks.fail(
        wanted & abroad, "abroad: outside the code's range", f"{code.name} does not hold there. Check the CRS."
    )
    remarks.fail(wanted & left_out, "outside the given boundaries", "Give the provinces of the whole country.")
    remarks.doubt(~wanted & abroad, "abroad: outside the code's range", "The given zone is used. Check the position.")
    remarks.note(differs & ~abroad & ~left_out, "the given zone is not the map's", "The given one is used. Check it.")
    remarks.doubt(wanted & near_border, "too near the national border to decide: it may be abroad", _FINER)
    remarks.doubt(wanted & near_zone, f"too near a zone border to decide: {severe}", _FINER)
    remarks.doubt(wanted & near_coast, f"too near the coast to decide on open sea: {severe}", _FINER)
    remarks.doubt(wanted & unmapped, f"off the boundaries' coast, so too near to decide: {severe}", _FINER)


def known_altitudes(sites: Sites, code: Code, altitude: np.ndarray, coast: Distance) -> np.ndarray:
    """Sea level where it is not known, which is flagged on land. So is an altitude beyond the code's range."""
    at_sea = coast.high < 0
    sites.remarks.doubt(
        np.isnan(altitude) & ~at_sea,
        "no altitude: sea level is assumed, so the value is a lower bound",
        "Give a DEM that covers it, or the field altitude.",
    )
    advice = "If it stands on an island that the boundaries lack, give the field altitude, or a DEM that covers it."
    sites.remarks.note(np.isnan(altitude) & at_sea, "the boundaries show sea there, so sea level is assumed", advice)
    advice = "If that stands for a missing value, the result is too low: empty it, or set the DEM's nodata value."
    sites.remarks.doubt((altitude < _SUNKEN) & ~at_sea, "its altitude is far below sea level", advice)
    sites.remarks.doubt(
        altitude > code.max_altitude,
        f"above {code.max_altitude:g} m: outside the code's range, so the value is a lower bound",
        f"It is the value at {code.max_altitude:g} m. {code.name} asks for a study of the site.",
    )
    return np.where(at_sea, np.fmax(altitude, 0), np.nan_to_num(altitude))
