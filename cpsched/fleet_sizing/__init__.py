"""Sizing a fleet: the same days solved for each number of trucks."""
