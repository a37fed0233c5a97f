"""A plan to start from, since SCIP may find none in time on a large programme."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cpsched.solvers.ilp.like_trucks import LikeTruckProgramme, Start


def first_plan(programme: "LikeTruckProgramme", gains: Mapping[int, int]) -> list[int] | None:
    """The y of pours with no gaps, required ones first and then the most gainful, while they fit.

    None if that leaves out a required order.
    """
    scenario = programme.scenario
    size = {(plant.id, "bay"): plant.capacity for plant in scenario.plants}
    size |= {(plant.id, "vehicle"): plant.fleet_size for plant in scenario.plants}
    in_use: Counter[tuple[str, str, int]] = Counter()
    chosen: list[int] = []
    served: set[str] = set()

    def rank(pour: list[int]) -> tuple[bool, int]:
        start = programme.starts[pour[0]]
        columns = [*pour, programme.served[start.order.id, start.plant]]
        return start.order.must_serve, sum(gains.get(column, 0) for column in columns)

    ranked = sorted(((rank(pour), pour) for pour in _steady_pours(programme)), reverse=True)
    for (required, gain), pour in ranked:
        first = programme.starts[pour[0]]
        if programme.control.remaining <= 0 or not (required or gain > 0):
            break
        if first.order.id in served or not size[first.plant, "vehicle"]:
            continue
        taken = Counter(key for y in pour for key in _minutes(programme, programme.starts[y]))
        if all(in_use[key] + more <= size[key[:2]] for key, more in taken.items()):
            in_use.update(taken)
            chosen += pour
            served.add(first.order.id)
    return None if any(o.must_serve and o.id not in served for o in scenario.orders) else chosen


def _steady_pours(programme: "LikeTruckProgramme") -> Iterator[list[int]]:
    pours = defaultdict(list)
    for y, start in programme.starts.items():
        pours[start.order.id, start.plant, start.offset].append(y)
    return (p for p in pours.values() if len(p) == programme.starts[p[0]].order.load_count)


def _minutes(programme: "LikeTruckProgramme", start: "Start") -> Iterator[tuple[str, str, int]]:
    yield from ((start.plant, "bay", t) for t in range(start.trip.start, start.trip.depart))
    yield from ((start.plant, "vehicle", t) for t in range(*programme.vehicle_span(start)))
