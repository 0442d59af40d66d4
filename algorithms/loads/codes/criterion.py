"""The return criterion in reverse (Ballio et al. 1999, 3.1): which category reproduces each station's own speed."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ... import columns
from ...defaults import CORRECTED, OK
from ...errors import InputError
from ...monitor import LOG, Monitor
from ...terrain.climate import SPEED_RANGE
from .climate import check_basic_speed
from .code import Code
from .codefile import load_code
from .formulas import exposure
from .given import Sites, named
from .settings import WindOptions, warn_of_unused
from .surroundings import Surroundings
from .wind import evaluate

MEASURED_FIELDS = ("v_measured", "v50")


@dataclass(frozen=True, eq=False)
class ReturnCriterion:
    """``stations`` has a row a station. ``statistics`` has one for all of them, for each zone and for each category."""

    stations: pd.DataFrame
    statistics: pd.DataFrame


def return_criterion(
    table: pd.DataFrame,
    code: Code | str = "Italy 1996",
    surroundings: Surroundings | None = None,
    options: WindOptions | None = None,
    value_field: str = "",
    monitor: Monitor = LOG,
) -> ReturnCriterion:
    """``table`` is that of ``code_wind``, with each station's 50-year speed as measured, at its anemometer's height.

    Eq. 5 gives v_m with the code's category, and v_best with the one that comes nearest. An error is
    (code - measured) ÷ measured, in %, so it is positive where the code is on the safe side.
    """
    code, surroundings, options = load_code(code, "wind"), surroundings or Surroundings(), options or WindOptions()
    if surroundings.basic_speed is not None:
        check_basic_speed(surroundings.basic_speed, monitor)
    if CORRECTED in columns.texts(table, ("exposure",)):
        raise InputError(
            "The stations' speeds are corrected for exposure, and the criterion is tested against speeds as measured. "
            "Fit the maxima of the archive before Correct exposure."
        )
    column = columns.chosen(table, value_field, MEASURED_FIELDS, "Name the measured 50-year speed as VALUE_FIELD.")
    sites = Sites(table, (*options.ignore, "t_r", "c_r"), monitor, "v_best")
    measured = sites.numbers("v_measured", *SPEED_RANGE, field=column)
    sites.remarks.fail(np.isnan(measured), "no measured speed", f"Give it in the field '{column}', in m/s.")
    wind = evaluate(sites, code, surroundings, options, monitor).results
    warn_of_unused(sites, surroundings, options, monitor)
    sites.report(monitor)

    base, height, c_t = (wind[name].to_numpy() for name in ("v_r", "height", "c_t"))
    speeds = np.column_stack([base * exposure(c.k_r, c.z_0, c.z_min, height, c_t).c_m for c in code.categories])
    best = np.nan_to_num(np.abs(speeds - measured[:, None]), nan=np.inf).argmin(axis=1)
    v_best = speeds[np.arange(len(best)), best]
    kept = ["code", "zone", "altitude", "coast_km", "height", "roughness_class", "category", "c_t", "v_b"]
    results = wind[kept].assign(
        v_measured=measured,
        v_m=wind.v_m,
        error=100 * (wind.v_m / measured - 1),
        best=named(np.where(np.isnan(v_best), -1, best), code.category_names),
        v_best=v_best,
        error_best=100 * (v_best / measured - 1),
        **{f"v_cat_{name}": speeds[:, index] for index, name in enumerate(code.category_names)},
        **wind[["given", "status", "note"]],
    )
    statistics = _statistics(results.dropna(subset="error"), code)
    whole = statistics.iloc[0]
    monitor.info(
        f"Over {whole.n} stations, map and criterion together err by {whole['mean']:+.1f} % on average, with an RMS of "
        f"{whole.rms:.1f} %. With each station's best category: {whole.mean_best:+.1f} % and {whole.rms_best:.1f} %."
    )
    return ReturnCriterion(sites.extended(results), statistics)


def _statistics(stations: pd.DataFrame, code: Code) -> pd.DataFrame:
    zones = columns.identifiers(stations.zone.astype(object))
    groups = {
        "all": stations,
        "status ok": stations[stations.status == OK],
        **{f"zone {name}": stations[zones == name] for name in code.zone_names},
        **{f"category {name}": stations[stations.category == name] for name in code.category_names},
    }
    return pd.DataFrame(
        {
            "group": name,
            "n": len(own),
            **{"mean": own.error.mean(), "sd": own.error.std(), "rms": np.sqrt((own.error**2).mean())},
            **{"lowest": own.error.min(), "highest": own.error.max(), "n_under": int((own.error < 0).sum())},
            "n_agree": int((own.best == own.category).sum()),
            **{"mean_best": own.error_best.mean(), "sd_best": own.error_best.std()},
            "rms_best": np.sqrt((own.error_best**2).mean()),
        }
        for name, own in groups.items()
        if len(own)
    )
