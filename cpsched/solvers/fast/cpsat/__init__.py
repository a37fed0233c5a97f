"""The CP-SAT interval model, on a whole stage and in large neighbourhood search."""

from cpsched.solvers.problem.data import Feature

SUPPORTS: frozenset[Feature] = frozenset({Feature.ELASTIC_POURS, Feature.ROUTES})
