from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...algorithms import defaults
from .. import parameters as p
from .. import styles
from ..base import Algorithm

if TYPE_CHECKING:
    from ..run import Run

REACH = 10_000.0
MIN_RISE = 10.0


def _style(layer: Any) -> None:
    styles.rose(layer, "factor", (1.05, 1.15, 1.3, 1.45), styles.WIND)


class Orography(Algorithm):
    """Computes, for each station and sector, how much a hill or a cliff speeds up the mean wind: the factor co of
    EN 1991-1-4, annex A.3.

    A profile is read from the DEM along each sector's centre line, from true north. Of the hills and cliffs in it, the
    one with the largest factor governs. The output gives its H, Lu, Ld and X: check them against a map.

    The annex is meant for isolated hills and cliffs. It knows nothing of shelter or of funnelling in valleys, so the
    factor is never below 1. A sector without a factor has a status that says why, and a doubtful one has a note.
    """

    ID, TITLE, GROUP = "orography", "Orography factors", "Terrain"

    def define(self) -> list[Any]:
        return [
            p.table("STATIONS", "Stations", "An archive, or any points. The fields station and height are used."),
            p.raster("DEM", "Elevation model (m)", "Of the bare ground, in any CRS, with cells of 100 m or less."),
            p.number(
                "DEFAULT_HEIGHT",
                "Height where the layer gives none (m)",
                defaults.REFERENCE_HEIGHT,
                1,
                300,
                "Above the ground. An archive's stations always have a height: set those in the station list.",
            ),
            p.switch("NODATA_IS_SEA", "Nodata is sea", False, "At 0 m. Beyond the DEM's edge, the ground is unknown."),
            p.switch("BELOW_ZERO_IS_SEA", "Ground below 0 m is sea", False, "For a DEM that shows the sea bed."),
            *p.advanced(
                p.number("SECTORS", "Number of sectors", defaults.SECTORS, 4, 72, "The first is centred on north."),
                p.number(
                    "REACH", "Reach of the ground profiles (m)", REACH, 500, 50_000, "Upwind, and downwind.", decimals=0
                ),
                p.number(
                    "MIN_RISE",
                    "Lowest hill or cliff (m)",
                    MIN_RISE,
                    0.5,
                    500,
                    "Lower ones are taken as the DEM's noise. Lower it for a dike on a surveyed DEM.",
                    decimals=1,
                ),
            ),
            p.layer_output(
                "OUTPUT",
                "Orography factors",
                p.POINTS,
                "station, sector, factor, and what it comes from: feature, H, Lu, Ld, Le, X, slope, s, height.",
            ),
        ]

    def execute(self, run: Run) -> None:
        from ...algorithms.terrain.orography import orography_factors
        from ..layers import Features
        from ..presentation import Product

        factors = orography_factors(
            run.sites("STATIONS"),
            run.raster("DEM"),
            sectors=run.integer("SECTORS"),
            default_height=run.number("DEFAULT_HEIGHT"),
            reach=run.number("REACH"),
            min_rise=run.number("MIN_RISE"),
            nodata_is_sea=run.switch("NODATA_IS_SEA"),
            below_zero_is_sea=run.switch("BELOW_ZERO_IS_SEA"),
            monitor=run.monitor,
        )
        run.outputs.put("OUTPUT", Product("Orography factors", _style, Features.points(factors)))
