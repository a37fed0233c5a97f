"""Kernels for stages in which each truck has a route of its own."""
