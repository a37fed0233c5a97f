"""The fast techniques for trucks that have routes: a Lagrangian bound, and ruin and recreate."""
