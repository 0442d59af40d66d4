"""From values at stations to a map, and from a map to zones."""

from .bratseth import Analysis, bratseth
from .comparison import Comparison, compare_maps
from .gridding import write_map
from .hazard import Hazard, analyse_scale, gumbel_table, write_hazard
from .layout import map_grid
from .network import analyse_stations
from .regionzones import RegionZones, zone_regions
from .shepard import Shepard, write_inverse_distance
from .stations import Stations, usable_stations
from .surfaces import RasterSurface, ZoneSurface
from .zonelayer import zone_surface
from .zones import Zone, zone_map

__all__ = [
    "Analysis",
    "Comparison",
    "Hazard",
    "RasterSurface",
    "RegionZones",
    "Shepard",
    "Stations",
    "Zone",
    "ZoneSurface",
    "analyse_scale",
    "analyse_stations",
    "bratseth",
    "compare_maps",
    "gumbel_table",
    "map_grid",
    "usable_stations",
    "write_hazard",
    "write_inverse_distance",
    "write_map",
    "zone_map",
    "zone_regions",
    "zone_surface",
]
