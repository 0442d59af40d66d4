"""Design codes: wind and snow at a site from a code's zones, laws and charts, which are data files."""

from .code import Code
from .codefile import load_code
from .criterion import ReturnCriterion, return_criterion
from .formulas import basic_speed, exposure, return_coefficient, snow_load, velocity_pressure
from .geography import Geography
from .legend import Legend
from .maps import write_code_wind
from .settings import WindOptions
from .sheet import write_sheet
from .snow import code_snow
from .surroundings import Surroundings
from .wind import CodeWind, code_wind
from .zones import code_zones

__all__ = [
    "Code",
    "CodeWind",
    "Geography",
    "Legend",
    "ReturnCriterion",
    "Surroundings",
    "WindOptions",
    "basic_speed",
    "code_snow",
    "code_wind",
    "code_zones",
    "exposure",
    "load_code",
    "return_coefficient",
    "return_criterion",
    "snow_load",
    "velocity_pressure",
    "write_code_wind",
    "write_sheet",
]
