from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...algorithms import defaults
from .. import parameters as p
from .. import styles
from ..base import Algorithm
from . import shared

if TYPE_CHECKING:
    from ..run import Run


class ParentDistribution(Algorithm):
    """Fits a Weibull distribution with calms to all of each station's speeds, overall and by sector.

    p0 is the share of calms, and c and k are fitted to the other speeds. The row without a sector is for all winds.

    That row also has process analysis (Gomes and Vickery, as Ballio et al. 1999 use it): lambda comes from how often
    high speeds are crossed upwards, and v50 from lambda and the Weibull tail. It needs only a year or two of hourly
    speeds, but it is no better than that tail. Look at the plot, and prefer Fit extremes for a long record.
    """

    ID, TITLE, GROUP = "parentdistribution", "Parent distribution", "Extremes"
    PARALLEL = True

    def define(self) -> list[Any]:
        return [
            p.archive("From Correct exposure or Quality control. Daily maxima cannot be used."),
            p.choice(
                "ESTIMATOR", "Estimator", defaults.PARENT_ESTIMATORS, "They differ most in k, and so in the tail."
            ),
            *p.advanced(shared.sectors(), shared.period(), shared.averaging()),
            p.layer_output(
                "OUTPUT", "Parent distributions", p.POINTS, "station, sector, n, share, p0, c, k, mean, lambda, v50."
            ),
            p.plot_output("Each station's wind rose, and its speeds against the fit."),
        ]

    def execute(self, run: Run) -> None:
        from ...algorithms.extremes import parent_distribution
        from ..layers import Features
        from ..presentation import Product, qualified

        table = parent_distribution(
            run.archive(),
            estimator=run.choice("ESTIMATOR"),
            sectors=run.integer("SECTORS"),
            period=run.number("RETURN_PERIOD"),
            averaging_factors=shared.averaging_factors(run),
            plots=run.plot(),
            history=run.story,
            monitor=run.monitor,
        )
        run.outputs.put(
            "OUTPUT", Product(qualified("Parent distributions", table), styles.parents, Features.points(table))
        )
