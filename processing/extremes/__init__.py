"""Processing algorithms of the group Extremes."""
