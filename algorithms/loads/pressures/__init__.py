"""Wind tunnel series to peak coefficients and design pressures, their modes, and the pressure inside a building."""

from .building import Building
from .calibration import Climate, calibrated_variate, station_climate
from .coefficients import Coefficients, envelope, pressure_coefficients
from .internal import InternalPressure, internal_pressure
from .modes import Decomposition, Modes, decompose, pressure_modes
from .outside import Outside
from .peaks import PeakOptions, gust_loading_factor
from .plots import plot_coefficients, plot_internal_pressure, plot_modes
from .reading import read_records
from .records import Record
from .response import leaky_response, opening_response, sudden_opening
from .scaling import Tunnel, averaging_time, moving_average
from .site import Site, site_of
from .taps import Averaging, Taps

__all__ = [
    "Averaging",
    "Building",
    "Climate",
    "Coefficients",
    "Decomposition",
    "InternalPressure",
    "Modes",
    "Outside",
    "PeakOptions",
    "Record",
    "Site",
    "Taps",
    "Tunnel",
    "averaging_time",
    "calibrated_variate",
    "decompose",
    "envelope",
    "gust_loading_factor",
    "internal_pressure",
    "leaky_response",
    "moving_average",
    "opening_response",
    "plot_coefficients",
    "plot_internal_pressure",
    "plot_modes",
    "pressure_coefficients",
    "pressure_modes",
    "read_records",
    "site_of",
    "station_climate",
    "sudden_opening",
]
