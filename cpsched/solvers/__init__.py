"""Solvers: each turns a scenario into arrival times and bounds."""
