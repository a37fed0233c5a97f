"""A scenario: plants, orders and the rules that hold for the whole day."""

import datetime as dt
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainSerializer, ValidationError

from cpsched.model import fleet, memo
from cpsched.model.base import Frozen, keys_of, read_field
from cpsched.model.learned import Learned, parse_learned
from cpsched.model.mixes import parse_mixes
from cpsched.model.noise import Noise, parse_noise
from cpsched.model.order import Order
from cpsched.model.parsing import dates as calendar
from cpsched.model.parsing.conventions import Conventions, current, following
from cpsched.model.parsing.defaults import with_defaults as with_defaults
from cpsched.model.parsing.faults import (
    MISSING,
    Fault,
    collected,
    nearest,
    rejection,
    unknown_key,
)
from cpsched.model.parsing.first_date import first_date
from cpsched.model.parsing.notes import note
from cpsched.model.parsing.spelling import (
    DAY,
    Duration,
    Flag,
    Text,
    given_only,
    json_number,
    one_of,
    parse_flag,
    parse_format,
    parse_unit,
)
from cpsched.model.places.settings import TravelSettings
from cpsched.model.plant import Plant
from cpsched.model.traffic import Traffic, parse_traffic
from cpsched.model.validation.scenario_parts import Parts
from cpsched.model.vehicle import Truck, TruckKey, Vehicle

_Date = Annotated[dt.date, BeforeValidator(lambda day: calendar.parse_date(day, current().dates))]
_Times = Annotated[
    Literal["minutes", "seconds", "hhmm"], BeforeValidator(one_of("minutes", "seconds", "hhmm"))
]
_Dates = Annotated[Literal["dmy", "mdy"], BeforeValidator(one_of("dmy", "mdy"))]
_Decimal = Annotated[Literal["point", "comma"], BeforeValidator(one_of("point", "comma"))]


_Factor = Annotated[Decimal, PlainSerializer(json_number, when_used="json")]


class Scenario(Frozen):
    """A problem to solve. `defaults` are already applied to `orders`, and kept for new ones.

    `times`, `dates` and `decimal` say how text was spelt. A dump leaves them out, because its
    times are minutes whatever they say. `tickets` says how to read a table of them, as typed.
    """

    __slots__ = (memo.SLOT,)

    format: Annotated[Literal[1, 2], BeforeValidator(parse_format)] = 1
    name: Text | None = None
    date: _Date | None = None
    timezone: Annotated[str, BeforeValidator(calendar.parse_timezone)] | None = None
    times: _Times | None = Field(None, exclude=True, repr=False)
    dates: _Dates | None = Field(None, exclude=True, repr=False)
    decimal: _Decimal | None = Field(None, exclude=True, repr=False)
    unit: Annotated[str, BeforeValidator(parse_unit)] | None = None
    plants: tuple[Plant, ...]
    vehicle_defaults: Vehicle = Vehicle()
    pumps: dict[str, int] = Field(default_factory=dict)
    travel: TravelSettings | None = None
    vehicle_during_manufacture: Flag = True
    on_time_within: Duration = 0
    noise: Annotated[Noise | Literal["none"] | None, BeforeValidator(parse_noise)] = None
    traffic: Annotated[dict[str, _Factor], BeforeValidator(parse_traffic)] = Field(
        default_factory=dict
    )
    learned: Annotated[Learned | Literal["none"] | None, BeforeValidator(parse_learned)] = None
    mixes: Annotated[dict[str, dict[str, _Factor]], BeforeValidator(parse_mixes)] = Field(
        default_factory=dict
    )
    defaults: dict[str, Any] = Field(default_factory=dict)
    orders: tuple[Order, ...]
    tickets: dict[str, Any] = Field(default_factory=dict)

    @classmethod
    def _build(cls, given: dict[str, Any], handler: Callable[[Any], Self]) -> Self:
        top = given_only(given)
        faults = list(_top_level_faults(given, top))
        conventions = conventions_in(top)
        if "orders" in top and isinstance(top["orders"], Iterator):
            top["orders"] = list(top["orders"])
        if conventions.date is None:
            conventions = replace(conventions, date=first_date(top.get("orders"), conventions))
            if "date" not in top and conventions.date:
                top["date"] = conventions.date
                note(f"the scenario has no `date`, so the first order's is used: {top['date']}")
            elif "date" not in top and "timezone" in top:
                remedy = "add `date`, the day whose midnight is minute 0, or remove timezone"
                faults.append(Fault("is given without a date", remedy, ("timezone",)))
        with following(conventions):
            parts = _read_parts(top)
            fields = {key: top[key] for key in top if key in cls.model_fields}
            fields.update(plants=parts.plants, defaults=parts.defaults, orders=parts.orders)
            fields.update(vehicle_defaults=parts.fleet.defaults, pumps=parts.fleet.pumps)
            fields.update({"travel": parts.travel.settings} if "travel" in top else {})
            if conventions.units:
                fields.setdefault("unit", conventions.units[0])
            with collected(faults):
                scenario = handler(fields)
        if faults or parts.faults:
            raise rejection(cls.__name__, faults + parts.faults)
        if habits := scenario.habits:
            for plant in habits.other_plants(each.id for each in scenario.plants):
                note("`learned` has figures for plants that the scenario does not have", plant)
        scenario.__dict__["format"] = scenario.file_format
        return scenario

    @property
    @memo.once
    def trucks(self) -> tuple[Truck, ...]:
        """Every truck, in the order of the plants and of their `vehicles`."""
        return tuple(fleet.all_trucks(self.plants, self.vehicle_defaults))

    @property
    @memo.once
    def trucks_by_key(self) -> Mapping[TruckKey, Truck]:
        """Every truck, by its home and its name."""
        return {truck.key: truck for truck in self.trucks}

    @property
    @memo.once
    def vehicle_names(self) -> Mapping[str, frozenset[str]]:
        """The names of each plant's trucks."""
        return {plant.id: frozenset(plant.vehicle_names) for plant in self.plants}

    @property
    @memo.once
    def homes_by_vehicle_id(self) -> Mapping[str, tuple[str, ...]]:
        """The plants that have a truck with each id. Trucks that are only counted have none."""
        homes: dict[str, tuple[str, ...]] = {}
        for plant in self.plants:
            homes.update({name: (*homes.get(name, ()), plant.id) for name in plant.vehicle_ids})
        return homes

    @property
    @memo.once
    def truck_kinds(self) -> tuple[Truck, ...]:
        """One truck, with an empty name, for each different kind at each plant."""
        return fleet.truck_kinds(self.plants, self.vehicle_defaults)

    @property
    @memo.once
    def usual_trucks(self) -> Mapping[str, Truck]:
        """For each plant, its truck of middling size, or the whole fleet's if it has none."""
        trucks = sorted(self.trucks, key=lambda truck: truck.size or Decimal("Infinity"))
        own: dict[str, list[Truck]] = {plant.id: [] for plant in self.plants}
        for truck in trucks:
            own[truck.home].append(truck)
        return {k: (x or trucks)[(len(x or trucks) - 1) // 2] for k, x in own.items() if trucks}

    @property
    @memo.once
    def roads(self) -> Traffic:
        return Traffic(self.rush_hours, self.minute_at)

    @property
    def habits(self) -> Learned | None:
        """What has been learned, if anything has."""
        learned = self.learned
        return learned if isinstance(learned, Learned) and not learned.is_empty else None

    @property
    def rush_hours(self) -> dict[str, Decimal]:
        """The traffic that has been learned, or else `traffic`."""
        learned = self.learned
        if isinstance(learned, Learned) and learned.traffic is not None:
            return learned.rush_hours()
        return self.traffic

    @property
    def stated_noise(self) -> Noise | None:
        """With habits, it has noise unless it says otherwise, and the spreads that were learned."""
        noise, habits = self.noise, self.habits
        if noise == "none" or (noise and noise.is_zero) or not (noise or habits):
            return None
        noise = noise or Noise()
        noise = habits.noise.over(noise) if habits and habits.noise else noise
        return None if noise.is_zero else noise

    @property
    @memo.once
    def transfer_times(self) -> Mapping[str, Mapping[str, int]]:
        """The minutes of every direct transfer, by the plant it leaves and the one it reaches."""
        times: dict[str, dict[str, int]] = {plant.id: {} for plant in self.plants}
        for plant in self.plants:
            for other, minutes in plant.travel.items():
                if other in times and other != plant.id:
                    times[plant.id][other] = minutes
                    times[other].setdefault(plant.id, minutes)
        return times

    @property
    def details(self) -> dict[str, dict[str, str]]:
        """What is shown beside each order that has anything to show."""
        return {order.id: shown for order in self.orders if (shown := order.shown_details)}

    def transfer_minutes(self, a: str, b: str) -> int | None:
        """Minutes to drive empty from plant a straight to plant b, or None if there is no way.

        A pair that is given one way holds both ways. From a plant to itself takes 0.
        """
        return 0 if a == b else self.transfer_times.get(a, {}).get(b)

    @memo.once
    def _new_fields(self) -> tuple[set[str], set[str]]:
        """The fields that format 1 lacks and that are in use: the trucks', and the orders'."""
        return fleet.truck_fields_used(self.truck_kinds), fleet.order_fields_used(self.orders)

    @property
    @memo.once
    def fleet_features(self) -> frozenset[str]:
        """The names of the fields for real fleets that are in use, such as `size` and `pump`.

        It is empty when all trucks are alike and go home after each load.
        """
        return fleet.features(self.plants, *self._new_fields())

    @property
    def trucks_may_be_away(self) -> bool:
        """Whether a load may be made, or end, at a plant that is not its truck's home."""
        linked = any(plant.travel or plant.point for plant in self.plants)
        return bool(self.fleet_features or self.travel or linked)

    @property
    def file_format(self) -> Literal[1, 2]:
        """The oldest format that can hold this scenario."""
        is_new = (
            self._new_fields()[1]
            or fleet.plant_fields_used(self.plants)
            or fleet.changed_fields(self, self.model_fields_set - fleet.FORMAT_1_TOP_LEVEL)
            or any(fleet.is_new_default(*entry) for entry in self.defaults.items())
        )
        return 2 if is_new else 1

    @property
    def conventions(self) -> Conventions:
        """How to read a time or an order that is given later, as if it were in this scenario."""
        units = [self.unit] if self.unit else []
        return Conventions(
            self.date, self.timezone, self.times, self.dates, self.decimal, units=units
        )

    def minute_at(self, day: int, clock: int) -> int:
        """Minutes from minute 0 to a clock time, `day` days on. Clock changes count truly."""
        return calendar.minute_at(self.date, self.timezone, day * DAY + clock)

    def clock_at(self, minute: int) -> tuple[int, int]:
        """The day, counted from 0, and the minutes on its clock, at that minute."""
        return calendar.clock_at(self.date, self.timezone, minute)

    def show_time(self, minute: int) -> str:
        """A minute as people read it: `8:30`, or `1:10+1d` on the next day."""
        return calendar.show_time(self.date, self.timezone, minute)


def one_more_order(scenario: Scenario, given: Any) -> tuple[Order | None, list[Fault]]:
    """An order read as if it were in the scenario, with its defaults and places, and its faults."""
    parts = _all_but_orders(scenario)
    with following(scenario.conventions):
        return replace(parts, faults=[*parts.faults], _order_ids=set()).read_one_more(given)


@memo.once
def _all_but_orders(scenario: Scenario) -> Parts:
    parts = Parts(scenario.vehicle_during_manufacture, defaults=scenario.defaults)
    parts.read_fleet(scenario.vehicle_defaults, scenario.pumps)
    parts.read_plants(scenario.plants, "plants")
    parts.read_travel(scenario.travel)
    return parts


def conventions_in(top: Mapping[str, Any]) -> Conventions:
    """The conventions that a scenario's top-level keys set, leaving out any that is at fault."""
    conventions = Conventions()
    for key in ("times", "dates", "decimal", "timezone", "date"):
        if top.get(key):
            with suppress(ValidationError), following(conventions):
                conventions = replace(conventions, **{key: read_field(Scenario, key, top[key])})
    with suppress(Fault):
        conventions.units.append(parse_unit(top.get("unit")))
    return conventions


def _top_level_faults(given: dict[str, Any], top: dict[str, Any]) -> Iterator[Fault]:
    known = (*keys_of(Scenario), "plant")
    unknown = [key for key in given if key not in known and key != "$schema"]
    for key in unknown:
        homes = {"defaults": Order, "plant": Plant, "vehicle_defaults": Vehicle}
        if home := next((name for name, model in homes.items() if key in keys_of(model)), None):
            yield Fault("is not a top-level key", f"indent it under `{home}`", (key,))
        else:
            yield unknown_key(key, known)
    present = top.keys() | {nearest(str(key), known) for key in unknown}
    if "plant" in top and "plants" in top:
        yield Fault("is given as well as `plants`", "keep one of the two", ("plant",))
    if not present & {"plant", "plants"}:
        yield Fault(MISSING, "add one, as plant: {capacity: 1, vehicles: 6}", ("plant",))
    if "orders" not in present:
        yield Fault(MISSING, "list them, or name a table, as orders: {file: day.csv}", ("orders",))


def _read_parts(top: dict[str, Any]) -> Parts:
    held = True
    with suppress(Fault):
        held = parse_flag(top.get("vehicle_during_manufacture", True))
    parts = Parts(held)
    parts.read_fleet(top.get("vehicle_defaults", {}), top.get("pumps", {}))
    if key := next((key for key in ("plants", "plant") if key in top), None):
        parts.read_plants(top[key], key)
    parts.read_travel(top.get("travel"))
    parts.read_defaults(top.get("defaults", {}))
    parts.read_orders(top.get("orders", ()))
    if key and not parts.faults:
        parts.find_dead_ends()
    return parts
