"""Each fragility curve over the points that it was fitted to."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...defaults import OK
from ...files import PathLike
from ...monitor import LOG, Monitor
from ...plotting import DARK, RED, Sheet, label, write_plots
from .fragility import Fragilities
from .lognormal import Lognormal
from .measures import curve_name

_KEYS = (
    {"color": DARK, "label": "Lognormal curve"},
    {"color": RED, "marker": "o", "markersize": 3, "linestyle": "", "label": "Share that failed"},
)


def plot_fragility(found: Fragilities, output: PathLike, *, history: str = "", monitor: Monitor = LOG) -> None:
    def draw(number: int, axes: Any) -> None:
        row, (x, share) = found.curves.iloc[number], found.points[number]
        axes.plot(x, share, "o", color=RED, markersize=3)
        result = "no curve"
        if row.status == OK:
            curve = Lognormal(row["median"], row.beta)
            ends = np.append(x, curve.median * np.exp(np.array([-3, 2.5]) * min(curve.beta, 0.8)))
            grid = np.linspace(ends.min(), ends.max(), 200)
            axes.plot(grid, curve.probability(grid), color=DARK)
            result = f"median {curve.median:.4g}, beta {curve.beta:.3f}"
        axes.set_ylim(-0.03, 1.03)
        title = f"{curve_name(row['class'], row.state, row.direction)[:36]}: {result}"
        label(axes, title, f"{row.measure} ({row.unit})" if row.unit else row.measure, "Probability")

    write_plots(output, Sheet("Fragility", _KEYS), range(len(found.curves)), draw, monitor, history)
