"""The calls that a day's plans have asked for. Each is kept until it is ticked."""

import json
from collections.abc import Sequence

from cpsched.service.board.reading.calls import party_of
from cpsched.service.refusals import Refusal
from cpsched.service.store.records import PackedPlan, SavedCall


def new_calls(known: Sequence[SavedCall], plan: PackedPlan | None) -> tuple[SavedCall, ...]:
    """The plan's calls, numbered on from those that are known."""
    calls = json.loads(plan.summary).get("calls", ()) if plan else ()
    first = known[-1].number + 1 if known else 1
    return tuple(SavedCall(number, json.dumps(call)) for number, call in enumerate(calls, first))


def ticked(known: Sequence[SavedCall], number: int, is_made: bool) -> list[SavedCall]:
    """The calls that change. A tick settles that party's earlier calls too, and no later one."""
    if (call := next((x for x in known if x.number == number), None)) is None:
        raise Refusal(404, f"there is no call {number}", "the board's `calls` lists them")
    if not is_made:
        return [x._replace(ticked_by=None) for x in known if x.ticked_by == number]
    waiting = (x for x in known if x.number <= number and not x.ticked_by)
    return [x._replace(ticked_by=number) for x in waiting if party_of(x) == party_of(call)]
