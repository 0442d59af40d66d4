"""Defaults of zoning by regions and of comparing maps. Imports nothing, so that dialogs can show them."""

PERCENTILE = 100.0  # the maximum
GAP = 5.0  # km between the outlines of two maps that still share a border
ZONE_GAP = 0.1  # km, likewise between the zones of one layer
