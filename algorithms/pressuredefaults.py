"""Default values and names of choices for wind tunnel records. Imports nothing; append to the tuples only."""

SUCTION, PRESSURE = SIDES = ("suction", "pressure")

# Assumed where a test does not say: the NIST database and the example of Picozzi et al. (2022, table 2 and 5.3).
SAMPLING_RATE, LENGTH_SCALE, MODEL_SPEED, SPEED = 500.0, 100.0, 8.8, 26.5
TURBULENCE = 0.19  # 1 / ln(10 / 0.05): at 10 m over open country
AIR_DENSITY, AIR_PRESSURE = 1.25, 101_325.0

AREA = 1.0
DURATION = 600.0
EPOCHS = 16
PEAK_ESTIMATORS = ("L-moments", "Gringorten", "Maximum likelihood", "Moments")
PANEL_FILTERS = ("Each tap over its own area", "The whole panel's area (Picozzi)", "None")

MODE_SHARE = 0.95

BUILDING_MODELS = ("By the ratio of the areas", "Dominant opening", "Leaky")
LOSS, INERTIA = 2.68, 0.89  # of a sharp-edged opening (the hangar thesis, 5.1.1)
# Stand-ins for a building that is not described: a shed with an open door.
VOLUME, OPENING_AREA = 5000.0, 20.0
CP_OPENING, CP_LEEWARD, CP_ROOF = 0.7, -0.3, -0.7
