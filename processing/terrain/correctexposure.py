from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .. import parameters as p
from .. import styles
from ..base import Algorithm

if TYPE_CHECKING:
    from ..run import Run


class CorrectExposure(Algorithm):
    """Divides each speed by the exposure factor of its direction, which gives the wind at 10 m over open country.

    A speed without a direction takes the mean factor of the station's strong winds. Gusts stay as measured.
    Earlier positions and heights take their own factors, which are there if the archive itself was sampled.

    A station that lacks a factor for any sector, or whose factors are for another height or place, is not corrected.
    It keeps its row, with a status that says why, and stays out of fits and maps. An archive is corrected only once.
    """

    ID, TITLE, GROUP = "correctexposure", "Correct exposure", "Terrain"
    PARALLEL = True

    def define(self) -> list[Any]:
        return [
            p.archive("From Quality control."),
            p.table(
                "FACTORS", "Exposure factors", "From Exposure factors, or a table with station, sector and factor."
            ),
            p.table("OROGRAPHY", "Orography factors", "From Orography factors, for stations on hills.", optional=True),
            p.archive_output("Corrected archive", "The same observations, at the reference exposure."),
        ]

    def execute(self, run: Run) -> None:
        from ...algorithms.terrain import correct_exposure
        from ..presentation import Product

        correct_exposure(
            run.archive(),
            run.located("FACTORS"),
            run.outputs.path("OUTPUT"),
            orography=run.located("OROGRAPHY") if run.given("OROGRAPHY") else None,
            monitor=run.monitor,
        )
        run.outputs.put("OUTPUT", Product("Stations, corrected", styles.stations()))
