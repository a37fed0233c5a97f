"""Trucks and plants as their events leave them: which is meant, where it works, when it is down."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from cpsched.model import memo
from cpsched.model.live.events import AboutFleet, Down, Move, Up
from cpsched.model.live.ticket import Ticket
from cpsched.model.plant import Plant
from cpsched.model.scenario import Scenario
from cpsched.model.trucks.vehicle import TruckKey, Vehicle
from cpsched.model.validation import limits
from cpsched.model.validation.faults import Fault, did_you_mean, quoted

_NAMES_SHOWN = 8


class Outage(NamedTuple):
    """Out of service over [since, until). None is until further notice."""

    since: int
    until: int | None

    def covers(self, minute: int) -> bool:
        return self.since <= minute and (self.until is None or minute < self.until)


@memo.once
def _homes_by_name(scenario: Scenario) -> Mapping[str, Sequence[str]]:
    homes = defaultdict(list)
    for plant in scenario.plants:
        for name in plant.vehicle_names:
            homes[name].append(plant.id)
    return dict(homes)


def find_truck(scenario: Scenario, name: str, *homes: str | None) -> TruckKey:
    """The truck called `north/3`, or `3`. Where several plants have a `3`, `homes` say whose."""
    owners, fleets = _homes_by_name(scenario), scenario.vehicle_names
    cuts = [(name[:i], name[i + 1 :]) for i, mark in enumerate(name) if mark == "/"]
    found = [(home, rest) for home, rest in cuts if rest in fleets.get(home, ())]
    found = found or [(home, name) for home in homes if home and name in fleets.get(home, ())][:1]
    found = found or [(home, name) for home in owners.get(name, ())]
    # A truck that has been moved may be called by the plant that it works from now.
    found = found or [
        (owners[rest][0], rest)
        for home, rest in cuts
        if home in fleets and len(scenario.homes_by_vehicle_id.get(rest, ())) == 1
    ]
    if len(found) == 1:
        return found[0]
    keys = found or [truck.key for truck in scenario.trucks[: _NAMES_SHOWN + 1]]
    names = ["/".join(key) if len(fleets) > 1 else key[1] for key in keys]
    listed = ", ".join(names[:_NAMES_SHOWN]) + (", …" if len(names) > _NAMES_SHOWN else "")
    if found:
        raise Fault(f"several plants have a vehicle {name}", f"say which: {listed}", ("vehicle",))
    remedy = f"choose from {listed}" if keys else "the scenario has none"
    raise Fault(f"there is no vehicle {name}", remedy, ("vehicle",))


def truck_named(scenario: Scenario, report: AboutFleet | Ticket) -> TruckKey:
    """The truck that a report names, by its home in the scenario. Raises Fault if there is none."""
    plant = report.plant if isinstance(report, Down | Up | Ticket) else None
    return find_truck(scenario, report.vehicle or "", report.home, plant)


def truck_meant(scenario: Scenario, report: AboutFleet | Ticket) -> TruckKey:
    """The same, for a report that was accepted. Its truck may since have left the scenario."""
    try:
        return truck_named(scenario, report)
    except Fault:
        home, _, name = (report.vehicle or "").rpartition("/")
        return report.home or home or getattr(report, "plant", None) or "", name


def short_name(scenario: Scenario, truck: TruckKey) -> str:
    """`N1`, or `north/3` where the name alone would not do."""
    is_shared = len(_homes_by_name(scenario).get(truck[1], ())) > 1
    return "/".join(truck) if is_shared else truck[1]


def unknown_plants(scenario: Scenario, report: AboutFleet | Ticket) -> Iterable[Fault]:
    for field in ("home", "plant", "to"):
        if (name := report.__dict__.get(field)) and name not in scenario.vehicle_names:
            remedy = did_you_mean(name, scenario.vehicle_names)
            yield Fault(f"there is no plant {quoted(name)}", remedy, (field,))


def outages(events: Iterable[Down | Up]) -> list[Outage]:
    """One truck's or plant's, from its events in order of time.

    An `up` ends the outage that it falls in. A second `down` with an `until` corrects its end.
    """
    found: list[Outage] = []
    for event in events:
        is_down = bool(found) and found[-1].covers(event.at)
        if isinstance(event, Down):
            found.append(Outage(found.pop().since if is_down else event.at, event.until))
        elif is_down:
            found[-1] = Outage(found[-1].since, event.at)
    return found


def working_at(scenario: Scenario, truck: TruckKey, plant: str) -> TruckKey:
    """What the truck is called while it works from that plant. It takes no other truck's name."""
    return truck if plant == truck[0] else (plant, short_name(scenario, truck))


def plants_now(
    scenario: Scenario,
    moves: Mapping[TruckKey, Sequence[Move]],
    down: Mapping[str, Sequence[Outage]],
) -> tuple[Plant, ...]:
    """The plants, each closed while it is down, and each with the trucks that now work from it."""
    plants = {plant.id: plant for plant in scenario.plants}
    for name in down.keys() & plants.keys():
        spans = ((since, limits.MINUTES if until is None else until) for since, until in down[name])
        closed = (*plants[name].closed, *(span for span in spans if span[0] < span[1]))
        plants[name] = plants[name].model_copy(update={"closed": closed})
    for truck, own in sorted(moves.items()):
        home, name = truck
        if truck not in scenario.trucks_by_key or (to := own[-1].plant) == home or to not in plants:
            continue
        fleet = _one_by_one(plants[home])
        arriving = _called(fleet.pop(name), working_at(scenario, truck, to)[1])
        plants[home] = plants[home].model_copy(update={"vehicles": tuple(fleet.values())})
        joined = (*_one_by_one(plants[to]).values(), arriving)
        plants[to] = plants[to].model_copy(update={"vehicles": joined})
    return tuple(plants.values())


def _one_by_one(plant: Plant) -> dict[str, str | Vehicle]:
    """The plant's trucks, each with its name as an id, so that no other is renumbered."""
    return {name: _called(item, name) for item, names in plant.named_items() for name in names}


def _called(item: str | Vehicle, name: str) -> str | Vehicle:
    if isinstance(item, str) or not item.terms():
        return name
    return item.model_copy(update={"id": name, "count": None})
