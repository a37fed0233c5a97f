"""A day as it is sent to a worker, and as the worker reads it.

A snapshot holds all that there is to know, so any worker can take any task. A worker remembers the
days that it has seen, and reads only the events and the plan that are new to it.
"""

import json
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, lru_cache
from threading import Lock
from typing import Any

from cpsched.files.documents import Document, parse_document
from cpsched.files.plans import json_text
from cpsched.files.posted import read_posted
from cpsched.files.scenarios import EMPTY
from cpsched.model.live.state import State
from cpsched.model.parsing.stored import as_stored
from cpsched.model.plan import Call, Plan
from cpsched.service.store.records import PackedPlan, SavedCall, SavedScenario

_DAYS_REMEMBERED = 4
_STATES_REMEMBERED = 6


@dataclass(frozen=True)
class Snapshot:
    """`key` tells this day from any other, also from an earlier one of the same name."""

    key: str
    saved: SavedScenario
    osrm: str | None
    log: tuple[str, ...]
    now: int | None
    plan: PackedPlan | None
    plan_number: int
    calls: tuple[SavedCall, ...] = ()


def saved_document(saved: SavedScenario) -> Document:
    """The scenario's data, less the routing server that it was saved with."""
    document = parse_document(saved.scenario.encode(), "scenario", EMPTY)
    document.data.get("travel", {}).pop("osrm", None)
    return document


def first_state(saved: SavedScenario, osrm: str | None) -> State:
    """The day before any event. In the service, only a load with a ticket has started."""
    with as_stored():
        return State(read_posted(saved_document(saved), osrm=osrm), ticketed=True)


def parsed(lines: Sequence[str]) -> list[dict[str, Any]]:
    return [json.loads(line, parse_float=Decimal) for line in lines]


def packed(plan: Plan, state: State, revision: int) -> PackedPlan:
    summary = {
        "revision": revision,
        "now": plan.now,
        "status": plan.status,
        "value": plan.totals and plan.totals.value,
        "changes": [{"kind": x.kind, "order": x.order, "load": x.load} for x in plan.changes],
        "calls": _calls_to_make(plan, state),
    }
    body = zlib.compress(json_text(plan.model_copy(update={"log": ()})).encode(), 1)
    return PackedPlan(revision, plan.now, plan.status, json_text(summary), body)


def _calls_to_make(plan: Plan, state: State) -> list[Call]:
    """Until the plan is published or has a ticket, no driver has been given a time, and a customer
    knows only the one that was asked for or promised."""
    if state.holds_still:
        return list(plan.calls)
    told = {x: state.record(x).promise or order.requested for x, order in state.orders.items()}
    return [x.model_copy(update={"was": told[x.order]}) for x in plan.calls if x.order in told]


@lru_cache(maxsize=2)
def unpacked(body: bytes) -> Plan:
    return Plan.model_validate(json.loads(zlib.decompress(body), parse_float=Decimal))


class _Folds:
    """One day's state at a few recent revisions. Tasks on a Dask worker share it."""

    def __init__(self, first: State) -> None:
        self._first, self._lock = first, Lock()
        self._states: dict[int, State] = {}

    def at(self, log: Sequence[str]) -> State:
        with self._lock:
            known = max((each for each in self._states if each <= len(log)), default=0)
            state = self._states.get(known, self._first).after(parsed(log[known:]), trusted=True)
            self._states.pop(len(log), None)
            self._states[len(log)] = state
            if len(self._states) > _STATES_REMEMBERED:
                del self._states[next(iter(self._states))]
            return state


@lru_cache(maxsize=_DAYS_REMEMBERED)
def _folds(key: str, saved: SavedScenario, osrm: str | None) -> _Folds:
    return _Folds(first_state(saved, osrm))


class DayView:
    """`state` has every event. `plan` may be behind it, and reflects `planned` of them."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        folds = _folds(snapshot.key, snapshot.saved, snapshot.osrm)
        self.now, self.revision = snapshot.now, len(snapshot.log)
        self.planned = snapshot.plan.revision if snapshot.plan else None
        self.calls = snapshot.calls
        self.planned_state = folds.at(snapshot.log[: self.planned])
        self.state = folds.at(snapshot.log)

    @cached_property
    def plan(self) -> Plan | None:
        if self._snapshot.plan is None:
            return None
        return unpacked(self._snapshot.plan.body).model_copy(update={"log": self.planned_state.log})


def with_view(function: Callable[..., Any], snapshot: Snapshot, *arguments: object) -> Any:
    return function(DayView(snapshot), *arguments)
