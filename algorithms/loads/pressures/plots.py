"""Plots of peaks on Gumbel paper, of modes, and of the internal pressure."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import welch

from ...defaults import OK
from ...extremes.lines import positions
from ...files import PathLike
from ...monitor import LOG, Monitor
from ...plotting import DARK, GREEN, LIGHT, RED, Sheet, label, write_plots
from ...pressuredefaults import PRESSURE, SUCTION
from .coefficients import Coefficients
from .internal import InternalPressure
from .layouts import FULL_TIME
from .modes import Decomposition
from .outside import INSIDE, OUTSIDE
from .peaks import signs

_COLOURS = {SUCTION: DARK, PRESSURE: RED}
_SHAPES_SHOWN, _IN_A_PICTURE = 3, 24


def _angle(direction: float) -> str:
    return "" if np.isnan(direction) else f" at {direction:g}°"


def _at(table: pd.DataFrame, direction: float) -> pd.DataFrame:
    return table if np.isnan(direction) else table[table.direction == direction]


def plot_coefficients(result: Coefficients, output: PathLike, *, history: str = "", monitor: Monitor = LOG) -> None:
    """For each tap or panel, the most loaded first: its values by direction, and its worst peaks on Gumbel paper."""

    def draw(rows: pd.DataFrame, by_direction: Any, paper: Any) -> None:
        titles = []
        for side, own in rows.groupby("side", sort=False):
            colour, sign = _COLOURS[side], float(signs(side))
            by_direction.errorbar(own.direction.fillna(0), own.peak, own.peak_se, marker="o", ms=3, lw=1, color=colour)
            row = own.loc[(sign * own.peak).idxmax()]
            maxima, shift = np.sort(result.maxima[row.name]), np.log(row.duration / row.epoch)
            variates = -np.log(-np.log(positions(np.arange(len(maxima)) + 1, len(maxima)))) - shift
            design = (sign * row.peak - row["mode"]) / row.scale
            ends = np.array([min(variates[0], design), max(variates[-1], design)])
            paper.plot(variates, sign * maxima, ".", ms=4, color=colour)
            paper.plot(ends, sign * (row["mode"] + ends * row.scale), lw=1, color=colour)
            paper.plot(design, row.peak, "D", ms=5, color=GREEN)
            titles.append(f"{row.peak:+.2f}{_angle(row.direction)}")
        by_direction.plot(own.direction.fillna(0), own["mean"], marker="o", ms=3, lw=1, color=LIGHT)
        by_direction.set(xlim=(-10, 370), xticks=range(0, 361, 90))
        label(by_direction, f"{row.kind.capitalize()} {row.tap}, {row.area:.3g} m²", "Direction (°)", "Cp")
        label(paper, ", ".join(titles), f"Reduced variate for {row.duration:g} s")

    table = result.table[result.table.status == OK]
    items = sorted((own for _, own in table.groupby("tap", sort=False)), key=lambda own: -own.peak.abs().max())
    keys = [{"color": colour, "label": f"Peak {side}"} for side, colour in _COLOURS.items()]
    design = {"color": GREEN, "label": "Design fractile", "marker": "D", "ls": ""}
    sheet = Sheet(
        "Pressure coefficients", [*keys, {"color": LIGHT, "label": "Mean"}, design], ("rectilinear",) * 2, 2, 3.4
    )
    if len(items) > _IN_A_PICTURE and Path(output).suffix.lower() != ".pdf":
        monitor.warn(
            f"The plot shows the {_IN_A_PICTURE} most loaded of {len(items)} taps and panels. A PDF holds all."
        )
        items = items[:_IN_A_PICTURE]
    write_plots(output, sheet, items, draw, monitor, history)


def plot_modes(result: Decomposition, output: PathLike, *, history: str = "", monitor: Monitor = LOG) -> None:
    """For each direction, the shares of the variance and the first shapes: as maps, if the taps have x and y."""

    def draw(direction: float, shares: Any, *panels: Any) -> None:
        modes, shapes = _at(result.modes, direction).head(20), _at(result.shapes, direction)
        shares.bar(modes["mode"], 100 * modes.share, color=np.where(modes.kept, DARK, LIGHT))
        shares.plot(modes["mode"], 100 * modes.cumulative, ".-", lw=1, color=GREEN)
        shares.set(xlim=(0.4, max(len(modes), 4) + 0.6), ylim=(0, 105))
        shares.set(xticks=modes["mode"][:: 1 + len(modes) // 11])
        label(shares, f"Variance{_angle(direction)}", "Mode", "%")
        for number, axes in enumerate(panels, 1):
            own = shapes[shapes["mode"] == number]
            if own.empty:
                axes.set_axis_off()
                continue
            title = f"Mode {number}, {modes.share.iloc[number - 1]:.0%}"
            spread = [axis for axis in "xyz" if own[axis].notna().all() and own[axis].nunique() > 1]
            if len(spread) > 1:
                reach = own["shape"].abs().max()
                colours = {"c": own["shape"], "cmap": "RdBu_r", "vmin": -reach, "vmax": reach, "edgecolors": LIGHT}
                axes.scatter(own[spread[0]], own[spread[1]], s=min(4000 / len(own), 80), linewidths=0.3, **colours)
                axes.set_aspect("equal", "datalim")
                label(axes, f"{title}; blue to red is ±{reach:.2f}", spread[0], spread[1])
            else:
                axes.bar(range(len(own)), own["shape"], color=DARK)
                ticks = range(0, len(own), 1 + len(own) // 7)
                axes.set_xticks(ticks, [own.tap.iloc[at].replace("$", "") for at in ticks])
                label(axes, title, "Tap")

    keys = [{"color": DARK, "label": "Kept"}, {"color": LIGHT, "label": "Dropped"}, {"color": GREEN, "label": "Sum"}]
    sheet = Sheet("Pressure modes", keys, ("rectilinear",) * (1 + _SHAPES_SHOWN), 1, 3.4)
    write_plots(output, sheet, result.shapes.direction.unique().tolist(), draw, monitor, history)


def plot_internal_pressure(
    result: InternalPressure, output: PathLike, *, history: str = "", monitor: Monitor = LOG
) -> None:
    """The sudden opening; with series, also the minute round the highest internal pressure, and its spectrum."""

    def draw(row: pd.Series, step: Any, *panels: Any) -> None:
        sudden = _at(result.sudden, row.direction)
        step.plot(sudden.time, sudden.cpi, lw=1, color=DARK)
        step.axhline(row.cpi_steady, lw=1, color=LIGHT)
        name, frequency = ("f_c", row.f_c) if np.isnan(row.f_h) else ("f_h", row.f_h)
        label(
            step, f"Sudden opening{_angle(row.direction)}: {row.cpi_step:.2f}; {name} = {frequency:.3g} Hz", "s", "Cp"
        )
        if result.series is None:
            return
        series, (trace, spectrum) = _at(result.series, row.direction), panels
        time = series[FULL_TIME]
        near = series[(time - time[series[INSIDE].idxmax()]).abs() < 30]
        for column, colour in ((OUTSIDE, LIGHT), (INSIDE, DARK)):
            trace.plot(near[FULL_TIME], near[column], lw=0.8, color=colour)
            hertz, power = welch(series[column], 1 / time.diff().mean(), nperseg=min(2048, len(series) // 4))
            spectrum.loglog(hertz[1:], power[1:], lw=0.8, color=colour)
        spectrum.axvline(frequency, lw=1, color=RED)
        label(trace, f"Round the highest internal pressure; opening at {row.opening}", "s")
        label(spectrum, "Spectrum (1/Hz)", "Hz")

    keys = [{"color": DARK, "label": "Inside"}, {"color": LIGHT, "label": "Steady, or at the opening"}]
    rows = [row for _, row in result.summary[result.summary.cpi_steady.notna()].iterrows()]
    sheet = Sheet("Internal pressure", keys, ("rectilinear",) * (1 if result.series is None else 3), 1)
    write_plots(output, sheet, rows, draw, monitor, history)
