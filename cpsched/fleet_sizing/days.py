"""The days of a sweep, from scenarios and order books, and the plant that varies on each."""

import datetime as dt
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from cpsched.files.scenarios import load, load_days
from cpsched.files.tables.days import no_such_day
from cpsched.files.writing import StrPath
from cpsched.fleet_sizing.results import Failure
from cpsched.model.errors import InputError, Problem
from cpsched.model.live.state import as_learned
from cpsched.model.order import Order
from cpsched.model.parsing.dates import parse_date
from cpsched.model.parsing.faults import Fault
from cpsched.model.plant import Plant
from cpsched.model.risk import Risk, usual_load
from cpsched.model.scenario import Scenario

Source = Scenario | StrPath


@dataclass(frozen=True)
class SweptDay:
    """With no `plant`, the fleets of all its plants vary."""

    name: str
    scenario: Scenario
    plant: str | None

    @property
    def varied(self) -> list[Plant]:
        return [plant for plant in self.scenario.plants if self.plant in (None, plant.id)]

    @property
    def fleet(self) -> int:
        return sum(plant.fleet_size for plant in self.varied)

    @property
    def bays(self) -> int:
        return sum(plant.capacity for plant in self.varied)


@dataclass
class DayReader:
    """Gathers the days that can be swept, and as `failures` those that cannot."""

    plant: str | None
    varies_bays: bool
    books: Sequence[StrPath]
    date: dt.date | str | None
    on_note: Callable[[str], None]

    def __post_init__(self) -> None:
        self.failures: list[Failure] = []
        self._days: dict[str, SweptDay] = {}
        self._problems: list[Problem] = []

    def read(self, sources: Source | Iterable[Source]) -> list[SweptDay]:
        """Raises InputError if no day can be swept."""
        given = [sources] if isinstance(sources, Scenario | str | os.PathLike) else list(sources)
        files: set[str] = set()
        for index, source in enumerate(given, 1):
            if isinstance(source, Scenario):
                if self.books or self.date:
                    message = "orders and date are for scenarios that are read from files"
                    raise InputError(Problem(message, "give its path, or use cpsched.load_days"))
                self._add(source.name or f"day {index}", source, index)
            elif str(source) in files:
                self.on_note(f"{source} is given twice, and counts once")
            else:
                files.add(str(source))
                self._read_file(source, index, is_alone=len(given) == 1)
        if not self._days:
            nothing = Problem("there is no day to sweep", "give one or more")
            raise InputError(list(dict.fromkeys(self._problems)) or nothing)
        return list(self._days.values())

    def _read_file(self, path: StrPath, index: int, *, is_alone: bool) -> None:
        try:
            if not self.books:
                self._add(str(path), load(path, date=self.date, on_note=self.on_note), index)
                return
            for day in self._on_the_date(self._days_of_books(path)):
                self._add(str(day.name) if is_alone else f"{path}, {day.name}", day, index)
        except InputError as error:
            self._fail(str(path), error)

    def _days_of_books(self, path: StrPath) -> list[Scenario]:
        """A book that cannot be read is left out, and the others go on."""
        notes: list[str] = []
        try:
            days = load_days(path, self.books, on_note=notes.append)
        except InputError:
            sound = [book for book in self.books if self._can_be_read(path, book)]
            return load_days(path, sound, on_note=self.on_note) if sound else []
        for text in notes:
            self.on_note(text)
        return days

    def _can_be_read(self, path: StrPath, book: StrPath) -> bool:
        try:
            load_days(path, [book])
        except InputError as error:
            self._fail(str(book), error)
            return False
        return True

    def _on_the_date(self, days: list[Scenario]) -> list[Scenario]:
        if self.date is None or not days:
            return days
        try:
            date = parse_date(self.date, days[0].dates)
        except Fault as fault:
            raise InputError(Problem(fault.message, fault.remedy, field="date")) from None
        if chosen := [day for day in days if day.date == date]:
            return chosen
        books = ", ".join(map(str, self.books))
        raise no_such_day([date], [day.date for day in days if day.date], books)

    def _add(self, name: str, scenario: Scenario, index: int) -> None:
        while name in self._days:
            name = f"{name} ({index})"
        try:
            self._days[name] = SweptDay(
                name, with_exact_times(scenario), self._varied_plant(name, scenario)
            )
        except InputError as error:
            self._fail(name, error)

    def _varied_plant(self, day: str, scenario: Scenario) -> str | None:
        plants = [plant.id for plant in scenario.plants]
        if self.plant in plants:
            return self.plant
        if self.plant is not None:
            message = f"there is no plant {self.plant!r}"
        elif len(plants) == 1:
            return plants[0]
        elif self.varies_bays:
            message = "there are several plants, and bays vary at only one"
        else:
            return None
        remedy = f"say with --plant which one varies: {', '.join(plants)}"
        raise InputError(Problem(message, remedy, file=day))

    def _fail(self, name: str, error: InputError) -> None:
        self.failures.append(Failure(scenario=name, message=str(error), kind="input"))
        self._problems += error.problems


def with_exact_times(scenario: Scenario) -> Scenario:
    """A sweep compares bounds, so it needs exact times. Each order gets the drives of its requested
    time, and each truck is held after a load for as long as the order's margins would hold it."""
    scenario = as_learned(scenario)
    noise, roads = scenario.stated_noise, scenario.roads
    if not (noise or roads):
        return scenario

    def fixed(order: Order) -> Order:
        usual, plants = usual_load(scenario, order), [plant.id for plant in scenario.plants]
        if roads and (ways := {x: way[0] for x in plants if (way := order.travel(x))}):
            backs = {x: back for x in plants if (back := order.return_from_site(x)) is not None}
            leaves = order.requested + usual.unloading
            out = {x: roads.arriving(minutes, order.requested) for x, minutes in ways.items()}
            home = {x: roads.leaving(minutes, leaves) for x, minutes in backs.items()}
            order = order.model_copy(update={"outbound": out, "return_": home})
        if noise:
            risk = Risk(scenario, order, noise, order.shelf_life)
            spare = risk.in_hand + risk.wait * (usual.loads > 1)
            order = order.model_copy(update={"wash": order.wash + spare})
        return order

    orders = tuple(map(fixed, scenario.orders))
    return scenario.model_copy(update={"orders": orders, "noise": None, "traffic": {}})
