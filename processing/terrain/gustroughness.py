from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...algorithms import defaults
from .. import parameters as p
from .. import styles
from ..base import Algorithm

if TYPE_CHECKING:
    from ..run import Run


class GustRoughness(Algorithm):
    """Finds the roughness length of each sector from the station's own gusts, with no land cover.

    The rougher the ground, the higher the gusts are above the mean. Beljaars' model turns that ratio into z0, allowing
    for how the anemometer and its recorder smooth the gusts (Gatey 2011, 3.3.6). It sees hedges and buildings that land
    cover misses. Give the output to Exposure factors, which takes each z0 for the whole sector.

    The records need a gust with every observation, as KNMI's have. Airports report only large gusts, and are refused.
    Hours with thunder or showers are left out. Check the measuring chain under Advanced: it holds for all stations.
    """

    ID, TITLE, GROUP = "gustroughness", "Roughness from gusts", "Terrain"
    PARALLEL = True

    def define(self) -> list[Any]:
        return [
            p.archive("From Quality control."),
            p.choice("PERIOD", "A gust is the highest of", ("An hour", "10 minutes"), "KNMI's is of the past hour."),
            *p.advanced(
                p.number("DURATION", "Duration of a gust (s)", defaults.GUST_DURATION, 0, 60, "Of the running mean."),
                p.number("SAMPLING", "Time between samples (s)", defaults.GUST_SAMPLING, 0, 60, "0 if analogue."),
                p.number(
                    "RESPONSE_LENGTH",
                    "Response length of the anemometer (m)",
                    defaults.RESPONSE_LENGTH,
                    0.05,
                    30,
                    "Of the cups.",
                ),
                p.number("RECORDER", "Response time of the recorder (s)", 0.0, 0, 60, "0 without a chart recorder."),
                p.number(
                    "MIN_SPEED",
                    "Least mean speed (m/s)",
                    defaults.GUST_SPEED,
                    5,
                    30,
                    "A sector with too few such winds takes its strongest, down to 5 m/s.",
                ),
                p.number("MIN_COUNT", "Least number of gusts", defaults.GUST_COUNT, 5, None, "In each sector."),
                p.number("SECTORS", "Number of sectors", defaults.SECTORS, 4, 36, "The first is centred on north."),
            ),
            p.layer_output("OUTPUT", "Roughness", p.POINTS, "station, sector, z0, gust_ratio, n, min_speed, status."),
        ]

    def execute(self, run: Run) -> None:
        from ...algorithms.terrain import MeasuringChain, gust_roughness
        from ..layers import Features
        from ..presentation import Product

        chain = MeasuringChain(
            duration=run.number("DURATION"),
            sampling=run.number("SAMPLING"),
            period=3600 if run.choice("PERIOD") == "An hour" else 600,
            response_length=run.number("RESPONSE_LENGTH"),
            recorder=run.number("RECORDER"),
        )
        table = gust_roughness(
            run.archive(),
            chain,
            sectors=run.integer("SECTORS"),
            min_speed=run.number("MIN_SPEED"),
            min_count=run.integer("MIN_COUNT"),
            monitor=run.monitor,
        )
        run.outputs.put("OUTPUT", Product("Roughness from gusts (m)", styles.gust_roughness, Features.points(table)))
