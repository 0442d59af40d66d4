"""From reanalysis files to a background field."""
