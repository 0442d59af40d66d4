"""Default values and names of choices. Imports nothing, so that dialogs can show them before numpy loads.

Saved models refer to a choice by its position: append to these tuples, and never reorder them.
"""

OK = "ok"  # the status of a row that has a result
MEASURED, CORRECTED = "uncorrected", "corrected"  # values of the field `exposure`

# The reference wind: a 10-minute mean at 10 m over open country (Gatey 2011, 3.3.1).
REFERENCE_HEIGHT = 10.0
REFERENCE_Z0 = 0.05
REFERENCE_AVERAGING = 600

METRES_PER_SECOND = {"m/s": 1.0, "knots": 1852 / 3600, "km/h": 1 / 3.6, "mph": 0.44704, "0.1 m/s": 0.1}
UNITS = tuple(METRES_PER_SECOND)

DATE_ORDERS = ("From the dates", "Day first", "Month first")
TIME_ZONE = "UTC"

MAX_SPEED = 75.0
MAX_GUST = 113.3  # the WMO's world record

STILL_HOURS = 24.0  # a calm or an unchanging speed that lasts this long may be a fault

BREAK_TREATMENTS = ("Adjust to the latest level", "Exclude other levels", "Mend knots errors only")
RIGHT_UNITS = ("Leave the station out", "The higher speeds", "The lower speeds")
MIN_BREAK = 0.05
NEIGHBOUR_REACH = 300.0  # km

SECTORS = 12
# Outer radii, m: rings 0.2 km wide at the station and 2.5 km wide at 55 km (Gatey 2011, 3.3.2).
RINGS = (*range(200, 2001, 200), *range(2500, 5001, 500), *range(6000, 10001, 1000), *range(12500, 55001, 2500))
FOOTPRINT_MODELS = ("Gryning", "Hydra", "Uniform terrain")
EXPOSURE_MODELS = (*FOOTPRINT_MODELS, "Deaves-Harris")
WATER_Z0 = 0.003  # Gatey 2011, table 3.4
# Gust factors: the least mean speed (m/s) and their least number in a sector (Gatey 2011, 3.3.2).
GUST_SPEED, GUST_COUNT = 10.0, 30
# The measuring chain: a 3 s gust from samples at 4 Hz, the highest in an hour, and a response length in m.
GUST_DURATION, GUST_SAMPLING, GUST_PERIOD, RESPONSE_LENGTH = 3.0, 0.25, 3600.0, 3.0
FACTOR_SPEED = 20.0
MAX_MISSING = 0.5

SAMPLES = ("Yearly maxima", "Monthly maxima", "The r largest", "Independent storms", "Peaks over a threshold")
LARGEST = 5
TAILS = ("Maxima", "Minima")
WINDS = ("All winds", "Synoptic winds", "Thunderstorm winds", "Both kinds apart (mixed climate)")
START_MONTH = 5
SEPARATION_HOURS = 72.0
MIN_COMPLETENESS = 0.8
DISJUNCT_METHODS = ("Gatey", "Larsén-Mann", "None")
# Averaging time in minutes: what its maxima are multiplied by to give those of 10-minute means (docs/methods.md).
AVERAGING_FACTORS: dict[float, float] = {2: 1.0, 5: 1.0, 60: 1.05}

AUTOMATIC = "Automatic"  # what suits the sample
DISTRIBUTIONS = (
    "Gumbel",
    "GEV",
    "Generalised Pareto",
    "Weibull",
    "Three-parameter lognormal",
    "Gumbel on squares",
    "Exponential",
)
ESTIMATORS = ("OBRE", "Maximum likelihood", "Gringorten", "Moments", "L-moments", "Gumbel plot", "Resistant line")
INTERVALS = (AUTOMATIC, "Pivot", "Asymptotic", "Profile likelihood", "Bootstrap")
WEAK_STORMS = ("Censored", "Weight of 0.01 (Gatey)", "Fitted like the others")
WEAK_SHARE = 0.7
OUTLIER_ACTIONS = ("As the estimator does", "Keep at full weight", "Downweight", "Replace by the year's next")
OUTLIER_LEVEL = 0.05
DIRECTION_DEFINITIONS = ("Components, over the largest sector (Gatey)", "Maxima by sector, over all directions")
PARENT_ESTIMATORS = ("Maximum likelihood", "Least squares", "Moments")
ROBUSTNESS = 4.0
RETURN_PERIOD = 50.0
MIN_YEARS = 10
CONFIDENCE = 0.95

SHEPARD_POWER = 2.0
SHEPARD_SMOOTHING = 1.0  # cells

ZONE_STEP = 2.0
ZONE_SMOOTHING = 1.0
ZONE_MIN_CELLS = 9
