"""Each station's parent distribution, overall and by sector, and process analysis."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd

from ..defaults import AVERAGING_FACTORS, OK, RETURN_PERIOD, SECTORS
from ..errors import InputError
from ..files import PathLike
from ..monitor import LOG, Monitor
from ..stations import Archive
from ..stations.series import HOUR, month_of
from ..terrain.sectors import sector_of
from .blocks import PartOptions
from .disjunct import NONE
from .extraction import Extraction
from .plots.roses import Rose, plot_roses
from .records import Record, each_record
from .results import level_name
from .weibull import LIKELIHOOD, crossing_rate, fit_parent

_FEWEST_SPEEDS, _FEWEST_VALUES = 50, 4
_TAIL, _TAIL_MISS = 0.999, 0.1


def parent_distribution(
    archive: Archive,
    *,
    estimator: str = LIKELIHOOD,
    sectors: int = SECTORS,
    period: float = RETURN_PERIOD,
    averaging_factors: Mapping[float, float] = AVERAGING_FACTORS,
    plots: PathLike | None = None,
    history: str = "",
    monitor: Monitor = LOG,
) -> pd.DataFrame:
    """For each station a row without a sector, for all its winds, and then one for each sector.

    ``share`` is of all observations, ``p0`` is the calms', and ``c`` and ``k`` are Weibull's. The first row also has
    process analysis: ``lambda``, and the return level. Only that level is converted to 10-minute means.
    """
    PartOptions(period)
    name, rows, roses = level_name(period), [], []
    work = partial(_rows, sectors, estimator, period, bool(plots))
    how = Extraction(min_completeness=0)
    for own, rose in each_record(archive, how, NONE, averaging_factors, work, monitor.part(0, 0.6)):
        rows += own
        roses += [rose] if rose else []
    table = pd.DataFrame(rows).assign(estimator=estimator)
    if (table.status != OK).all():
        raise InputError(f"No station has a parent distribution. Station {table.station[0]}: {table.status[0]}.")
    if table[name].notna().any():
        monitor.warn(
            f"{name} is from process analysis, which on long records ran 10 to 20 % below fits to yearly maxima. "
            "It is no design value."
        )
    if plots:
        plot_roses(roses, plots, history=history, monitor=monitor.part(0.6, 1))
    monitor.progress(1)
    return table


def _rows(
    sectors: int, estimator: str, period: float, drawn: bool, record: Record, monitor: Monitor
) -> tuple[list[dict[str, object]], Rose | None]:
    name = level_name(period)
    station, speed = record.station.station, record.series.speed
    status = "daily maxima have no parent distribution" if record.station.daily_maxima else record.status
    whole = {"station": station, "sector": np.nan, **_fit(speed, len(speed), estimator, status)}
    whole.update({"lambda": np.nan, name: np.nan, **record.about})
    rows = [whole]
    if whole["status"] != OK:
        monitor.warn(f"Station {station} has no parent distribution: {whole['status']}.")
        return rows, None
    whole["lambda"], whole[name] = _process(record, estimator, period, monitor)
    known = ~np.isnan(record.direction) & (speed > 0)
    sector = sector_of(record.direction[known], sectors)
    for number in range(sectors if known.any() else 0):
        own = _fit(speed[known][sector == number], len(speed), estimator, OK)
        rows.append({"station": station, "sector": number * 360 / sectors, **own, "p0": np.nan, **record.about})
    return rows, Rose.of(record.station, speed, known, sector, sectors, fit_parent(speed, estimator)) if drawn else None


def _fit(speed: np.ndarray, among: int, estimator: str, status: str) -> dict[str, object]:
    moving = speed[speed > 0]
    if status == OK and len(moving) < _FEWEST_SPEEDS:
        status = f"too few speeds above 0: {len(moving)}, and {_FEWEST_SPEEDS} are needed"
    elif status == OK and len(np.unique(moving)) < _FEWEST_VALUES:
        status = "too many equal values"
    row = {"n": len(speed), "share": len(speed) / max(among, 1), **dict.fromkeys(("p0", "c", "k", "mean"), np.nan)}
    if status == OK:
        parent = fit_parent(speed, estimator)
        row.update({"p0": parent.calms, "c": parent.c, "k": parent.k, "mean": float(speed.mean(dtype=float))})
    return {**row, "status": status}


def _process(record: Record, estimator: str, period: float, monitor: Monitor) -> tuple[float, float]:
    series, name = record.series, f"Station {record.station.station}"
    by_month = np.bincount(month_of(series.time) % 12, minlength=12)
    if by_month.min() < by_month.max() / 4:
        monitor.warn(f"{name} gets no process analysis: some months of the year were hardly observed.")
        return np.nan, np.nan
    if (series.step or 0) > 1.5 * HOUR:
        monitor.warn(
            f"{name} is observed less often than hourly, so its process analysis misses crossings and runs low."
        )
    parent = fit_parent(series.speed, estimator)
    fitted = parent.c * (-np.log((1 - _TAIL) / (1 - parent.calms))) ** (1 / parent.k) if parent.calms < _TAIL else 0
    if abs(miss := fitted / max(np.quantile(series.speed, _TAIL), 1e-9) - 1) > _TAIL_MISS:
        monitor.warn(
            f"{name}: Weibull misses its strongest winds by {miss:+.0%}, so do not rely on its process analysis."
        )
    rate = crossing_rate(series.time, series.speed, parent)
    return rate, parent.return_level(rate, period) * float(record.standard.for_averaging.mean())
