from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingParameterFile

from ...algorithms import defaults
from .. import parameters as p
from .. import styles
from ..base import Algorithm

if TYPE_CHECKING:
    from ..run import Run


_COLUMNS = (
    ("station", "By default, station or id. Without one, the file's name is the id."),
    ("time", "By default, time or date. A date and a time in two columns are named with a comma between."),
    ("speed", "By default, speed. For a column a station, name them all, with commas between."),
    ("direction", "By default, direction. Degrees or compass points."),
    ("gust", "By default, gust."),
)


class ImportStations(Algorithm):
    """Reads a folder of station files into an archive, which the other algorithms take.

    It recognises by their content the files of NOAA (ISD in fixed width or CSV, ISD-Lite, GHCNh), KNMI and Met Éireann
    (hourly and daily), DWD (hourly, with its metadata) and the Iowa Environmental Mesonet. They may be mixed, plain or
    packed, in any subfolder, and a station may be spread over many. isd-history and DWD's list of stations are used if
    they lie among them.

    Any other CSV or xlsx table needs a time and a speed, with a row for each observation or a column for each station.
    Station, direction, gust, thunder, temperature, lon, lat, height, altitude and name are read where present. The
    parameters that begin with "Tables" are for these alone.

    The archive is a GeoPackage with a point for each station. The series are stored inside it, compressed; Export
    series shows them. Files and rows that cannot be read are named in the log.
    """

    ID, TITLE, GROUP = "importstations", "Import stations", "Stations"
    ADDED = ("TIME_ZONE", "DATE_ORDER", "AVERAGING")
    PARALLEL = True

    def define(self) -> list[Any]:
        folder = QgsProcessingParameterFile(
            "INPUT", "Folder of station files", QgsProcessingParameterFile.Behavior.Folder
        )
        return [
            p.helped(folder, "The files as they were downloaded, or your own tables."),
            p.table(
                "STATIONS",
                "Station list",
                "Points, or a table with lon and lat, with the field station. It may add height (the anemometer's, "
                "in m above the ground; 10 is assumed), altitude and name. isd-history will do.",
                optional=True,
            ),
            p.choice("UNIT", "Tables: unit of speeds", defaults.UNITS, "A header like 'speed (kt)' comes first."),
            p.text(
                "TIME_ZONE",
                "Tables: time zone",
                defaults.TIME_ZONE,
                "An offset that holds all year (+01:00), or a place with summer time (Europe/Rome). A zone in the "
                "table comes first.",
            ),
            *p.advanced(
                p.choice(
                    "DATE_ORDER",
                    "Tables: order of day and month",
                    defaults.DATE_ORDERS,
                    "Needed if no date settles it, as 13/02/2020 does, or if years have two digits.",
                ),
                p.number(
                    "AVERAGING",
                    "Tables: averaging time (min)",
                    defaults.REFERENCE_AVERAGING / 60,
                    0.02,
                    1440,
                    "60 for hourly means, 0.05 for 3-second gusts. Extract maxima converts them.",
                ),
                p.text(
                    "MISSING",
                    "Tables: codes for missing values",
                    None,
                    "Numbers that stand for no value, as in 99, -1.",
                ),
                p.switch("DAILY_MAXIMA", "Tables: values are daily maxima", False, "And not readings at one time."),
                *(
                    p.text(f"{role.upper()}_COLUMN", f"Tables: column of {role}s", None, hint)
                    for role, hint in _COLUMNS
                ),
            ),
            p.archive_output("Station archive", "A GeoPackage: a point for each station, with its series inside."),
        ]

    def execute(self, run: Run) -> None:
        from ...algorithms.stations import TableOptions, import_stations
        from ..presentation import Product

        tables = TableOptions(
            **{role: run.text(f"{role.upper()}_COLUMN").strip() for role, _ in _COLUMNS},
            time_zone=run.text("TIME_ZONE").strip() or defaults.TIME_ZONE,
            date_order=run.choice("DATE_ORDER"),
            averaging=round(60 * run.number("AVERAGING")),
            daily_maxima=run.switch("DAILY_MAXIMA"),
            missing=run.numbers("MISSING") if run.given("MISSING") else (),
        )
        import_stations(
            run.text("INPUT"),
            run.outputs.path("OUTPUT"),
            stations=run.located("STATIONS") if run.given("STATIONS") else None,
            unit=run.choice("UNIT"),
            tables=tables,
            monitor=run.monitor,
        )
        run.outputs.put("OUTPUT", Product("Stations", styles.stations()))
