"""The searches of one replan. Most days need one.

If it leaves an order out or breaks a pour, the next does without margins at that hour, since a
margin must never cost an order. If a booked order is still left out, the next lets it be late. A
large day that is short of time does those two in one. With traffic, the last gives each load the
drives of the time that it has got.
"""

import logging
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

from cpsched.dispatch.changes import breaches
from cpsched.dispatch.claims import with_reasons
from cpsched.dispatch.drafting import NoVehicleError
from cpsched.dispatch.ranking import new_orders
from cpsched.dispatch.replan.gap_filling import gaps_ahead
from cpsched.dispatch.replan.lateness import with_late_orders
from cpsched.dispatch.replan.search import OVERBOOKED, Found, Request, searched
from cpsched.dispatch.rest_of_day import RestOfDay
from cpsched.dispatch.traffic import aim_of
from cpsched.model.decisions import Decision, decision_of
from cpsched.model.errors import InfeasibleError, LimitError
from cpsched.model.events.base import LiveEvent
from cpsched.model.events.fleet import ClockIn
from cpsched.model.objective import Objective
from cpsched.model.plan import Estimate, Plan
from cpsched.model.risk import usual_load
from cpsched.model.work import Load
from cpsched.solvers.conflicts import worded
from cpsched.solvers.interface import ConflictError, Control
from cpsched.solvers.plus_loads import less_plus_loads, with_plus_loads
from cpsched.solvers.problem.greedy import what_fits

_SHARE_FOR_TRAFFIC = 0.2
_WORTH_GOING_ON = 0.35
"""A search that stopped early for a pass that was not needed goes on if this share is left."""
_SECONDS_A_LOAD_TO_SEARCH = 1e-3
"""With less time left than this, margins are dropped and lateness is allowed in one search."""
_GRACE = 0.7
_ROUTINE = ("ticket", "clock", "publish", "break", "clock-out")
_log = logging.getLogger(__name__)


def planned(day: RestOfDay, request: Request, control: Control) -> Plan:
    if request.may_hold and (held := _going_to_plan(day)):
        day, request = held, replace(request, freeze=0, reshuffle=False)
    found: list[Found] = []

    def without(no_plus: frozenset[str], control: Control, last: Plan | None) -> Plan:
        """Each round goes on from the one before, with its margins and its late orders."""
        nonlocal day
        hint = (
            [*map(decision_of, _coming(less_plus_loads(last, no_plus)))] if last else request.hint
        )
        later = _SHARE_FOR_TRAFFIC * control.remaining * bool(day.drives)
        sooner = replace(control, deadline=control.deadline - later)
        passes = _Passes(replace(day, no_plus=no_plus), request, sooner)
        best, day = passes.run(hint), passes.day
        found.append(_with_exact_drives(best, day, request, control) if day.drives else best)
        return found[-1].plan()

    with_plus_loads(day.state.scenario, day.no_plus.union(day.started), control, without)
    final = found[-1]
    return with_reasons(final.bounded(), final.day, final.schedule, control)


def _going_to_plan(day: RestOfDay) -> RestOfDay | None:
    """The day with the running plan's margins, if there is no news but tickets that match it.

    Loads that are only reserved slip as time passes, which is no news.
    """
    state = day.state
    was, now = _factors(day.running.estimates), _factors(state.expected.estimates.values())
    has_news = not all(_is_routine(day, event) for event in state.news)
    if was != now or has_news or state.timelines.written_off:
        return None
    day = replace(day, keeps_margins=True)
    if day.margins.off_pace or new_orders(day):
        return None
    compiler = day.compiler
    fits = what_fits(compiler.problem(), day.as_planned())
    due = (name for name, past in day.underway.items() if past.due and day.orders[name].wanted)
    firm = (x for x in compiler.planned if not all(load.reserved for load in day.waiting[x]))
    return day if all(compiler.keys[name] in fits for name in (*firm, *due)) else None


def _is_routine(day: RestOfDay, event: LiveEvent) -> bool:
    """Whether it is no news if the running plan still fits. A driver whom that plan does not use
    is news when they clock in."""
    if isinstance(event, ClockIn):
        key = event.truck(day.state.names)
        return any(load.truck == key for load in day.running.loads)
    return event.kind in _ROUTINE


def _factors(estimates: Iterable[Estimate]) -> dict[str, tuple[Decimal, Decimal]]:
    factors = {each.order: (each.unload_factor, each.drive_factor) for each in estimates}
    return {name: own for name, own in factors.items() if {*own} != {1}}


class _Passes:
    """`day` is that of the best plan so far."""

    def __init__(self, day: RestOfDay, request: Request, control: Control) -> None:
        self.day, self._request, self._control = day, request, control
        self._may_be_late = request.ranking.keeps_booked
        self._has_margins = bool(day.state.noise or day.drives) and not day.keeps_margins
        self._was_cut = False
        self._found: Found | None = None
        self._error: InfeasibleError | None = None

    @property
    def _loads(self) -> Sequence[Load]:
        """Those still to start in the best plan so far, or else in the running one."""
        return self._found.loads if self._found else self.day.state.timelines.coming

    def run(self, hint: Sequence[Decision]) -> Found:
        seconds, hint = self._control.remaining, hint or self._late_from_the_outset()
        self._try(self.day, hint, is_last=False)
        has_more = self._control.remaining > _WORTH_GOING_ON * seconds
        needed = _SECONDS_A_LOAD_TO_SEARCH * len(self.day.running.loads)
        has_time = self._control.remaining > needed or self.day.is_small or not self._found
        tight = self._without_margins(self._lost(), has_time) if self._has_margins else None
        if tight and has_time:
            self._try(tight, self._decided(tight), is_last=not self._may_be_late)
            self._try_late(tight)
        elif not self._try_late(tight or self.day) and tight and self._control.remaining:
            self._try(tight, self._decided(tight), is_last=True)
        if self._found is None:
            assert self._error is not None
            raise self._error
        has_more &= self._control.remaining > _WORTH_GOING_ON * seconds
        may_go_on = has_more and self._was_cut and self._request.reshuffle and not self._control.gap
        if may_go_on and not self._found.is_settled:
            self._try(self.day, self._decided(self.day), is_last=True)
        return self._found

    def _try_late(self, day: RestOfDay) -> bool:
        """Search with the lost orders allowed to be late, if that could help."""
        if not (self._may_be_late and (names := self._lost() & self.day.booked)):
            return False
        if late := with_late_orders(day, names, self._decided(day), self._control.overdue(_GRACE)):
            self._try(*late, is_last=True)
        return late is not None

    def _late_from_the_outset(self) -> Sequence[Decision]:
        """Some orders are late already, or could not be on time even with the day to themselves."""
        day, compiler = self.day, self.day.compiler
        if not self._may_be_late or day.keeps_margins:
            return ()
        names = {
            name for name in day.booked if day.soonest_arrival(name) > day.orders[name].deadline
        }
        has_news = not day.state.news or not all(_is_routine(day, x) for x in day.state.news)
        names -= set() if has_news else {*day.running.owed}
        names |= day.booked & {*day.late, *(day.running.owed if has_news else ())}
        waiting = [was for loads in compiler.planned.values() for was in loads if was]
        hurry = self._control.overdue(_GRACE)
        if not names or not (late := with_late_orders(day, names, waiting, hurry, may_eject=False)):
            return ()
        self.day = late[0]
        if not (day.is_small or self._request.reshuffle):
            return ()  # they would take the places of orders that the repair has yet to put back
        return late[1] if any(x.order in names and x not in waiting for x in late[1]) else ()

    def _try(self, day: RestOfDay, hint: Sequence[Decision], is_last: bool) -> None:
        at_stake = () if is_last else self._at_stake()
        try:
            found = _with_room(day, self._request, self._control, hint, at_stake)
        except InfeasibleError as error:
            self._error = self._error or error
            return
        except LimitError:
            if self._found is None:
                raise
            return
        self._was_cut = bool(at_stake)
        if self._found is None or _merit(found) >= _merit(self._found):
            self.day, self._found = day, found

    def _at_stake(self) -> set[str]:
        """The orders for whose sake there would be another search."""
        day, now = self.day, self.day.now
        names = day.booked - {*day.running.owed} if self._may_be_late else set()
        if self._has_margins:
            known = {each.order for each in day.running.unserved}
            known -= {event.subject[1] for event in day.state.news}
            fresh = (x for x in day.orders.values() if x.wanted and x.id not in known)
            names |= {x.id for x in fresh if now is None or x.deadline >= now}
            names |= day.started.keys()
        return names

    def _lost(self) -> set[str]:
        """Those at stake that are left out, or have a breach that is new and might be helped."""
        day, found = self.day, self._found
        if found is None:
            return {*self._error.orders} if self._error else set()
        known = {(each.order, each.kind) for each in day.running.breaches}
        later = {(x.order, x.load) for x in found.loads if x.start > (day.now or 0)}
        broken = (
            each.order
            for each in breaches(found.day, found.loads)
            if (each.order, each.kind) not in known
            if each.kind == "unfinished" or (each.order, each.load) in later
        )
        return self._at_stake() & {*(day.orders.keys() - found.served), *broken}

    def _without_margins(self, lost: Collection[str], has_time: bool) -> RestOfDay | None:
        """The day with no margin for the lost orders, or for any whose trucks are out when theirs
        would be. None if that could not help.

        On a large day that lacks only a few, or has no time to plan again, the others keep their
        waits, so that the best plan so far still fits.
        """
        day = self.day
        spans = [_span(day, name) for name in lost]
        near = {x.order for x in self._loads if any(a < x.free and x.start < b for a, b in spans)}
        near = near if self._found else set(day.orders)
        aims = {**day.aims, **dict.fromkeys(lost)} if day.drives else day.aims
        is_overbooked = has_time and len(lost) >= OVERBOOKED
        tight = day.tight.union(lost, near if day.is_small or is_overbooked else ())
        other = replace(day, tight=tight, unrested=frozenset(near), aims=aims)
        jobs = (other.compiler.job(other.compiler.keys[name]) for name in lost)
        return other if any(job.sources for job in jobs) else None

    def _decided(self, day: RestOfDay) -> list[Decision]:
        """The best plan's loads. Those with no margin on that day arrive as they begin to pour."""
        return [
            decision_of(load)._replace(
                arrival=load.begins if load.order in day.tight else load.deliver
            )
            for load in self._loads
        ]


def _coming(plan: Plan) -> list[Load]:
    pours = plan.loads_by_order().values()
    return [load for loads in pours for load in loads if not plan.has_started(load)]


def _span(day: RestOfDay, name: str) -> tuple[int, int]:
    """About when the order's trucks could be out."""
    order = day.orders[name]
    usual, (low, high) = usual_load(day.scenario, order), order.window
    if past := day.underway.get(name):
        low = high = max(past.due_at, day.soonest_arrival(name))
    return low - usual.lead, high + usual.loads * usual.step + usual.back + order.wash


def _merit(found: Found) -> tuple[Decimal | int, ...]:
    """What replanning puts first, then the orders served, and then the objectives."""
    figures = found.figures
    losses = (-figures.get(x, 0) for x in ("unmade", "breach", "broken-promises", "late-promises"))
    stages = (rank.sign * x for rank, x in figures.items() if isinstance(rank, Objective))
    return *losses, len(found.served), figures.get("net-value", 0), *stages


def _with_exact_drives(found: Found, day: RestOfDay, request: Request, control: Control) -> Found:
    """The plan has drives that are long enough. It is replaced if exact ones lose no order."""
    loads = found.loads
    firsts = {load.order: load for load in reversed(loads)}
    if day.keeps_margins or all(day.drives[x].is_exact_for(load) for x, load in firsts.items()):
        return found
    aims = {**day.aims, **{name: aim_of(load, is_fixed=True) for name, load in firsts.items()}}
    with suppress(InfeasibleError, LimitError):
        hint = [*map(decision_of, loads)]
        exact = _with_room(replace(day, aims=aims), request, control, hint)
        if _merit(exact)[:5] >= _merit(found)[:5]:
            return exact
    return found


def _on_call(
    day: RestOfDay,
    request: Request,
    control: Control,
    hint: Sequence[Decision],
    at_stake: Collection[str],
) -> Found | None:
    """A like truck that waits for its driver counts as one in use, which hides the fewest trucks.
    So a small day is first searched without the drivers' notice, which it may keep anyway."""
    counts_trucks = Objective.VEHICLES in request.ranking.ranks
    if not (counts_trucks and day.drivers.ready and day.is_small) or day.compiler.roster:
        return None
    if any(any(gaps_ahead(day, name)) for name in day.started):
        return None  # gaps are filled by rule, on the trucks that are really free
    sooner = replace(control, deadline=control.deadline - control.remaining / 2)
    with suppress(NoVehicleError, ConflictError, LimitError):
        found = searched(replace(day, on_call=True), request, sooner, hint, at_stake)
        if found.bounded().status == "optimal":
            return replace(found, day=replace(found.day, on_call=False))
    return None


def _with_room(
    day: RestOfDay,
    request: Request,
    control: Control,
    hint: Sequence[Decision] = (),
    at_stake: Collection[str] = (),
) -> Found:
    """One search, unless the required orders or the trucks' names need another."""
    if found := _on_call(day, request, control, hint, at_stake):
        return found
    try:
        try:
            return searched(day, request, control, hint, at_stake)
        except NoVehicleError:
            _log.info("the loads could not be shared among the trucks; trying again with more care")
            return searched(replace(day, cautious=True), request, control, hint)
    except (ConflictError, LimitError) as error:
        if request.freeze or not request.reshuffle:
            _log.info("the required orders do not fit around those held still; letting all move")
            return _with_room(day, replace(request, freeze=0, reshuffle=True), control, hint)
        if isinstance(error, LimitError):
            raise
        conflict = worded(error, day.compiler)
        if day.now is None:
            raise conflict from None
        message = f"around what started before {day.scenario.show_time(day.now)}, {conflict}"
        raise InfeasibleError(message, conflict.orders) from None
