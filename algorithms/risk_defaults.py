"""Defaults and names of choices of fragility and risk. Imports nothing. Append to the tuples, and never reorder."""

# What a fragility curve is written in: the values of the field `measure`, and the choices that stand for them.
REFERENCE, MEAN, GUST, PRESSURE, OTHER = "reference", "mean", "gust", "pressure", "other"
MEASURES = {
    "As the table says": "",
    "Reference wind: 10-minute mean at 10 m over open country": REFERENCE,
    "The site's 10-minute mean at the asset's height": MEAN,
    "The site's gust at the asset's height": GUST,
    "The site's peak velocity pressure": PRESSURE,
    "The intensity of another hazard": OTHER,
}
FRAGILITY_METHODS = ("From the table's fields", "Failure speeds", "Stripes", "Simulation")
SYMMETRIES = ("None", "About the axis", "About both axes")
UNKNOWN_DIRECTIONS = ("The worst direction (upper bound)", "All directions equally often")
CAPACITIES = ("Drawn anew each year", "One for the whole life", "Drawn anew in each storm")

TURBULENCE = 0.19  # 1 / ln(10 / 0.05): open country at 10 m (EN 1991-1-4, 4.7)
AIR_DENSITY = 1.25  # kg/m³ (EN 1991-1-4, 4.5)
SAMPLES = 20_000
SEED = 0
LIFETIME = 50.0  # years
TARGET = 1e-7  # a year: the de minimis risk (the hangar thesis, 6.4, after Paté-Cornell 1994)
MAX_DISTANCE = 50.0  # km
