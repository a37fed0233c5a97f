"""From the rows of a hand-made plan to loads: what a row leaves unsaid is worked out."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from cpsched.files.tables.plan_times import Saved, retimed
from cpsched.model import rules
from cpsched.model.decisions import Decision
from cpsched.model.layout import Timed, placed, timed
from cpsched.model.order import Order
from cpsched.model.parsing.faults import Fault, quoted
from cpsched.model.plan import Load
from cpsched.model.scenario import Scenario
from cpsched.model.trucks.shifts import shift_at
from cpsched.model.vehicle import Truck


@dataclass
class Entry:
    """One row of the table. None is what it does not say."""

    line: int
    order: str
    deliver: int
    plant: str | None = None
    vehicle: str | None = None
    home: str | None = None
    to: str | None = None
    reserved: bool | None = None
    saved: Saved = field(default_factory=Saved)


class HandMadePlan:
    """The rows, by order and in order of arrival. Broken rules are left for the checker."""

    def __init__(self, scenario: Scenario, entries: Sequence[Entry]) -> None:
        self.scenario = scenario
        self.orders = {order.id: order for order in scenario.orders}
        self.fleets = scenario.vehicle_names
        self.entries = sorted(entries, key=lambda entry: entry.deliver)
        self.pours: dict[str, list[Entry]] = {entry.order: [] for entry in entries}
        for entry in self.entries:
            self.pours[entry.order].append(entry)
        self.roaming = {truck.home for truck in scenario.truck_kinds if truck.roams}

    def settle(self) -> Iterator[tuple[int, Fault]]:
        """Fill in each row's plant, home and `to`. Gives the line of each that is left in doubt."""
        for entry in self.entries:
            self._settle_home(entry)
        to_be_named = self._plants_whose_trucks_differ()
        for name, entries in self.pours.items():
            yield from self._settle_plants(self.orders.get(name), entries)
            for entry in entries:
                yield from self._settle_truck(entry, to_be_named)
        self._settle_ends()

    def _truck(self, entry: Entry) -> Truck | None:
        """The row's truck, if it roams."""
        if entry.home not in self.roaming:
            return None
        truck = self.scenario.trucks_by_key.get((str(entry.home), str(entry.vehicle)))
        return truck if truck and truck.roams else None

    def _owners(self, entry: Entry) -> list[str]:
        return [plant for plant, fleet in self.fleets.items() if entry.vehicle in fleet]

    def _settle_home(self, entry: Entry) -> None:
        """A truck that one plant has, or that is written `north/3`, tells its home."""
        if entry.vehicle is not None and entry.home is None:
            home, _, name = entry.vehicle.rpartition("/")
            owners, may_be_away = self._owners(entry), self.scenario.trucks_may_be_away
            if not owners and home in self.fleets and (may_be_away or entry.plant in (None, home)):
                entry.home, entry.vehicle = home, name
            elif len(owners) == 1 and (may_be_away or entry.plant is None):
                entry.home = owners[0]
        if entry.plant is None and not self._truck(entry):
            entry.plant = entry.home

    def _settle_plants(
        self, order: Order | None, entries: list[Entry]
    ) -> Iterator[tuple[int, Fault]]:
        """A load with no plant takes that of the rest of its pour, or else its order's only one."""
        if all(entry.plant for entry in entries):
            return
        able = [plant for plant in self.fleets if order and order.travel(plant)]
        able = able or [next(iter(self.fleets))]
        if order and order.pin and order.pin.plant:
            able = [order.pin.plant]
        if not (order and order.split):
            able = [entry.plant for entry in entries if entry.plant][:1] or able
        if able[1:]:
            line = next(entry.line for entry in entries if not entry.plant)
            message = (
                f"order {quoted(entries[0].order)} could come from any of {', '.join(able[:9])}"
            )
            yield line, Fault(message, "say which in a column called plant")
        for entry in entries:
            entry.plant = entry.plant or able[0]

    def _plants_whose_trucks_differ(self) -> set[str]:
        """Those at which it matters which truck takes a load, so that the table must say."""
        kinds = self.scenario.truck_kinds
        counts = Counter(truck.home for truck in kinds)
        return {
            truck.home
            for truck in kinds
            if counts[truck.home] > 1 or truck.break_ or truck.longest_day is not None
        } | (self.fleets.keys() if "roams" in self.scenario.fleet_features else set())

    def _settle_truck(self, entry: Entry, to_be_named: set[str]) -> Iterator[tuple[int, Fault]]:
        if entry.vehicle is None and (entry.home or entry.plant) in to_be_named:
            remedy = "say which in a column called vehicle"
            yield entry.line, Fault("names no truck, and here it matters which one goes", remedy)
        elif entry.home is None and self.roaming:
            owners = self._owners(entry)
            if owners and entry.plant not in owners:
                message = f"vehicle {quoted(entry.vehicle)} could be of {' or '.join(owners[:9])}"
                remedy = f"write {owners[0]}/{entry.vehicle}, or add a column called home"
                yield entry.line, Fault(message, remedy)
        entry.home = entry.home or entry.plant

    def _settle_ends(self) -> None:
        """A roaming truck goes on to the plant of its next load in the shift, or else home."""
        following: dict[Truck, Entry] = {}
        for entry in reversed(self.entries):
            order, truck = self.orders.get(entry.order), self._truck(entry)
            if order and truck:
                after, onward = following.get(truck), truck.home
                shifts = {shift_at(self.scenario, truck, x.deliver) for x in (entry, after) if x}
                if after and len(shifts) == 1:
                    onward = str(after.plant)
                if entry.to is None and order.return_from_site(onward) is not None:
                    entry.to = onward
                following[truck] = entry
            entry.to = entry.to or entry.plant

    def loads(self) -> tuple[Load, ...]:
        strays, rows = [], list[Timed]()
        numbers: dict[str, list[int]] = defaultdict(list)
        for name, entries in self.pours.items():
            decisions = []
            for number, entry in enumerate(entries, 1):
                if self._can_be_timed(entry):
                    plants = str(entry.plant), str(entry.home), str(entry.to)
                    decisions.append(Decision(name, entry.deliver, *plants, entry.vehicle))
                    numbers[name].append(number)
                else:
                    strays.append(self._stray(entry, number))
            if decisions:
                order = self.orders[name]
                for row, number in zip(
                    timed(self.scenario, order, decisions), numbers[name], strict=True
                ):
                    rows.append(retimed(self.scenario, order, row, entries[number - 1].saved))
        bays = {plant.id: plant.capacity for plant in self.scenario.plants}
        laid_out = placed(self.scenario, rows)
        return (*(self._as_given(load, numbers, bays) for load in laid_out), *strays)

    def _can_be_timed(self, entry: Entry) -> bool:
        order = self.orders.get(entry.order)
        return (
            order is not None
            and {entry.plant, entry.home, entry.to} <= self.fleets.keys()
            and order.travel(str(entry.plant)) is not None
            and order.return_from_site(str(entry.to)) is not None
        )

    def _stray(self, entry: Entry, number: int) -> Load:
        """A load that has no times to work out. The checker will say why."""
        plant = next((each for each in self.scenario.plants if each.id == entry.home), None)
        vehicle = entry.vehicle or next(iter(plant.vehicle_names if plant else ()), "1")
        given = {"order": entry.order, "load": number, "bay": None, "vehicle": vehicle}
        plants = {"plant": entry.plant, "home": entry.home, "to": entry.to}
        return Load.model_validate(
            given | plants | dict.fromkeys(rules.TripTimes._fields, entry.deliver)
        )

    def _as_given(
        self, load: Load, numbers: Mapping[str, list[int]], bays: Mapping[str, int]
    ) -> Load:
        pour, number = self.pours[load.order], numbers[load.order][load.load - 1]
        changes: dict[str, object] = {}
        is_plain = not self.scenario.fleet_features
        if number != load.load or (is_plain and len(pour) != self.orders[load.order].load_count):
            changes.update(load=number, quantity=None)
        if load.bay and load.bay > bays[load.plant] > 0:
            # Every bay is busy. Put in one of them, the checker will name the load in its way.
            changes["bay"] = 1
        if pour[number - 1].reserved is not None:
            changes["reserved"] = pour[number - 1].reserved
        return load.model_copy(update=changes) if changes else load
