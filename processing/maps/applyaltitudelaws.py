from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...algorithms import law_choices as choices
from ...algorithms.defaults import MEASURED
from .. import parameters as p
from .. import styles
from ..base import Algorithm
from . import law_styles

if TYPE_CHECKING:
    from ..run import Run

_FIELDS = {
    "v0": ("the value at sea level", "By default v0, vb0 or the like."),
    "a0": ("the altitude where the rise begins (m)", "By default a0."),
    "ka": ("the change per metre of altitude", "By default ka. Without a0, the law is a straight line."),
    "ks": ("the relative slope", "By default ks, as in NTC 2018: v0 (1 + ks (a / a0 - 1))."),
    "b": ("the snow law's altitude scale (m)", "By default b."),
}


class ApplyAltitudeLaws(Algorithm):
    """Turns zones with altitude laws and an elevation model into a map of the value at each cell's own altitude.

    The zones come from Altitude laws, or are your own polygons with the fields of a law: v0, a0 and ka (or ks) for
    wind; v0 and b for snow; v0 and ka for a straight line. In an overlap, the zone with the higher v0 holds.

    The log and the flags say where the land is above a zone's highest station (the field a_max), so that the law is
    extrapolated, and where it is above the law's limit (the field a_limit). The speed-up over hills is not included.
    """

    ID, TITLE, GROUP = "applyaltitudelaws", "Apply altitude laws", "Maps"

    def define(self) -> list[Any]:
        return [
            p.table("ZONES", "Zones", "From Altitude laws, or polygons with the fields of a law.", kind=p.POLYGONS),
            p.raster("DEM", "Elevation model (m)", "Above sea level. The map has its grid."),
            p.number(
                "LIMIT",
                "Altitude up to which the laws hold (m)",
                None,
                0,
                9000,
                "Empty: the field a_limit, if there is one. Italy's laws stop at 1500 m.",
                0,
            ),
            p.choice(
                "ABOVE_LIMIT", "Above that altitude", choices.ABOVE_LIMIT, "Such cells are flagged in every case."
            ),
            *p.advanced(
                p.raster(
                    "SEA_LEVEL",
                    "Map at sea level",
                    "A map of the reduced stations. The laws carry its values up, in place of each zone's v0.",
                    optional=True,
                ),
                *(
                    p.field(f"{name.upper()}_FIELD", f"Field of {name}, {meaning}", "ZONES", help_text)
                    for name, (meaning, help_text) in _FIELDS.items()
                ),
            ),
            p.raster_output("OUTPUT", "Map", "The value at each cell's altitude, as a GeoTIFF.", optional=True),
            p.raster_output(
                "FLAGS",
                "Where the laws are extrapolated",
                "0, or 1 above the zone's highest station, or 2 above the limit.",
                optional=True,
            ),
        ]

    def execute(self, run: Run) -> None:
        from ...algorithms.laws import LawFields, apply_altitude_laws
        from ...algorithms.quantities import AT_SEA_LEVEL
        from ..presentation import Product
        from ..regions import read_regions

        zones, dem = read_regions(run, "ZONES"), run.raster("DEM")
        sea_level = run.raster("SEA_LEVEL") if run.given("SEA_LEVEL") else None
        if sea_level is not None and not sea_level.tags.get("QUANTITY", "").endswith(AT_SEA_LEVEL):
            _check_reduced(sea_level.name, sea_level.tags.get("WINDHAZARD_HISTORY", ""), run)
        # The map is optional so that a model which may skip this step need not be given a file for it.
        output, flags = (run.outputs.path(name) if run.outputs.wants(name) else None for name in ("OUTPUT", "FLAGS"))
        if not (output or flags):
            run.monitor.warn("Neither OUTPUT nor FLAGS is asked for, so nothing is written.")
        coverage = apply_altitude_laws(
            zones,
            dem,
            output,
            flags,
            fields=LawFields(**{name: run.text(f"{name.upper()}_FIELD") for name in _FIELDS}),
            limit=run.optional_number("LIMIT"),
            above_limit=run.choice("ABOVE_LIMIT"),
            sea_level=sea_level,
            tags=run.tags({}),
            monitor=run.monitor,
        )
        title = f"Map of {coverage.tags['QUANTITY']} by altitude" if "QUANTITY" in coverage.tags else "Map by altitude"
        title += f" ({MEASURED})" * (coverage.tags.get("EXPOSURE") == MEASURED)
        run.outputs.put("OUTPUT", Product(title, styles.surface(coverage.low, coverage.high, styles.WIND)))
        run.outputs.put("FLAGS", Product("Where the laws are extrapolated", law_styles.flags))


def _check_reduced(name: str, history: str, run: Run) -> None:
    """One of our own maps says how it was made."""
    if history and (", altitudelaws: " not in history or ", applyaltitudelaws: " in history):
        run.monitor.warn(
            f"{name} does not seem to be a map at sea level, and if it is not, altitude counts twice. Make it from the "
            "output REDUCED of Altitude laws."
        )
