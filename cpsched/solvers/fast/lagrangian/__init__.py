"""The Lagrangian relaxation of the time-indexed problem, and branch and bound on it."""
