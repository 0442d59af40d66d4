"""Defaults and names of choices for altitude laws. Dialogs read them without loading numpy."""

WIND, SNOW, LINE = "wind", "snow", "line"  # values of the field `law`
LAWS = {"Flat, then linear (wind)": WIND, "Quadratic (snow)": SNOW, "Straight line (temperature)": LINE}

NEAREST, UP, UNROUNDED = ROUNDINGS = ("Nearest", "Up", "None")
HOLD, EXTEND, BLANK = ABOVE_LIMIT = ("Hold the value at the limit", "Extend the law", "No data")

ALTITUDE_STEP = 250.0  # m: every a0 in Ballio et al. (1999), table 2, is a multiple of it
MIN_STATIONS = 3
MAX_DISTANCE = 20.0  # km
