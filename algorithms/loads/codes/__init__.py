"""Design codes: wind and snow at a site from a code's zones, laws and charts, which are data files."""

from .code import Code
from .codefile import load_code
from .formulas import basic_speed, exposure, return_coefficient, snow_load, velocity_pressure
from .zones import code_zones

__all__ = [
    "Code",
    "basic_speed",
    "code_zones",
    "exposure",
    "load_code",
    "return_coefficient",
    "snow_load",
    "velocity_pressure",
]
