from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...algorithms import defaults
from .. import parameters as p
from .. import styles
from ..base import Algorithm
from . import shared

if TYPE_CHECKING:
    from ..run import Run


class ExtractMaxima(Algorithm):
    """Takes each station's extreme speeds: yearly or monthly maxima, the r largest, storms, or peaks over a threshold.

    Years start on 1 May, so that a winter is not split, and are named for the calendar year in which they start.
    Extremes lie 72 hours apart or more. A year is left out if too little of its storm season was observed: each month
    counts by its share of the station's strong winds. The log names those years.

    Without a threshold, storms take one that ten a year pass, and peaks the lowest at which the Pareto shape is stable.
    The plot shows the mean excess and that stability.

    Hourly and other means are converted to 10-minute means. Months that were observed less often than hourly are
    corrected for the peaks that they missed. speed is the field observed times those two factors.

    A station without a usable year keeps one row, with no speed and a status that says why.
    """

    ID, TITLE, GROUP = "extractmaxima", "Extract maxima", "Extremes"
    ADDED = ("LARGEST", "DISJUNCT", "AVERAGING_FACTORS")
    PARALLEL = True

    def define(self) -> list[Any]:
        return [
            p.archive("From Correct exposure or Quality control."),
            shared.method(),
            p.choice(
                "WINDS",
                "Kind of winds",
                defaults.WINDS,
                "Synoptic winds leave out the hours within two of thunder. Taken apart, Fit extremes combines the two.",
            ),
            *p.advanced(*shared.years(), *shared.sampling(" (m/s)"), shared.disjunct(), shared.averaging()),
            p.layer_output(
                "OUTPUT",
                "Maxima",
                p.POINTS,
                "station, year, time, speed, direction, complete, status, observed, f_average, f_disjunct, sample.",
            ),
            p.on_request(p.plot_output("For storms and peaks: mean excess, shape and scale against the threshold.")),
        ]

    def execute(self, run: Run) -> None:
        from dataclasses import asdict

        from ...algorithms.extremes import extract_maxima
        from ..layers import Features
        from ..presentation import Product, qualified

        maxima = extract_maxima(
            run.archive(),
            **asdict(shared.extraction(run)),
            winds=run.choice("WINDS"),
            disjunct=run.choice("DISJUNCT"),
            averaging_factors=shared.averaging_factors(run),
            plots=run.plot(),
            history=run.story,
            monitor=run.monitor,
        )
        title = qualified(run.choice("METHOD"), maxima)
        run.outputs.put("OUTPUT", Product(title, styles.stations(label=None), Features.points(maxima)))
