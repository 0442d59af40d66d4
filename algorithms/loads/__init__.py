"""From the wind map to the structure: codes, pressures, fragility and risk."""
