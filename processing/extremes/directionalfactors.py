from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...algorithms import defaults
from .. import parameters as p
from .. import styles
from ..base import Algorithm
from . import shared

if TYPE_CHECKING:
    from ..run import Run


class DirectionalFactors(Algorithm):
    """Gives the return level of each sector as a factor, for each station and each region.

    By Gatey's definition, every wind is resolved into components, so a storm just outside a sector still counts in it,
    and the factors are over the largest sector's level. By the other, each sector takes only its own winds, and the
    factors are over the level for all directions. They are lower, yet one may pass 1 by chance.

    A region's factor is the mean of its stations'. Without regions, the whole network is one. Correct exposure first,
    or the factors show each station's shelter more than the climate.
    """

    ID, TITLE, GROUP = "directionalfactors", "Direction factors", "Extremes"
    PARALLEL = True

    def define(self) -> list[Any]:
        return [
            p.archive("From Correct exposure or Quality control."),
            p.choice(
                "DEFINITION",
                "Definition of the factors",
                defaults.DIRECTION_DEFINITIONS,
                "What a sector's winds are, and what is 1.",
            ),
            p.table(
                "REGIONS", "Regions", "Polygons over which the factors are averaged.", optional=True, kind=p.POLYGONS
            ),
            p.field(
                "REGION_FIELD",
                "Field that names the regions",
                "REGIONS",
                "By default, region or name; else their numbers.",
            ),
            *p.advanced(shared.sectors(), *shared.parts()),
            p.layer_output(
                "OUTPUT", "Direction factors", p.POINTS, "station, sector, factor, v50, n, status, v50_all, v50_parts."
            ),
            p.layer_output(
                "REGIONAL",
                "Regional factors",
                p.POINTS,
                "region, sector, factor, lowest, highest, stations.",
                optional=True,
            ),
            p.plot_output("Each station's factors."),
        ]

    def execute(self, run: Run) -> None:
        from ...algorithms.extremes import directional_factors, plot_directional_factors, regional_factors
        from ..layers import Features
        from ..presentation import Product, qualified
        from ..regions import regions_of

        archive, plot = run.archive(), run.plot()
        regions = regions_of(archive.stations, run, "REGIONS", "REGION_FIELD") if run.given("REGIONS") else None
        table = directional_factors(
            archive,
            shared.part_options(run),
            definition=run.choice("DEFINITION"),
            sectors=run.integer("SECTORS"),
            monitor=run.monitor.part(0, 0.6 if plot else 1),
        )
        style = styles.direction_factors
        run.outputs.put("OUTPUT", Product(qualified("Direction factors", table), style, Features.points(table)))
        if run.outputs.wants("REGIONAL"):
            means = Features.points(regional_factors(table, regions, monitor=run.monitor))
            run.outputs.put("REGIONAL", Product(qualified("Regional direction factors", table), style, means))
        if plot:
            plot_directional_factors(table, plot, history=run.story, monitor=run.monitor.part(0.6, 1))
