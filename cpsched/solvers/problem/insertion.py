"""Where one more order would fit beside a plan's loads. The cost does not grow with the minutes.

If two timings of a pour both fit, so does the earlier of the two for each load. There is thus one
earliest timing, and pushing each load past whatever blocks it finds that timing or shows that
there is none.
"""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from cpsched.model import rules
from cpsched.model.order import Order
from cpsched.model.parsing.spelling import Daily
from cpsched.model.plan import Load
from cpsched.model.plant import Plant
from cpsched.model.scenario import Scenario
from cpsched.solvers.interface import Hold

_NEVER = 2**62

Span = tuple[int, int]


class Resource:
    """A plant's bays or its fleet, and when they are taken."""

    def __init__(self, size: int, taken: Iterable[Span] = ()) -> None:
        self.size = size
        changes: Counter[int] = Counter({-_NEVER: 0})
        for since, until in taken:
            changes[since] += 1
            changes[until] -= 1
        self._changes = sorted(changes.items())
        self._scarce: dict[int, tuple[list[int], list[int]]] = {}
        self._gaps: dict[int, list[Span]] = {}

    def scarce(self, most: int) -> tuple[list[int], list[int]]:
        """The starts and the ends of the stretches in which at most that many are free."""
        if most not in self._scarce:
            edges: list[int] = []
            free = self.size
            for minute, change in self._changes:
                free -= change
                if (free <= most) != len(edges) % 2:
                    edges.append(minute)
            self._scarce[most] = edges[::2], [*edges[1::2], _NEVER][: len(edges[::2])]
        return self._scarce[most]

    def next_free(self, since: int, length: int) -> int:
        """The first minute, from `since` on, at which one is free for `length` minutes."""
        if length not in self._gaps:
            starts, ends = self.scarce(0)
            self._gaps[length] = [
                (until - length, start)
                for start, until in zip([-_NEVER, *ends], [*starts, 2 * _NEVER], strict=True)
                if until - start >= length
            ]
        gaps = self._gaps[length]
        return max(since, gaps[bisect_left(gaps, (since,))][1])


class Need(NamedTuple):
    """Each load takes one of the resource for `length` minutes, from `lead` before it arrives."""

    resource: Resource
    lead: int
    length: int

    def soonest(self, arrivals: Sequence[int], index: int, slowest_step: int) -> int:
        """An arrival that load `index` cannot beat: its own, if nothing is in its way."""
        since = arrivals[index] - self.lead
        if (free := self.resource.next_free(since, self.length)) > since:
            return free + self.lead
        for ahead in range(1, index + 1):
            until = arrivals[index - ahead] - self.lead + self.length
            if until <= since:
                break
            # This load and the `ahead` before it are all out over [since, until).
            starts, ends = self.resource.scarce(ahead)
            last = bisect_left(starts, until) - 1
            if last >= 0 and ends[last] > since:
                can_part = ahead * slowest_step >= self.length
                return (min(until, ends[last]) if can_part else ends[last]) + self.lead
        return arrivals[index]


class Hours:
    """A plant's opening hours."""

    def __init__(self, scenario: Scenario, plant: Plant) -> None:
        self._scenario, self._plant = scenario, plant
        openings = [plant.opens, *(end for _, end in plant.closed)]
        self._once = [*sorted(when for when in openings if isinstance(when, int)), _NEVER]
        self._daily = [when.minute for when in openings if isinstance(when, Daily)]
        if isinstance(plant.closes, Daily):
            self._daily.append(0)
        self._known: dict[Span, int] = {}

    def soonest(self, start: int, manufacture: int) -> int:
        """`start` if a load may be made then, or else the next time that the plant opens."""
        if (start, manufacture) not in self._known:
            is_open = rules.is_open(self._scenario, self._plant, start, start + manufacture)
            self._known[start, manufacture] = start if is_open else self._next_opening(start)
        return self._known[start, manufacture]

    def _next_opening(self, after: int) -> int:
        plant, scenario = self._plant, self._scenario
        if isinstance(plant.closes, int) and after >= plant.closes:
            return _NEVER
        today, _ = scenario.clock_at(after)
        days = range(today - 1, today + 2)
        daily = (scenario.minute_at(day, clock) for day in days for clock in self._daily)
        once = self._once[bisect_right(self._once, after)]
        return min([once, *(minute for minute in daily if minute > after)])


class Room:
    """What is left of one plant."""

    def __init__(
        self, scenario: Scenario, plant: Plant, loads: Sequence[Load], holds: Sequence[Hold]
    ) -> None:
        self.plant = plant
        self.holds_vehicle_in_bay = scenario.vehicle_during_manufacture
        always_open = plant.opens is None and plant.closes is None and not plant.closed
        self.hours = None if always_open else Hours(scenario, plant)
        bays = [(load.start, load.depart) for load in loads]
        trips = [(rules.vehicle_held_from(scenario, x.start, x.depart), x.back) for x in loads]
        for hold in holds:
            (bays if hold.resource == "bay" else trips).append((hold.since, hold.until))
        self.bays, self.fleet = Resource(plant.capacity, bays), Resource(plant.fleet_size, trips)
        self.idle_bays, self.idle_fleet = Resource(plant.capacity), Resource(plant.fleet_size)


class Attempt:
    """One order, tried at one plant that may serve it."""

    def __init__(self, order: Order, room: Room) -> None:
        self.order, self.room = order, room
        self.loads, self.step = order.load_count, order.least_step
        trip = rules.trip(order, room.plant.id, 0)
        self.lead = -trip.start
        held = trip.start if room.holds_vehicle_in_bay else trip.depart
        self.bay = Need(room.bays, self.lead, order.manufacture)
        self.truck = Need(room.fleet, -held, trip.back - held)
        self.released = -_NEVER if order.release is None else order.release + self.lead
        self.last_arrival = _NEVER // 2
        if order.finish_by is not None:
            self.last_arrival = order.finish_by - order.unload

    @property
    def age(self) -> int:
        """Minutes from the start of manufacture to the end of unloading."""
        return self.lead + self.order.unload

    def narrowed(self, window: Span) -> Span:
        """The window for the first arrival, less what release and finish_by rule out."""
        latest = self.last_arrival - (self.loads - 1) * self.step
        return max(window[0], self.released), min(window[1], latest)

    def earliest(
        self, window: Span, max_gap: int, needs: Sequence[Need], *, keep_hours: bool = True
    ) -> list[int] | None:
        """The earliest arrivals that begin in the window and meet the needs, if any do."""
        first, latest = self.narrowed(window)
        hours = self.room.hours if keep_hours else None
        needs = [need for need in needs if need.length]
        slowest = self.step + max_gap
        arrivals, index = [first] * self.loads, 0
        while index < self.loads:
            if index:
                arrivals[index] = max(arrivals[index], arrivals[index - 1] + self.step)
            arrival = soonest = arrivals[index]
            if arrival > min(self.last_arrival, latest + index * slowest):
                return None
            for need in needs:
                soonest = max(soonest, need.soonest(arrivals, index, slowest))
            if hours and soonest == arrival:
                soonest = hours.soonest(arrival - self.lead, self.order.manufacture) + self.lead
            if soonest == arrival:
                index += 1
                continue
            arrivals[index] = soonest
            while index and arrivals[index - 1] < arrivals[index] - slowest:
                index -= 1
                arrivals[index] = arrivals[index + 1] - slowest
        return arrivals
