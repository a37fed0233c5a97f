"""Each load names a real bay and vehicle, and none of those does two things at once."""

from collections import defaultdict
from collections.abc import Iterator

from cpsched.checker.violation import Violation, broke
from cpsched.model import rules
from cpsched.model.plan import Plan
from cpsched.model.scenario import Scenario
from cpsched.model.work import Load

_Use = tuple[int, int, Load]


def violations(scenario: Scenario, plan: Plan) -> Iterator[Violation]:
    plants = {plant.id: plant for plant in scenario.plants}
    uses: dict[tuple[str, str, str], list[_Use]] = defaultdict(list)
    for load in (*plan.loads, *plan.history):
        fact = plan.has_started(load)
        if load.plant not in plants and not fact:
            continue
        bays = plants[load.plant].capacity if load.plant in plants else 0
        home, vehicle = load.truck
        if not fact and load.truck not in scenario.trucks_by_key:
            what = f"is on vehicle {load.vehicle}, which {home} does not have"
            yield broke("vehicle", load, what, load.start)
        held = rules.vehicle_held_from(scenario, load.start, load.depart)
        uses["vehicle", home, vehicle].append((held, load.free, load))
        if load.depart > load.start:
            if load.bay is not None and 1 <= load.bay <= bays:
                uses["bay", load.plant, str(load.bay)].append((load.start, load.depart, load))
            elif not fact:
                yield broke("bay", load, f"has none of {load.plant}'s {bays} bays", load.start)
    show = scenario.show_time
    for (kind, plant, name), spans in uses.items():
        for (since, _, load), (_, free, other) in _overlaps(plan, spans):
            what = (
                f"needs {kind} {plant}/{name} at {show(since)}, but order {other.order}, "
                f"load {other.load} holds it until {show(free)}"
            )
            yield broke(f"{kind}_overlap", load, what, since)


def _overlaps(plan: Plan, spans: list[_Use]) -> Iterator[tuple[_Use, _Use]]:
    """Each use that begins during another, with that other. Two facts cannot be at fault."""
    longest: dict[bool, _Use] = {}
    for use in sorted(spans, key=lambda span: span[:2]):
        since, until, load = use
        fact = plan.has_started(load)
        rivals = [rival for started, rival in longest.items() if not (started and fact)]
        holder = max(rivals, key=lambda rival: rival[1], default=None)
        if holder and since < min(holder[1], until):
            yield use, holder
        if fact not in longest or until > longest[fact][1]:
            longest[fact] = use
