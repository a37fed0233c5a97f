"""A scenario's bays, like trucks and pumps as numbered resources, less what the past holds."""

from collections import Counter, defaultdict

from cpsched.model.order import Order
from cpsched.model.scenario import Scenario
from cpsched.solvers.problem.data import Resource, ResourceKind
from cpsched.solvers.problem.jobs import Pump
from cpsched.solvers.problem.past import Past, Underway
from cpsched.solvers.problem.spans import UNBOUNDED, Level, levels


class Resources:
    """Each plant's fleet is a resource only with `like_trucks`.

    More pours may be under way than they have pumps. None of those, which are `short_of_a_pump`,
    then waits for another, and other orders wait until each one's `leave_by`.
    """

    def __init__(self, scenario: Scenario, state: Past, like_trucks: bool) -> None:
        self._state = state
        self.short_of_a_pump = _short_of_a_pump(scenario, state)
        capacities: dict[tuple[ResourceKind, str], int] = {}
        gone = Counter(scenario.trucks_by_key[key].home for key in state.gone)
        for plant in scenario.plants:
            capacities["bay", plant.id] = plant.capacity
            if like_trucks:
                capacities["vehicle", plant.id] = plant.fleet_size - gone[plant.id]
        capacities |= {("pump", name): count for name, count in scenario.pumps.items()}
        self._numbers = {key: number for number, key in enumerate(capacities)}
        held: dict[tuple[str, str], list[Level]] = defaultdict(list)
        for hold in state.holds:
            held[hold.resource, hold.plant].append((hold.since, hold.until, 1))
        for order in scenario.orders if scenario.pumps else ():
            if order.pump and (past := state.started.get(order.id)):
                since = min(load.deliver for load in past.loads) - order.setup
                until = _pump_free(order, past)
                if order.id in self.short_of_a_pump and order.id in state.leave_by:
                    until = max(until, state.leave_by[order.id] + order.teardown)
                held["pump", order.pump].append((since, until, 1))
        self.all = tuple(
            Resource(*key, most, tuple((a, b, min(n, most)) for a, b, n in levels(held[key])))
            for key, most in capacities.items()
        )

    def of(self, plant: str) -> tuple[int, int | None]:
        """The numbers of the plant's bays and of its fleet."""
        return self._numbers["bay", plant], self._numbers.get(("vehicle", plant))

    def pump_for(self, order: Order) -> Pump | None:
        """What the order's loads still to come hold of a pump."""
        if order.pump is None or order.id in self.short_of_a_pump:
            return None
        past = self._state.started.get(order.id)
        since = _pump_free(order, past) if past else None
        return Pump(self._numbers["pump", order.pump], order.setup, order.teardown, since)


def _short_of_a_pump(scenario: Scenario, state: Past) -> set[str]:
    """The unfinished pours on each pump that the started pours could want too many of."""
    pours = defaultdict(list)
    for order in scenario.orders if scenario.pumps and state.started else ():
        if order.pump and (past := state.started.get(order.id)):
            pours[order.pump].append((order.id, past.due or past.reserve, _pump_free(order, past)))
    short: set[str] = set()
    for pump, users in pours.items():
        soonest = min((free for _, unfinished, free in users if unfinished), default=UNBOUNDED)
        rivals = sum(bool(unfinished) or free > soonest for _, unfinished, free in users)
        if rivals > scenario.pumps.get(pump, 0):
            short.update(name for name, unfinished, _ in users if unfinished)
    return short


def _pump_free(order: Order, past: Underway) -> int:
    """When a started pour would give up its pump if no more loads came."""
    return max(load.leave for load in past.loads) + order.teardown
