from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...algorithms import defaults
from .. import parameters as p
from .. import styles
from ..base import Algorithm
from . import shared

if TYPE_CHECKING:
    from ..run import Run


class ExtractExtremes(Algorithm):
    """Takes the maxima or minima of any variable from a table of times and values, for Fit extremes.

    It is Extract maxima for temperature, snow, rain, sea level or anything else that has no station archive. The
    samples are the same: yearly or monthly extremes, the r largest, independent events, or peaks over a threshold.
    Values are taken as they are, with no quality control and in their own unit.

    A year is left out if too little of its season of extremes was observed. Start the year far from that season: in May
    for snow or frost in the north, in January for its heat.
    """

    ID, TITLE, GROUP = "extractextremes", "Extract extremes from a table", "Extremes"

    def define(self) -> list[Any]:
        return [
            p.table("INPUT", "Series", "A row for each time, daily or finer."),
            p.field("VALUE_FIELD", "Field of values", "INPUT", "By default, value or speed."),
            p.field("TIME_FIELD", "Field of times", "INPUT", "By default, time or date; or year, month and day."),
            p.field("GROUP_FIELD", "Field of groups", "INPUT", "By default, station; without one, the whole table."),
            shared.method(),
            p.choice("TAIL", "Maxima or minima", defaults.TAILS, "For minima, the peaks lie below the threshold."),
            *p.advanced(
                *shared.years(),
                *shared.sampling(""),
                p.choice("DATE_ORDER", "Order of day and month", defaults.DATE_ORDERS, "Needed if no date settles it."),
            ),
            p.layer_output("OUTPUT", "Extremes", p.ANY, "station, year, time, value, complete, status, sample, tail."),
            p.on_request(p.plot_output("For events and peaks: mean excess, shape and scale against the threshold.")),
        ]

    def execute(self, run: Run) -> None:
        from ...algorithms.extremes import extract_extremes
        from ..presentation import Product

        series = run.features("INPUT")
        extremes = extract_extremes(
            series.frame,
            shared.extraction(run),
            value=run.text("VALUE_FIELD"),
            time=run.text("TIME_FIELD"),
            group=run.text("GROUP_FIELD"),
            tail=run.choice("TAIL"),
            date_order=run.choice("DATE_ORDER"),
            plots=run.plot(),
            history=run.story,
            monitor=run.monitor,
        )
        run.monitor.progress(1)
        title = run.choice("METHOD").replace("maxima", run.choice("TAIL").lower())
        run.outputs.put("OUTPUT", Product(title, styles.stations(label=None), series.derived(extremes)))
