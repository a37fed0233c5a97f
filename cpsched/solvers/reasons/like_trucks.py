"""Why an order is left out, where each plant's trucks are alike and go home."""

from bisect import bisect_left
from collections.abc import Callable
from decimal import Decimal
from functools import cache, cached_property
from math import ceil

from cpsched.model import rules
from cpsched.model.money import plain
from cpsched.model.order import Order
from cpsched.model.parsing.spelling import DAY
from cpsched.solvers.problem.attempts import BOTH, Attempt, attempts
from cpsched.solvers.problem.compile import Compiler
from cpsched.solvers.problem.data import ResourceKind
from cpsched.solvers.problem.hurry import Hurry
from cpsched.solvers.problem.insertion import Occupancy
from cpsched.solvers.problem.jobs import Schedule
from cpsched.solvers.problem.pour_fitting import PLANTS_IN_A_HURRY
from cpsched.solvers.problem.spans import Window
from cpsched.solvers.reasons.wording import NO_TIME, although_it_fits, arrive, grouped, listed

Fit = tuple[str, tuple[int, ...]]
"""A plant, and arrivals that it has room for."""


class LikeTruckReasons:
    """What the schedule leaves free, which every unserved order is held against."""

    def __init__(self, compiler: Compiler, schedule: Schedule, hurry: Hurry) -> None:
        self.compiler, self._schedule, self.hurry = compiler, schedule, hurry
        self.show: Callable[[int], str] = cache(compiler.scenario.show_time)
        self.idle = Occupancy([each._replace(taken=()) for each in compiler.resources])

    def reason(self, order: Order, window: Window, *, defaults: bool) -> str:
        """With `defaults`, it also names the limits that nobody set and that keep the order out."""
        return _Case(self, order, window, defaults).reason()

    @cached_property
    def occupancy(self) -> Occupancy:
        return Occupancy(self.compiler.problem(()).around((), self._schedule).resources)

    @cached_property
    def reach(self) -> int:
        """Far enough to get clear of every load, and of a night's closing."""
        taken = [each.taken for each in self.occupancy.resources if each.taken]
        return (
            max((x[-1][1] for x in taken), default=0)
            - min((x[0][0] for x in taken), default=0)
            + DAY
        )


class _Case:
    """One unserved order."""

    def __init__(self, day: LikeTruckReasons, order: Order, window: Window, defaults: bool) -> None:
        self.day, self.order, self.window = day, order, window
        self.fixed = not defaults or bool(order.pin and order.pin.time is not None)
        self.several_plants, now = len(day.compiler.sites) > 1, day.compiler.state.now
        self.attempts = [
            attempt
            for attempt in attempts(day.compiler, day.occupancy, order)
            if now is None or now + attempt.source.lead <= window[1]
        ]

    def reason(self) -> str:
        if not self.attempts:
            return "no plant may serve it"
        if fits := self._fits(self.window, self.order.max_gap):
            return self._although_it_fits(fits)
        by_plant = {}
        for tried, each in enumerate(self.attempts):
            if tried >= PLANTS_IN_A_HURRY and self.day.hurry():
                return NO_TIME
            cause = self._never(each) or self._own_times(each) or self._crowded(each)
            by_plant[each.site.id] = cause
        causes = grouped(by_plant, self.several_plants)
        if not self.order.must_serve and self._best_worth(self.order.requested) < 0:
            causes.append("nor is it worth its cost")
        return "; ".join([*causes, *self._defaults_to_blame()])

    def _fits(self, window: Window, max_gap: int) -> list[Fit]:
        """The earliest timing at each plant where there is one."""
        return [
            (attempt.site.id, arrivals)
            for attempt in self.attempts
            if not self._never(attempt) and (arrivals := attempt.earliest(window, max_gap=max_gap))
        ]

    def _never(self, attempt: Attempt) -> str | None:
        """What no choice of times would mend."""
        if attempt.too_old:
            keeps = self.order.shelf_life
            if len(self.attempts) > 1:
                return f"a load{{source}} would outlast its shelf life of {keeps} min"
            return (
                f"a load{{source}} would be {attempt.age} min old when unloaded, "
                f"past its shelf life of {keeps} min"
            )
        if not attempt.resource("vehicle").capacity:
            return "there is no truck{at}"
        if "bay" in attempt.uses and not attempt.resource("bay").capacity:
            return "there is no bay{at}"
        return None

    def _own_times(self, attempt: Attempt) -> str | None:
        """What would stop the order even if it had the plant to itself."""
        order, show = self.order, self.day.show
        first, last = attempt.narrowed(self.window)
        if order.release is not None and first > self.window[1]:
            return (
                f"its release at {show(order.release)} is too late to make it{{at}} "
                f"and arrive by {show(self.window[1])}"
            )
        if order.finish_by is not None and first > last:
            released = order.release is not None and first > self.window[0]
            since, limit = " after its release" if released else "", show(order.finish_by)
            return f"it cannot come{{source}}{since} and be unloaded by its finish_by of {limit}"
        if not attempt.site.hours.always_open and not attempt.earliest(self.window, ()):
            what = "it" if attempt.loads == 1 else "part of the pour"
            return f"{{plants_are}} shut when {what} must be made to {self._arrive(attempt)}"
        return self._own_pace(attempt) if attempt.loads > 1 else None

    def _own_pace(self, attempt: Attempt) -> str | None:
        order, fleet = self.order, attempt.resource("vehicle").capacity
        slowest = order.least_step + order.max_gap
        pace = f"a load every {slowest} min"
        if (trucks := _at_once(attempt, "vehicle", slowest)) > fleet:
            if len(self.attempts) > 1:
                return f"{pace} takes more trucks at once than there are{{at}}"
            return f"{pace} takes {trucks} trucks at once, and the fleet{{at}} is {fleet}"
        if (
            "bay" in attempt.uses
            and _at_once(attempt, "bay", slowest) > attempt.resource("bay").capacity
        ):
            making = attempt.uses["bay"].length
            return f"there are too few bays{{at}} for {pace}, as one takes {making} min"
        if attempt.earliest(self.window, occupancy=self.day.idle):
            return None
        limits = ["its finish_by"] * (order.finish_by is not None)
        limits += ["opening hours"] * (not attempt.site.hours.always_open)
        return (
            f"even with every truck and bay{{at}}, its {attempt.loads} loads "
            f"take too long for {listed(limits, 'and')}"
        )

    def _crowded(self, attempt: Attempt) -> str:
        """What the served loads have taken."""
        needs: tuple[ResourceKind, ...]
        if not attempt.earliest(self.window, ["vehicle"]):
            needs, one, many = ("vehicle",), "no truck is free", "too few trucks are free"
        elif not attempt.earliest(self.window, ["bay"]):
            needs, one, many = ("bay",), "no bay is free", "too few bays are free"
        else:
            needs, one = BOTH, "no bay and truck are free together"
            many = "too few bays and trucks are free together"
        hours = ""
        if not attempt.site.hours.always_open:
            hours = " in opening hours" * bool(
                attempt.earliest(self.window, needs, keep_hours=False)
            )
        if attempt.loads == 1:
            return f"{one}{{at}}{hours} for it to {self._arrive(attempt)}"
        return f"{many}{{at}}{hours} for its {attempt.loads} loads to {self._arrive(attempt)}"

    def _arrive(self, attempt: Attempt) -> str:
        return arrive(self.day.show, attempt.narrowed(self.window), attempt.loads)

    def _defaults_to_blame(self) -> list[str]:
        """The limits that nobody set, where raising them would let the order in."""
        order, reach = self.order, self.day.reach
        unset = {
            "max_early": not self.fixed and order.earliest is None and order.max_early is None,
            "max_late": not self.fixed and order.latest is None and order.max_late is None,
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
            return [f"it would fit with more {listed(alone, 'or')}, left at the default of 0"]
        return [f"it would fit with more {listed(fields, 'and')}, left at the default of 0"]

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
        return although_it_fits(where, worth)

    def _best_of(self, fits: list[Fit]) -> tuple[Decimal, str]:
        """Its worth, and its time and plant in words."""
        worth, plant, arrivals = max((rules.worth(self.order, *fit), *fit) for fit in fits)
        source = f" from {plant}" if self.several_plants else ""
        return worth, f"at {self.day.show(arrivals[0])}{source}"

    def _best_worth(self, first_arrival: int) -> Decimal:
        """With no gaps, from the nearest plant."""
        nearest = min(self.attempts, key=lambda each: each.source.mode.driving)
        arrivals = [first_arrival + index * nearest.source.step for index in range(nearest.loads)]
        return rules.worth(self.order, nearest.site.id, arrivals)

    def _paying_window(self) -> Window:
        """The part of the window outside which the order is surely worth nothing."""
        (first, last), asked = self.window, self.order.requested
        early, late = range(first, asked), range(asked, last + 1)
        too_early = bisect_left(early, True, key=lambda when: self._best_worth(when) > 0)
        in_time = bisect_left(late, True, key=lambda when: self._best_worth(when) <= 0)
        return first + too_early, min(last, asked + in_time - 1)


def _at_once(attempt: Attempt, kind: ResourceKind, step: int) -> int:
    """How many loads hold the resource together when they come `step` minutes apart."""
    return min(attempt.loads, ceil(attempt.uses[kind].length / step)) if step else attempt.loads
