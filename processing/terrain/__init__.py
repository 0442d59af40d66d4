"""Processing algorithms of the group Terrain."""
