"""What the land cover and the DEM say of each site, and what is remarked where they cannot decide."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ...monitor import Monitor
from ...raster import Raster
from .choosing import Choice
from .code import Code
from .cover import Cover, read_cover
from .geography import Geography
from .given import Sites
from .hills import MOST_OWN, Hills, find_hills
from .legend import Legend
from .placing import Distance
from .profiles import COARSE
from .remarks import Remarks


@dataclass(frozen=True, eq=False)
class Surroundings:
    """What is known of the land. ``basic_speed``, a value or a map of v50, takes the place of the code's laws."""

    geography: Geography | None = None
    dem: Raster | None = None
    landcover: Raster | None = None
    legend: Legend = field(default_factory=Legend)
    basic_speed: Raster | float | None = None


def roughness_of(
    sites: Sites, code: Code, land: Surroundings, height: np.ndarray, wanted: np.ndarray, tall: bool, monitor: Monitor
) -> Cover:
    if land.landcover is None:
        return Cover.unknown(sites.count, code)
    return read_cover(code, land.landcover, land.legend, (sites.lon, sites.lat, height), wanted, tall, monitor)


def topography_of(
    sites: Sites, land: Surroundings, heights: np.ndarray, flat: bool, own: bool | None, monitor: Monitor
) -> Hills:
    """A given c_t holds at every height."""
    given, remarks = sites.numbers("c_t", 0.5, 3), sites.remarks
    wanted, hills = np.isnan(given), Hills.flat(heights.shape)
    if flat:
        remarks.note(wanted, "flat ground is assumed")
    elif land.dem is None:
        advice = "On a hill or a cliff the wind is higher. Give a DEM, or the field c_t."
        remarks.note(wanted, "no DEM: flat ground is assumed", advice)
    else:
        to_coast = land.geography.coast.measure if land.geography else None
        shared = sites.count > MOST_OWN if own is None else not own
        places = sites.lon, sites.lat, heights
        hills = find_hills(land.dem, places, wanted & ~remarks.failed, to_coast, shared, monitor)
        advice = "Give a wider DEM without gaps, or the field c_t."
        remarks.doubt(wanted & ~hills.seen, "off the DEM or too near its edge: c_t may be too low", advice)
        remarks.doubt(hills.seen & hills.cut, "a slope is too long or runs off the DEM: c_t may be too low", advice)
        advice = "It can differ from that of the site's own profiles. For a design, set TOPOGRAPHY to site by site."
        remarks.note(shared & (hills.c_t[:, 0] > 1), "c_t is from profiles shared with neighbours", advice)
        advice = f"Cells over {COARSE:g} m flatten hills and hide cliffs. Give a finer DEM, or the field c_t."
        remarks.note(hills.coarse, "coarse DEM: c_t may be too low", advice)
    hills.c_t[~wanted] = given[~wanted, None]
    return hills


def remark_on_choice(
    remarks: Remarks,
    code: Code,
    choice: Choice,
    cover: Cover,
    coast: Distance,
    roughness: np.ndarray,
    category: np.ndarray,
) -> None:
    """``roughness`` and ``category`` are what was given, or -1."""
    severe, field = "the more severe category is taken", "roughness_class or category" if code.charts else "category"
    unknown = np.isnan(coast.km)
    advice = "Give finer BOUNDARIES, land cover, or the field coast_km."
    remarks.doubt(
        choice.coast & ~unknown, f"too near the coast, or a limit of distance from it, to decide: {severe}", advice
    )
    remarks.doubt(choice.coast & unknown, f"no distance to the coast: {severe}", "Give a position, or coast_km.")
    advice = f"Give land cover that reaches well beyond it, or the field {field}."
    remarks.doubt(choice.cover & ~cover.seen, f"no land cover: {severe}", advice)
    remarks.doubt(choice.cover & cover.seen, f"gaps in the land cover: {severe}", advice)
    advice = "Land cover does not show the height of buildings. If they average over 15 m, set TALL_CITY."
    remarks.note(cover.dense, "dense town, taken as one of low buildings", advice)
    if code.charts and (shore := code.sea_shore):
        other = (roughness >= 0) & (roughness != code.class_names.index(shore.name)) & (category < 0)
        advice = f"The given class is used, but {code.name} asks for {shore.name} there."
        remarks.doubt(
            other & (coast.high <= shore.km), f"class {shore.name} holds within {shore.km:g} km of the sea", advice
        )
