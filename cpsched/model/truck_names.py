"""What trucks are called. A truck's key and its id are the same all day, wherever it is moved."""

from collections import defaultdict
from itertools import islice

from cpsched.model.parsing.faults import Fault
from cpsched.model.plant import Plant
from cpsched.model.scenario import Scenario
from cpsched.model.vehicle import TruckKey, Vehicle

_NAMES_SHOWN = 8


class TruckNames:
    """An id is the truck's name, or `north/3` where several plants have a `3`."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._owners: dict[str, list[str]] = defaultdict(list)
        for owner, name in scenario.trucks_by_key:
            self._owners[name].append(owner)

    def id(self, truck: TruckKey) -> str:
        return "/".join(truck) if len(self._owners.get(truck[1], ())) > 1 else truck[1]

    def matches(self, name: str, *plants: str | None) -> list[TruckKey]:
        """The trucks called `north/3`, or `3`. Where several plants have a `3`, `plants` say
        whose."""
        trucks, owners = self._scenario.trucks_by_key, self._owners
        cuts = [(name[:i], name[i + 1 :]) for i, mark in enumerate(name) if mark == "/"]
        found = [key for key in cuts if key in trucks]
        found = found or [(x, name) for x in plants if x and (x, name) in trucks][:1]
        found = found or [(owner, name) for owner in owners.get(name, ())]
        # A truck that has been moved may be called by the plant that it works from now.
        return found or [
            (owners[rest][0], rest)
            for plant, rest in cuts
            if plant in self._scenario.vehicle_names
            and len(self._scenario.homes_by_vehicle_id.get(rest, ())) == 1
            and rest in owners
        ]

    def find(self, name: str, *plants: str | None) -> TruckKey:
        """The one truck that `matches`. Raises Fault if there is none, or there are several."""
        if len(found := self.matches(name, *plants)) == 1:
            return found[0]
        keys = found or list(islice(self._scenario.trucks_by_key, _NAMES_SHOWN + 1))
        names = ["/".join(key) if len(self._scenario.plants) > 1 else key[1] for key in keys]
        listed = ", ".join(names[:_NAMES_SHOWN]) + (", …" if len(names) > _NAMES_SHOWN else "")
        if found:
            raise Fault(
                f"several plants have a vehicle {name}", f"say which: {listed}", ("vehicle",)
            )
        remedy = f"choose from {listed}" if keys else "the scenario has none"
        raise Fault(f"there is no vehicle {name}", remedy, ("vehicle",))

    def key(self, name: str, home: str | None, plant: str | None = None) -> TruckKey:
        """The truck that an accepted report names. It may be hired, or have left the scenario."""
        if len(found := self.matches(name, home, plant)) == 1:
            return found[0]
        owner, _, own = name.rpartition("/")
        if owner in self._scenario.vehicle_names:
            return owner, own
        return home or self._scenario.plants[0].id, name

    def stored(self, truck: TruckKey) -> TruckKey:
        """The key of a truck that a stored plan names, in a scenario that may list it elsewhere.

        The numbers of trucks that are only counted never move to another plant.
        """
        scenario, (home, name) = self._scenario, truck
        if truck in scenario.trucks_by_key:
            return truck
        plant = next((each for each in scenario.plants if each.id == home), None)
        was_counted = plant and plant.fleet_size > len(plant.vehicle_ids) and name.isdecimal()
        is_named = "/" in name or (name in scenario.homes_by_vehicle_id and not was_counted)
        return found[0] if is_named and len(found := self.matches(name)) == 1 else truck


def fleets(scenario: Scenario) -> dict[str, list[TruckKey]]:
    """The trucks that work from each plant."""
    found: dict[str, list[TruckKey]] = {plant.id: [] for plant in scenario.plants}
    for key, truck in scenario.trucks_by_key.items():
        found[truck.home].append(key)
    return found


def with_truck_at(scenario: Scenario, key: TruckKey, plant: str) -> Scenario:
    """The scenario with that truck working from that plant. No other truck is renumbered."""
    plants, truck = {each.id: each for each in scenario.plants}, scenario.trucks_by_key.get(key)
    if truck is None or plant == truck.home or plant not in plants:
        return scenario
    left, joined = one_by_one(plants[truck.home]), one_by_one(plants[plant])
    is_lent = plant != key[0]
    name = TruckNames(scenario).id(key) if is_lent else key[1]
    own = {"id": name, "lent_by": key[0] if is_lent else None}
    joined[name] = left.pop(truck.name).model_copy(update=own)
    for home, fleet in ((truck.home, left), (plant, joined)):
        plants[home] = plants[home].model_copy(update={"vehicles": tuple(fleet.values())})
    return scenario.model_copy(update={"plants": tuple(plants.values())})


def one_by_one(plant: Plant) -> dict[str, Vehicle]:
    """An item for each of the plant's trucks, with its name as its id."""
    return {
        name: Vehicle.model_construct(id=name, **({} if isinstance(item, str) else item.terms()))
        for item, names in plant.named_items()
        for name in names
    }
