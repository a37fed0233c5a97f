"""Why each unserved order is left out, in one true line.

A reason speaks of the plan as it stands: "no truck is free" means beside the loads that are
served. What moving those would allow is a question for `explain`.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import cache
from math import ceil

from cpsched.model import rules
from cpsched.model.money import plain
from cpsched.model.order import Order
from cpsched.model.parsing.spelling import DAY
from cpsched.model.plan import Load, Unserved
from cpsched.model.scenario import Scenario
from cpsched.solvers.interface import Hold
from cpsched.solvers.problem.insertion import Attempt, Need, Room, Span

_PLANTS_NAMED = 4

Fit = tuple[str, list[int]]
"""A plant, and arrivals that it has room for."""


def unserved(
    scenario: Scenario, loads: Sequence[Load], holds: Sequence[Hold] = ()
) -> tuple[Unserved, ...]:
    """Each order that has no load, and why. `holds` take bays and vehicles as loads do."""
    served = {load.order for load in loads}
    left = [order for order in scenario.orders if order.id not in served]
    if not left:
        return ()
    day = _Day(scenario, loads, holds)
    return tuple(Unserved(order=order.id, reason=_Case(day, order).reason()) for order in left)


class _Day:
    def __init__(self, scenario: Scenario, loads: Sequence[Load], holds: Sequence[Hold]) -> None:
        loads_at: dict[str, list[Load]] = defaultdict(list)
        for load in loads:
            loads_at[load.plant].append(load)
        self.rooms = {
            plant.id: Room(
                scenario, plant, loads_at[plant.id], [h for h in holds if h.plant == plant.id]
            )
            for plant in scenario.plants
        }
        self.show: Callable[[int], str] = cache(scenario.show_time)
        # Far enough to get clear of every load, and of a night's closing.
        first = min((load.start for load in loads), default=0)
        self.reach = max((load.back for load in loads), default=0) - first + DAY


class _Case:
    """One unserved order."""

    def __init__(self, day: _Day, order: Order) -> None:
        self.day, self.order, self.window = day, order, order.window
        names = order.outbound if isinstance(order.outbound, dict) else day.rooms
        self.pinned = bool(order.pin and order.pin.time is not None)
        if order.pin and order.pin.time is not None:
            self.window = max(self.window[0], order.pin.time), min(self.window[1], order.pin.time)
        self.attempts = [
            Attempt(order, day.rooms[name])
            for name in names
            if name in day.rooms and (order.pin is None or order.pin.plant in (None, name))
        ]

    def reason(self) -> str:
        if not self.attempts:
            return "no plant may serve it"
        if self.window[0] > self.window[1]:
            return "it is pinned to a time outside its window"
        if fits := self._fits(self.window, self.order.max_gap):
            return self._although_it_fits(fits)
        plants = defaultdict(list)
        for attempt in self.attempts:
            cause = self._never(attempt) or self._own_times(attempt) or self._crowded(attempt)
            plants[cause].append(attempt.room.plant.id)
        causes = [self._placed(cause, names) for cause, names in plants.items()]
        if not self.order.must_serve and self._best_worth(self.order.requested) < 0:
            causes.append("nor is it worth its cost")
        return "; ".join([*causes, *self._defaults_to_blame()])

    def _placed(self, cause: str, plants: list[str]) -> str:
        """The cause, with the plants that it holds for put into its blanks."""
        if len(self.day.rooms) == 1:
            return cause.format(at="", source="", plants_are="the plant is")
        either, both = _listed(plants, "or"), _listed(plants, "and")
        if len(plants) > _PLANTS_NAMED and len(plants) == len(self.attempts):
            either, both = f"any of its {len(plants)} plants", f"all its {len(plants)} plants"
        are = f"{both} {'is' if len(plants) == 1 else 'are'}"
        return cause.format(at=f" at {either}", source=f" from {either}", plants_are=are)

    def _fits(self, window: Span, max_gap: int) -> list[Fit]:
        """The earliest timing at each plant where there is one."""
        return [
            (attempt.room.plant.id, arrivals)
            for attempt in self.attempts
            if not self._never(attempt)
            and (arrivals := attempt.earliest(window, max_gap, (attempt.truck, attempt.bay)))
        ]

    def _never(self, attempt: Attempt) -> str | None:
        """What no choice of times would mend."""
        plant, keeps = attempt.room.plant, self.order.shelf_life
        if keeps is not None and attempt.age > keeps:
            if len(self.attempts) > 1:
                return f"a load{{source}} would outlast its shelf life of {keeps} min"
            return (
                f"a load{{source}} would be {attempt.age} min old when unloaded, "
                f"past its shelf life of {keeps} min"
            )
        if plant.fleet_size == 0:
            return "there is no truck{at}"
        if plant.capacity == 0 and self.order.manufacture:
            return "there is no bay{at}"
        return None

    def _own_times(self, attempt: Attempt) -> str | None:
        """What would stop the order even if it had the plant to itself."""
        order, room, show = self.order, attempt.room, self.day.show
        first, last = attempt.narrowed(self.window)
        if order.release is not None and first > self.window[1]:
            return (
                f"its release at {show(order.release)} is too late to make it{{at}} "
                f"and arrive by {show(self.window[1])}"
            )
        if order.finish_by is not None and first > last:
            since = " after its release" if first > self.window[0] else ""
            limit = show(order.finish_by)
            return f"it cannot come{{source}}{since} and be unloaded by its finish_by of {limit}"
        if room.hours and not attempt.earliest(self.window, order.max_gap, ()):
            what = "it" if attempt.loads == 1 else "part of the pour"
            return f"{{plants_are}} shut when {what} must be made to {self._arrive(attempt)}"
        return self._own_pace(attempt) if attempt.loads > 1 else None

    def _own_pace(self, attempt: Attempt) -> str | None:
        order, room = self.order, attempt.room
        slowest = attempt.step + order.max_gap
        pace = f"a load every {slowest} min"
        if (trucks := _at_once(attempt.truck, attempt.loads, slowest)) > room.fleet.size:
            if len(self.attempts) > 1:
                return f"{pace} takes more trucks at once than there are{{at}}"
            return f"{pace} takes {trucks} trucks at once, and the fleet{{at}} is {room.fleet.size}"
        if _at_once(attempt.bay, attempt.loads, slowest) > room.bays.size:
            return f"there are too few bays{{at}} for {pace}, as one takes {order.manufacture} min"
        idle = (
            attempt.truck._replace(resource=room.idle_fleet),
            attempt.bay._replace(resource=room.idle_bays),
        )
        if attempt.earliest(self.window, order.max_gap, idle):
            return None
        limits = ["its finish_by"] * (order.finish_by is not None)
        limits += ["opening hours"] * (room.hours is not None)
        return (
            f"even with every truck and bay{{at}}, its {attempt.loads} loads "
            f"take too long for {_listed(limits, 'and')}"
        )

    def _crowded(self, attempt: Attempt) -> str:
        """What the served loads have taken."""
        truck, bay, gap = attempt.truck, attempt.bay, self.order.max_gap
        needs: tuple[Need, ...]
        if not attempt.earliest(self.window, gap, (truck,)):
            needs, one, many = (truck,), "no truck is free", "too few trucks are free"
        elif not attempt.earliest(self.window, gap, (bay,)):
            needs, one, many = (bay,), "no bay is free", "too few bays are free"
        else:
            needs, one = (truck, bay), "no bay and truck are free together"
            many = "too few bays and trucks are free together"
        hours = ""
        if attempt.room.hours and attempt.earliest(self.window, gap, needs, keep_hours=False):
            hours = " in opening hours"
        if attempt.loads == 1:
            return f"{one}{{at}}{hours} for it to {self._arrive(attempt)}"
        return f"{many}{{at}}{hours} for its {attempt.loads} loads to {self._arrive(attempt)}"

    def _arrive(self, attempt: Attempt) -> str:
        first, last = attempt.narrowed(self.window)
        show, verb = self.day.show, "arrive" if attempt.loads == 1 else "start arriving"
        if first == last:
            return f"{verb} at {show(first)}"
        return f"{verb} between {show(first)} and {show(last)}"

    def _defaults_to_blame(self) -> list[str]:
        """The limits that nobody set, where raising them would let the order in."""
        order, reach = self.order, self.day.reach
        unset = {
            "max_early": not self.pinned and order.earliest is None and order.max_early is None,
            "max_late": not self.pinned and order.latest is None and order.max_late is None,
            "max_gap": order.load_count > 1 and "max_gap" not in order.model_fields_set,
        }

        def fits_without(*names: str) -> bool:
            first = self.window[0] - reach * ("max_early" in names)
            last = self.window[1] + reach * ("max_late" in names)
            return bool(self._fits((first, last), reach if "max_gap" in names else order.max_gap))

        fields = [name for name, left in unset.items() if left]
        if not fields or not fits_without(*fields):
            return []
        if alone := [name for name in fields if len(fields) == 1 or fits_without(name)]:
            return [f"it would fit with more {_listed(alone, 'or')}, left at the default of 0"]
        return [f"it would fit with more {_listed(fields, 'and')}, left at the default of 0"]

    def _although_it_fits(self, fits: list[Fit]) -> str:
        order = self.order
        # The earliest timing may be far too early, so prefer one from the requested time on.
        on_time = self._fits((max(self.window[0], order.requested), self.window[1]), order.max_gap)
        worth, where = self._best_of(on_time or fits)
        if worth <= 0:
            if (best := self._best_worth(order.requested)) <= 0:
                return f"not worth its cost: it would be worth {plain(best)} at best"
            paying = self._fits(self._paying_window(), order.max_gap)
            worth, where = self._best_of(fits + on_time + paying)
            if not paying:
                there = f"{where} it is worth {plain(worth)}"
                return f"not worth its cost at any time that is free: {there}"
        if worth <= 0:
            return f"it would fit {where}, but is not worth its cost then: {plain(worth)}"
        return (
            f"it would fit {where}, worth {plain(worth)}, but adds nothing to the objectives "
            "or was not reached before the search stopped"
        )

    def _best_of(self, fits: list[Fit]) -> tuple[Decimal, str]:
        """Its worth, and its time and plant in words."""
        worth, plant, arrivals = max((rules.worth(self.order, *fit), *fit) for fit in fits)
        source = f" from {plant}" if len(self.day.rooms) > 1 else ""
        return worth, f"at {self.day.show(arrivals[0])}{source}"

    def _best_worth(self, first_arrival: int) -> Decimal:
        """With no gaps, from the nearest plant."""
        nearest = min(self.attempts, key=lambda x: sum(self.order.travel(x.room.plant.id) or ()))
        arrivals = [first_arrival + index * nearest.step for index in range(nearest.loads)]
        return rules.worth(self.order, nearest.room.plant.id, arrivals)

    def _paying_window(self) -> Span:
        """The part of the window outside which the order is surely worth nothing."""
        (first, last), asked = self.window, self.order.requested
        early, late = range(first, asked), range(asked, last + 1)
        too_early = bisect_left(early, True, key=lambda when: self._best_worth(when) > 0)
        in_time = bisect_left(late, True, key=lambda when: self._best_worth(when) <= 0)
        return first + too_early, min(last, asked + in_time - 1)


def _at_once(need: Need, loads: int, step: int) -> int:
    """How many loads hold the resource together when they come `step` minutes apart."""
    return min(loads, ceil(need.length / step)) if step else loads * bool(need.length)


def _listed(names: Sequence[str], word: str) -> str:
    return f" {word} ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
