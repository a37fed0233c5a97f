"""Why a load has changed, in a sentence."""

from functools import cached_property

from cpsched.dispatch.rest_of_day import RestOfDay
from cpsched.model import rules
from cpsched.model.events.base import LiveEvent
from cpsched.model.events.fleet import AboutFleet, Assign
from cpsched.model.events.orders import AboutOrder, OrderEvent
from cpsched.model.events.tickets import Divert
from cpsched.model.live.orders import fold_order
from cpsched.model.money import plain
from cpsched.model.vehicle import TruckKey
from cpsched.model.work import Load


class Because:
    """`coming` are the new plan's loads that have not started. A reason of the load's own comes
    first, then one of its pour, then the order that has taken its place, and then the day's
    news."""

    def __init__(self, day: RestOfDay, coming: list[Load]) -> None:
        self._day, self._state, self._coming = day, day.state, coming
        self._show, self._now = day.scenario.show_time, day.now or 0
        self._of_pours: dict[str, str | None] = {}

    def written_off(self, load: Load) -> str:
        if load.status:
            return "the load was rejected" if load.status == "rejected" else "its ticket was voided"
        is_lost = any(x.kind == "down" for x in self._state.timelines.truck(load.truck).absences)
        return (is_lost and self._truck(load)) or self._order(load.order) or self._unwanted(load)

    def cancelled(self, was: Load) -> str:
        return self._order(was.order) or self._unwanted(was)

    def changed(self, order: str, was: Load | None) -> str:
        own = was and (self._truck(was) or self._plant(was))
        return own or self._pour(order) or (was and self._rival(was)) or self._news or _BETTER

    def _unwanted(self, load: Load) -> str:
        return f"{load.order} does not need it"

    def _pour(self, name: str) -> str | None:
        if name not in self._of_pours:
            self._of_pours[name] = self._order(name) or self._lost(name) or self._pace(name)
            for load in self._day.waiting.get(name, ()):
                if self._of_pours[name]:
                    break
                self._of_pours[name] = self._truck(load) or self._plant(load) or self._unmade(load)
        return self._of_pours[name]

    def _order(self, name: str) -> str | None:
        order, record = self._state.orders.get(name), self._state.record(name)
        if record.is_finished:
            return f"{name} is finished"
        if order is None or not order.wanted:
            return f"{name} is {'on hold' if order and order.status == 'hold' else 'cancelled'}"
        if news := [x for x in self._events if _is_about(x, name)]:
            return self._words(news[-1])
        return None if name in self._known else f"{name} is a new order"

    def _lost(self, name: str) -> str | None:
        lost = (x.was for x in self._state.timelines.written_off if x.order == name and x.was)
        return next(map(self.written_off, lost), None)

    def _pace(self, name: str) -> str | None:
        day, seen = self._day, self._state.expected.estimates.get(name)
        if seen and day.margins.has_new_pace(name):
            if seen.rate and seen.ordered_rate and seen.rate != seen.ordered_rate:
                rate = f"{round(seen.rate)} {self._state.unit_of(name)}/h"
                return f"{name} is placing {rate}, ordered {plain(seen.ordered_rate)}"
            if seen.unload_factor == 1:
                return f"{name} is back at its ordered pace"
            return f"unloading at {name} takes {plain(seen.unload_factor)} times as long as ordered"
        made, planned = self._state.pours[name].made, self._planned.get(name, ())
        if made and len(planned) >= len(made):
            due, really = (
                rules.next_arrival(day.orders[name], x[len(made) - 1]) for x in (planned, made)
            )
            if off := really - due:
                return f"{name} is running {abs(off)} min {'behind' if off > 0 else 'ahead'}"
        was = next((x.drive_factor for x in day.running.estimates if x.order == name), 1)
        if (factor := seen.drive_factor if seen else 1) != was:
            return f"the drive to {name} now takes {'longer' if factor > was else 'less long'}"
        return None

    def _truck(self, was: Load) -> str | None:
        own, name = self._state.timelines.truck(was.truck), self._name(was.truck)
        if not own.in_fleet:
            return f"{name} is no longer in the fleet"
        for away in reversed(own.absences):
            holds_it = away.until is None or max(away.since, was.start) < away.until
            if holds_it or away.since >= was.start:
                return _AWAY[away.kind].format(name)
        held = rules.vehicle_held_from(self._day.scenario, was.start, was.depart)
        if not own.loads or (last := own.loads[-1]).start == was.start or last.back <= held:
            ready = self._day.drivers.ready.get(was.truck, held)
            is_unready = was.start >= self._now and ready > held
            return (
                f"the driver of {name} is not ready until {self._show(ready)}"
                if is_unready
                else None
            )
        cause = last.order == was.order and (self._lost(was.order) or self._pace(was.order))
        return cause or f"{name} is not back until {self._show(last.back)}"

    def _plant(self, was: Load) -> str | None:
        for since, until in self._state.plant_outages(was.plant):
            if since < max(was.depart, was.start + 1) and (until is None or was.start < until):
                return f"{was.plant} is down" + (f" until {self._show(until)}" if until else "")
        return None

    def _unmade(self, was: Load) -> str | None:
        if was.start >= self._now:
            return None
        if was.reserved:
            return f"{was.order} has not been confirmed"
        return f"load {was.load} of {was.order} was not batched at {self._show(was.start)}"

    def _rival(self, was: Load) -> str | None:
        for load in self._newcomers:
            has_truck = load.truck == was.truck and load.start < was.back and was.start < load.back
            has_bay = (
                load.plant == was.plant and load.start < was.depart and was.start < load.depart
            )
            if load.order != was.order and (has_truck or has_bay):
                what = self._name(was.truck) if has_truck else f"the bay at {was.plant}"
                why = self._pour(load.order)
                return f"{load.order} needs {what}" + (f", as {why}" if why else "")
        return None

    def _name(self, truck: TruckKey) -> str:
        name = self._state.names.id(truck)
        return f"truck {name}" if name.isdecimal() else name

    @cached_property
    def _newcomers(self) -> list[Load]:
        """The loads that have a truck or a time which the running plan did not give them."""
        old = {(x.order, x.truck, x.start) for x in self._day.running.loads}
        loads = (*self._state.timelines.facts, *self._coming)
        return [x for x in loads if x.back > self._now and (x.order, x.truck, x.start) not in old]

    @cached_property
    def _planned(self) -> dict[str, list[Load]]:
        return self._day.running.loads_by_order()

    @cached_property
    def _known(self) -> set[str]:
        return {*self._planned, *(each.order for each in self._day.running.unserved)}

    @cached_property
    def _news(self) -> str | None:
        news = [x for x in self._events if x.subject[0] == "order" or isinstance(x, AboutFleet)]
        return f"the plan was made anew after this: {self._words(news[-1])}" if news else None

    @cached_property
    def _events(self) -> list[LiveEvent]:
        """What the running plan does not know of, but for an export that lists a phoned order for
        the first time and says nothing new."""
        state = self._state

        def is_caught_up(event: LiveEvent) -> bool:
            if not isinstance(event, OrderEvent) or state.plan.book.get(event.order_id, True):
                return False
            name, known = event.order_id, state.plan.log
            own = [x for x in known if isinstance(x, AboutOrder) and x.order_id == name]
            was, _ = fold_order(state.base, None, own, state.record(name))
            return was is not None and was.__dict__ == state.orders[name].__dict__

        return [event for event in state.news if not is_caught_up(event)]

    def _words(self, event: LiveEvent) -> str:
        words = event.words(self._state)
        words = words.partition(": ")[0] if len(words) > _LONGEST else words
        return words[:1].lower() + words[1:]


_AWAY = {
    "down": "{} is down",
    "late": "{} is running late",
    "off": "the driver of {} has clocked out",
    "break": "the driver of {} is on a break",
}
_BETTER = "it saves more than the change costs"
_LONGEST = 90
"""An event that takes more letters than this to tell is told without its details."""


def _is_about(event: LiveEvent, order: str) -> bool:
    return event.subject == ("order", order) or (
        isinstance(event, Divert | Assign) and event.order == order
    )
