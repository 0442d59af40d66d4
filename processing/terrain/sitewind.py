from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingParameterExtent

from ...algorithms import defaults
from ...algorithms.errors import InputError
from .. import parameters as p
from .. import styles
from ..base import Algorithm
from . import cover, shared

if TYPE_CHECKING:
    from ..run import Run

AIR_DENSITY = 1.25
REACH = 10_000.0
# Output: its quantity, its title and its help.
MAPS = {
    "PRESSURE_MAP": ("q_p", "Peak pressure (Pa)", "The highest of the sectors', on the land cover's cells."),
    "MEAN_MAP": ("v_m", "Mean speed (m/s)", "The 10-minute mean in the governing sector."),
    "GUST_MAP": ("v_gust", "Gust (m/s)", "The speed that gives the peak pressure."),
    "TURBULENCE_MAP": ("i_v", "Turbulence intensity", "In the governing sector."),
    "SECTOR_MAP": ("sector", "Governing sector (°)", "The centre bearing of the sector with the highest pressure."),
}
_COMPASS = ("#2b6a9e", "#7fa95a", "#fdc468", "#bf3a4b", "#2b6a9e")


class SiteWind(Algorithm):
    """Takes the reference wind to a site: mean speed, turbulence, gust and peak pressure, at points or as rasters.

    In each sector, the mean is the reference speed times the direction, exposure and orography factors. Turbulence and
    peak pressure follow EN 1991-1-4, 4.4 and 4.5, over the rougher of the local and the mesoscale roughness. A site
    below that roughness's lowest height takes the wind at that height. Without a DEM, the ground is taken as flat.

    The sector with the highest peak pressure governs. A site or cell that lacks any sector has no governing value.

    Give sites for the tables, or ask for any of the rasters. With a DEM, a raster is slow and its extent is limited.
    """

    ID, TITLE, GROUP = "sitewind", "Site wind", "Terrain"

    def define(self) -> list[Any]:
        return [
            p.raster(
                "WIND_MAP",
                "Wind map (m/s)",
                "v50 in m/s, from stations corrected for exposure: the 10-minute mean at 10 m over z0 = 0.05 m.",
                optional=True,
            ),
            p.number("BASIC_SPEED", "Or a basic speed (m/s)", None, 5, 100, "In place of the map, everywhere.", 1),
            p.table("SITES", "Sites", "Points. The fields station and height are used if present.", optional=True),
            p.number(
                "HEIGHT", "Height above ground (m)", None, 0.1, 200, "Empty: each site's own height, or else 10 m.", 1
            ),
            *cover.parameters(),
            p.raster(
                "DEM",
                "Elevation model (m)",
                "For the speed-up over hills. 'Nodata is sea' holds for it too. Empty: flat ground.",
                optional=True,
            ),
            p.table(
                "DIRECTIONS",
                "Direction factors",
                "Either output of Direction factors, or a table with sector and factor. Empty: 1 in every sector.",
                optional=True,
            ),
            p.helped(
                QgsProcessingParameterExtent("EXTENT", "Extent of the rasters", optional=True),
                "By default, the land cover's. With a DEM, 250,000 of its cells at most, at about 6,000 a minute.",
            ),
            *p.advanced(
                p.text(
                    "DIRECTION_SOURCE",
                    "Station or region of the direction factors",
                    None,
                    "Empty: each sector takes the highest factor in the table.",
                ),
                p.number(
                    "MAP_SECTOR",
                    "Sector of the rasters (°)",
                    None,
                    0,
                    360,
                    "Its centre bearing. Empty: the governing one.",
                    1,
                ),
                p.choice("MODEL", "Exposure model", defaults.EXPOSURE_MODELS, "The one that corrected the stations."),
                p.number("AIR_DENSITY", "Air density (kg/m³)", AIR_DENSITY, 0.5, 2, "EN 1991-1-4 recommends 1.25.", 3),
                p.number("SECTORS", "Number of sectors", defaults.SECTORS, 4, 72, "As in the direction factors."),
                shared.max_missing(),
                p.number(
                    "SPEED",
                    "Speed for the wind profile (m/s)",
                    defaults.FACTOR_SPEED,
                    5,
                    60,
                    "The speed at the site for which the exposure factors are computed, as in Exposure factors.",
                ),
                p.number(
                    "REACH",
                    "Reach of the ground profiles (m)",
                    REACH,
                    500,
                    50_000,
                    "Upwind and downwind, in the DEM.",
                    0,
                ),
                p.switch("BELOW_ZERO_IS_SEA", "Ground below 0 m is sea", False, "For a DEM that shows the sea bed."),
            ),
            _by_default(
                p.layer_output(
                    "OUTPUT",
                    "Governing wind at the sites",
                    p.POINTS,
                    "A row a site: station, sector, v_ref, c_dir, c_exp, c_o, v_m, i_v, v_gust, q_p (Pa), status.",
                    optional=True,
                )
            ),
            p.layer_output("BY_SECTOR", "Wind by sector", p.POINTS, "The same fields, for each sector.", optional=True),
            *(
                p.on_request(
                    p.raster_output(name, f"Map of the {title[0].lower()}{title[1:]}", help_text, optional=True)
                )
                for name, (_, title, help_text) in MAPS.items()
            ),
        ]

    def execute(self, run: Run) -> None:
        from ...algorithms.terrain.sitewind import SiteWindOptions

        if run.given("WIND_MAP") == run.given("BASIC_SPEED"):
            raise InputError("Give either a wind map (WIND_MAP) or a basic speed (BASIC_SPEED), and not both.")
        rasters = [name for name in MAPS if run.outputs.wants(name)]
        tables = run.outputs.wants("OUTPUT") or run.outputs.wants("BY_SECTOR")
        points = tables and run.given("SITES")
        if not (points or rasters):
            raise InputError(
                "There is nothing to compute. Give SITES and an OUTPUT, or ask for a raster (PRESSURE_MAP)."
            )
        if tables and not points:
            run.monitor.info("No sites are given, so only the rasters are written.")
        if not run.given("DEM"):
            run.monitor.warn(
                "No DEM is given, so the ground is taken as flat. On a hill or a cliff the wind is higher."
            )
        landcover, table, nodata_is_sea = cover.open_cover(run)
        inputs = {
            "reference": run.raster("WIND_MAP") if run.given("WIND_MAP") else run.number("BASIC_SPEED"),
            "landcover": landcover,
            "options": SiteWindOptions(
                height=run.optional_number("HEIGHT"),
                sectors=run.integer("SECTORS"),
                model=run.choice("MODEL"),
                air_density=run.number("AIR_DENSITY"),
                speed=run.number("SPEED"),
                max_missing=run.number("MAX_MISSING") / 100,
                direction_source=run.text("DIRECTION_SOURCE").strip(),
                reach=run.number("REACH"),
                below_zero_is_sea=run.switch("BELOW_ZERO_IS_SEA"),
            ),
            "dem": run.raster("DEM") if run.given("DEM") else None,
            "directions": run.features("DIRECTIONS").frame if run.given("DIRECTIONS") else None,
            "table": table,
            "nodata_is_sea": nodata_is_sea,
        }
        split = 0.1 if points and rasters else float(points)
        if points:
            self._points(run, {**inputs, "monitor": run.monitor.part(0, split)})
        if rasters:
            self._rasters(run, rasters, {**inputs, "monitor": run.monitor.part(split, 1)})

    def _points(self, run: Run, inputs: dict[str, Any]) -> None:
        from ...algorithms.terrain.sitewind import governing_wind, site_wind
        from ..layers import Features
        from ..presentation import Product

        rows = site_wind(run.located("SITES"), **inputs)
        label = "\"station\" || coalesce('\\n' || round(\"q_p\") || ' Pa', '')"
        governing = Features.points(governing_wind(rows))
        run.outputs.put(
            "OUTPUT", Product("Site wind", styles.stations(label, "Site, with its q_p", styles.ROSE_MARGIN), governing)
        )
        style = _pressure_rose(float(rows.q_p.min()), float(rows.q_p.max()))
        run.outputs.put("BY_SECTOR", Product("Peak pressure by sector (Pa)", style, Features.points(rows)))

    def _rasters(self, run: Run, names: list[str], inputs: dict[str, Any]) -> None:
        from ...algorithms.terrain.sitewindmap import write_site_wind
        from ..presentation import Product

        extent, extent_crs = run.extent("EXTENT") if run.given("EXTENT") else (None, None)
        paths = {MAPS[name][0]: run.outputs.path(name) for name in names}
        sector = run.optional_number("MAP_SECTOR")
        ranges = write_site_wind(
            paths, **inputs, sector=sector, extent=extent, extent_crs=extent_crs, tags=run.tags({})
        )
        source = "" if sector is None else f", from {sector:g}°"
        height = inputs["options"].height or defaults.REFERENCE_HEIGHT
        for name in names:
            quantity, title, _ = MAPS[name]
            style = styles.surface(*ranges[quantity], styles.WIND)
            if quantity == "sector":
                style = styles.surface(0, 360, _COMPASS)
            run.outputs.put(name, Product(f"{title} at {height:g} m{source}", style))


def _by_default(definition: Any) -> Any:
    definition.setCreateByDefault(True)
    return definition


def _pressure_rose(low: float, high: float) -> styles.Style:
    limits = sorted({round(low + (high - low) * step / 5, -1) for step in range(1, 5)})
    return lambda layer: styles.rose(layer, "q_p", limits, styles.WIND)
