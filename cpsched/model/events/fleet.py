"""The events about trucks and plants, and the record that they write."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from cpsched.model.events.base import (
    Known,
    LiveEvent,
    Subject,
    ends_later,
    unknown_order,
    unknown_plants,
)
from cpsched.model.parsing.faults import Fault
from cpsched.model.parsing.spelling import Duration, Name, Time
from cpsched.model.truck_names import TruckNames
from cpsched.model.vehicle import TruckKey


class Outage(NamedTuple):
    """Out of service over [since, until). None is until further notice."""

    since: int
    until: int | None

    def covers(self, minute: int) -> bool:
        return self.since <= minute and (self.until is None or minute < self.until)


class ServiceReport(NamedTuple):
    """From `at` a truck or a plant is down, or works again."""

    at: int
    is_down: bool
    until: int | None = None


def outages(reports: Iterable[ServiceReport]) -> list[Outage]:
    """One truck's or plant's. A second report that it is down corrects when that will end."""
    found: list[Outage] = []
    for at, is_down, until in sorted(reports, key=lambda report: report.at):
        was_down = bool(found) and found[-1].covers(at)
        if is_down:
            found.append(Outage(found.pop().since if was_down else at, until))
        elif was_down:
            found[-1] = Outage(found[-1].since, at)
    return found


@dataclass
class TruckRecord:
    """What has been reported of one truck, in order of time."""

    service: list[ServiceReport] = field(default_factory=list)
    delays: list["Late"] = field(default_factory=list)
    estimates: list["Eta"] = field(default_factory=list)
    moves: list["MoveTruck"] = field(default_factory=list)
    clockings: list[ServiceReport] = field(default_factory=list)
    """Its driver clocks in, or clocks out and so is down."""
    breaks: list["TakeBreak"] = field(default_factory=list)


class FleetRecord:
    """`assigns` has the last `assign` of each order."""

    def __init__(self, names: TruckNames) -> None:
        self.names = names
        self.trucks: dict[TruckKey, TruckRecord] = {}
        self.plants: dict[str, list[ServiceReport]] = {}
        self.assigns: dict[str, Assign] = {}

    def of(self, event: "AboutFleet") -> TruckRecord:
        return self.trucks.setdefault(event.truck(self.names), TruckRecord())


class AboutFleet(LiveEvent):
    """`home` says whose truck `vehicle` is, where its name does not."""

    @property
    def subject(self) -> Subject:
        return "fleet", ""

    def truck(self, names: TruckNames) -> TruckKey:
        return names.key(self.__dict__["vehicle"] or "", *self._owners())

    def apply(self, record: FleetRecord) -> None:
        raise NotImplementedError

    def faults(self, day: Known) -> Iterator[Fault]:
        yield from unknown_plants(self, day.base)
        if name := self.__dict__["vehicle"]:
            try:
                day.names.find(name, *self._owners())
            except Fault as fault:
                yield fault

    def _owners(self) -> tuple[str | None, str | None]:
        return self.__dict__["home"], None


def _names_something(event: "_AboutService") -> Iterator[Fault]:
    if event.vehicle is None and event.plant is None:
        yield Fault("names neither a vehicle nor a plant", "give one of the two")


class _AboutService(AboutFleet):
    vehicle: Name | None = None
    home: Name | None = None
    plant: Name | None = None

    def _owners(self) -> tuple[str | None, str | None]:
        return self.home, self.plant

    def _reports(self, record: FleetRecord) -> list[ServiceReport]:
        if self.vehicle:
            return record.of(self).service
        return record.plants.setdefault(self.plant or "", [])

    def _name(self) -> str:
        return f"Truck {self.vehicle}" if self.vehicle else f"Plant {self.plant}"


class Down(_AboutService):
    """A truck or a plant is out of service. Beside `vehicle`, `plant` says whose truck it is."""

    kind: Literal["down"] = "down"
    until: Time | None = None

    RULES = (_names_something, ends_later)
    AHEAD = ("until",)

    def apply(self, record: FleetRecord) -> None:
        self._reports(record).append(ServiceReport(self.at, True, self.until))

    def words(self, day: Known) -> str:
        until = "" if self.until is None else f" until {day.base.show_time(self.until)}"
        return f"{self._name()} down{until}"


class Up(_AboutService):
    """A truck or a plant is back in service."""

    kind: Literal["up"] = "up"

    RULES = (_names_something,)

    def apply(self, record: FleetRecord) -> None:
        self._reports(record).append(ServiceReport(self.at, False))

    def words(self, day: Known) -> str:
        return f"{self._name()} back up"


class Late(AboutFleet):
    """The truck is free that much later than it was due back."""

    kind: Literal["late"] = "late"
    vehicle: Name
    home: Name | None = None
    minutes: Duration

    def apply(self, record: FleetRecord) -> None:
        record.of(self).delays.append(self)

    def words(self, day: Known) -> str:
        return f"Truck {self.vehicle} running {self.minutes} min late"


class Eta(AboutFleet):
    """The load that the truck has on board is now expected at its site at `time`."""

    kind: Literal["eta"] = "eta"
    vehicle: Name
    home: Name | None = None
    time: Time

    AHEAD = ("time",)

    def apply(self, record: FleetRecord) -> None:
        record.of(self).estimates.append(self)

    def words(self, day: Known) -> str:
        return f"Truck {self.vehicle} expected on job at {day.base.show_time(self.time)}"


class MoveTruck(AboutFleet):
    """When next free the truck drives to the plant, and works from there."""

    kind: Literal["move"] = "move"
    vehicle: Name
    home: Name | None = None
    plant: Name

    def apply(self, record: FleetRecord) -> None:
        record.of(self).moves.append(self)

    def words(self, day: Known) -> str:
        return f"Truck {self.vehicle} sent to {self.plant}"


class AboutDriver(AboutFleet):
    vehicle: Name
    home: Name | None = None

    def _who(self, day: Known) -> str:
        truck = day.base.trucks_by_key.get(self.truck(day.names))
        name = truck.driver if truck else None
        return f"Driver {name} of {self.vehicle}" if name else f"Driver of {self.vehicle}"


class ClockIn(AboutDriver):
    """The truck's driver is at work."""

    kind: Literal["clock-in"] = "clock-in"

    def apply(self, record: FleetRecord) -> None:
        """It takes back a break that began in the same minute."""
        own = record.of(self)
        own.clockings.append(ServiceReport(self.at, False))
        own.breaks = [each for each in own.breaks if each.at != self.at]

    def words(self, day: Known) -> str:
        return f"{self._who(day)} clocked in"


class ClockOut(AboutDriver):
    """The truck's driver has gone, and it takes no more work in this shift."""

    kind: Literal["clock-out"] = "clock-out"

    def apply(self, record: FleetRecord) -> None:
        record.of(self).clockings.append(ServiceReport(self.at, True))

    def words(self, day: Known) -> str:
        return f"{self._who(day)} clocked out"


def _takes_time(event: "TakeBreak") -> Iterator[Fault]:
    if event.minutes == 0:
        remedy = "give how long it lasts, or leave it out for the truck's own break"
        yield Fault("is no time for a break", remedy, ("minutes",))


class TakeBreak(AboutDriver):
    """The driver's break begins. With no `minutes`, it is as long as the truck's own."""

    kind: Literal["break"] = "break"
    minutes: Duration | None = None

    RULES = (_takes_time,)

    def apply(self, record: FleetRecord) -> None:
        record.of(self).breaks.append(self)

    def words(self, day: Known) -> str:
        length = f" of {self.minutes} min" if self.minutes else ""
        return f"{self._who(day)} began a break{length}"


def _fixes_something(event: "Assign") -> Iterator[Fault]:
    if event.vehicle is None and event.time is None:
        yield Fault("has neither a vehicle nor a time", "give one, or both")


class Assign(AboutFleet):
    """The dispatcher fixes the truck, or the start, of the order's next load."""

    kind: Literal["assign"] = "assign"
    order: Name
    vehicle: Name | None = None
    home: Name | None = None
    time: Time | None = None

    RULES = (_fixes_something,)
    AHEAD = ("time",)

    def apply(self, record: FleetRecord) -> None:
        record.assigns[self.order] = self

    def faults(self, day: Known) -> Iterator[Fault]:
        yield from unknown_order(self.order, day.orders)
        yield from super().faults(day)

    def words(self, day: Known) -> str:
        terms = [f"on {self.vehicle}"] if self.vehicle else []
        terms += [] if self.time is None else [f"from {day.base.show_time(self.time)}"]
        return f"Next load of {self.order} fixed {' '.join(terms)}"
