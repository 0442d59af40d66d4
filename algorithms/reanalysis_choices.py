"""Defaults and names of choices for reanalysis files. Imports nothing heavy. Append to the tuples, never reorder."""

from .defaults import AUTOMATIC

LEVELS, WIND_10, WIND_100, PRESSURE = "Pressure levels", "10 m wind", "100 m wind", "Sea-level pressure"
SOURCES = (AUTOMATIC, LEVELS, WIND_10, WIND_100, PRESSURE)

GEOSTROPHIC, QUASI, SEMI = APPROXIMATIONS = ("Geostrophic", "Quasi-geostrophic", "Semi-geostrophic")
ONE_TIME, HIGHEST, RETURN_LEVEL = "Wind at one time", "Highest wind of all times", "Return level at 10 m"
RESULTS = (AUTOMATIC, ONE_TIME, HIGHEST, RETURN_LEVEL)

HEIGHT = 1000.0  # m above the ground (Gatey 2011, 5.4)
WHOLE_YEAR = 0.95  # a reanalysis has no gaps, so a year that lacks a month lacks a file, perhaps January's
DENSITY = 1.225  # kg/m³, of the standard atmosphere at sea level
MIN_LATITUDE = 10.0  # nearer the equator the Coriolis force balances no pressure gradient
MAX_ALTITUDE = 1000.0  # m; above, sea-level pressure is mostly extrapolation (Gatey 2011, 5.3.3)
