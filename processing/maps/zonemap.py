from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from qgis.core import QgsCoordinateReferenceSystem, QgsWkbTypes

from ...algorithms import defaults
from ...algorithms.zonedefaults import MIN_COVERAGE, PERCENTILE
from .. import parameters as p
from .. import styles
from ..base import Algorithm
from . import zonestyles

if TYPE_CHECKING:
    from ...algorithms.maps.zones import Zone
    from ...algorithms.raster import Raster
    from ..run import Run


class ZoneMap(Algorithm):
    """Divides a map into zones, each of which takes its upper limit: 24.1 m/s falls in the zone of 26.

    The map is low-pass filtered first. Slivers join the next zone up, and only a small peak goes down. The polygons
    are valid, and cover every cell that has a value, with no gaps and no overlaps.

    v_ref is the zone's value. v_min and v_max are the unfiltered map's range inside it, and the log warns if v_max is
    clearly above v_ref.

    With regions, the zones follow their borders instead. Each region takes the maximum, or a percentile, of the
    unfiltered map in it. A region mostly off the map is kept, with an empty v_ref. The least area never lowers a
    zone, and land above the top break gets a zone of its own.
    """

    ID, TITLE, GROUP = "zonemap", "Zone map", "Maps"

    def define(self) -> list[Any]:
        return [
            p.raster("INPUT", "Map", "From Bratseth analysis, or any raster with one band."),
            p.number("STEP", "Step between zones (m/s)", defaults.ZONE_STEP, 0.01, None, "Limits are multiples of it."),
            p.text(
                "BREAKS",
                "Or your own limits (m/s)",
                None,
                "Upper limits, rising, as in 22.5, 25, 27.5, 30. They take the place of the step's multiples.",
            ),
            p.table(
                "REGIONS",
                "Regions",
                "Provinces or other polygons, each of which goes whole into one zone. The zones are then in their CRS.",
                optional=True,
                kind=p.POLYGONS,
            ),
            p.field(
                "REGION_FIELD",
                "Field that names the regions",
                "REGIONS",
                "Features with the same name in it are one region. Empty: each feature is a region.",
            ),
            _optional(
                p.number(
                    "PERCENTILE",
                    "Percentile of a region (%)",
                    PERCENTILE,
                    1,
                    100,
                    "The share of a region's area, in percent, that its zone must cover. 100 is the maximum.",
                    1,
                )
            ),
            p.number(
                "MIN_AREA",
                "Least area of a patch (km²)",
                None,
                0,
                None,
                "A smaller patch joins its next higher neighbour. One that has none is kept, with a warning.",
            ),
            *p.advanced(
                p.number(
                    "SMOOTHING",
                    "Smoothing (cells)",
                    defaults.ZONE_SMOOTHING,
                    0,
                    100,
                    "The standard deviation of the Gaussian filter. 0 turns it off. Not used with regions.",
                ),
                p.number(
                    "MIN_CELLS",
                    "Least size of a patch (cells)",
                    defaults.ZONE_MIN_CELLS,
                    1,
                    None,
                    "Smaller patches, and those only one cell wide, join a neighbour. 1 keeps them all. Not used with "
                    "regions.",
                ),
            ),
            *p.advanced(
                _optional(
                    p.number(
                        "MIN_COVERAGE",
                        "Least share of a region on the map (0 to 1)",
                        MIN_COVERAGE,
                        0,
                        1,
                        "A region that has values on less of its area gets no zone.",
                    )
                )
            ),
            p.layer_output("OUTPUT", "Zones", p.POLYGONS, "A feature for each zone: zone, v_ref, v_min, v_max."),
            p.on_request(
                p.layer_output(
                    "REGION_VALUES",
                    "Values of the regions",
                    p.POLYGONS,
                    "A feature for each region: its zone, v_ref, value, coverage by the map, and status.",
                )
            ),
        ]

    def execute(self, run: Run) -> None:
        from ...algorithms.maps.zones import zone_map

        raster = run.raster("INPUT")
        rules: dict[str, Any] = {
            "step": run.number("STEP"),
            "breaks": run.numbers("BREAKS") if run.given("BREAKS") else (),
            "min_area_km2": run.optional_number("MIN_AREA") or 0.0,
            "monitor": run.monitor,
        }
        percentile = run.number("PERCENTILE") if run.given("PERCENTILE") else PERCENTILE
        if run.given("REGIONS"):
            _by_regions(run, raster, percentile, rules)
            return
        if percentile != PERCENTILE or run.given("REGION_FIELD") or run.outputs.wants("REGION_VALUES"):
            run.monitor.warn("PERCENTILE, REGION_FIELD and REGION_VALUES are not used, because no REGIONS are given.")
        zones = zone_map(raster, smoothing=run.number("SMOOTHING"), min_cells=run.integer("MIN_CELLS"), **rules)
        _put(run, "OUTPUT", "Zones", raster, _table(zones), [zone.geometry for zone in zones], raster.grid.crs)


def _by_regions(run: Run, raster: Raster, percentile: float, rules: dict[str, Any]) -> None:
    from ...algorithms.maps.adjoining import merged
    from ...algorithms.maps.regionzones import NO_VALUE, PARTLY_OFF, zone_regions
    from ..regions import read_regions

    regions = read_regions(run, "REGIONS", "REGION_FIELD")
    regions = replace(regions, names=[name or f"row {row + 1}" for row, name in enumerate(regions.names)])
    if run.given("REGION_FIELD"):
        regions = merged(regions, regions.names)[0]
    elif regions.names == [str(row + 1) for row in range(len(regions))]:
        run.monitor.info("The regions are called by their rows. REGION_FIELD gives them names.")
    least = run.number("MIN_COVERAGE") if run.given("MIN_COVERAGE") else MIN_COVERAGE
    found = zone_regions(raster, regions, percentile=percentile, min_coverage=least, **rules)
    table, shapes = _table(found.zones).assign(status=defaults.OK), [zone.geometry for zone in found.zones]
    for zone in found.table.zone[found.table.status == PARTLY_OFF].unique():
        table.loc[table.zone == zone, "status"] = f"a region is {PARTLY_OFF}"
    if not (unzoned := found.unzoned()).is_empty:
        table = table.astype({"zone": "Int64"}).reindex(range(len(table) + 1)).fillna({"status": NO_VALUE})
        shapes.append(unzoned)
    _put(run, "OUTPUT", "Zones", raster, table, shapes, regions.crs)
    _put(run, "REGION_VALUES", "Regions in zones", raster, found.table, regions.shapes, regions.crs)


def _table(zones: Sequence[Zone]) -> Any:
    import pandas as pd

    return pd.DataFrame({name: [getattr(zone, name) for zone in zones] for name in ("zone", "v_ref", "v_min", "v_max")})


def _put(run: Run, name: str, title: str, raster: Raster, table: Any, shapes: Sequence[Any], crs: str) -> None:
    from ..layers import Features
    from ..presentation import Product, qualified

    if not run.outputs.wants(name):
        return
    quantity = raster.tags.get("QUANTITY", "")
    table = table.assign(exposure=raster.tags.get("EXPOSURE", ""), quantity=quantity)
    wkbs = [None if shape.is_empty else shape.wkb for shape in shapes]
    features = Features.shapes(table, wkbs, QgsWkbTypes.Type.MultiPolygon, QgsCoordinateReferenceSystem.fromWkt(crs))
    title = qualified(f"{title} of {quantity}" if quantity else title, table[["exposure"]])
    unit = styles.unit_of(quantity, raster.tags.get("EXPOSURE", ""))
    style = zonestyles.zones(sorted(set(table.v_ref.dropna().tolist())), table.v_ref.isna().any(), unit)
    run.outputs.put(name, Product(title, style, features))


def _optional(definition: Any) -> Any:
    """A saved model that lacks the parameter must stay valid."""
    definition.setFlags(definition.flags() | definition.Flag.FlagOptional)
    return definition
