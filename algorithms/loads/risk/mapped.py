"""The wind hazard at each asset's own place: from maps of the Gumbel parameters, or from a code's basic speed."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ... import columns
from ...defaults import MEASURED
from ...errors import InputError
from ...extremes.families import GUMBEL, parameters
from ...files import PathLike
from ...quantities import FIFTY_YEAR_SPEEDS, check_not_first_guess
from ...raster import Raster
from ...terrain.climate import SPEED_RANGE
from ..codes.code import Code
from ..codes.codefile import load_code
from .assets import Assets
from .fits import UNCORRECTED, note_exposure
from .hazard import FIFTY_YEARS, Climate, ReturnLaws, WindHazard

_USUAL_CODE = "EN 1991-1-4"
_SPEEDS = f"{SPEED_RANGE[0]:g} to {SPEED_RANGE[1]:g} m/s"


def raster_hazard(assets: Assets, location: Raster, scale: Raster) -> WindHazard:
    for raster, wanted in ((location, "location"), (scale, "scale")):
        if (quantity := raster.tags.get("QUANTITY", wanted)) != wanted:
            raise InputError(f"{raster.name} is a map of {quantity}, not of the Gumbel {wanted}. Use Hazard map's.")
        check_not_first_guess(raster, assets.monitor)
    exposures = [raster.tags.get("EXPOSURE", "") for raster in (location, scale)]
    if all(exposures) and exposures[0] != exposures[1]:
        raise InputError(f"Only one of {location.name} and {scale.name} is corrected for exposure. Give a pair.")
    assets.fail(np.isnan(assets.position[0]), "it has no position", "Give assets with a geometry, or lon and lat.")
    u, a = np.full((2, len(assets)), np.nan)
    for values, raster in ((u, location), (a, scale)):
        values[assets.ok] = raster.interpolate(*(own[assets.ok] for own in assets.position))
    assets.fail(np.isnan(u + a), "off the hazard maps", "Check the CRS, or give wider maps.")
    v50 = u - a * np.log(FIFTY_YEARS)
    assets.fail(
        ~((a > 0) & (a < u) & (v50 >= SPEED_RANGE[0]) & (v50 <= SPEED_RANGE[1])),
        "the maps hold no Gumbel parameters of the wind there",
        f"The scale must lie between 0 and the location, and v50 from {_SPEEDS}. Check their order, unit and nodata.",
    )
    note_exposure(assets, np.full(len(assets), MEASURED if MEASURED in exposures else min(exposures), dtype=object))
    part = Climate(GUMBEL, 1, parameters(u, a), np.ones(len(assets)))
    return WindHazard([part], np.arange(len(assets)), v50, np.full(len(assets), location.name, dtype=object))


def code_hazard(assets: Assets, code: PathLike | Code | None) -> WindHazard:
    """The return law is that of ``code``; else of the code in the field ``code``; else EN 1991-1-4's."""
    column = columns.find(assets.table.columns, ("v_b", "v_ref"))
    if column is None:
        raise InputError(
            "There is no hazard. Give station fits (HAZARD), or maps of LOCATION and SCALE, or assets with a basic "
            "speed v_b, as Code wind writes them."
        )
    v_b = assets.numbers(column)
    if columns.key(column) == "v_ref":
        _check_v_ref(assets)
    assets.fail(np.isnan(v_b), f"it has no {column}")
    assets.fail((v_b < SPEED_RANGE[0]) | (v_b > SPEED_RANGE[1]), f"its {column} is outside {_SPEEDS}")
    from_codewind = code is None and assets.has("c_e", "code")
    which, names = pd.factorize(columns.texts(assets.table, ("code",)) if from_codewind else np.full(len(assets), ""))
    laws, sources = [], []
    for name in names:
        own = _code(name) if name else load_code(code or _USUAL_CODE, "wind")
        if own.return_law is None:
            raise InputError(f"The code {own.name} has no return law. Give one for wind.")
        laws.append((own.return_law.scale, own.return_law.k, own.return_law.n))
        sources.append(own.name)
    assets.monitor.info(
        f"The hazard is '{column}', taken as the 50-year reference wind, with the return law of "
        f"{' and '.join(dict.fromkeys(sources))}."
    )
    scale, k, n = np.array(laws)[which].T
    part = ReturnLaws(v_b * scale, k, n)
    return WindHazard([part], np.arange(len(assets)), v_b, np.array(sources, dtype=object)[which])


def _check_v_ref(assets: Assets) -> None:
    """Zones, and Site wind, take their v_ref from any map, and their fields quantity and exposure say of what."""
    quantities = columns.texts(assets.table, ("quantity",))
    for quantity in pd.unique(quantities):
        if re.match(r"(?i)v\d|location|scale|q_p|v_m|site ", quantity) and quantity.lower() not in FIFTY_YEAR_SPEEDS:
            assets.fail(
                quantities == quantity,
                f"its v_ref is {quantity}, and the return law starts from the 50-year speed at the site's altitude",
                "Take v_ref from the map of v50, or give HAZARD, or LOCATION and SCALE.",
            )
    assets.note(columns.texts(assets.table, ("exposure",)) == MEASURED, UNCORRECTED, "Correct exposure first.")


def _code(name: str) -> Code:
    try:
        return load_code(name, "wind")
    except InputError as error:
        raise InputError(f"The assets' code '{name}' is not a shipped one. Give its file (CODE_FILE).") from error
