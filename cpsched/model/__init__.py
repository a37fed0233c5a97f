"""Scenarios, plans, their rules and the checker. No solver and no I/O."""
