"""Schedule the making and delivery of goods that cannot wait.

Names are imported on first use, so that `cpsched --help` loads no solver.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.2.0"

_HOMES = {
    "dispatch.explain.api": ("Explanation", "Overview", "explain"),
    "dispatch.quote": ("Quote", "quote"),
    "dispatch.replan.api": ("replan",),
    "dispatch.simulate.api": ("simulate",),
    "dispatch.simulate.results": ("Simulation",),
    "fleet_sizing.results": ("Sweep",),
    "fleet_sizing.api": ("sweep",),
    "files.events": ("load_events", "save_events"),
    "files.tables.tickets": ("load_tickets",),
    "files.plans": ("load_plan",),
    "files.scenarios": ("load", "load_days", "new_order", "save_scenario"),
    "files.schemas": ("schema",),
    "files.starter": ("init",),
    "checker.checker": ("Verdict", "Violation", "check"),
    "model.errors": ("CpschedError", "InfeasibleError", "InputError", "LimitError", "SolverError"),
    "model.alert": ("Alert",),
    "model.live.batching": ("next_batches",),
    "model.live.carried": ("scenario_of",),
    "model.events.ticket": ("Ticket",),
    "model.objective": ("Objective",),
    "model.order": ("Order",),
    "model.plan": ("Load", "Plan"),
    "model.plant": ("Plant",),
    "model.scenario": ("Scenario",),
    "model.trucks.vehicle": ("Vehicle",),
    "service.server": ("serve",),
    "service.settings": ("Limits", "Settings"),
    "service.store.opening": ("backup",),
    "solvers.api": ("solve",),
    "solvers.compiling": ("compile",),
    "solvers.graph.api": ("StateGraph", "graph"),
    "solvers.ilp": ("export_ilp",),
    "solvers.interface": ("Progress",),
    "verify.crosschecking": ("Crosscheck", "crosscheck"),
    "verify.days": ("generate",),
    "views.curve_files": ("save_sweep",),
    "views.drawing": ("draw",),
    "views.outputs": ("save_plan",),
    "views.simulation_files": ("save_simulation",),
    "views.page": ("report",),
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}

if TYPE_CHECKING:  # the same names, for editors and type checkers
    from cpsched.checker.checker import Verdict as Verdict
    from cpsched.checker.checker import Violation as Violation
    from cpsched.checker.checker import check as check
    from cpsched.dispatch.explain.api import Explanation as Explanation
    from cpsched.dispatch.explain.api import Overview as Overview
    from cpsched.dispatch.explain.api import explain as explain
    from cpsched.dispatch.quote import Quote as Quote
    from cpsched.dispatch.quote import quote as quote
    from cpsched.dispatch.replan.api import replan as replan
    from cpsched.dispatch.simulate.api import simulate as simulate
    from cpsched.dispatch.simulate.results import Simulation as Simulation
    from cpsched.files.events import load_events as load_events
    from cpsched.files.events import save_events as save_events
    from cpsched.files.plans import load_plan as load_plan
    from cpsched.files.scenarios import load as load
    from cpsched.files.scenarios import load_days as load_days
    from cpsched.files.scenarios import new_order as new_order
    from cpsched.files.scenarios import save_scenario as save_scenario
    from cpsched.files.schemas import schema as schema
    from cpsched.files.starter import init as init
    from cpsched.files.tables.tickets import load_tickets as load_tickets
    from cpsched.fleet_sizing.api import sweep as sweep
    from cpsched.fleet_sizing.results import Sweep as Sweep
    from cpsched.model.alert import Alert as Alert
    from cpsched.model.errors import CpschedError as CpschedError
    from cpsched.model.errors import InfeasibleError as InfeasibleError
    from cpsched.model.errors import InputError as InputError
    from cpsched.model.errors import LimitError as LimitError
    from cpsched.model.errors import SolverError as SolverError
    from cpsched.model.events.ticket import Ticket as Ticket
    from cpsched.model.live.batching import next_batches as next_batches
    from cpsched.model.live.carried import scenario_of as scenario_of
    from cpsched.model.objective import Objective as Objective
    from cpsched.model.order import Order as Order
    from cpsched.model.plan import Load as Load
    from cpsched.model.plan import Plan as Plan
    from cpsched.model.plant import Plant as Plant
    from cpsched.model.scenario import Scenario as Scenario
    from cpsched.model.trucks.vehicle import Vehicle as Vehicle
    from cpsched.service.server import serve as serve
    from cpsched.service.settings import Limits as Limits
    from cpsched.service.settings import Settings as Settings
    from cpsched.service.store.opening import backup as backup
    from cpsched.solvers.api import solve as solve
    from cpsched.solvers.compiling import compile as compile
    from cpsched.solvers.graph.api import StateGraph as StateGraph
    from cpsched.solvers.graph.api import graph as graph
    from cpsched.solvers.ilp import export_ilp as export_ilp
    from cpsched.solvers.interface import Progress as Progress
    from cpsched.verify.crosschecking import Crosscheck as Crosscheck
    from cpsched.verify.crosschecking import crosscheck as crosscheck
    from cpsched.verify.days import generate as generate
    from cpsched.views.curve_files import save_sweep as save_sweep
    from cpsched.views.drawing import draw as draw
    from cpsched.views.outputs import save_plan as save_plan
    from cpsched.views.page import report as report
    from cpsched.views.simulation_files import save_simulation as save_simulation
else:
    __all__ = sorted(_HOME_OF)

    def __getattr__(name):
        if name not in _HOME_OF:
            raise AttributeError(f"module 'cpsched' has no attribute {name!r}")
        return getattr(import_module(f"cpsched.{_HOME_OF[name]}"), name)

    def __dir__():
        return [*_HOME_OF, "__version__"]
