"""The message for required orders that the fast solver has proved not to fit together."""

from cpsched.model.errors import InfeasibleError
from cpsched.solvers.interface import ConflictError
from cpsched.solvers.problem.compile import Compiler
from cpsched.solvers.reasons import unserved

_PLURALS = {"bay": "bays", "vehicle": "vehicles", "pump": "pumps"}


def worded(conflict: ConflictError, compiler: Compiler) -> InfeasibleError:
    scenario, jobs = compiler.scenario, list(map(compiler.job, conflict.keys))
    names = [scenario.orders[job.key].id for job in jobs]
    if len(jobs) == 1 and not (jobs[0].sources and compiler.state.started):
        (why,) = unserved(compiler, {}, conflict.keys)
        return InfeasibleError(f"required order {names[0]} cannot be served: {why.reason}", names)
    sources = [source for job in jobs for source in job.sources]
    plants = ", ".join(scenario.plants[p].id for p in sorted({s.plant for s in sources}))
    since = scenario.show_time(min(source.span[0] for source in sources))
    until = scenario.show_time(max(source.span[1] for source in sources))
    scarce = " and ".join(_PLURALS[kind] for kind in conflict.scarce or ("bay", "vehicle"))
    return InfeasibleError(
        f"these required orders cannot all be served: {', '.join(names)}. They compete for the "
        f"{scarce} of {plants} between {since} and {until}; "
        "widen a window, add to the plant, or make one of them optional",
        names,
    )
