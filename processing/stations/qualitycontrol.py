from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...algorithms import defaults
from .. import parameters as p
from .. import styles
from ..base import Algorithm

if TYPE_CHECKING:
    from ..run import Run


class QualityControl(Algorithm):
    """Flags impossible values, spikes and thunderstorm hours. Nothing is deleted.

    Speeds outside the physical limits are rejected, and so are spikes: speeds far above everything in the day around
    them (Gatey 2011, after DeGaetano 1997). A sudden wind is believed if thunder or a shower is reported, or if its
    own gust or a storm at other stations confirms it. A bad gust or direction is flagged, and its speed is kept.

    Hours within two of reported thunder are marked, so that Extract maxima can leave them out or take only them.
    """

    ID, TITLE, GROUP = "qualitycontrol", "Quality control", "Stations"

    def define(self) -> list[Any]:
        return [
            p.archive("From Import stations, before any correction for exposure."),
            *p.advanced(
                p.number(
                    "MAX_SPEED", "Highest possible speed (m/s)", defaults.MAX_SPEED, 1, None, "Higher is rejected."
                ),
                p.number("MAX_GUST", "Highest possible gust (m/s)", defaults.MAX_GUST, 1, None, "Higher is flagged."),
                p.switch("SPIKE_TEST", "Test for spikes", True, "It needs an observation at least every 3 hours."),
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
        ]

    def execute(self, run: Run) -> None:
        from ...algorithms.stations import quality_control
        from ..layers import Features
        from ..presentation import Product

        flagged = quality_control(
            run.archive(),
            run.outputs.path("OUTPUT"),
            max_speed=run.number("MAX_SPEED"),
            max_gust=run.number("MAX_GUST"),
            spike_test=run.switch("SPIKE_TEST"),
            list_thunderstorms=run.switch("LIST_THUNDERSTORMS"),
            monitor=run.monitor,
        )
        run.outputs.put("OUTPUT", Product("Stations, checked", styles.stations()))
        run.outputs.put("FLAGGED", Product("Flagged observations", styles.flagged, Features.points(flagged)))
