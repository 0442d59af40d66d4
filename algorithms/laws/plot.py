"""Each zone's stations against altitude, with its law: figure 5 of Ballio et al. (1999)."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..defaults import MEASURED, OK
from ..files import PathLike
from ..monitor import LOG, Monitor
from ..plotting import BAND, DARK, RED, Sheet, label, write_plots
from .results import AltitudeZones

_DOT = {"marker": "o", "linestyle": "", "markersize": 4}
_OWN, _OTHERS = {**_DOT, "color": DARK, "label": "The zone's stations"}, {**_DOT, "color": BAND, "label": "Others"}
_LAW = {"color": RED, "label": "Law"}
_BEYOND = {"color": RED, "linestyle": ":", "label": "Above the zone's highest station"}


def plot_altitude_laws(result: AltitudeZones, output: PathLike, monitor: Monitor = LOG, history: str = "") -> None:
    stations = result.stations[result.stations.status == OK]
    altitudes = np.linspace(0, max(stations.altitude.max(), 100), 400)

    def draw(number: int, axes: Any) -> None:
        row, law = result.table.iloc[number], result.laws[number]
        own, covered = stations.law_zone == row.zone, altitudes[altitudes <= row.a_max]
        for rows, look in ((stations[~own], _OTHERS), (stations[own], _OWN)):
            axes.plot(rows.altitude.to_numpy(), rows.observed.to_numpy(), **look)
        axes.plot(covered, law.at(covered), **_LAW)
        axes.set_ylim(axes.get_ylim())
        axes.plot(altitudes, law.at(altitudes), **_BEYOND)
        errors = f", left-out RMSE {row.cv_rmse:.2g}" if row.n else ""
        label(axes, f"{row.zone[:20]}: {law}; n = {row.n}{errors}", "Altitude a (m)", result.quantity)

    caveat = ", not corrected for exposure" * bool((stations.exposure == MEASURED).any())
    sheet = Sheet(f"Altitude laws of {result.quantity}{caveat}", (_OWN, _OTHERS, _LAW, _BEYOND))
    write_plots(output, sheet, range(len(result.laws)), draw, monitor, history)
