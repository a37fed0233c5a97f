"""One scenario and one list of objectives, put to several solvers."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from importlib import import_module
from itertools import permutations
from time import monotonic
from typing import Literal, NamedTuple

from cpsched.model.base import Frozen
from cpsched.model.errors import InfeasibleError, LimitError
from cpsched.model.money import plain
from cpsched.model.objective import Objective
from cpsched.model.plan import Stage
from cpsched.model.scenario import Scenario
from cpsched.solvers.api import SOLVERS
from cpsched.solvers.assembly import assemble
from cpsched.solvers.interface import SEEDS, TECHNIQUES, Control
from cpsched.solvers.reference import UnsupportedError

_MODULES = {
    "cpsat": "cpsched.solvers.fast.search",
    "graph": "cpsched.solvers.graph.search",
    "ilp": "cpsched.solvers.ilp",
}

WITNESSES = (*SOLVERS, *(f"cpsat:{technique}" for technique in TECHNIQUES))

"""Released names of techniques that are gone, each with the nearest technique that remains."""

RunStatus = Literal["optimal", "infeasible", "unproved", "out of time", "skipped", "failed"]


class Witness(NamedTuple):
    """A way to solve. `cpsat:branching+2` forces that technique, and adds 2 to the seed."""

    method: str
    technique: str | None
    reseed: int

    @classmethod
    def named(cls, name: str) -> "Witness | None":
        found = re.fullmatch(r"([^+]+)(?:\+([0-9]{1,9}))?", name)
        if not found or (known := found[1]) not in WITNESSES:
            return None
        method, _, technique = known.partition(":")
        return cls(method, technique or None, int(found[2] or 0))


class Run(Frozen):
    """What one solver said. `solver` is a name as `Witness` reads it.

    `unproved` ended early without a proof, `skipped` found the scenario too large or cannot take
    one of its fields, and `failed` raised an error or gave a plan that the checker refused.
    `conflict` names required orders, and `unsupported` those fields.
    """

    solver: str
    status: RunStatus
    seconds: float
    stages: tuple[Stage, ...] = ()
    conflict: tuple[str, ...] = ()
    unsupported: tuple[str, ...] = ()
    note: str = ""

    @property
    def method(self) -> str:
        return re.split("[:+]", self.solver)[0]

    @property
    def proved(self) -> bool:
        return self.status in ("optimal", "infeasible")


class Fault(Frozen):
    """Something that cannot be true if these solvers are all right."""

    solvers: tuple[str, ...]
    message: str


class Comparison(Frozen):
    """`agree` needs a proof from two different methods, and no fault. `saved` shows a fault.

    A mid-size day seldom gets two proofs. It is `consistent` if two runs answered, with no fault.
    """

    scenario: str
    objectives: tuple[Objective, ...]
    verdict: Literal["agree", "consistent", "unconfirmed", "disagree"]
    runs: tuple[Run, ...]
    faults: tuple[Fault, ...] = ()
    saved: str | None = None


def compare(
    scenario: Scenario,
    objectives: Sequence[Objective],
    solvers: Sequence[str],
    control: Control,
    time_limit: float,
    *,
    mid_size: bool = False,
) -> Comparison:
    """Run each solver for up to `time_limit` seconds. The control's own deadline is not used."""

    def run(solver: str, on: Scenario) -> Run:
        return _run(solver, on, objectives, control, time_limit)

    runs = [run(solver, scenario) for solver in solvers]
    faults = [Fault(solvers=(r.solver,), message=r.note) for r in runs if r.status == "failed"]
    for claim, rival in permutations(runs, 2):
        faults += [
            Fault(solvers=(claim.solver, rival.solver), message=message)
            for message in _contradictions(claim, rival)
        ]
    for claim in {frozenset(r.conflict): r for r in runs if r.status == "infeasible"}.values():
        # The orders that it names must conflict by themselves, in another method's eyes.
        named = tuple(order for order in scenario.orders if order.id in claim.conflict)
        judge = next((r for r in runs[::-1] if r.proved and r.method != claim.method), None)
        if judge and run(judge.solver, scenario.model_copy(update={"orders": named})).stages:
            message = (
                f"{claim.solver} says that {', '.join(claim.conflict) or 'no orders'} conflict, "
                f"but {judge.solver} serves them together"
            )
            faults.append(Fault(solvers=(claim.solver, judge.solver), message=message))
    return Comparison(
        scenario=scenario.name or "",
        objectives=tuple(objectives),
        verdict="disagree" if faults else _strength(runs, mid_size),
        runs=tuple(runs),
        faults=tuple(faults),
    )


def _strength(runs: Sequence[Run], mid_size: bool) -> Literal["agree", "consistent", "unconfirmed"]:
    """How much it says that these runs do not contradict one another."""
    if len({run.method for run in runs if run.proved}) > 1:
        return "agree"
    answers = sum(run.proved or any(stage.value for stage in run.stages) for run in runs)
    return "consistent" if mid_size and answers > 1 else "unconfirmed"


def _run(
    solver: str,
    scenario: Scenario,
    objectives: Sequence[Objective],
    control: Control,
    time_limit: float,
) -> Run:
    witness = Witness.named(solver)
    assert witness is not None
    search = import_module(_MODULES[witness.method]).search
    began = monotonic()
    control = replace(
        control,
        deadline=began + time_limit,
        technique=witness.technique,
        seed=(control.seed + witness.reseed) % SEEDS,
        strict=True,
    )

    def ended(status: RunStatus, **said: object) -> Run:
        seconds = monotonic() - began
        # Stages share the time, so a search that ran out of it may end somewhat early.
        if status in ("unproved", "skipped") and control.remaining < 0.15 * time_limit:
            status = "out of time"
        return Run.model_validate(
            {"solver": solver, "status": status, "seconds": round(seconds, 3), **said}
        )

    try:
        plan = assemble(scenario, objectives, search(scenario, tuple(objectives), control), control)
    except InfeasibleError as error:
        return ended("infeasible", conflict=error.orders, note=str(error))
    except UnsupportedError as error:
        return ended(
            "skipped", unsupported=[each.field for each in error.problems], note=str(error)
        )
    except LimitError as error:
        return ended("skipped", note=str(error))
    except Exception as error:  # a crash is a finding, to be shrunk like any other
        return ended("failed", note=f"{solver} failed: {type(error).__name__}: {error}")
    return ended("optimal" if plan.status == "optimal" else "unproved", stages=plan.stages)


def _contradictions(claim: Run, rival: Run) -> Iterator[str]:
    """How the rival's checked plan refutes the claim. Two unequal optima always do."""
    if claim.status == "infeasible" and rival.stages:
        yield f"{claim.solver} says that required orders conflict, but {rival.solver} has a plan"
    for mine, theirs in zip(claim.stages, rival.stages, strict=False):
        if _beats(mine.objective, theirs.value, mine.bound):
            yield (
                f"{claim.solver} bounds {mine.objective} at {plain(mine.bound)}, "
                f"but {rival.solver} has a plan with {plain(theirs.value)}"
            )
            return
        if _beats(mine.objective, mine.value, theirs.value):
            return  # later bounds say nothing of a plan that is worse here


def _beats(objective: Objective, figure: Decimal, other: Decimal) -> bool:
    return figure < other if objective is Objective.VEHICLES else figure > other
