"""The paper's time-indexed integer programme, corrected and made linear."""

from cpsched.solvers.ilp.export import export_ilp
from cpsched.solvers.ilp.stages import search

__all__ = ["export_ilp", "search"]
