from __future__ import annotations

from typing import TYPE_CHECKING, Any

from . import parameters as p
from .base import Algorithm

if TYPE_CHECKING:
    from .run import Run


class Report(Algorithm):
    """Writes one HTML file to attach to a design: the map, how far it can be trusted, and how it was made.

    The first page says what the map is, whether its speeds are corrected for exposure, and what speaks against it.
    Then come the map, its error and the zones; the validation beside the baseline; every assumption and warning; the
    inputs' SHA-256 with all parameters; and a page for each station, also for those left out.

    Give any of the chain's layers. Each carries the record of the steps that made it, and the report says so if that
    is missing, or if the layers do not come from one run. Wind map writes the same report with no layer to pick.

    The file has no script and fetches nothing. Print it from a browser for a PDF.
    """

    ID, TITLE, GROUP = "report", "Report", "Whole chain"

    def define(self) -> list[Any]:
        archive = p.archive("From Quality control or any other step: names, heights and completeness.")
        output = p.file_output("OUTPUT", "Report", {".html": "HTML files"}, "One self-contained file.", optional=True)
        archive.setFlags(archive.flags() | archive.Flag.FlagOptional)
        output.setCreateByDefault(True)  # optional, so that a model can be run without its report
        return [
            p.raster("MAP", "Map", "From Bratseth analysis, or any raster with one band.", optional=True),
            p.raster("ERROR", "Standard error of the map", "From Bratseth analysis.", optional=True),
            p.table("ZONES", "Zones", "From Zone map.", optional=True, kind=p.POLYGONS),
            p.table("VALIDATION", "Validation", "From the step that made the map.", optional=True),
            p.table("FITS", "Fits", "From Fit extremes.", optional=True),
            p.table("MAXIMA", "Maxima", "What was fitted: the dots of the probability plots.", optional=True),
            p.table("FACTORS", "Exposure factors", "From Exposure factors.", optional=True),
            p.table("ROUGHNESS", "Roughness", "For the roses. Without it they show the factors' z0.", optional=True),
            p.table("FLAGGED", "Flagged observations", "From Quality control.", optional=True),
            archive,
            p.text("TITLE", "Title of the report", None, "Such as the name of the project."),
            *p.advanced(
                p.table("OROGRAPHY", "Orography factors", "From Orography factors.", optional=True),
                p.table(
                    "COMPLETENESS",
                    "Completeness by year",
                    "From Quality control. Without it, the whole archive is read.",
                    optional=True,
                ),
            ),
            output,
        ]

    def execute(self, run: Run) -> None:
        from ..algorithms.report import write_report
        from .presentation import Product
        from .reporting import read_layers

        if not run.outputs.wants("OUTPUT"):
            run.monitor.info("No report is written, since no file is given for it.")
            return
        write_report(run.outputs.path("OUTPUT"), read_layers(run), title=run.text("TITLE"), monitor=run.monitor)
        run.outputs.put("OUTPUT", Product("Report"))
