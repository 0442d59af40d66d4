from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...algorithms.reanalysis_choices import HEIGHT, SOURCES
from .. import parameters as p
from ..base import Algorithm
from . import reanalysis

if TYPE_CHECKING:
    from ..run import Run


class BackgroundField(Algorithm):
    """Maps the 50-year wind at 10 m from ERA5 or ERA-Interim files, as a background for the Bratseth analysis.

    From pressure levels (u, v and geopotential), the wind 1000 m above the ground is brought down to 10 m over open
    country by the Gryning profile. The 10 m wind, the 100 m wind and sea-level pressure can be used too. Each node's
    yearly maxima are corrected for the time step, and fitted with a Gumbel distribution.

    Give one file, or a folder in which years, fields and levels are split in any way. Pressure levels need the
    ground's altitude: put the surface geopotential in the folder, or give it or an elevation model. Part-years are
    left out, and named with their coverage.

    A reanalysis smooths storms, so this map runs low and is no design map by itself. Merge it with stations.
    """

    ID, TITLE, GROUP = "backgroundfield", "Background field from a reanalysis", "Maps"
    PARALLEL = True

    def define(self) -> list[Any]:
        return [
            *reanalysis.inputs("u, v and z on pressure levels, or u10 and v10, or u100 and v100, or msl"),
            p.choice(
                "SOURCE",
                "Source of the wind",
                SOURCES,
                "Automatic takes the one that covers most days. Among equals: pressure levels, the 100 m wind if the "
                "roughness (fsr) is there, the 10 m wind, the 100 m wind, sea-level pressure.",
            ),
            *reanalysis.ground("For pressure levels and sea-level pressure."),
            reanalysis.return_period(),
            *p.advanced(
                *reanalysis.fit_parameters(),
                p.number(
                    "HEIGHT",
                    "Pressure levels: height above the ground (m)",
                    HEIGHT,
                    300,
                    3000,
                    "Where the wind is taken from, between the levels.",
                    0,
                ),
                reanalysis.approximation(),
                *reanalysis.balance_parameters(),
            ),
            p.raster_output("OUTPUT", "Background field", "The return level in m/s, with a cell on each node."),
            *reanalysis.fit_outputs(),
        ]

    def execute(self, run: Run) -> None:
        from ...algorithms.reanalysis import background_field

        options = reanalysis.options_of(run, source=run.choice("SOURCE"), height=run.number("HEIGHT"))
        ground = reanalysis.ground_of(run)
        field = background_field(reanalysis.files(run), options, **ground, monitor=run.monitor.part(0.05, 1))
        reanalysis.put_background(run, field)
