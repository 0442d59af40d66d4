"""From reanalysis files to a background field. Reading them needs GDAL's Python bindings."""

from .background import Background, BackgroundOptions, background_field
from .balance import Balance, balanced_wind
from .files import Reanalysis
from .nodes import Nodes
from .snapshots import PressureWindMap, pressure_wind

__all__ = [
    "Background",
    "BackgroundOptions",
    "Balance",
    "Nodes",
    "PressureWindMap",
    "Reanalysis",
    "background_field",
    "balanced_wind",
    "pressure_wind",
]
