"""Schedule the making and delivery of goods that cannot wait.

Names are imported on first use, so that `cpsched --help` loads no solver.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

_HOMES = {
    "model.checker": ("check", "Verdict", "Violation"),
    "model.errors": ("CpschedError", "InfeasibleError", "InputError", "LimitError"),
    "model.objective": ("Objective",),
    "model.order": ("Order",),
    "model.plan": ("Load", "Plan"),
    "model.plant": ("Plant",),
    "model.scenario": ("Scenario",),
    "files.scenarios": ("load", "save_scenario"),
    "files.plans": ("load_plan",),
    "files.schemas": ("schema",),
    "files.starter": ("init",),
    "solvers.api": ("solve",),
    "solvers.interface": ("Progress",),
    "solvers.graph.api": ("graph",),
    "verify.crosschecking": ("crosscheck",),
    "verify.days": ("generate",),
    "dispatch.explaining": ("explain",),
    "dispatch.quoting": ("quote",),
    "dispatch.replanning": ("replan",),
    "dispatch.sweeping": ("sweep",),
    "views.outputs": ("save_plan",),
    "views.page": ("report",),
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}
__all__ = sorted(_HOME_OF)  # noqa: PLE0605

if TYPE_CHECKING:
    pass


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module 'cpsched' has no attribute {name!r}")
    return getattr(import_module(f"cpsched.{_HOME_OF[name]}"), name)


def __dir__() -> list[str]:
    return [*_HOME_OF, "__version__"]
