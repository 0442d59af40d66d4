from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .. import parameters as p
from .. import styles
from ..base import Algorithm
from . import shared

if TYPE_CHECKING:
    from ..run import Run


class Downsampling(Algorithm):
    """Estimates how much an hourly record's return level would rise if it were continuous.

    The record is thinned to every 2, 3, 4, 6, 8, 12 and 24 hours, at each phase. The median return level at each step
    is fitted as a ln(hours) + b, and that law is read at 10 minutes, as v50_10min. This is an extrapolation.

    f_1h and f_3h raise the level of an hourly or a 3-hourly record to that. Only complete, hourly years are used.
    """

    ID, TITLE, GROUP = "downsampling", "Downsampling", "Extremes"
    PARALLEL = True

    def define(self) -> list[Any]:
        return [
            p.archive("From Correct exposure or Quality control, with hourly records."),
            *p.advanced(*shared.parts(corrected=False)),
            p.layer_output(
                "OUTPUT", "Downsampling", p.POINTS, "station, n, a, b, v50_10min, f_1h, f_3h, v50_1h to v50_24h."
            ),
            p.plot_output("Each station's level against the step."),
        ]

    def execute(self, run: Run) -> None:
        from ...algorithms.extremes import downsampling, plot_downsampling
        from ..layers import Features
        from ..presentation import Product, qualified

        archive, plot = run.archive(), run.plot()
        monitor = run.monitor.part(0, 0.6 if plot else 1)
        table = downsampling(archive, shared.part_options(run, corrected=False), monitor=monitor)
        run.outputs.put("OUTPUT", Product(qualified("Downsampling", table), styles.stations(), Features.points(table)))
        if plot:
            plot_downsampling(table, plot, history=run.story, monitor=run.monitor.part(0.6, 1))
