"""The wind climate that a site starts from: the reference speed and the direction factors."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from .. import columns
from ..defaults import CORRECTED, MEASURED
from ..errors import InputError
from ..monitor import Monitor, listing
from ..quantities import AT_SEA_LEVEL, check_not_first_guess
from ..raster import Raster

SPEED_RANGE = (5.0, 100.0)  # m/s; outside it a value is no reference speed
_FACTOR_RANGE = (0.1, 1.5)
_SPEEDS = r"(?i)v[\d_.]+(_lo|_hi|_10min)?|v_?(ref|b)"  # return levels, and the basic speeds of zones and codes


def check_reference(reference: Raster | float, monitor: Monitor) -> None:
    """Refuse what is known not to be a reference speed, and warn of what cannot be checked."""
    if not isinstance(reference, Raster):
        if not SPEED_RANGE[0] <= reference <= SPEED_RANGE[1]:
            raise InputError(
                f"A basic speed of {reference:g} cannot be used. Give {SPEED_RANGE[0]:g} to {SPEED_RANGE[1]:g} m/s."
            )
        return
    check_not_first_guess(reference, monitor)
    exposure, quantity = reference.tags.get("EXPOSURE", ""), reference.tags.get("QUANTITY", "")
    if exposure == MEASURED:
        raise InputError(
            f"{reference.name} is uncorrected: it holds each anemometer's own height and surroundings. Make the map "
            "from stations that were corrected for exposure, or give a basic speed."
        )
    if quantity.endswith(AT_SEA_LEVEL):
        raise InputError(
            f"{reference.name} is a map of {quantity}, which is too low on higher ground. Make it with a DEM, or pass "
            "it through Apply altitude laws."
        )
    if quantity and not re.fullmatch(_SPEEDS, quantity):
        raise InputError(
            f"{reference.name} is a map of {quantity}, not of a return level such as v50. Give the map of v50, or a "
            "basic speed."
        )
    if quantity not in ("", "v50"):
        monitor.warn(f"{reference.name} is a map of {quantity}, so the results hold for that, and not for v50.")
    if exposure != CORRECTED:
        monitor.warn(
            f"{reference.name} does not say that it is corrected for exposure. It is taken as the 10-minute mean in "
            "m/s at 10 m over z0 = 0.05 m."
        )


def reference_speeds(reference: Raster | float, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """NaN off the map. A map with values that cannot be reference speeds is refused."""
    if not isinstance(reference, Raster):
        return np.where(np.isnan(lon), np.nan, float(reference))
    speeds = reference.interpolate(lon, lat)
    if (wrong := (speeds < SPEED_RANGE[0]) | (speeds > SPEED_RANGE[1])).any():
        raise InputError(
            f"{reference.name} holds {speeds[wrong][0]:g}, which is no reference speed ({SPEED_RANGE[0]:g} to "
            f"{SPEED_RANGE[1]:g} m/s). Check that it is the wind map, in m/s, and that its nodata value is set."
        )
    return speeds


def direction_factors_of(table: pd.DataFrame | None, source: str, sectors: int, monitor: Monitor) -> np.ndarray:
    """A factor for each sector, clockwise from north: those of the station or region named ``source``.

    Without a name, each sector takes the highest factor in the table. Without a table, all are 1.
    """
    if table is None:
        if source:
            raise InputError(f"The direction factors of '{source}' are asked for, but none are given (DIRECTIONS).")
        return np.ones(sectors)
    rows = _tidy(table)
    if source:
        if source not in set(rows.source):
            raise InputError(
                f"The direction factors have no station or region '{source}'. Choose from "
                f"{listing(rows.source.unique())}."
            )
        rows = rows[rows.source == source]
    whole = rows.factor.notna().groupby(rows.source).transform("all")
    if not whole.any():
        raise InputError(
            f"The direction factors of {listing(rows.source.unique()) or 'the table'} lack a sector. Choose another "
            "station or region, or fill in the factor; 1 is on the safe side."
        )
    if not whole.all():
        monitor.warn(f"Left out, for want of a direction factor: {listing(rows.source[~whole].unique())}.")
    rows = rows[whole]
    if (rows.exposure == MEASURED).any():
        raise InputError(
            "The direction factors come from uncorrected speeds, so they hold the stations' own shelter. Compute them "
            "from the archive that Correct exposure wrote."
        )
    if (rows.exposure != CORRECTED).any():
        monitor.warn("The direction factors do not say that they come from corrected speeds. Check that they do.")
    if not rows.factor.between(*_FACTOR_RANGE).all():
        raise InputError(f"A direction factor is outside {_FACTOR_RANGE[0]:g} to {_FACTOR_RANGE[1]:g}. Correct it.")
    groups = [own.sort_values("sector") for _, own in rows.groupby("source")]
    for own in groups:
        if len(own) != sectors or not np.allclose(own.sector, np.arange(sectors) * 360 / sectors, atol=0.01):
            raise InputError(
                f"The direction factors are for the sectors {listing(f'{s:g}°' for s in own.sector)}, and not for "
                f"{sectors} even ones from 0°. Use the same number of sectors (SECTORS) for both."
            )
    factors: np.ndarray = np.max([own.factor.to_numpy() for own in groups], axis=0)
    if len(groups) > 1:
        monitor.warn(
            f"Each sector takes the highest direction factor of {listing(rows.source.unique())}. To use those of one "
            "station or region, name it (DIRECTION_SOURCE)."
        )
    if factors.max() < 0.995:
        monitor.warn(
            f"The highest direction factor is {factors.max():.2f}, so even the governing sector starts from less than "
            "the speed for all directions, and is exceeded more often."
        )
    return factors


def _tidy(table: pd.DataFrame) -> pd.DataFrame:
    what, remedy = "The direction factors layer", "Give an output of Direction factors."
    sector, factor = (columns.require(table, (name,), what, remedy) for name in ("sector", "factor"))
    if columns.find(table.columns, ("z0_local",)) or columns.find(table.columns, ("height",)):
        raise InputError(f"{what} holds exposure or orography factors. {remedy}")
    return pd.DataFrame(
        {
            "source": columns.texts(table, ("station", "region")),
            "sector": columns.strict_numbers(table, sector, what.lower()) % 360,
            "factor": columns.strict_numbers(table, factor, what.lower()),
            "exposure": columns.texts(table, ("exposure",)),
        }
    )
