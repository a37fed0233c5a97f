"""The Lagrangian relaxation of the time-indexed problem, and branch and bound on it."""

from cpsched.solvers.problem.data import Feature

SUPPORTS: frozenset[Feature] = frozenset()
