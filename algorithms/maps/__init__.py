"""From values at stations to a map, and from a map to zones."""

from .bratseth import Analysis, bratseth
from .gridding import write_map
from .layout import map_grid
from .network import analyse_stations
from .zones import Zone, zone_map

__all__ = ["Analysis", "Zone", "analyse_stations", "bratseth", "map_grid", "write_map", "zone_map"]
