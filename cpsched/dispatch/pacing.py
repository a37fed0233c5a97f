"""Pours under way have first call: the most of their loads are made, with the least breach."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import Domain, IntervalVar, IntVar, LinearExpr

from cpsched.dispatch.openings import Resource, open_arrivals, uses
from cpsched.dispatch.rest import Future, through_last_breach
from cpsched.dispatch.state import Day
from cpsched.model import rules
from cpsched.model.errors import LimitError
from cpsched.model.money import exactly
from cpsched.model.parsing.spelling import DAY, Daily
from cpsched.model.plan import Assignment
from cpsched.model.plant import Plant
from cpsched.solvers.interface import Control

_LEAST_SECONDS = 0.5
_DIGITS = 4
"""Gap penalties are cut to about this many digits: downwards, so that the bound holds."""


class _Pour:
    """The loads that one pour still needs. Those that are made come first."""

    def __init__(self, model: cp_model.CpModel, day: Day, name: str, horizon: int) -> None:
        assert day.now is not None
        self.order, last, slots = day.orders[name], day.started[name][-1], day.slots(name)
        self.plant = day.plants[last.plant].model_copy(
            update={"vehicles": len(day.fleets[last.plant])}
        )
        order, trip = self.order, rules.trip(self.order, last.plant, 0)
        soonest = max(day.now - trip.start, last.deliver + order.least_step)
        ranges = open_arrivals(day.scenario, order, self.plant, soonest, horizon)
        allowed = Domain.from_intervals([list(ends) for ends in ranges])
        closing = self._closing(day, last.start)
        self.made = [model.new_bool_var("") for _ in slots]
        self.arrivals = [model.new_int_var(soonest, max(soonest, horizon), "") for _ in slots]
        self.over = [model.new_int_var(0, max(0, horizon - last.deliver), "") for _ in slots]
        self.waits = self.arrivals[-1] - last.deliver - len(slots) * order.least_step
        with exactly():
            self.travel = order.travel_cost * sum(order.travel(last.plant) or ()) * len(slots)
        self.kept = []
        for load, slot in enumerate(slots):
            made, arrival, over = self.made[load], self.arrivals[load], self.over[load]
            step = arrival - (self.arrivals[load - 1] if load else last.deliver)
            model.add_linear_expression_in_domain(arrival, allowed).only_enforce_if(made)
            model.add(step >= order.least_step).only_enforce_if(made)
            model.add(step <= order.least_step + order.max_gap + over).only_enforce_if(made)
            if load:
                model.add_implication(made, self.made[load - 1])
            if closing is not None:  # a pour is not held over for the next day's opening
                overnight = model.new_bool_var("")
                model.add(arrival + trip.depart <= closing).only_enforce_if([made, ~overnight])
                model.add(over == 0).only_enforce_if(overnight)
            if slot.was:
                self.kept.append(model.new_bool_var(""))
                model.add(arrival == slot.was.deliver).only_enforce_if(self.kept[-1])

    def _closing(self, day: Day, after: int) -> int | None:
        opens, closes = self.plant.opens, self.plant.closes
        clock = closes.minute if isinstance(closes, Daily) else DAY
        if (clock - (opens.minute if isinstance(opens, Daily) else 0)) % DAY == 0:
            return None
        days = range(after // DAY - 2, after // DAY + 3)
        return min(t for each in days if (t := day.scenario.minute_at(each, clock)) >= after)


class Pacing:
    """The best ways for the pours under way to go on.

    Over those ways, `unmade`, `breach` and `cost` are lower bounds: on the loads not made, on the
    minutes past `max_gap` still to come, and on what the coming loads' gaps and travel cost. Once
    `ways` has run out, `complete` says whether every one was covered.
    """

    def __init__(self, day: Day, control: Control) -> None:
        self.day, self.control = day, control
        self.unmade = self.breach = self.cost = Decimal(0)
        self.complete = True
        self._model, self._solver = cp_model.CpModel(), cp_model.CpSolver()
        names = [name for name in day.started if day.slots(name)]
        horizon = self._horizon(names) if names else 0
        self._pours = [_Pour(self._model, day, name, horizon) for name in names]
        self._share_resources()

    def ways(self) -> Iterator[Future]:
        """Ways that differ in a number of loads or in a time up to a breach; see `Rest`."""
        pours, model = self._pours, self._model
        if not pours:
            yield {}
            return
        unmade = LinearExpr.sum([1 - made for pour in pours for made in pour.made])
        self.unmade = self._least(unmade)
        self.breach = self._least(LinearExpr.sum([over for pour in pours for over in pour.over]))
        way = self._way()
        kept = [kept for pour in pours for kept in pour.kept]
        model.maximize(LinearExpr.sum(kept))
        if self.breach and not self._solver.value(unmade):
            model.minimize((len(kept) + 1) * self._least_cost() - LinearExpr.sum(kept))
        while True:
            status = self._solve()
            if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
                way = self._way()
            elif way is None:
                self.complete &= status == cp_model.INFEASIBLE
                return
            assert way is not None
            yield way
            if not self.complete or not (self.unmade or self.breach):
                return
            self._rule_out(way)
            way = None

    def _least_cost(self) -> LinearExpr:
        """Bound the cost, given that every load is made, and return its gaps' part in points."""
        pours = self._pours
        with exactly():
            point = Decimal(1).scaleb(max(p.order.gap_penalty for p in pours).adjusted() - _DIGITS)
            weights = [int(pour.order.gap_penalty // point) for pour in pours]
            gaps = LinearExpr.weighted_sum([pour.waits for pour in pours], weights)
            self._model.minimize(gaps)
            self.cost = sum((pour.travel for pour in pours), Decimal(0))
            if self._solve() in (cp_model.OPTIMAL, cp_model.FEASIBLE):
                self.cost += point * max(0, round(self._solver.best_objective_bound))
        return gaps

    def _least(self, total: LinearExpr) -> Decimal:
        self._model.minimize(total)
        status = self._solve()
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            raise LimitError("time ran out while settling the pours under way; allow more")
        self.complete &= status == cp_model.OPTIMAL
        self._model.add(total <= self._solver.value(total))
        self._model.clear_hints()  # type: ignore[no-untyped-call]
        for index, value in enumerate(self._solver.response_proto.solution):
            self._model.add_hint(self._model.get_int_var_from_proto_index(index), value)
        return Decimal(max(0, round(self._solver.best_objective_bound)))

    def _solve(self) -> cp_model.CpSolverStatus:
        parameters = self._solver.parameters
        parameters.max_time_in_seconds = max(_LEAST_SECONDS, min(3, self.control.remaining / 8))
        parameters.num_workers = 1
        parameters.catch_sigint_signal = False
        return self._solver.solve(self._model)

    def _way(self) -> Future | None:
        value, way = self._solver.value, {}
        for pour in self._pours:
            if arrivals := pour.arrivals[: sum(map(value, pour.made))]:
                name = pour.order.id
                way[name] = Assignment(name, pour.plant.id, tuple(map(value, arrivals)))
        return way

    def _rule_out(self, way: Future) -> None:
        same: list[tuple[IntVar, int]] = []
        for pour in self._pours:
            rest = way.get(pour.order.id)
            arrivals = rest.arrivals if rest else ()
            same += [(made, int(load < len(arrivals))) for load, made in enumerate(pour.made)]
            fixed = through_last_breach(self.day, rest) if rest else 0
            same += zip(pour.arrivals, arrivals[:fixed], strict=False)
        differs = [self._model.new_bool_var("") for _ in same]
        for flag, (variable, value) in zip(differs, same, strict=True):
            self._model.add(variable != value).only_enforce_if(flag)
        self._model.add_bool_or(differs)

    def _share_resources(self) -> None:
        model = self._model
        intervals: dict[tuple[Plant, Resource], list[IntervalVar]] = defaultdict(list)
        for pour in self._pours:
            for resource, since, until in uses(self.day.scenario, pour.order, pour.plant.id):
                intervals[pour.plant, resource] += [
                    model.new_optional_fixed_size_interval_var(at + since, until - since, made, "")
                    for at, made in zip(pour.arrivals, pour.made, strict=True)
                ]
        holds = self.day.holds()
        for (plant, resource), coming in intervals.items():
            taken = [
                model.new_fixed_size_interval_var(hold.since, hold.until - hold.since, "")
                for hold in holds
                if (hold.plant, hold.resource) == (plant.id, resource)
            ]
            units = plant.capacity if resource == "bay" else plant.fleet_size
            model.add_cumulative(coming + taken, [1] * len(coming + taken), units)

    def _horizon(self, names: list[str]) -> int:
        """Late enough for every load to go alone, after everything that could hold it up."""
        day, length = self.day, 0
        times = [day.now, *(hold.until for hold in day.holds())]
        for name in names:
            order, last = day.orders[name], day.started[name][-1]
            trip, plant = rules.trip(order, last.plant, 0), day.plants[last.plant]
            each = trip.back - trip.start + order.least_step + order.max_gap + 1
            length += each * len(day.slots(name))
            limits = (last.deliver, order.release, plant.opens, *(end for _, end in plant.closed))
            times += [limit for limit in limits if isinstance(limit, int)]
        return max(time for time in times if time is not None) + length + DAY
