"""A bundled day that plays itself on the board."""
