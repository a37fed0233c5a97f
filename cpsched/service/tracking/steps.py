"""The steps of a ticket that its truck's visits show, and the events that bring the log in line.

They are worked out afresh from the whole trace each time. So repeats and late batches need no care,
and a guess that later positions disprove is taken back.
"""

from collections.abc import Collection, Iterator
from math import inf
from typing import Any

from cpsched.model.events.ticket import STEPS, Ticket
from cpsched.model.events.tickets import TicketEvent
from cpsched.model.live.state import State
from cpsched.model.order import Order
from cpsched.model.parsing.measures import USUAL_RADIUS
from cpsched.model.places.great_circles import metres_between
from cpsched.model.plant import Plant
from cpsched.service.tracking.visits import Fence, Trace, Visit

_GUESSED = ("depart", "deliver", "leave", "back")
_GAP = 300
"""A truck that is next seen at another place after so many seconds left at an unknown time."""
_LEAST_TO_A_SITE = 300
_LEAST_AWAY = 600
"""A truck that was not seen at its site has been there only if it was away for long enough."""


class Guessing:
    """`own` are the ids of the guesses that were made from this trace. No other is taken back."""

    def __init__(self, state: State, ticket: Ticket, own: Collection[str], by: str | None) -> None:
        self._state, self._ticket, self._by = state, ticket, by
        self._number = ticket.ticket or ""
        record = state.ticket_records[self._number]
        self._diverted = 60 * record.diversion.at if record.diversion else -inf
        self._guesses = {
            step: event
            for step, event in record.guessed.items()
            if step in _GUESSED and step in record.fields and event.id in own
            if _retraction_id(event) not in state.records.positions  # a person has restored it
        }
        self._known = {x: time for x, time in ticket.times().items() if x not in self._guesses}
        self._says_where_to = ticket.to is not None and "to" not in record.guessed
        self._undone = set(self._undone_by_people())

    def events(self, trace: Trace, until: float, is_silent: bool) -> list[dict[str, Any]]:
        """`until` is when the truck's next ticket began. A truck that `is_silent` stands still."""
        since = 60 * self._ticket.first_time
        if since < trace.whole_since:
            self._known |= {step: event.times()[step] for step, event in self._guesses.items()}
            self._guesses = {}
        visits = trace.visits(list(self._fences()), since, until)
        if visits and is_silent and until == inf:
            visits[-1].has_stopped = True
        found = {x: fields for x, fields in self._steps(visits, since) if x not in self._known}
        events = []
        for step in _GUESSED:
            old, new = self._guesses.get(step), found.get(step)
            if new and (step, new[step]) in self._undone:
                new = None
            if old and new and new.items() <= old.given().items():
                continue
            if old:
                undo = {"id": _retraction_id(old), "at": old.at, "kind": "undo", "event": old.id}
                events.append(undo | {"by": self._by})
            if new:
                count = self._state.records.count(("ticket", self._number))
                head = {"id": f"position:{self._number}:{step}:{count}", "at": new[step]}
                whose = {"kind": "ticket", "ticket": self._number, "source": "position"}
                events.append(head | whose | new | {"by": self._by})
        return events

    def _undone_by_people(self) -> Iterator[tuple[str, int]]:
        state = self._state
        for undo in state.about(("undo", "")):
            event = state.event(undo.event)
            if isinstance(event, TicketEvent) and event.ticket == self._number:
                is_retraction = undo.id == _retraction_id(event)
                yield from event.times().items() if event.source and not is_retraction else ()

    def _fences(self) -> Iterator[Fence]:
        places: list[Plant | Order] = [*self._state.base.plants]
        places += filter(None, [self._state.orders.get(self._ticket.order or "")])
        for place in places:
            if place.point:
                plant = place.id if isinstance(place, Plant) else None
                yield Fence(plant, place.point, float(place.radius or USUAL_RADIUS))

    def _steps(self, visits: list[Visit], since: float) -> Iterator[tuple[str, dict[str, Any]]]:
        ticket = self._ticket
        plants = (x.fence.plant for x in visits if x.fence.plant)
        made_at = ticket.plant or next(plants, None) or self._state.truck_of(ticket)[0]
        site = next((x for x in visits if self._is_delivery(x, visits, since)), None)
        before = visits[: visits.index(site)] if site else visits
        loading, later = self._loading(before, made_at, since, has_arrived=site is not None)
        if site:
            later = visits[visits.index(site) :]
        elif not loading and self._known.keys() <= {"start"}:
            return
        home = self._return(later, made_at, loading, site)
        if loading and (minute := self._left(loading, visits)) is not None:
            yield from self._fitted("depart", minute)
        if site:
            yield from self._fitted("deliver", site.came // 60)
            at_site = later[: later.index(home)] if home else later
            last = [x for x in at_site if x is site or (not x.fence.plant and x.is_a_stay)][-1]
            if (minute := self._left(last, visits)) is not None:
                yield from self._fitted("leave", minute)
        if home:
            to = {} if self._says_where_to else {"to": home.fence.plant}
            yield from ((x, fields | to) for x, fields in self._fitted("back", home.came // 60))

    def _is_delivery(self, visit: Visit, visits: list[Visit], since: float) -> bool:
        """A truck may get its next ticket while it is still at the site with the last."""
        ended = inf if visit.left is None else visit.left
        if visit.fence.plant or ("deliver", visit.came // 60) in self._undone:
            return False
        if ended < max(self._diverted, 60 * self._known.get("depart", -inf)):
            return False
        at_site = [60 * self._known[x] for x in ("deliver", "pour") if x in self._known]
        if at_site:
            return ended >= min(at_site) and (visit.is_a_stay or visit.came <= max(at_site) + 60)
        has_loaded = any(x.fence.plant and x.came < visit.came for x in visits)
        is_in_time = has_loaded or "depart" in self._known or visit.came > since + _LEAST_TO_A_SITE
        return visit.is_a_stay and is_in_time and visit.came >= since

    def _loading(
        self, visits: list[Visit], plant: str, since: float, has_arrived: bool
    ) -> tuple[Visit | None, list[Visit]]:
        """The visit at which it was loaded, and those after. A short run out and in is no trip."""
        loading, rest = None, visits
        gone_by = 60 * min((x for step, x in self._known.items() if step != "start"), default=inf)
        for place, visit in enumerate(visits):
            is_over = visit.left is not None and visit.left < since
            if visit.fence.plant != plant or is_over or visit.came > gone_by + 60:
                continue
            if loading and loading.left is not None:
                if has_arrived and not visit.is_a_stay:
                    continue  # it passed the plant on its way
                if visit.came - loading.left >= self._least_away(plant):
                    break
            loading, rest = visit, visits[place + 1 :]
        return loading, rest

    def _return(
        self, visits: list[Visit], plant: str, loading: Visit | None, site: Visit | None
    ) -> Visit | None:
        """It is back as soon as it enters its own plant, and at any other once it stays there."""
        known = self._known
        earliest = 60 * max((known[x] for x in STEPS[1:-1] if x in known), default=-inf)
        if not site and known.keys() <= {"start", "depart"}:
            seen = loading.left if loading else None
            left = 60 * known["depart"] if "depart" in known else seen
            earliest = inf if left is None else left + self._least_away(plant)
        plants = [
            x
            for x in visits
            if x.fence.plant and ("back", x.came // 60) not in self._undone
            if x.came >= earliest or (site and (x.left is None or x.left > earliest))
        ]
        stay = next((x for x in plants if x.is_a_stay), None)
        if (stay and stay.fence.plant != plant) or (site and _are_neighbours(site.fence, plants)):
            return stay
        return next((x for x in plants if x.fence.plant == plant), None)

    def _least_away(self, plant: str) -> float:
        order = self._state.orders.get(self._ticket.order or "")
        drives = order.travel(plant) if order else None
        return max(_LEAST_AWAY, 45 * sum(drives or ()))

    def _left(self, visit: Visit, visits: list[Visit]) -> float | None:
        if visit.left is None:
            return None
        is_at_the_next = any(each.came == visit.left for each in visits)
        return None if is_at_the_next and visit.left - visit.last_seen > _GAP else visit.left // 60

    def _fitted(self, step: str, minute: float) -> Iterator[tuple[str, dict[str, Any]]]:
        """A step is no earlier than the known one before it. A known later one may rule it out."""
        place, known = STEPS.index(step), self._known
        minute = max([minute, *(known[x] for x in STEPS[:place] if x in known)])
        if all(minute <= known[x] for x in STEPS[place + 1 :] if x in known):
            yield step, {step: int(minute)}


def _are_neighbours(site: Fence, plants: list[Visit]) -> bool:
    """Whether a truck at the site may stray into a plant's circle without being back."""
    return any(
        metres_between([site.point], [x.fence.point])[0, 0] < site.radius + x.fence.radius
        for x in plants
    )


def _retraction_id(guess: TicketEvent) -> str:
    return f"{guess.id}:retracted"
