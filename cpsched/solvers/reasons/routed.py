"""Why an order is left out, where each truck has a route."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, cached_property

from cpsched.model.money import exactly, plain
from cpsched.model.order import Order
from cpsched.solvers.problem import first_loads
from cpsched.solvers.problem.compile import Compiler
from cpsched.solvers.problem.hurry import Hurry
from cpsched.solvers.problem.jobs import Placement, Schedule, Source
from cpsched.solvers.problem.pour_fitting import PLANTS_IN_A_HURRY, PourFitting
from cpsched.solvers.problem.scoring import value_score
from cpsched.solvers.problem.sources import Site
from cpsched.solvers.problem.spans import Span, Window
from cpsched.solvers.problem.vacancies import Vacancies
from cpsched.solvers.reasons.wording import (
    NO_TIME,
    although_it_fits,
    arrive,
    grouped,
    listed,
    literally,
)

_HOLDERS_NAMED = 3


class RoutedReasons:
    """What the schedule leaves free, which every unserved order is held against."""

    def __init__(self, compiler: Compiler, schedule: Schedule, hurry: Hurry) -> None:
        self.compiler, self.schedule, self.hurry = compiler, schedule, hurry
        self.show: Callable[[int], str] = cache(compiler.scenario.show_time)

    def reason(self, order: Order, window: Window, *, defaults: bool) -> str:
        return _Case(self, order, window).reason()

    @cached_property
    def free(self) -> Vacancies:
        return Vacancies(self.compiler.problem(()).around((), self.schedule))

    @cached_property
    def idle(self) -> Vacancies:
        """The shifts as they would be with no other load, past or planned."""
        problem = self.compiler.problem(())
        shifts = dict.fromkeys(
            each._replace(truck=0, booked=(), free=self.compiler.state.now or each.starts)
            for each in problem.shifts
        )
        return Vacancies(replace(problem, shifts=tuple(shifts)))


class _Case:
    """One unserved order."""

    def __init__(self, day: RoutedReasons, order: Order, window: Window) -> None:
        self.day, self.order, self.window, self.compiler = day, order, window, day.compiler
        self.job = day.compiler.arriving(day.compiler.keys[order.id], window)
        assert self.job.pour is not None
        self.pour, self.fitting = self.job.pour, PourFitting(day.free, self.job, day.hurry)
        tags = [f"{'an' if tag[:1] in 'aeiou' else 'a'} {tag}" for tag in sorted(order.needs)]
        self.truck = f"truck with {listed(tags, 'and')}" if tags else "truck"
        trucks, gone = self.compiler.scenario.trucks, self.compiler.state.gone
        self.able = [x for x in trucks if order.needs <= x.tags and x.key not in gone]

    def reason(self) -> str:
        sites = [site for site in self.compiler.plants_of(self.order) if self.order.travel(site.id)]
        if not sites:
            return "no plant may serve it"
        if cause := self._no_such_truck() or self._no_pump():
            return cause
        causes = {}
        for tried, site in enumerate(sites):
            if tried >= PLANTS_IN_A_HURRY and self.day.hurry():
                return NO_TIME
            causes[site.id] = self._never(site) or self._crowded(site)
        if not all(causes.values()) and (placed := self._fit()):
            return self._although_it_fits(placed)
        needs = "trucks, bays and pumps" if self.pour.pump else "trucks and bays"
        what = "it" if self.job.most_loads == 1 else "the whole pour at its pace"
        unknown = f"no way was found to bring {what}{{source}} with the {needs} that are free"
        by_plant = {plant: cause or unknown for plant, cause in causes.items()}
        return "; ".join(grouped(by_plant, len(self.compiler.sites) > 1))

    def _no_such_truck(self) -> str | None:
        if not self.able:
            return f"there is no {self.truck}" + " in service" * bool(self.compiler.state.gone)
        portions, sizes = self.pour.portions, [truck.size for truck in self.able]
        with exactly():
            load = max(portions.shares or (0,)) * portions.unit
        if all(size is not None and size < load for size in sizes):
            return f"no {self.truck} holds a load of {plain(load)}"
        return None

    def _no_pump(self) -> str | None:
        if (pump := self.pour.pump) is None:
            return None
        name, units = self.order.pump, self.compiler.resources[pump.resource].capacity
        if not (clashes := first_loads.pump_clashes(self.day.free.occupancy, self.job)):
            return None
        if not units:
            return f"there is no {name}"
        holders = [
            f"on {order.label or order.id}{self._from(since)} until {self.day.show(until)}"
            for since, until, order in self._pump_holders(pump.resource, clashes)
        ]
        if (more := len(holders) - _HOLDERS_NAMED) > 0:
            holders[_HOLDERS_NAMED:] = [f"on {more} more"]
        subject = f"the {name} is" if units == 1 else f"every {name} is taken,"
        return f"{subject} {listed(holders, 'and')}"

    def _from(self, since: int) -> str:
        return f" from {self.day.show(since)}" if since > self.window[0] else ""

    def _pump_holders(self, resource: int, clashes: list[Span]) -> list[tuple[int, int, Order]]:
        held = []
        for key, order in enumerate(self.compiler.scenario.orders):
            if order.pump != self.order.pump:
                continue
            placed, past = self.day.schedule.get(key), self.compiler.state.started.get(order.id)
            spans = [each[1:] for each in placed.holds() if each[0] == resource] if placed else []
            for load in past.loads if past else ():
                spans.append((load.deliver - order.setup, load.leave + order.teardown))
            since, until = min(spans, default=(0, 0))[0], max((b for _, b in spans), default=0)
            if any(max(since, a) < min(until, b) for a, b in clashes):
                held.append((since, until, order))
        return sorted(held, key=lambda each: each[:2])

    def _never(self, site: Site) -> str | None:
        """What would stop the first load even if the order had the day to itself."""
        order, show, source = self.order, self.day.show, self._source(site)
        age = source.lead + min(first_loads.unloading_times(self.pour), default=0)
        if age > self.pour.shelf_life:
            return f"a load{{source}} would outlast its shelf life of {order.shelf_life} min"
        if source.mode.uses and not self.compiler.resources[site.bays].capacity:
            return "there is no bay{at}"
        if order.release is not None and order.release + source.lead > self.window[1]:
            return (
                f"its release at {show(order.release)} is too late to make it{{at}} "
                f"and arrive by {show(self.window[1])}"
            )
        if (now := self.compiler.state.now) is not None and now + source.lead > self.window[1]:
            return f"it is too late for a load{{source}} to arrive by {show(self.window[1])}"
        if source.earliest + age - source.lead > self.pour.finish_by:
            limit = show(self.pour.finish_by)
            return f"it cannot come{{source}} and be unloaded by its finish_by of {limit}"
        with_no_bay = source._replace(mode=source.mode._replace(uses=()))
        if not first_loads.bay_windows(self.day.free.occupancy, with_no_bay):
            return f"{{plants_are}} shut when it must be made to {arrive(show, self.window)}"
        return None if self._can_load_at(site) else f"there is no {literally(self.truck)}{{at}}"

    def _can_load_at(self, site: Site) -> bool:
        roads, number = self.day.free.roads, self.compiler.sites
        return any(
            truck.home == site.id
            or (truck.roams and roads.leads(number[truck.home].number, site.number))
            for truck in self.able
        )

    def _crowded(self, site: Site) -> str | None:
        """What the drivers' hours and the served loads leave no room for."""
        source, free = self._source(site), self.day.free
        what = "it" if self.job.most_loads == 1 else "its first load"
        when = f"for {what} to {arrive(self.day.show, (source.earliest, source.latest))}"
        known = self.fitting.vacancies(own) if (own := self.job.source(site.number)) else None
        if not (trucks := first_loads.truck_windows(free, self.pour, source, known)):
            if self._is_out_of_hours(source):
                on = f" on a {literally(self.truck)}" * bool(self.order.needs)
                return f"no driver's shift{on} reaches it{{source}}"
            return f"no {literally(self.truck)} is free{{at}} {when}"
        if not (bays := first_loads.bay_windows(free.occupancy, source)):
            return f"no bay is free{{at}} {when}"
        if not first_loads.meet(trucks, bays):
            return f"no bay and {literally(self.truck)} are free together{{at}} {when}"
        if own and not self.fitting.first_load(own, self.window):
            return "no way was found to bring it{source} within the drivers' hours and breaks"
        return None

    def _is_out_of_hours(self, source: Source) -> bool:
        idle = self.day.idle
        if not any(x.starts is not None or x.ends is not None or x.longest_day for x in self.able):
            return False
        trip = source.mode.held + min(first_loads.unloading_times(self.pour), default=0)
        trip += min(self.pour.returns.values(), default=0) + self.pour.wash
        long_enough = [n for n, shift in enumerate(idle.problem.shifts) if shift.longest >= trip]
        vacancies = idle.of(self.pour, source, long_enough)
        return not first_loads.truck_windows(idle, self.pour, source, vacancies)

    def _source(self, site: Site) -> Source:
        source = self.compiler.plain(self.order, site, self.window)
        assert source is not None
        return source

    def _fit(self) -> Placement | None:
        """From the requested time on if it can be, since the earliest may be far too early."""
        low, high = self.window
        asked = min(max(self.order.requested, low), high)
        return self.fitting.earliest((asked, high)) or self.fitting.latest((low, asked - 1))

    def _although_it_fits(self, placed: Placement) -> str:
        whole, plants = self.day.free.problem, self.compiler.scenario.plants
        problem = whole.only([self.job])
        score = value_score(self.compiler, problem)
        with exactly():
            gain = score.unit * (score.of(problem, {self.job.key: placed}) - score.of(problem, {}))
        where = f"at {self.day.show(placed.arrivals[0])}"
        where += f" from {plants[placed.plant].id}" * (len(plants) > 1)
        return although_it_fits(where, gain)
