"""A scenario's bays, like trucks and pumps as numbered resources, less what the past holds."""

from collections import Counter, defaultdict

from cpsched.model.order import Order
from cpsched.model.scenario import Scenario
from cpsched.solvers.problem.data import Resource, ResourceKind
from cpsched.solvers.problem.jobs import Pump
from cpsched.solvers.problem.spans import Level, levels
from cpsched.solvers.problem.state import DayState, Underway


class Resources:
    """Each plant's fleet is a resource only with `like_trucks`."""

    def __init__(self, scenario: Scenario, state: DayState, like_trucks: bool) -> None:
        self._state = state
        capacities: dict[tuple[ResourceKind, str], int] = {}
        gone = Counter(home for home, _ in state.gone)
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
                since = past.loads[0].deliver - order.setup
                held["pump", order.pump].append((since, _pump_free(order, past), 1))
        self.all = tuple(
            Resource(*key, most, tuple((a, b, min(n, most)) for a, b, n in levels(held[key])))
            for key, most in capacities.items()
        )

    def of(self, plant: str) -> tuple[int, int | None]:
        """The numbers of the plant's bays and of its fleet."""
        return self._numbers["bay", plant], self._numbers.get(("vehicle", plant))

    def pump_for(self, order: Order) -> Pump | None:
        """What the order's loads still to come hold of a pump."""
        if order.pump is None:
            return None
        past = self._state.started.get(order.id)
        since = _pump_free(order, past) if past else None
        return Pump(self._numbers["pump", order.pump], order.setup, order.teardown, since)


def _pump_free(order: Order, past: Underway) -> int:
    """When a started pour would give up its pump if no more loads came."""
    return max(load.leave for load in past.loads) + order.teardown
