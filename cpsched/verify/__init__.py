"""Made-up scenarios, and the cross-check of the solvers against one another."""
