"""Peak and pseudo-steady coefficients, design pressures, and their envelope (Picozzi et al. 2022, 5)."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ... import pressuredefaults as defaults
from ...defaults import OK, RETURN_PERIOD
from ...errors import InputError
from ...monitor import LOG, Monitor, listing
from .calibration import Climate, calibrated_variate
from .peaks import PEAK_FACTOR, PeakOptions, gust_loading_factor, peak_table, signs
from .records import Record
from .scaling import Assumptions, Tunnel
from .site import Site
from .taps import Averaging, Taps, elements

FIELDS = [
    *("tap", "direction", "side", "mean", "std", "mode", "scale", "peak", "peak_se", "observed", "pseudo", "status"),
    *("w_cm", "w_gust", "w_mean", "fractile", "peak_cal", "w_cal", "station", "period"),
    *("site", "bearing", "c_dir", "v_m", "q_m", "q_p", "g_tunnel"),
    *("kind", "area", "tau", "duration", "epochs", "epoch", "step", "x", "y", "z", "assumed"),
]
_ENVELOPED = ("mean", "peak", "pseudo", "peak_cal", "w_cm", "w_gust", "w_mean", "w_cal")


@dataclass(frozen=True, eq=False)
class Coefficients:
    """``table`` has a row for each tap or panel, direction and side; ``maxima`` has each row's peaks in its epochs."""

    table: pd.DataFrame
    maxima: list[np.ndarray]


def pressure_coefficients(
    records: Iterable[Record],
    tunnel: Tunnel | None = None,
    site: Site | None = None,
    *,
    taps: Taps | None = None,
    averaging: Averaging | None = None,
    options: PeakOptions | None = None,
    climate: Climate | None = None,
    period: float | None = None,
    monitor: Monitor = LOG,
) -> Coefficients:
    """The coefficients refer to the mean velocity pressure, but for ``pseudo``, which refers to the peak one.

    ``period`` is the return period of the site's speed, to which ``climate`` calibrates the fractile.
    """
    tunnel, site, taps, assumed = tunnel or Tunnel(), site or Site(), taps or Taps(), Assumptions(monitor)
    speed, tables = site.design_speed(assumed), []
    measured: list[str] = []
    for record in records:
        step = tunnel.full_scale_step(record, speed, assumed)
        found = elements(record, taps, averaging or Averaging(), step, speed, assumed)
        table = peak_table(found, step, options or PeakOptions(), assumed)
        tables.append(table.assign(direction=record.direction, step=step))
        measured += [*record.series, *record.faults]
    taps.check_against(measured, assumed)
    if OK not in (reasons := dict.fromkeys(status for table in tables for status in table.status)):
        raise InputError(
            f"No peak could be estimated: {listing(reasons, 2) or 'there is no record'}. Check the series and the time "
            "scaling; or give fewer EPOCHS."
        )
    table = with_pressures(tables, tunnel, site, climate, period, assumed)
    return Coefficients(table.assign(assumed=str(assumed))[FIELDS], table.maxima.tolist())


def with_pressures(
    tables: list[pd.DataFrame],
    tunnel: Tunnel,
    site: Site,
    climate: Climate | None,
    period: float | None,
    assumed: Assumptions,
) -> pd.DataFrame:
    """Tables of ``peak_table``, one a direction, with the pressures in Pa.

    w_cm = q_m peak (eq. 16); pseudo = peak / G of the tunnel (eq. 17); w_gust = q_p pseudo (eq. 14); and Davenport's
    w_mean = q_p mean (eq. 7), which lacks the turbulence that the building itself makes.
    """
    table = pd.concat(tables, ignore_index=True)
    for status, own in table[table.status != OK].groupby("status", sort=False):
        assumed.warn(f"No peak for {listing(own.tap.unique())}: {status}.")
    if site.gust_factor:
        usual, meaning = (site.gust_factor - 1) / (2 * PEAK_FACTOR), "in the tunnel, as at the site"
    else:
        usual, meaning = defaults.TURBULENCE, "in the tunnel, as at 10 m over open country"
    gust = float(gust_loading_factor(assumed.value("TURBULENCE", tunnel.turbulence, usual, meaning)))
    table = table.join(site.by_direction(table.direction.to_numpy(), gust, assumed))
    variate = np.full(len(table), np.nan)
    if climate is not None:
        if period and site.period and period != site.period:
            raise InputError(f"The site's wind is for {site.period:g} years, not {period:g}. Leave RETURN_PERIOD out.")
        period = period or site.period or RETURN_PERIOD
        variate = calibrated_variate(table["mode"], table.scale, climate, period)
    calibrated = signs(table.side) * (table["mode"] + variate * table.scale)
    return table.assign(
        pseudo=table.peak / gust,
        w_cm=table.q_m * table.peak,
        w_gust=table.q_p * table.peak / gust,
        w_mean=table.q_p * table["mean"],
        fractile=np.exp(-np.exp(-variate)),
        peak_cal=calibrated,
        w_cal=table.q_m * calibrated,
        station=climate.station if climate else "",
        period=float(period or np.nan) if climate else np.nan,
        site=site.name,
        g_tunnel=gust,
    )


def envelope(table: pd.DataFrame, monitor: Monitor = LOG) -> pd.DataFrame:
    """For each tap or panel and side, the worst of each value over the directions.

    ``direction`` is that of the peak, and ``w_dir`` that of w_cm. An element that failed in any direction has no
    values, since that direction may be the one that governs.
    """
    keys = [table.tap, table.side]
    sign = signs(table.side)
    worst = table[list(_ENVELOPED)].mul(sign, axis=0)
    rows = table.groupby(keys, sort=False).head(1).set_index(["tap", "side"], drop=False)
    found = worst.groupby(keys, sort=False).max().reindex(rows.index).mul(signs(rows.side), axis=0)
    for name, by in (("direction", "peak"), ("w_dir", "w_cm")):
        at = worst[by].fillna(-np.inf).groupby(keys, sort=False).idxmax().reindex(rows.index)
        found[name] = table.direction.loc[at].to_numpy()
    failed = table[table.status != OK].drop_duplicates(["tap", "side"]).set_index(["tap", "side"])
    found.loc[failed.index] = np.nan
    reasons = {
        key: status if np.isnan(angle) else f"at {angle:g}°, {status}"
        for key, angle, status in zip(failed.index, failed.direction, failed.status)
    }
    found["status"] = [reasons.get(key, OK) for key in rows.index]
    found["tested"] = table.groupby(keys, sort=False).size()
    if len(partial := rows.tap[found.tested < table.direction.nunique()].unique()):
        monitor.warn(f"The envelope of {listing(partial)} covers only some of the test's directions (see tested).")
    kept = ["kind", "area", "tau", "x", "y", "z", "assumed"]
    order = ["tap", "side", "direction", *_ENVELOPED, "w_dir", "tested", "status", *kept]
    return found.join(rows[["tap", "side", *kept]])[order].reset_index(drop=True)
