"""From a scenario and the state of its day to the compiled problem, and from a schedule back."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice

from cpsched.model.decisions import Decision, by_order
from cpsched.model.order import Order
from cpsched.model.parsing import limits
from cpsched.model.risk import NO_MARGIN, Margin
from cpsched.model.scenario import Scenario
from cpsched.solvers.problem.data import CompiledProblem, Resource
from cpsched.solvers.problem.fleet import Roster, type_of
from cpsched.solvers.problem.horizon import horizon
from cpsched.solvers.problem.hours import Hours
from cpsched.solvers.problem.jobs import Job, Placement, Pour, Pump, Schedule, Source, Started
from cpsched.solvers.problem.past import Past, Underway
from cpsched.solvers.problem.plant_limits import best_first, most_plants
from cpsched.solvers.problem.pours import for_any_trucks, portions_of, spacing_range
from cpsched.solvers.problem.resources import Resources
from cpsched.solvers.problem.routes import Shift
from cpsched.solvers.problem.sources import Site, first_window, plain_source, tightened, too_old
from cpsched.solvers.problem.spans import UNBOUNDED, Span, Window

MOST_SOURCES = 150_000
"""Past this many pairs of an order and a plant, each order keeps only some of its plants."""

Planned = Mapping[str, Sequence[Decision | None]]
"""What a running plan has for each load that an order still needs, in order of arrival."""


class Compiler:
    """Compiles jobs one at a time, so that a question about a few orders costs little."""

    def __init__(
        self,
        scenario: Scenario,
        state: Past | None = None,
        planned: Planned | None = None,
        start: Sequence[Decision] = (),
    ) -> None:
        """The plants that `planned` and `start` use are kept even where others are left out."""
        self._start = by_order(start)
        self.scenario, self.state, self.planned = scenario, state or Past(), planned or {}
        self.keys = {order.id: key for key, order in enumerate(scenario.orders)}
        is_routed = bool(scenario.fleet_features) or self.state.routed
        self.roster = Roster(scenario, self.state) if is_routed else None
        self._numbered = Resources(scenario, self.state, like_trucks=self.roster is None)
        self.resources: tuple[Resource, ...] = self._numbered.all
        self.short_of_a_pump = self._numbered.short_of_a_pump
        self.sites = {
            plant.id: Site(number, plant.id, Hours(scenario, plant), *self._numbered.of(plant.id))
            for number, plant in enumerate(scenario.plants)
        }
        self._most_plants = most_plants(scenario, MOST_SOURCES)
        self._jobs: dict[int, Job] = {}
        self._pours: dict[str, Pour] = {}

    def problem(self, jobs: Iterable[Job] | None = None) -> CompiledProblem:
        """The problem of these jobs, or of every order that is still to be decided."""
        chosen = tuple(map(self.job, self.open_keys()) if jobs is None else jobs)
        shifts, complete = self._shifts
        most = self._most_plants
        complete &= most is None or all(len(job.sources) < most for job in chosen)
        roads = self.roster.roads if self.roster else None
        return CompiledProblem(chosen, self.resources, shifts, roads, complete)

    def open_keys(self) -> Iterator[int]:
        """The orders that are wanted and have a load still to start."""
        for key, order in enumerate(self.scenario.orders):
            past = self.state.started.get(order.id)
            if order.wanted and (past is None or past.due or past.reserve):
                yield key

    def job(self, key: int) -> Job:
        """The order's job. The rest of a started pour is free to break its pace or stop short."""
        if key not in self._jobs:
            order = self.scenario.orders[key]
            if order.id in self.state.started:
                self._jobs[key] = self.rest_of(key)
            else:
                self._jobs[key] = self.arriving(key, self.window(order))
        return self._jobs[key]

    def window(self, order: Order) -> Window:
        """When the order's first load may arrive."""
        earliest, latest = first_window(order, self.state.now)
        if other := self.state.windows.get(order.id):
            earliest, latest = max(earliest, other[0]), other[1]
        return max(earliest, self.state.promises.get(order.id, earliest)), latest

    def margin(self, order: Order) -> Margin:
        return self.state.margins.get(order.id, NO_MARGIN)

    def plain(self, order: Order, site: Site, window: Window) -> Source | None:
        """The order's `plain_source`. On like trucks its loads have their margin, and no wait."""
        source = plain_source(self.scenario, order, site, self.state.now, window)
        _, _, in_hand, risk = self.margin(order)
        if source is None or site.fleet is None or risk is None:
            return source
        *bay, truck = (mode := source.mode).uses
        uses = *bay, truck._replace(length=truck.length + in_hand)
        units = risk.gap(0) + risk.expiry(source.lead, source.outbound, mode.unloading)
        return source._replace(mode=mode._replace(uses=uses, back=mode.back + in_hand, risk=units))

    def arriving(self, key: int, window: Window) -> Job:
        """The job of an order that has not started, with that window for its first arrival."""
        order = self.scenario.orders[key]
        figures = order.requested, order.least_step, order.max_gap, order.must_serve
        job = Job(key, order.load_count, *figures, (), self._planned(order))
        return self._sourced(job, order, window, None)

    def rest_of(
        self,
        key: int,
        breach: int | None = None,
        unmade: tuple[int, int] | None = None,
        late: int = 0,
    ) -> Job:
        """The rest of a started pour, with at most that `breach`, and a least and a most number of
        loads left `unmade`. A limit that is not given is wide enough to rule out no best plan.
        Its pace is counted from `late` minutes after the next load was due."""
        order = self.scenario.orders[key]
        past = self.state.started[order.id]
        last, loads = past.loads[-1], len(past.due) + past.reserve
        soonest = past.due_at + late - self.margin(order).next_wait
        if breach is None:
            breach = max(0, self._horizon - soonest)
        least, most = unmade or (0, UNBOUNDED)
        short = 0 if self.roster else min(least, loads)
        closings = (x.hours.next_closing(last.start) for x in self.plants_for_the_rest(order))
        closing = max(closings, default=UNBOUNDED)
        started = Started(breach, most > short, short, closing)
        figures = soonest, order.least_step, order.max_gap, not started.may_stop and short < loads
        planned = self._planned(order)[: None if self.roster else loads - short]
        job = Job(key, loads - short, *figures, (), planned, started)
        window = max(soonest, past.not_before), soonest + order.max_gap + breach
        return self._sourced(job, order, window, past)

    def plants_for_the_rest(self, order: Order) -> list[Site]:
        """The plants that a started pour may go on from."""
        past = self.state.started[order.id]
        if past.any_plant or (order.split and self.roster):
            return [site for site in self.sites.values() if order.travel(site.id)]
        return [site] if (site := self.sites.get(past.loads[0].plant)) else []

    def plants_of(self, order: Order) -> list[Site]:
        """The plants that the order names, less those that a pin rules out."""
        if order.pin and order.pin.plant is not None:
            names: Iterable[str] = [order.pin.plant]
        else:
            names = order.outbound if isinstance(order.outbound, dict) else self.sites
        return [self.sites[name] for name in names if name in self.sites]

    def decisions(self, schedule: Schedule) -> tuple[Decision, ...]:
        orders, plants, decisions = self.scenario.orders, self.scenario.plants, []
        shifts = self._shifts[0]
        for key, placed in sorted(schedule.items()):
            for arrival, mode in placed.loads():
                plant = home = plants[mode.plant].id
                name = None
                if self.roster and mode.shift is not None:
                    home, name = self.roster.trucks[shifts[mode.shift].truck].key
                decision = Decision(orders[key].id, arrival, plant, home, plants[mode.to].id, name)
                decisions.append(decision)
        return tuple(decisions)

    def schedule(self, decisions: Iterable[Decision]) -> Schedule:
        """The placements of those orders whose decisions make sense. They may not fit, and a load
        whose truck is not at work has none."""
        placements = (
            (self.keys[name], self.placement(self.keys[name], pour))
            for name, pour in by_order(decisions).items()
            if name in self.keys
        )
        return {key: placed for key, placed in placements if placed}

    def placement(self, key: int, decisions: Sequence[Decision]) -> Placement | None:
        order, arrivals = self.scenario.orders[key], tuple(each.arrival for each in decisions)
        sources = {
            plant: self.plain(order, self.sites[plant], (0, 0))
            for plant in {each.plant for each in decisions} & self.sites.keys()
        }
        usable = [source for each in decisions if (source := sources.get(each.plant))]
        if not usable or len(usable) < len(decisions):
            return None
        if not self.roster:
            return Placement(arrivals, tuple(source.mode for source in usable))
        pour, modes = self._pour(order), []
        state = pour.portions.first
        for each, source in zip(decisions, usable, strict=True):
            number = self._shift_of(each, each.arrival - source.mode.held)
            shift = self._stand_in(each) if number is None else self._shifts[0][number]
            if shift is None or each.to not in self.sites:
                return None
            portion, to = pour.portions.portion(state, shift.type), self.sites[each.to].number
            if not portion or not (mode := pour.mode(source, portion, to, number or 0, shift)):
                return None
            modes.append(mode.without_a_truck() if number is None else mode)
            state = portion.left
        return Placement(arrivals, tuple(modes), state, pour.pump)

    def _sourced(self, job: Job, order: Order, window: Window, past: Underway | None) -> Job:
        """The job with a source for each plant that could serve it if it had nothing else to do."""
        slack = order.max_gap + (job.started.breach if job.started else 0)
        if self.roster:
            pour = self._pour(order)._replace(earliest=window[0], latest=window[1])
            spacing = spacing_range(pour.portions)[0]
            loads = pour.portions.fewest_loads(pour.portions.first)
            job = job._replace(loads=loads, spacing=spacing, pour=pour, trucks=self._trucks(order))
        sites = self.plants_for_the_rest(order) if past else self.plants_of(order)
        if self._most_plants is not None and len(sites) >= self._most_plants:
            had = self.planned.get(order.id) or self._start.get(order.id, ())
            used = {each.plant for each in had if each}
            sites = best_first(sites, order, job.key, used)
        sources = (self._source(job, order, site, window, slack) for site in sites)
        kept = tuple(islice(filter(None, sources), self._most_plants)) if job.loads else ()
        return Job(*job[:6], kept, *job[7:])

    def _source(
        self, job: Job, order: Order, site: Site, window: Window, slack: int
    ) -> Source | None:
        source = self.plain(order, site, window)
        if source is None or too_old(order, source):
            return None
        if job.started and (past := self.state.started[order.id]).any_plant:
            # Each plant helps only until it closes for the night.
            last = min(source.last, site.hours.next_closing(past.loads[-1].start) + source.outbound)
            source = source._replace(latest=min(source.latest, last), last=last)
        if job.pour:
            return for_any_trucks(job, job.pour, source, slack, self.resources)
        if job.started is None:
            return tightened(source, job.loads, self.resources)
        source = source._replace(slack=slack)
        if not job.started.may_stop:
            return tightened(source, job.loads, self.resources)
        first = tightened(source, 1, self.resources)
        last = min(source.last, source.latest + (job.loads - 1) * source.step + job.loads * slack)
        return first and first._replace(last=last, slack=slack)

    def _pour(self, order: Order) -> Pour:
        """The order's pour, with no window yet."""
        if order.id not in self._pours:
            self._pours[order.id] = self._new_pour(order, self.state.started.get(order.id))
        return self._pours[order.id]

    def _new_pour(self, order: Order, past: Underway | None) -> Pour:
        assert self.roster is not None
        backs = ((site.number, order.return_from_site(site.id)) for site in self.sites.values())
        pump: Pump | None = self._numbered.pump_for(order)
        finish_by = UNBOUNDED if order.finish_by is None else order.finish_by
        if order.rate and 60 * (order.quantity or 0) > order.rate * limits.MINUTES:
            finish_by = min(finish_by, limits.MINUTES)  # only a stored order can be so slow
        if order.id in self.short_of_a_pump:
            finish_by = min(finish_by, self.state.leave_by.get(order.id, UNBOUNDED))
        margin = self.margin(order)
        return Pour(
            portions_of(order, self.roster.types, past, not self.scenario.fleet_features, margin),
            0,
            0,
            {number: minutes for number, minutes in backs if minutes is not None},
            order.wash + margin.in_hand,
            order.split or bool(past and past.any_plant),
            UNBOUNDED if order.shelf_life is None else order.shelf_life,
            finish_by,
            pump,
            margin.risk,
        )

    def _planned(self, order: Order) -> tuple[tuple[int, int] | None, ...]:
        return tuple(
            was and (self.sites[was.plant].number if was.plant in self.sites else -1, was.arrival)
            for was in self.planned.get(order.id, ())
        )

    def _trucks(self, order: Order) -> tuple[int | None, ...]:
        keys = (was and (was.home, was.vehicle or "") for was in self.planned.get(order.id, ()))
        return tuple(self._in_service.get(key) if key else None for key in keys)

    @cached_property
    def _in_service(self) -> Mapping[tuple[str, str], int]:
        keys = (truck.key for truck in self.scenario.trucks)
        return {key: number for number, key in enumerate(keys) if key not in self.state.gone}

    def _shift_of(self, decision: Decision, since: int) -> int | None:
        shifts = self._shifts[0]
        own = self._shifts_by_truck.get((decision.home, decision.vehicle or ""), ())
        return next((n for n in own if shifts[n].starts <= since < shifts[n].ends), None)

    def _stand_in(self, decision: Decision) -> Shift | None:
        """A shift of the decision's type of truck, for a truck that is not at work then."""
        truck = self.scenario.trucks_by_key.get((decision.home, decision.vehicle or ""))
        if truck is None or self.roster is None:
            return None
        return Shift(0, self.roster.types.index(type_of(truck)), 0, 0, roams=True)

    @cached_property
    def _shifts_by_truck(self) -> Mapping[tuple[str, str], list[int]]:
        numbers = defaultdict(list)
        for number, shift in enumerate(self._shifts[0]):
            numbers[self.scenario.trucks[shift.truck].key].append(number)
        return numbers

    @cached_property
    def _shifts(self) -> tuple[tuple[Shift, ...], bool]:
        if self.roster is None:
            return (), True
        spans: list[Span] = []
        for job in map(self.job, self.open_keys()):
            if job.pour and job.sources:
                since = job.pour.earliest - max(source.lead for source in job.sources)
                spans.append((since, max(source.last for source in job.sources) + 1))
        return self.roster.shifts(spans)

    @cached_property
    def _horizon(self) -> int:
        return horizon(self.scenario, self.state)
