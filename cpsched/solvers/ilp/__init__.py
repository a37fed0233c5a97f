"""Time-indexed integer programmes: the paper's, corrected and made linear, and one for fleets."""

from cpsched.solvers.ilp.export import export_ilp
from cpsched.solvers.ilp.stages import search

__all__ = ["export_ilp", "search"]
