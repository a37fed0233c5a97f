"""Simulated annealing with soft capacities."""
