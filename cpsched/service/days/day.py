"""One open day: its log, its state and its plan, each changed only after the store has been."""

import asyncio
import logging
import time
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from contextvars import copy_context
from typing import Any, NamedTuple

from cpsched.files.events import events_text, with_road_times
from cpsched.files.scenario_writing import scenario_json
from cpsched.model.errors import InputError, Problem
from cpsched.model.events.base import LiveEvent, Undo
from cpsched.model.events.kinds import KINDS, GivenEvent
from cpsched.model.events.orders import AboutOrder
from cpsched.model.events.reading import read_events
from cpsched.model.events.times import DRIFT
from cpsched.model.live.state import State
from cpsched.model.order import Order
from cpsched.model.parsing.faults import Fault
from cpsched.model.parsing.notes import noting
from cpsched.service import clock
from cpsched.service.days.calls import new_calls, ticked
from cpsched.service.days.permits import permitted
from cpsched.service.refusals import Refusal
from cpsched.service.roles import ANYONE, Caller
from cpsched.service.settings import Limits, Settings
from cpsched.service.shapes import Status
from cpsched.service.sizes import check_events, check_growth, check_news
from cpsched.service.store.records import PackedPlan, SavedDay, timestamp
from cpsched.service.store.store import Store
from cpsched.service.tasks.board import Boards
from cpsched.service.tasks.snapshot import Snapshot, first_state, parsed

_SECONDS_FOR_A_FIRST_PLAN = 15
_ROAD_THREADS = ThreadPoolExecutor(4, "roads")
"""A routing server that hangs holds these, and none of the threads that tickets need."""

_log = logging.getLogger(__name__)


class Appended(NamedTuple):
    """`ids` are those of all the events given. `added` counts those that were not repeats."""

    revision: int
    ids: list[str]
    added: int
    notes: list[str]


class Day:
    """`plan` is the one that clients see. `basis` is the one that the next search starts from.

    The two differ from when an offer is accepted until a plan with that order is published, and
    from when the fleet is corrected until the next plan. `calls` are those of every basis so far.
    """

    def __init__(self, saved: SavedDay, store: Store, settings: Settings) -> None:
        """Folding a long log takes a while, so this is called off the event loop."""
        self.id, self.name, self.created = saved.id, saved.day, saved.created
        self.saved, self.log = saved.saved, saved.log
        self.state = first_state(self.saved, settings.osrm).after(parsed(self.log), trusted=True)
        self._end_of_work = clock.end_of_work(self.state)
        self.plan = None if saved.is_outdated else saved.plan
        self.basis = saved.plan if self.log else self.plan
        self.calls, self.ticks = saved.calls, 0
        self.on_change: Callable[[], None] = lambda: None
        self._accepted_at = 0
        self.plan_number = saved.plan_number
        self.error: str | None = None
        self.is_closed = self.is_deleted = False
        self.users, self.last_used = 0, time.monotonic()
        """`users` counts the requests and streams that have it in hand."""
        self._last_news = saved.last_event or saved.created
        self.booking = asyncio.Lock()
        """Held from reading an offer or an order book until its events are in the log."""
        self.answers: dict[Hashable, tuple[Hashable, asyncio.Task[Any]]] = {}
        self.boards: Boards | None = None
        self._store, self._settings = store, settings
        self._writing, self._changed = asyncio.Lock(), asyncio.Event()
        self._written: tuple[Mapping[str, Order], str] = (
            self.state.first_orders,
            saved.saved.scenario,
        )

    @property
    def revision(self) -> int:
        return len(self.log)

    @property
    def planned(self) -> int | None:
        return self.plan.revision if self.plan else None

    @property
    def clock(self) -> float | None:
        base = self.state.base
        return clock.seconds_into(base.date, base.timezone, self._end_of_work)

    @property
    def now(self) -> int | None:
        return self._minute(self.clock)

    @property
    def is_running(self) -> bool:
        """It is on the clock or, if it has no date, was made or had an event in the last day."""
        return self.clock is not None if self.saved.date else self._last_news > timestamp(1)

    def _minute(self, seconds: float | None) -> int | None:
        if seconds is not None:
            return int(seconds // 60)
        return (
            min(self.state.now, 0)
            if self.state.now and clock.is_to_come(self.state)
            else self.state.now
        )

    def status(self) -> Status:
        seconds, saved = self.clock, self.saved
        return Status(
            day=self.name,
            created=self.created,
            name=saved.name,
            date=saved.date,
            timezone=saved.timezone,
            revision=self.revision,
            planned=self.planned,
            plan_number=self.plan_number,
            now=self._minute(seconds),
            clock=seconds and int(seconds * 10) / 10,
            stale=self.error is not None,
            error=self.error,
            ticks=self.ticks,
        )

    def snapshot(self, plan: PackedPlan | None) -> Snapshot:
        key, osrm = f"{self.id} {self.created}", self._settings.osrm
        log, number = tuple(self.log), self.plan_number
        return Snapshot(key, self.saved, osrm, log, self.now, plan, number, self.calls)

    async def scenario_now(self) -> str:
        """The scenario as JSON, with its orders as the events have left them."""
        orders, written = self.state.orders, self._written
        if orders is not written[0]:
            scenario = self.state.base.model_copy(update={"orders": tuple(orders.values())})
            written = self._written = orders, await asyncio.to_thread(scenario_json, scenario)
        return written[1]

    async def append(
        self,
        given: Sequence[GivenEvent],
        require: Callable[[], None] | None = None,
        basis: PackedPlan | None = None,
        caller: Caller = ANYONE,
    ) -> Appended:
        """Add the events, whole or not at all, and return once they are on disk.

        `require` may raise to refuse events that are new; nothing else is added between it and
        them. `basis` is a plan that already has what they add.
        """
        notes: list[str] = []
        limits = self._settings.limits
        check_news(self.state, given, limits)
        with noting(notes.append):
            given = await self._with_road_times(given) if caller.is_office else given
        async with self._writing:
            self._check_open()
            with noting(notes.append):
                folding = self.state, given, self.now, self.clock is not None, caller, limits
                state, events, end_of_work = await asyncio.to_thread(_folded, *folding)
            if lines := [events[event.id] for event in state.log[self.revision :]]:
                if require:
                    require()
                calls = new_calls(self.calls, basis)
                await self._store.add_events(self.id, self.revision, lines, calls)
                self.calls += calls
                if basis:
                    self._accepted_at = self.revision + len(lines)
                    self.basis = basis
                self.state, self._end_of_work = state, end_of_work
                self.log += lines
                self._last_news = timestamp()
                self._notify()
            return Appended(self.revision, list(events), len(lines), notes)

    async def _with_road_times(self, given: Sequence[GivenEvent]) -> Sequence[GivenEvent]:
        """The routing server is asked before the day is locked, so that nothing waits for it."""
        state, now = self.state, self.now
        kinds = (x.get("kind") if isinstance(x, Mapping) else getattr(x, "kind", "") for x in given)
        if not (state.base.travel and state.base.travel.osrm and "order" in kinds):
            return given

        def ask() -> list[LiveEvent]:
            return with_road_times(state.scenario, _read(state, given, now))

        loop = asyncio.get_running_loop()
        return await loop.run_in_executor(_ROAD_THREADS, copy_context().run, ask)

    async def publish(self, plan: PackedPlan) -> None:
        """A plan for an older revision than the present plan's is dropped.

        A plan that the store has no room for is still shown, since it can be made again.
        """
        async with self._writing:
            if self.is_closed or plan.revision < (self.planned or 0):
                return
            is_basis = plan.revision >= self._accepted_at
            calls = new_calls(self.calls, plan if is_basis else None)
            try:
                await self._store.add_plan(self.id, self.plan_number + 1, plan, calls)
            except Refusal as refusal:
                _log.warning("day %s: its plan was not stored: %s", self.name, refusal)
            self.plan, self.plan_number, self.error = plan, self.plan_number + 1, None
            if is_basis:
                self.basis, self.calls = plan, self.calls + calls
            self._notify()

    async def tick(self, number: int, is_made: bool) -> None:
        """Note that a call has been made, or that it has not after all."""
        async with self._writing:
            self._check_open()
            if changed := {x.number: x for x in ticked(self.calls, number, is_made)}:
                await self._store.put_calls(self.id, [*changed.values()])
                self.calls = tuple(changed.get(x.number, x) for x in self.calls)
                self.ticks += 1
                self._notify()

    async def read_books_as(self, book: str) -> None:
        """Keep these columns and statuses for the day's later order books."""
        await self._store.set_book(self.id, book)
        self.saved = self.saved._replace(book=book)

    def report(self, error: str | None) -> None:
        """Say why the last search failed, or with None, that it did not."""
        if error != self.error:
            self.error = error
            self._notify()

    async def close(self, deleted: bool = False, require: Callable[[], None] | None = None) -> None:
        """Any write that is under way ends first. `require` may then raise to keep it open."""
        async with self._writing:
            if require:
                require()
            self.is_closed, self.is_deleted = True, deleted
            self._notify()

    async def until(self, holds: Callable[[], object], seconds: float | None) -> None:
        """Wait until the condition holds after a change, the day is closed, or time is up."""
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                while not holds() and not self.is_closed:
                    await self._changed.wait()

    async def first_planned(self) -> PackedPlan:
        """The plan, after a short wait if there is none yet."""
        await self.until(lambda: self.plan or self.error, _SECONDS_FOR_A_FIRST_PLAN)
        if self.plan is None:
            message = f"day {self.name} has no plan yet" + (
                f" ({self.error})" if self.error else ""
            )
            raise Refusal(409, message, "ask again when `planned` is set", {"Retry-After": "2"})
        return self.plan

    def _check_open(self) -> None:
        if self.is_deleted:
            raise Refusal(404, f"day {self.name} has been deleted")
        if self.is_closed:
            raise Refusal(503, f"day {self.name} is being closed", "send the request again")

    def _notify(self) -> None:
        self._changed.set()
        self._changed = asyncio.Event()
        self.on_change()


def _read(state: State, given: Sequence[GivenEvent], now: int | None) -> list[LiveEvent]:
    timed = [_timed(state, event, now or 0) for event in given]
    return read_events(state.base, timed, day=state, now=now)


def _folded(
    state: State,
    given: Sequence[GivenEvent],
    now: int | None,
    is_on_the_clock: bool,
    caller: Caller,
    limits: Limits,
) -> tuple[State, dict[str, str], int]:
    """The next state, each event's line of JSON by its id, and the day's end of work.

    It is the lines that are folded, so that the state after a restart is this very one.
    """
    events = permitted(caller, state, _read(state, given, now))
    new = {event.id for event in events if event.id not in state.records.positions}
    check_events(len(state.log) + len(new), limits)
    if is_on_the_clock and (problems := list(_ahead_of_the_clock(state, events, now or 0))):
        raise InputError(problems)
    lines = events_text(events).splitlines()
    stored = read_events(state.base, parsed(lines), day=state)
    before, state = state, state.after(stored, now=now)
    check_growth(before, state, limits)
    return (
        state,
        {x.id: line for x, line in zip(stored, lines, strict=True)},
        clock.end_of_work(state),
    )


def _ahead_of_the_clock(state: State, events: Sequence[LiveEvent], now: int) -> Iterator[Problem]:
    show = state.base.show_time
    for event in events:
        if event.at > now + DRIFT and not state.has(event):
            message = f"{show(event.at)} is still to come: it is {show(now)}"
            remedy = "check the sender's clock and time zone, or send `now`"
            yield event.problem(Fault(message, remedy, ("at",)))


def _timed(state: State, event: GivenEvent, now: int) -> GivenEvent:
    """`"at": "now"` is the day's time or, so that a repeat stays one, that of the first sending.

    What is said of the orders of a day that is still to come is said before that day's minute 0.
    """
    if not isinstance(event, Mapping) or event.get("at") is None:
        return event
    place = state.records.positions.get(str(event.get("id")).strip())
    first = None if place is None else state.log[place].at
    model = KINDS.get(str(event.get("kind")))
    if (
        model
        and issubclass(model, AboutOrder | Undo)
        and (first == 0 or (first is None and clock.is_to_come(state)))
    ):
        return {**event, "at": 0}
    return {**event, "at": now if first is None else first} if event["at"] == "now" else event
