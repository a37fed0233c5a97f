"""Simulated annealing with soft capacities."""

from cpsched.solvers.problem.data import Feature

SUPPORTS: frozenset[Feature] = frozenset()
