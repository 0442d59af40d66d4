"""Defaults of zoning by regions and of comparing maps. Imports nothing, so that dialogs can show them."""

PERCENTILE = 100.0  # the maximum
MIN_COVERAGE = 0.5  # of a region; the map says too little about one that it covers less
GAP = 5.0  # km between the outlines of two maps that still share a border
ZONE_GAP = 0.1  # km, likewise between the zones of one layer
