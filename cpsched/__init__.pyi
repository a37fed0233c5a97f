import typing

__version__: str

# Under this guard mypy reads these modules last, though some of them import the version.
if typing.TYPE_CHECKING:
    from .checker.checker import Verdict as Verdict
    from .checker.checker import Violation as Violation
    from .checker.checker import check as check
    from .dispatch.explain.api import Explanation as Explanation
    from .dispatch.explain.api import Overview as Overview
    from .dispatch.explain.api import explain as explain
    from .dispatch.quote import Quote as Quote
    from .dispatch.quote import quote as quote
    from .dispatch.replan.api import replan as replan
    from .dispatch.simulate.api import simulate as simulate
    from .dispatch.simulate.results import Simulation as Simulation
    from .dispatch.solving import solve as solve
    from .files.events import load_events as load_events
    from .files.events import save_events as save_events
    from .files.plans import load_plan as load_plan
    from .files.scenarios import load as load
    from .files.scenarios import load_days as load_days
    from .files.scenarios import new_order as new_order
    from .files.scenarios import save_scenario as save_scenario
    from .files.schemas import schema as schema
    from .files.starter import init as init
    from .files.tables.tickets import load_tickets as load_tickets
    from .fleet_sizing.api import sweep as sweep
    from .fleet_sizing.results import Sweep as Sweep
    from .model.alert import Alert as Alert
    from .model.errors import CpschedError as CpschedError
    from .model.errors import InfeasibleError as InfeasibleError
    from .model.errors import InputError as InputError
    from .model.errors import LimitError as LimitError
    from .model.errors import SolverError as SolverError
    from .model.events.ticket import Ticket as Ticket
    from .model.live.batching import next_batches as next_batches
    from .model.live.carried import scenario_of as scenario_of
    from .model.objective import Objective as Objective
    from .model.order import Order as Order
    from .model.plan import Load as Load
    from .model.plan import Plan as Plan
    from .model.plant import Plant as Plant
    from .model.scenario import Scenario as Scenario
    from .model.vehicle import Vehicle as Vehicle
    from .service.server import serve as serve
    from .service.settings import Limits as Limits
    from .service.settings import Settings as Settings
    from .service.store.opening import backup as backup
    from .solvers.compiling import compile as compile
    from .solvers.graph.api import StateGraph as StateGraph
    from .solvers.graph.api import graph as graph
    from .solvers.ilp import export_ilp as export_ilp
    from .solvers.interface import Progress as Progress
    from .verify.crosschecking import Crosscheck as Crosscheck
    from .verify.crosschecking import crosscheck as crosscheck
    from .verify.days import generate as generate
    from .views.curve_files import save_sweep as save_sweep
    from .views.drawing import draw as draw
    from .views.outputs import save_plan as save_plan
    from .views.page import report as report
    from .views.simulation_files import save_simulation as save_simulation
