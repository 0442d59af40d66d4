from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessing, QgsProcessingParameterCrs, QgsProcessingParameterExtent

from ...algorithms.errors import InputError
from .. import parameters as p
from .. import styles
from ..base import Algorithm
from . import codeinputs as inputs
from . import codestyles

if TYPE_CHECKING:
    from ...algorithms.loads.codes import Code, Surroundings, WindOptions
    from ...algorithms.raster import Grid
    from ..layers import Features
    from ..run import Run

PROFILE_HEIGHTS = (2, 5, 10, 15, 20, 30, 50, 75, 100, 150, 200)
# Output: its quantity, its title and its help.
MAPS = {
    "PRESSURE_MAP": ("q_p", "Peak pressure (Pa)", "q_p at the centre of each cell of the grid."),
    "MEAN_MAP": ("v_m", "Mean speed (m/s)", "The 10-minute mean at the height."),
    "BASIC_MAP": ("v_b", "Basic speed (m/s)", "The 50-year speed, with the altitude law."),
    "EXPOSURE_MAP": ("c_e", "Exposure coefficient", "c_e at the height."),
    "TOPOGRAPHY_MAP": ("c_t", "Topography coefficient", "c_t at the height."),
    "ZONE_MAP": ("zone", "Zone", "The zone's number."),
    "CATEGORY_MAP": ("category", "Exposure category", "1 for I, 2 for II, and so on."),
    "FLAG_MAP": ("flag", "Flagged cells", "1 where the status would not be ok. The log counts each cause."),
}


class CodeWind(Algorithm):
    """Gives the wind of a design code at points, buildings or on a grid: zone, basic speed, exposure and peak pressure.

    The zone and the distance to the coast come from QGIS's world map or your finer boundaries, altitude and topography
    from a DEM, and the roughness class from land cover. The fields zone, altitude, height, coast_km, roughness_class,
    category, c_t, v_b, t_r and c_r are used in their place wherever they are filled in. A polygon counts at its centre.

    v_b is the 50-year basic speed, v_r = c_r v_b the speed at the return period, v_m the mean at the site's height, and
    q_p the peak pressure in Pa, before the pressure and dynamic coefficients.

    Where the data cannot decide, the more severe value is taken and the status says so. It also says when a site is
    outside the code's range. The figures of NTC and EN come from public transcriptions, not from official copies, and
    EN 1991-1-4 has its recommended values, with no national annex.
    """

    ID, TITLE, GROUP = "codewind", "Code wind", "Loads and risk"

    def define(self) -> list[Any]:
        anything = QgsProcessing.SourceType.TypeVectorAnyGeometry
        output = p.layer_output(
            "OUTPUT",
            "Code wind",
            anything,
            "The sites, with every step from zone to q_p (Pa) as a field, and status.",
            optional=True,
        )
        output.setCreateByDefault(True)
        return [
            p.table("SITES", "Sites", "Points, building polygons or a table. Empty: only rasters.", optional=True),
            inputs.code_choice(inputs.WIND_CODES),
            p.raster("DEM", "Elevation model (m)", "For the altitude and the topography coefficient.", optional=True),
            inputs.land_cover(),
            inputs.boundaries(),
            *inputs.basic_speed(),
            p.number("HEIGHT", "Height above ground (m)", None, 0.1, 1000, "For sites without one. Empty: 10 m.", 1),
            p.number("RETURN_PERIOD", "Return period (years)", 50.0, 1.01, 1e7, "For sites without t_r or c_r.", 1),
            p.helped(
                QgsProcessingParameterExtent("EXTENT", "Extent of the rasters", optional=True),
                "By default that of the DEM, or else of the land cover or the wind map.",
            ),
            p.number("CELL_SIZE", "Cell size of the rasters (m)", None, 1, None, "Empty: up to 500 cells a side.", 0),
            *p.advanced(
                *inputs.place_options(),
                *inputs.wind_options(),
                p.number("AIR_DENSITY", "Air density (kg/m³)", None, 0.5, 2, "Empty: the code's, 1.25.", 3),
                p.numbers("PROFILE_HEIGHTS", "Heights of the wind profile (m)", PROFILE_HEIGHTS, "Also in the sheet."),
                p.helped(
                    QgsProcessingParameterCrs("CRS", "CRS of the rasters", optional=True),
                    "By default the extent's, if it is projected; else an equal-area one (EPSG:3035 in Europe).",
                ),
            ),
            output,
            p.on_request(
                p.layer_output(
                    "PROFILE",
                    "Wind profile",
                    p.ANY,
                    "A row for each site and height: site, z, c_t, v_m, i_v, c_e, q_p.",
                )
            ),
            p.on_request(
                p.file_output(
                    "SHEET",
                    "Calculation sheet",
                    {".html": "HTML files"},
                    "Each step with its clause, and the profile, for the first 200 sites.",
                )
            ),
            *(
                p.on_request(p.raster_output(name, f"Map of the {title[0].lower()}{title[1:]}", text))
                for name, (_, title, text) in MAPS.items()
            ),
        ]

    def execute(self, run: Run) -> None:
        from dataclasses import replace

        import numpy as np

        from ...algorithms import columns
        from ...algorithms.loads.codes.maps import lattice_of
        from .codegeography import geography_of

        rasters = [name for name in MAPS if run.outputs.wants(name)]
        tables = run.given("SITES") and any(map(run.outputs.wants, ("OUTPUT", "PROFILE", "SHEET")))
        if not (tables or rasters):
            raise InputError(
                "There is nothing to compute. Give SITES and an OUTPUT, or ask for a raster (PRESSURE_MAP)."
            )
        code, land = inputs.code_of(run, "wind"), inputs.surroundings_of(run, None)
        options = inputs.options_of(
            run, return_period=run.number("RETURN_PERIOD"), air_density=run.optional_number("AIR_DENSITY")
        )
        places = []
        if tables:
            sites = run.features("SITES")
            table = run.located("SITES", sites)
            places.append(columns.positions(table, "the sites"))
        if rasters:
            grid = _grid(run, land)
            places.append(lattice_of(grid))
        land = replace(land, geography=geography_of(run, code, *np.hstack(places)))
        split = 0.2 if tables and rasters else float(tables)
        if tables:
            wanted = run.outputs.wants("PROFILE") or run.outputs.wants("SHEET")
            own = replace(options, profile=run.numbers("PROFILE_HEIGHTS") if wanted else ())
            _tables(run, sites, table, (code, land, own), split)
        if rasters:
            _rasters(run, rasters, grid, (code, land, options), split)


def _tables(run: Run, sites: Features, table: Any, setting: tuple[Code, Surroundings, WindOptions], end: float) -> None:
    from ...algorithms.loads.codes import code_wind, write_sheet
    from ..layers import Features
    from ..presentation import Product

    wind = code_wind(table, *setting, monitor=run.monitor.part(0.1 * end, end))
    style = codestyles.by_value("q_p", codestyles.PRESSURES, styles.WIND)
    title = f"Peak pressure (Pa), {wind.code.name}"
    run.outputs.put("OUTPUT", Product(title, style, inputs.as_given(sites, wind.table)))
    if run.outputs.wants("PROFILE"):
        run.outputs.put("PROFILE", Product(f"Wind profile, {wind.code.name}", None, Features(wind.profile())))
    if run.outputs.wants("SHEET"):
        write_sheet(run.outputs.path("SHEET"), wind, run.history, run.monitor)
        run.outputs.put("SHEET", Product("Calculation sheet"))


def _grid(run: Run, land: Surroundings) -> Grid:
    from ...algorithms.loads.codes.maps import code_grid

    extent, extent_crs = run.extent("EXTENT") if run.given("EXTENT") else (None, None)
    if extent and not extent_crs:
        run.monitor.info("The extent names no CRS, so it is taken to be in that of the DEM, the land cover or the map.")
    crs = run.crs("CRS") if run.given("CRS") else None
    return code_grid(land, extent, extent_crs, crs, run.optional_number("CELL_SIZE"))


def _rasters(
    run: Run, names: list[str], grid: Grid, setting: tuple[Code, Surroundings, WindOptions], start: float
) -> None:
    from ...algorithms.loads.codes.maps import raster_values, write_code_wind
    from ..presentation import Product

    paths, code = {MAPS[name][0]: run.outputs.path(name) for name in names}, setting[0]
    ranges = write_code_wind(paths, grid, *setting, tags=run.tags({}), monitor=run.monitor.part(start, 1))
    legends = {
        "zone": codestyles.classes(raster_values(code.zone_names)),
        "category": codestyles.classes(raster_values(code.category_names), styles.WIND[::-1]),
        "flag": codestyles.classes({"ok": 0, "flagged": 1}, ("#f4f4f0", "#c2452d")),
    }
    for name in names:
        quantity, title, _ = MAPS[name]
        style = legends.get(quantity) or styles.surface(*ranges[quantity], styles.WIND)
        run.outputs.put(name, Product(f"{title}, {code.name}", style))
