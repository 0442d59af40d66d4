"""The inputs that the algorithms of design codes share."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingParameterFile

from ...algorithms.errors import InputError
from .. import parameters as p
from ..terrain import cover

if TYPE_CHECKING:
    from ...algorithms.loads.codes import Code, Geography, Surroundings, WindOptions
    from ..layers import Features
    from ..run import Run

WIND_CODES = ("NTC 2018", "NTC 2008", "Italy 1996", "EN 1991-1-4")
SNOW_CODES = ("Italy snow, Croce 2015", "NTC 2018 snow")
LEGENDS = ("CORINE", "ESA WorldCover")
# Each choice, with whether it is flat, and whether each site has its own profiles.
TOPOGRAPHIES = {
    "From the DEM (EN 1991-1-4, annex A.3)": (False, None),
    "Flat (c_t = 1)": (True, None),
    "From the DEM, site by site": (False, True),
    "From the DEM, with shared profiles": (False, False),
}


def code_choice(codes: Sequence[str], default: int = 0) -> Any:
    return p.choice(
        "CODE", "Design code", codes, "The figures are from public transcriptions, not official copies.", default
    )


def boundaries() -> Any:
    return p.table(
        "BOUNDARIES",
        "Finer boundaries",
        "The country's provinces, with a field of names or abbreviations; for a code without zones, any land polygons. "
        "They give the borders and the coast. Empty: QGIS's own world map.",
        optional=True,
        kind=p.POLYGONS,
    )


def basic_speed() -> list[Any]:
    return [
        p.number(
            "BASIC_SPEED",
            "Basic speed (m/s)",
            None,
            5,
            100,
            "The 50-year 10-minute mean at 10 m over z0 = 0.05 m. EN 1991-1-4 needs this, a map or the field v_b. With "
            "another code it takes the place of the zones' laws.",
            1,
        ),
        p.raster("WIND_MAP", "Or a wind map (m/s)", "v50 in m/s, from stations corrected for exposure.", optional=True),
    ]


def land_cover() -> Any:
    definition = cover.parameters()[0]
    definition.setFlags(definition.flags() | definition.Flag.FlagOptional)
    return p.helped(
        definition,
        "A raster or polygons, reaching 3 km beyond the sites. Without it, or a given class, the most severe is taken.",
    )


def place_options() -> list[Any]:
    """The advanced parameters of any code."""
    return [
        p.helped(
            QgsProcessingParameterFile("CODE_FILE", "Code file of your own", extension="json", optional=True),
            "In the format of the plugin's resources/codes. It takes the place of the chosen code.",
        ),
        p.table(
            "LAND",
            "Land polygons for the coast",
            "If the boundaries reach into the sea, or there is a finer coast.",
            optional=True,
            kind=p.POLYGONS,
        ),
        p.number(
            "TOLERANCE",
            "Accuracy of borders and coast (km)",
            None,
            0,
            50,
            "A site nearer than this is flagged. Empty: 3 km for the world map, and 1 km for a finer layer.",
        ),
        p.text("IGNORE", "Fields to ignore", None, "Fields such as zone or category that mean something else."),
    ]


def wind_options(sites: str = "SITES") -> list[Any]:
    """The advanced parameters of a wind code."""
    return [
        p.field("HEIGHT_FIELD", "Field of heights (m)", sites, "Above the ground. By default, height."),
        p.text("ROUGHNESS_CLASS", "Roughness class", None, "A to D, for sites without one. It replaces land cover."),
        p.text(
            "CATEGORY",
            "Exposure category",
            None,
            "For sites without one: I to V in Italy, 0 to IV in EN 1991-1-4, whose III is Italy's IV.",
        ),
        p.choice(
            "TOPOGRAPHY",
            "Topography coefficient",
            list(TOPOGRAPHIES),
            "For sites without c_t. NTC takes 1, except near the top of an isolated hill or slope. By default, "
            "over 2,000 sites share their profiles of the ground, which is much faster and less exact.",
        ),
        p.choice("LEGEND", "Land-cover legend", LEGENDS, "CORINE may be coded 1-44 or 111-523."),
        p.table(
            "LEGEND_TABLE",
            "Or a legend table",
            "The fields code and cover: sea, water, lake, bare, open, scattered, forest, built or city.",
            optional=True,
        ),
        p.switch(
            "TALL_CITY",
            "Continuous urban fabric is over 15 m high",
            False,
            "Allows class A, or EN's category IV, from land cover, which does not show the height of buildings.",
        ),
        p.switch("NODATA_IS_SEA", "Nodata is sea", False, "CORINE leaves the open sea blank."),
        *(item for item in cover.parameters() if item.name() in ("COVER_FIELD", "COVER_CELL_SIZE")),
    ]


def code_of(run: Run, action: str) -> Code:
    from ...algorithms.loads.codes import load_code

    code = load_code(run.text("CODE_FILE") if run.given("CODE_FILE") else run.choice("CODE"), action)
    run.monitor.info(f"{code.name}: {code.source}")
    return code


def ignored(run: Run) -> list[str]:
    return [name.strip() for name in re.split(r"[,;]", run.text("IGNORE")) if name.strip()]


def options_of(run: Run, **own: Any) -> WindOptions:
    from ...algorithms.loads.codes import WindOptions

    flat, own_profiles = TOPOGRAPHIES[run.choice("TOPOGRAPHY")]
    return WindOptions(
        height=run.optional_number("HEIGHT"),
        roughness_class=run.text("ROUGHNESS_CLASS").strip(),
        category=run.text("CATEGORY").strip(),
        flat=flat,
        own_profiles=own_profiles,
        tall_city=run.switch("TALL_CITY"),
        height_field=run.text("HEIGHT_FIELD"),
        ignore=ignored(run),
        **own,
    )


def surroundings_of(run: Run, geography: Geography | None) -> Surroundings:
    from ...algorithms.loads.codes import Legend, Surroundings

    if run.given("WIND_MAP") and run.given("BASIC_SPEED"):
        raise InputError("Give either a wind map (WIND_MAP) or a basic speed (BASIC_SPEED), and not both.")
    legend = Legend(run.choice("LEGEND"), run.switch("NODATA_IS_SEA"))
    if run.given("LEGEND_TABLE"):
        legend = Legend.from_table(run.features("LEGEND_TABLE").frame, run.switch("NODATA_IS_SEA"))
    return Surroundings(
        geography,
        run.raster("DEM") if run.given("DEM") else None,
        cover.open_layer(run) if run.given("LANDCOVER") else None,
        legend,
        run.raster("WIND_MAP") if run.given("WIND_MAP") else run.optional_number("BASIC_SPEED"),
    )


def as_given(sites: Features, table: Any) -> Features:
    """A table that was made from ``sites.located``, with the layer's geometries and its own fields of position."""
    from ...algorithms import columns

    if sites.geometries is not None and any(not geometry.isNull() for geometry in sites.geometries):
        table = table.drop(columns=["lon", "lat"])
        for place, (name, cells) in enumerate(sites.frame.items()):
            if columns.key(name) in columns.LONGITUDE + columns.LATITUDE:
                table.insert(min(place, table.shape[1]), name, cells)
        table.attrs = dict(sites.frame.attrs)
        return replace(sites, frame=table)
    return sites.derived(table)
