"""The remedies that a dispatcher can take with one click, and what each would really do.

An explanation supposes a change to the scenario, which is not always what the nearest event means:
a truck that is sent to another plant stays there. So each event is tried, on a plan of its own.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from pydantic import BaseModel, Field

from cpsched.dispatch.explain.explanations import Explanation
from cpsched.dispatch.moves import Move
from cpsched.dispatch.replan.api import replan
from cpsched.model.errors import CpschedError
from cpsched.model.plan import Load, Plan
from cpsched.service.tasks.snapshot import DayView

_SECONDS_FOR_EACH = 1.0


class Step(BaseModel):
    """`events` lack only `id` and `at`. With them the order arrives at `time` from `plant`."""

    kind: str = Field(description="That of the remedy which it carries out, or `ahead`.")
    title: str
    label: str
    events: list[dict[str, Any]]
    time: int
    plant: str
    moves: list[Move]
    drops: list[str] = Field(description="The orders that would get less than they do now.")


class _Idea(NamedTuple):
    kind: str
    title: str
    label: str
    events: list[dict[str, Any]]


def steps_for(view: DayView, answer: Explanation, options: dict[str, Any]) -> list[Step]:
    """Those that bring the order in, or nearer to its time. `options` are those of a replan."""
    assert view.plan
    steps, before = [], _firsts(view.plan)
    wanted = view.state.orders[answer.order].requested
    for idea in _ideas(view, answer):
        try:
            state = view.state.after([{"at": view.now or 0, **event} for event in idea.events])
            plan = replan(
                state.with_all_booked(),
                view.plan,
                view.now,
                time_limit=_SECONDS_FOR_EACH,
                **options,
            )
        except CpschedError:
            continue
        after = _firsts(plan)
        was, now = before.get(answer.order), after.get(answer.order)
        if now and (was is None or abs(now.time - wanted) < abs(was.time - wanted)):
            others = [name for name in before if name != answer.order]
            moves = [
                Move(order=name, was=old.time, time=new.time, plant=new.plant, loads=1)
                for name in others
                if (new := after.get(name)) and (old := before[name])[:2] != new[:2]
            ]
            drops = [x for x in others if x not in after or after[x].amount < before[x].amount]
            outcome = {"time": now.time, "plant": now.plant, "moves": moves, "drops": drops}
            steps.append(Step(**idea._asdict(), **outcome))
    return sorted(steps, key=lambda step: len(step.drops))


def _ideas(view: DayView, answer: Explanation) -> Iterator[_Idea]:
    order, names, show = answer.order, view.state.names, view.state.base.show_time

    def promise(kind: str, title: str, time: int) -> _Idea:
        event = {"kind": "promise", "order": order, "time": time}
        return _Idea(kind, title, f"Promise {show(time)}", [event])

    for remedy in answer.remedies:
        if remedy.kind in ("later", "earlier"):
            side = "after" if remedy.kind == "later" else "before"
            yield promise(
                remedy.kind, f"Deliver {remedy.amount} min {side} its window", remedy.time
            )
        elif remedy.kind == "borrow":
            trucks = [names.id(names.key(name, None)) for name in remedy.vehicles]
            moves = [{"kind": "move", "vehicle": name, "plant": remedy.plant} for name in trucks]
            title = f"Send {', '.join(trucks)} to {remedy.plant} for the rest of the day"
            yield _Idea(remedy.kind, title, "Send", moves)
    if (forced := answer.evidence()) and (first := _firsts(forced).get(order)):
        yield promise("ahead", "Put it ahead of other orders", first.time)


class _First(NamedTuple):
    """An order's first arrival and its plant, and how much it gets in all."""

    time: int
    plant: str
    amount: float


def _firsts(plan: Plan) -> dict[str, _First]:
    return {
        name: _First(loads[0].deliver, loads[0].plant, _amount(loads))
        for name, loads in plan.loads_by_order().items()
    }


def _amount(loads: list[Load]) -> float:
    return float(sum(load.quantity or 1 for load in loads if not load.reserved))
