from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...algorithms import defaults
from .. import parameters as p
from .. import styles
from ..base import Algorithm

if TYPE_CHECKING:
    from ..run import Run


class Homogeneity(Algorithm):
    """Finds breaks and knots errors in each station's record, and mends them if asked.

    A break is a lasting change of level: a move, a new height or instrument, new shelter. Each station's monthly means
    are set against a composite of its best-correlated neighbours, and steps are fitted to the ratio. A slow drift shows
    as one or more breaks. A knots error is a period at 1.94 or 0.514 times the true speed. It is found at a station
    without neighbours too, and where they all share it.

    ratio is the level after a step over that before. Look at the plot before you mend anything: one factor for all
    directions suits a new height better than a new site. The mended archive goes on to Correct exposure or Extract
    maxima.
    """

    ID, TITLE, GROUP = "homogeneity", "Homogeneity", "Stations"
    PARALLEL = True

    def define(self) -> list[Any]:
        return [
            p.archive("From Quality control, with positions."),
            p.choice(
                "TREATMENT",
                "Treatment in the mended archive",
                defaults.BREAK_TREATMENTS,
                "The latest level is the reference, since heights and land cover are today's.",
            ),
            *p.advanced(
                p.choice(
                    "RIGHT_UNIT",
                    "In a doubtful knots error, trust",
                    defaults.RIGHT_UNITS,
                    "For a record whose own length and whose neighbours do not show which of its parts is right.",
                ),
                p.number(
                    "MIN_BREAK", "Smallest break (%)", 100 * defaults.MIN_BREAK, 0, 50, "Smaller ones are ignored.", 1
                ),
                p.number("REACH", "Farthest neighbour (km)", defaults.NEIGHBOUR_REACH, 1, None, "Of each station.", 0),
            ),
            p.layer_output(
                "OUTPUT",
                "Breaks",
                p.POINTS,
                "station, time, ratio, kind (break or knots), and recorded: a change in the station's history nearby.",
            ),
            p.plot_output("Each station's monthly ratio, with its steps."),
            p.on_request(p.archive_output("Mended archive", "The archive after the treatment.", "ADJUSTED")),
        ]

    def execute(self, run: Run) -> None:
        from ...algorithms.stations import breaks_table, find_breaks, mend_breaks, plot_breaks
        from ..layers import Features
        from ..presentation import Product

        archive, least = run.archive(), run.number("MIN_BREAK") / 100
        findings = find_breaks(archive, reach=run.number("REACH"), min_break=least, monitor=run.monitor.part(0, 0.6))
        run.outputs.put("OUTPUT", Product("Breaks", styles.breaks, Features.points(breaks_table(findings))))
        if plot := run.plot():
            plot_breaks(findings, plot, history=run.story, monitor=run.monitor.part(0.6, 0.8))
        if run.outputs.wants("ADJUSTED"):
            mend_breaks(
                archive,
                findings,
                run.outputs.path("ADJUSTED"),
                treatment=run.choice("TREATMENT"),
                min_break=least,
                right_unit=run.choice("RIGHT_UNIT"),
                monitor=run.monitor.part(0.8, 1),
            )
            run.outputs.put("ADJUSTED", Product("Stations, mended", styles.stations()))
        run.monitor.progress(1)
