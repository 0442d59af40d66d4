from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingParameterFile

from ...algorithms import defaults
from .. import parameters as p
from .. import styles
from ..base import Algorithm

if TYPE_CHECKING:
    from ..run import Run


class ImportStations(Algorithm):
    """Reads a folder of station files into an archive, which the other algorithms take.

    It reads KNMI hourly files, and CSV files with the columns station, time, speed and direction (and, if known, gust,
    thunder, lon, lat, height, altitude and name). Files may be plain, gzipped or zipped, in any subfolder, and a
    station may be spread over many. Times start with the year, and are UTC unless they carry an offset.

    The archive is a GeoPackage with a point for each station. The series are stored inside it, compressed; Export
    series shows them. Files and rows that cannot be read are named in the log.
    """

    ID, TITLE, GROUP = "importstations", "Import stations", "Stations"

    def define(self) -> list[Any]:
        folder = QgsProcessingParameterFile(
            "INPUT", "Folder of station files", QgsProcessingParameterFile.Behavior.Folder
        )
        return [
            p.helped(folder, "KNMI hourly files, or CSV files with station, time, speed and direction."),
            p.table(
                "STATIONS",
                "Station list",
                "Points, or a table with lon and lat, with the field station. It may add height (the anemometer's, "
                "in m above the ground; 10 is assumed), altitude and name.",
                optional=True,
            ),
            *p.advanced(
                p.choice(
                    "UNIT", "Unit of speeds in CSV files", defaults.UNITS, "A header like 'speed (kt)' comes first."
                )
            ),
            p.archive_output("Station archive", "A GeoPackage: a point for each station, with its series inside."),
        ]

    def execute(self, run: Run) -> None:
        from ...algorithms.stations import import_stations
        from ..presentation import Product

        import_stations(
            run.text("INPUT"),
            run.outputs.path("OUTPUT"),
            stations=run.located("STATIONS") if run.given("STATIONS") else None,
            unit=run.choice("UNIT"),
            monitor=run.monitor,
        )
        run.outputs.put("OUTPUT", Product("Stations", styles.stations()))
