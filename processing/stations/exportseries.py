from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .. import parameters as p
from ..base import Algorithm

if TYPE_CHECKING:
    from ..run import Run


class ExportSeries(Algorithm):
    """Writes an archive's observations as CSV.

    The columns are station, time (ISO 8601, UTC), speed and gust (m/s), direction (degrees) and flag. Rejected values
    are written too, with a flag such as spike or stuck. Columns follow that say so if speeds are corrected, are no
    10-minute means, or are daily maxima. Import stations reads the file back, flags and all.
    """

    ID, TITLE, GROUP = "exportseries", "Export series", "Stations"

    def define(self) -> list[Any]:
        return [
            p.archive("Any archive. Select or filter its stations to export only some."),
            p.file_output("OUTPUT", "Series", {".csv": "CSV files"}, "A row for each observation."),
        ]

    def execute(self, run: Run) -> None:
        from ...algorithms.stations import export_series
        from ..presentation import Product

        count = export_series(run.archive(), run.outputs.path("OUTPUT"), monitor=run.monitor)
        run.monitor.info(f"Wrote {count:,} observations.")
        run.outputs.put("OUTPUT", Product("Series"))
