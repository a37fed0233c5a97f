"""From arrival times to loads, each with its bay and vehicle."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from heapq import heappop, heappush

from cpsched.model import rules
from cpsched.model.plan import Assignment, Load
from cpsched.model.scenario import Scenario


def share_out(spans: Sequence[tuple[int, int]]) -> list[int]:
    """Number each [from, to) from 0, overlapping ones differently, with the fewest numbers.

    Taking spans in order of start needs no more numbers than are ever in use at once. An empty
    span conflicts with nothing, and gets 0.
    """
    numbers = [0] * len(spans)
    busy: list[tuple[int, int]] = []
    free: list[int] = []
    for index in sorted(range(len(spans)), key=spans.__getitem__):
        since, until = spans[index]
        if since == until:
            continue
        while busy and busy[0][0] <= since:
            heappush(free, heappop(busy)[1])
        numbers[index] = heappop(free) if free else len(busy)
        heappush(busy, (until, numbers[index]))
    return numbers


def lay_out(scenario: Scenario, assignments: Iterable[Assignment]) -> tuple[Load, ...]:
    """The loads of these assignments, in order of start, on the fewest bays and vehicles.

    Where the plant has too few, the extra ones get numbers that the checker will refuse.
    """
    orders = {order.id: order for order in scenario.orders}
    rows = defaultdict(list)
    for served in assignments:
        order = orders[served.order]
        amounts = rules.quantities(order)
        for index, arrival in enumerate(served.arrivals):
            amount = amounts[index] if index < len(amounts) else None
            times = rules.trip(order, served.plant, arrival)
            rows[served.plant].append((order.id, index + 1, amount, times))
    loads = []
    for plant in scenario.plants:
        trips = [row[-1] for row in rows[plant.id]]
        bays = share_out([(trip.start, trip.depart) for trip in trips])
        vehicles = share_out(
            [(rules.vehicle_held_from(scenario, t.start, t.depart), t.back) for t in trips]
        )
        names = plant.vehicle_names
        for (name, number, amount, trip), bay, vehicle in zip(
            rows[plant.id], bays, vehicles, strict=True
        ):
            loads.append(
                Load(
                    order=name,
                    load=number,
                    plant=plant.id,
                    bay=bay + 1 if trip.depart > trip.start else None,
                    vehicle=names[vehicle] if vehicle < len(names) else f"extra {vehicle + 1}",
                    quantity=amount,
                    **trip._asdict(),
                )
            )
    return tuple(sorted(loads, key=lambda load: (load.start, load.plant, load.order, load.load)))
