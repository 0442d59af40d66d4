from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .. import parameters as p
from .. import styles
from ..base import Algorithm
from . import shared

if TYPE_CHECKING:
    from ..run import Run


class SeasonalFactors(Algorithm):
    """Gives each month's return level as a factor of the year's, for structures that stand only part of the year.

    Each month's yearly maxima get their own Gumbel fit, so a stormy month's factor may pass 1 by chance. For works that
    last longer than a month, give their length: a season's factor is higher than that of any of its months.

    v50_parts is the level of the product of the seasons' distributions. It should be near v50_all, the year's.
    """

    ID, TITLE, GROUP = "seasonalfactors", "Season factors", "Extremes"
    PARALLEL = True

    def define(self) -> list[Any]:
        return [
            p.archive("From Correct exposure or Quality control."),
            p.number("MONTHS", "Length of a season (months)", 1, 1, 11, "One starts in each month."),
            *p.advanced(*shared.parts()),
            p.layer_output(
                "OUTPUT", "Season factors", p.POINTS, "station, month, factor, v50, n, status, v50_all, v50_parts."
            ),
            p.plot_output("Each station's factors."),
        ]

    def execute(self, run: Run) -> None:
        from ...algorithms.extremes import plot_seasonal_factors, seasonal_factors
        from ..layers import Features
        from ..presentation import Product, qualified

        archive, plot = run.archive(), run.plot()
        monitor = run.monitor.part(0, 0.6 if plot else 1)
        table = seasonal_factors(archive, shared.part_options(run), months=run.integer("MONTHS"), monitor=monitor)
        run.outputs.put(
            "OUTPUT", Product(qualified("Season factors", table), styles.season_factors, Features.points(table))
        )
        if plot:
            plot_seasonal_factors(table, plot, history=run.story, monitor=run.monitor.part(0.6, 1))
