"""Processing algorithms of the group Stations."""
