"""Processing algorithms of the group Loads and risk."""
