"""Processing algorithms of the group Maps."""
