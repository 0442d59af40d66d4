from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...algorithms import defaults
from .. import parameters as p
from .. import styles
from ..base import Algorithm

if TYPE_CHECKING:
    from ..run import Run


class QualityControl(Algorithm):
    """Flags impossible values, spikes, stuck sensors and thunderstorm hours. Nothing is deleted.

    It rejects speeds outside the physical limits, those that their source calls wrong, false calms, stuck sensors,
    and spikes: speeds far above everything in the day around them (Gatey 2011, after DeGaetano 1997). A sudden wind is
    believed if thunder or a shower is reported, or if its own gust or a storm at other stations confirms it. A rejected
    speed gives way to the one in its report's remarks, if that passes. A bad gust or direction keeps its speed.

    Each station is compared with its neighbours, for speeds that stand alone and for a wrong position. Where an hour
    has several reports, one stands for it. The archive's field class rates each record from I to III.

    Hours within two of thunder are marked, so that Extract maxima can leave them out or take only them.
    """

    ID, TITLE, GROUP = "qualitycontrol", "Quality control", "Stations"
    ADDED = ("STILL_HOURS",)
    PARALLEL = True

    def define(self) -> list[Any]:
        return [
            p.archive("From Import stations, before any correction for exposure."),
            p.switch(
                "DETECT_THUNDER",
                "Detect thunderstorms where none are reported",
                False,
                "From gust ratio, duration and temperature drop. It misses most, and takes many squalls for one.",
            ),
            *p.advanced(
                p.number(
                    "MAX_SPEED", "Highest possible speed (m/s)", defaults.MAX_SPEED, 1, None, "Higher is rejected."
                ),
                p.number("MAX_GUST", "Highest possible gust (m/s)", defaults.MAX_GUST, 1, None, "Higher is flagged."),
                p.switch("SPIKE_TEST", "Test for spikes", True, "It needs an observation at least every 3 hours."),
                p.switch(
                    "NEIGHBOUR_TEST", "Compare with neighbours", True, "Those within 150 km that share the weather."
                ),
                p.number(
                    "STILL_HOURS",
                    "Shortest false calm or stuck sensor (h)",
                    defaults.STILL_HOURS,
                    0,
                    None,
                    "A record whose values often repeat needs longer. 0 turns the test off.",
                    decimals=0,
                ),
                p.switch(
                    "ONE_AN_HOUR",
                    "Keep one observation an hour",
                    True,
                    "On the hour, or just before, or just after. A continuous 10-minute record stays whole.",
                ),
                p.switch(
                    "LIST_THUNDERSTORMS",
                    "List thunderstorm hours among the flagged",
                    False,
                    "They are marked in the archive either way. A station may have thousands.",
                ),
            ),
            p.archive_output("Checked archive", "The same observations, with flags."),
            p.layer_output(
                "FLAGGED",
                "Flagged observations",
                p.POINTS,
                "station, time, speed, direction, gust, reason, and rejected (1 if the speed is left out).",
                optional=True,
            ),
            p.layer_output(
                "COMPLETENESS",
                "Completeness by year",
                p.ANY,
                "station, year, count, per_day, complete, min_month, calms, max_calm (h), onset, max_speed, rejected.",
                optional=True,
            ),
        ]

    def execute(self, run: Run) -> None:
        from ...algorithms.stations import Archive, quality_control, yearly_summary
        from ..layers import Features
        from ..presentation import Product

        flagged = quality_control(
            run.archive(),
            run.outputs.path("OUTPUT"),
            max_speed=run.number("MAX_SPEED"),
            max_gust=run.number("MAX_GUST"),
            spike_test=run.switch("SPIKE_TEST"),
            list_thunderstorms=run.switch("LIST_THUNDERSTORMS"),
            one_an_hour=run.switch("ONE_AN_HOUR"),
            still_hours=run.number("STILL_HOURS"),
            neighbour_test=run.switch("NEIGHBOUR_TEST"),
            detect_thunder=run.switch("DETECT_THUNDER"),
            monitor=run.monitor,
        )
        if run.outputs.wants("COMPLETENESS"):
            years = yearly_summary(Archive(run.outputs.path("OUTPUT")), monitor=run.monitor.part(1, 1))
            run.outputs.put("COMPLETENESS", Product("Completeness by year", None, Features(years)))
        run.outputs.put("OUTPUT", Product("Stations, checked", styles.stations()))
        run.outputs.put("FLAGGED", Product("Flagged observations", styles.flagged, Features.points(flagged)))
