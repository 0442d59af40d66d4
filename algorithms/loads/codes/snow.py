"""The snow load on the ground at sites, from a code's zones and laws."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np
import pandas as pd

from ...monitor import LOG, Monitor
from ...raster import Raster
from .code import Code
from .codefile import load_code
from .formulas import snow_load
from .geography import Geography
from .given import Sites, named
from .placing import altitudes, coast_distance, find_zones, known_altitudes


def code_snow(
    table: pd.DataFrame,
    code: Code | str = "Italy snow, Croce 2015",
    geography: Geography | None = None,
    dem: Raster | None = None,
    *,
    ignore: Collection[str] = (),
    monitor: Monitor = LOG,
) -> pd.DataFrame:
    """The sites' fields, then zone, altitude and q_sk (kN/m², 50 years). Of the possible zones, the most severe counts.

    >>> code_snow(pd.DataFrame({"zone": [2], "altitude": [481]})).q_sk.tolist()
    [1.7]
    """
    code, sites = load_code(code, "snow"), Sites(table, ignore, monitor, "q_sk")
    altitude, ashore = altitudes(sites, dem)
    monitor.progress(0.3)
    coast = coast_distance(sites, np.full(sites.count, np.nan), geography, ashore)
    zoning = find_zones(sites, code, sites.choices("zone", code.zone_names), geography, coast)
    level = known_altitudes(sites, code, altitude, coast)
    monitor.progress(0.9)
    loads = np.column_stack([snow_load(code.snow_laws[name], level, code.max_altitude) for name in code.zone_names])
    likely = zoning.likely[:, None] == np.arange(len(code.zones))
    zone, failed = np.where(zoning.possible, loads + 1e-9 * likely, -1).argmax(axis=1), sites.remarks.failed
    sites.report(monitor)
    results = {
        "code": code.name,
        "zone": named(np.where(failed, zoning.likely, zone), code.zone_names, whole=True),
        "altitude": np.where(np.isnan(altitude), np.nan, level),
        "q_sk": np.where(failed, np.nan, loads[np.arange(sites.count), zone]),
        "given": sites.given(),
        **sites.remarks.columns(),
    }
    return sites.extended(pd.DataFrame(results))
