"""From the reference wind to the 10-minute mean and the gust at each asset's height."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ... import columns
from ...defaults import OK, REFERENCE_HEIGHT, REFERENCE_Z0
from ...errors import InputError
from ...risk_defaults import GUST
from ...terrain.peak import HIGHEST, lowest_height, peak_wind, turbulence_roughness
from .assets import Assets, Sources
from .measures import field_of
from .sectors import by_sector

_WHAT = "the exposure table"
_SAME_SITE, _SAME_ID = 0.01, 0.25  # km: how near a site must be to serve an asset, without and with the asset's id
_SAME_HEIGHT = 0.05
_MEANS, _GUSTS = (0.1, 4.0), (1.0, 4.0)


@dataclass(frozen=True, eq=False)
class Exposure:
    """By [asset, sector]: the site's mean over the reference wind, and its gust over its mean; NaN if not known."""

    mean: np.ndarray
    gust: np.ndarray

    def factors(self, assets: Assets, measure: str, rows: np.ndarray) -> np.ndarray:
        """The speed of this measure over the reference wind. Those of ``rows`` that lack it fail."""
        for used, values, name, (low, high), remedy in (
            (True, self.mean, "exposure factor", _MEANS, "It is the site's mean over the reference wind."),
            (measure == GUST, self.gust, "gust factor", _GUSTS, "Give the gust over the mean (GUST_FIELD)."),
        ):
            assets.fail(rows & used & np.isnan(values).any(axis=1), f"it lacks its {name}", remedy)
            wrong = ((values < low) | (values > high)).any(axis=1)
            assets.fail(rows & used & wrong, f"its {name} is outside {low:g} to {high:g}", remedy)
        return self.mean * self.gust if measure == GUST else self.mean


def exposure_of(assets: Assets, table: pd.DataFrame | None, mean_field: str, gust_field: str) -> Exposure:
    """From a table by sector; else a field; else the fields of Code wind or Site wind; else open country."""
    if table is not None and mean_field:
        raise InputError("Both an exposure table and a field of exposure factors are given. Give one.")
    if table is not None:
        mean, gust = _by_sector(assets, table)
    else:
        mean, gust = (own[:, None] for own in _of_the_fields(assets, mean_field))
    if gust_field:
        gust = assets.numbers(field_of(assets.table, gust_field, ()))[:, None]
    return Exposure(mean, gust)


def _of_the_fields(assets: Assets, field: str) -> tuple[np.ndarray, np.ndarray]:
    number, say = assets.named, assets.monitor.info
    with np.errstate(divide="ignore", invalid="ignore"):
        if field:
            return assets.numbers(field_of(assets.table, field, ())), np.full(len(assets), np.nan)
        if assets.has("v_b", "c_r", "v_m", "c_e"):
            say("The exposure is Code wind's, in all directions: v_m / (v_b c_r) for the mean, and √c_e for the gust.")
            mean = number("v_m") / (number("v_b") * number("c_r"))
            return mean, np.sqrt(number("c_e")) / mean
        if assets.has("c_exp", "c_o", "v_m", "v_gust"):
            say(
                "The exposure is that of Site wind's governing sector, in all directions. For each sector's, give its "
                "BY_SECTOR as EXPOSURE."
            )
            return number("c_exp") * number("c_o"), number("v_gust") / number("v_m")
    if own := columns.find(assets.table.columns, ("c_e", "c_exp", "q_p", "v_m", "factor")):
        raise InputError(
            f"The assets have '{own}', but not all the fields of Code wind or Site wind. Give those as they were "
            "written, or name the field of the site's mean over the reference wind (EXPOSURE_FIELD)."
        )
    height = assets.heights
    assets.note(True, "open, flat country is assumed", "Run Code wind first, or give EXPOSURE or EXPOSURE_FIELD.")
    assets.note(np.isnan(height), f"a height of {REFERENCE_HEIGHT:g} m is assumed")
    assets.fail((height <= 0) | (height > HIGHEST), f"its height is not between 0 and {HIGHEST:g} m")
    z = np.maximum(np.nan_to_num(height, nan=REFERENCE_HEIGHT), lowest_height(REFERENCE_Z0))
    return np.log(z / REFERENCE_Z0) / np.log(REFERENCE_HEIGHT / REFERENCE_Z0), peak_wind(1, z, REFERENCE_Z0).v_gust


def _by_sector(assets: Assets, table: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Site wind's direction factor is left out: the directions share the hazard instead."""
    remedy = "Give the output of Exposure factors, or BY_SECTOR of Site wind."

    def numbers(name: str) -> np.ndarray:
        return columns.strict_numbers(table, columns.find(table.columns, (name,)), _WHAT)

    height = columns.lengths(table, columns.find(table.columns, ("height",)), _WHAT)
    with np.errstate(divide="ignore", invalid="ignore"):
        if columns.find(table.columns, ("c_exp",)):
            mean, gust = numbers("c_exp") * numbers("c_o"), numbers("v_gust") / numbers("v_m")
        elif columns.find(table.columns, ("v50_all", "lu", "lowest")):
            raise InputError(f"The exposure table holds direction or orography factors. {remedy}")
        else:
            mean = numbers(columns.key(columns.require(table, ("factor",), "The exposure table", remedy)))
            gust = peak_wind(1, height, turbulence_roughness(numbers("z0_local"), numbers("z0_meso"))).v_gust
    mean = np.where(np.isin(columns.texts(table, ("status",)), ("", OK)), mean, np.nan)
    sources = Sources(table, columns.STATION, _WHAT)
    means, gusts = (by_sector(table, sources, own, _WHAT) for own in (mean, gust))
    if means.shape[1] == 1:
        raise InputError(f"The exposure table has only one sector. {remedy}")
    site = _sites(assets, sources)
    assets.fail(
        np.abs(height[sources.first][site] / np.maximum(assets.heights, 1e-3) - 1) > _SAME_HEIGHT,
        "its exposure is for another height",
        "Compute the exposure at the assets' own heights.",
    )
    return means[site], gusts[site]


def _sites(assets: Assets, sources: Sources) -> np.ndarray:
    """By id or, where that fails, by position. Points without ids were numbered from 1."""
    if len(sources) == 1 and not sources.names[0]:
        return np.zeros(len(assets), dtype=int)
    numbered = (assets.ids == "").all()
    site = sources.find(np.arange(1, len(assets) + 1).astype(str).astype(object) if numbered else assets.ids)
    km = sources.distances(assets, site)
    lost = ~(km <= _SAME_SITE) if numbered else (site < 0) | (km > _SAME_ID)
    nearest = sources.nearest(assets, np.ones(len(sources), dtype=bool))
    site[lost] = np.where(sources.distances(assets, nearest) <= _SAME_SITE, nearest, -1)[lost]
    assets.fail(site < 0, "the exposure table has no site with its id or at its place", "Compute it for these assets.")
    return site
