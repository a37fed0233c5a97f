"""Putting a scenario together from its file and the tables that it names."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from cpsched.files.documents import Document
from cpsched.files.learned import load_learned
from cpsched.files.roads.osrm import OsrmRouter
from cpsched.files.table_names import (
    as_mapping,
    beside,
    names_learned_file,
    names_lookup_table,
    names_roster,
    source_of,
)
from cpsched.files.tables.columns import as_list
from cpsched.files.tables.mixes import MixSource, read_mixes
from cpsched.files.tables.order_columns import OrderSource, Setting
from cpsched.files.tables.orders import OrderBook, is_unplanned, note_left_out
from cpsched.files.tables.records import Record
from cpsched.files.tables.roster import Roster, RosterSource, vehicle_item
from cpsched.files.tables.ticket_columns import TicketSource
from cpsched.files.tables.zones import ZoneSource, read_zones
from cpsched.files.time_limit import check_size
from cpsched.files.writing import StrPath
from cpsched.model.base import keys_of
from cpsched.model.errors import InputError, Problem
from cpsched.model.order import Order
from cpsched.model.parsing import limits
from cpsched.model.parsing.faults import Fault, Steps, collected
from cpsched.model.parsing.spelling import parse_name, parse_tags
from cpsched.model.places.roads import routing_with
from cpsched.model.scenario import Scenario, conventions_in


def _plant_id(plant: dict[str, Any]) -> str:
    with suppress(Fault):
        return parse_name(plant.get("id") or "plant")
    return ""


class Assembly:
    """A scenario's file with its roster and zones read in, to be built with any orders.

    Unless it `may_open_files`, a table that the scenario names is refused, and never looked for.
    """

    def __init__(self, document: Document, may_open_files: bool = True) -> None:
        self._may_open_files, self._router = may_open_files, OsrmRouter()
        self._document, self._top = document, dict(document.data)
        self.conventions = conventions_in(self._top)
        self._problems: list[Problem] = []
        self._books: list[OrderBook] = []
        self._trucks: dict[Steps, Record] = {}
        """Each of the roster's trucks, by its place in the scenario."""
        self._has_all_trucks = True
        key = "plants" if self._top.get("plants") else "plant"
        given = self._top.get(key)
        self._plants: dict[Steps, dict[str, Any]] = {}
        if isinstance(given, dict):
            self._top[key] = self._plants[key,] = dict(given)
        elif isinstance(given, list):
            self._top[key] = plants = [dict(x) if isinstance(x, dict) else x for x in given]
            self._plants = {(key, at): x for at, x in enumerate(plants) if isinstance(x, dict)}
        if names_roster(self._top.get("vehicles")):
            self._add_roster(self._top.pop("vehicles"))
        if tickets := self._top.get("tickets"):
            with self.gathering("tickets"):
                TicketSource.model_validate(tickets)
        self._has_all_zones = True
        if names_lookup_table(zones := as_mapping(self._top.get("travel")).get("zones")):
            self._add_zones(zones)
        if names_lookup_table(self._top.get("mixes")):
            self._add_mixes(self._top.pop("mixes"))
        if names_learned_file(self._top.get("learned")):
            with self.gathering("learned"):
                self._top["learned"] = load_learned(self._path(self._top.pop("learned").strip()))

    @contextmanager
    def gathering(self, *keys: str) -> Iterator[None]:
        """Keep what the block refuses, to be told with all else. Its faults lie under `keys`."""
        faults: list[Fault] = []
        with collected(faults, *keys):
            try:
                yield
            except InputError as error:
                self._problems += error.problems
        self._problems += map(self._document.problem, faults)

    def _path(self, name: str) -> Path:
        if not self._may_open_files:
            raise Fault("names a file, which is not allowed here", "write what it holds in place")
        return beside(self._document.file, name)

    def _add_zones(self, given: Any) -> None:
        zones, known = {}, len(self._problems)
        with self.gathering("travel", "zones"):
            source = source_of(ZoneSource, given)
            if source.file is None:
                raise Fault("names no file", "add `file`, as zones: {file: zones.csv}")
            zones = read_zones(self._path(source.file), source, self.conventions, self._plant_ids)
        self._has_all_zones = len(self._problems) == known
        self._top["travel"] = self._top["travel"] | {"zones": zones}

    def _add_mixes(self, given: Any) -> None:
        with self.gathering("mixes"):
            source = source_of(MixSource, given)
            if source.file is None:
                raise Fault("names no file", "add `file`, as mixes: {file: mixes.csv}")
            self._top["mixes"] = read_mixes(self._path(source.file), source, self.conventions)

    def _add_roster(self, given: Any) -> None:
        trucks: dict[str | None, list[Record]] = {}
        with self.gathering("vehicles"):
            source = source_of(RosterSource, given)
            if source.file is None:
                raise Fault("names no file", "add `file`, as vehicles: {file: roster.csv}")
            path, names = self._path(source.file), self._plant_ids
            defaults = as_mapping(self._top.get("vehicle_defaults"))
            roster = Roster(path, source, self.conventions, names, defaults)
            trucks = roster.trucks
            self._problems += roster.table.problems
            for truck in trucks[None]:
                self._problems += roster.problems_in(truck.row, (), "vehicle_defaults")
        self._has_all_trucks = not self._problems
        for at, plant in self._plants.items():
            own, records = plant.get("vehicles") or [], trucks.get(_plant_id(plant), [])
            if records:
                items = [{"count": own}] if isinstance(own, str) else list(as_list(own))
                for place, record in enumerate(records, len(items)):
                    self._trucks[(*at, "vehicles", place)] = record
                plant["vehicles"] = [*items, *map(vehicle_item, records)]
            elif not own:
                plant["vehicles"] = 0

    @property
    def _plant_ids(self) -> list[str]:
        return [*map(_plant_id, self._plants.values())]

    def setting(self) -> Setting:
        items = (x for plant in self._plants.values() for x in as_list(plant.get("vehicles")))
        trucks = [x for x in (self._top.get("vehicle_defaults"), *items) if isinstance(x, dict)]
        tags: set[str] = set()
        for truck in trucks:
            with suppress(ValueError):
                tags |= parse_tags(truck.get("tags") or None)
        defaults = {k: x for k, x in as_mapping(self._top.get("defaults")).items() if x != ""}
        pumps = [*as_mapping(self._top.get("pumps"))]
        has_unload = any("unload" in truck for truck in trucks)
        travel = self._top.get("travel")
        has_zones = bool(as_mapping(travel).get("zones")) or not self._has_all_zones
        has_travel = travel not in (None, "")
        return Setting(
            self._plant_ids, defaults, pumps, sorted(tags), has_unload, has_travel, has_zones
        )

    def order_book(self, path: StrPath | None) -> OrderBook:
        """The table at that path, or else the scenario's own. Call it while `gathering`."""
        given = self._top.get("orders")
        if isinstance(given, dict) and not given.keys().isdisjoint(keys_of(Order)):
            raise Fault("is not a list", "begin each order with a dash, on a line of its own")
        source = source_of(OrderSource, given)
        if path is None:
            if source.file is None:
                raise Fault("names no file", "add `file`, or give one with --orders")
            path = self._path(source.file)
        book = OrderBook(path, source, self.conventions, self.setting())
        self._books.append(book)
        return book

    def build(self, orders: list[Record] | None, /, **changes: Any) -> Scenario:
        """The scenario with those orders, or with its own. Raises every problem found so far."""
        if not self._has_all_zones:  # every order with a zone would be blamed too
            raise InputError(self.in_order(self._problems))
        while self._books:
            self._problems += self._books.pop().table.problems
        top = self._top | changes
        if self.conventions.units and not top.get("unit"):
            top["unit"] = self.conventions.units[0]
        while True:
            if orders is not None:
                top["orders"] = [order.fields for order in orders]
                if not top.get("date") and (self._problems or not _all_readable(orders)):
                    # The date was to come from the table, so its lack is no second fault.
                    top.pop("timezone", None)
            if isinstance(top.get("orders"), list):
                check_size(len(top["orders"]), "orders", self._document.file)
            faults: list[Fault] = []
            with collected(faults), routing_with(self._router):
                scenario = Scenario.model_validate(top)
            by_order, others = _by_order(faults, orders)
            dead = {at for at in by_order if orders and is_unplanned(orders[at])}
            if not orders or not dead:
                break
            for at in sorted(dead):
                note_left_out(orders[at])
            orders = [order for at, order in enumerate(orders) if at not in dead]
        problems = [*self._problems, *self._located(others), *self._in_rows(orders, by_order)]
        if problems or faults:
            raise InputError(self.in_order(problems))
        check_size(sum(x.load_count for x in scenario.orders), "loads", self._document.file)
        return scenario

    def _located(self, faults: list[Fault]) -> Iterator[Problem]:
        for fault in faults:
            place = next((fault.at[:n] for n in (3, 4) if fault.at[:n] in self._trucks), None)
            if place:
                table, row, _ = self._trucks[place]
                inner = Fault(fault.message, fault.remedy, fault.at[len(place) :])
                yield from table.problems_in(row, [inner], "vehicle_defaults")
            elif self._has_all_trucks or fault.at[:1] not in (("orders",), ("defaults",)):
                yield self._document.problem(fault)

    def _in_rows(
        self, orders: list[Record] | None, faults: dict[int, list[Fault]]
    ) -> Iterator[Problem]:
        """While trucks are missing, orders are not blamed for needing their sizes or tags."""
        told = 0
        for at, (table, row, _) in enumerate(orders or ()):
            if (at in faults or table.faults.get(row)) and (told := told + 1) <= limits.FAULTS:
                found = faults.get(at, []) if self._has_all_trucks else []
                yield from table.problems_in(row, found, "defaults")

    def in_order(self, problems: Iterable[Problem]) -> list[Problem]:
        """The scenario's own problems, then each table's, by line and without repeats."""
        own = self._document.file
        return sorted(
            dict.fromkeys(problems), key=lambda p: (p.file != own, p.file or "", p.line or 0)
        )


def _all_readable(orders: list[Record]) -> bool:
    """Whether there are orders, and every cell of theirs could be read."""
    return bool(orders) and not any(order.table.faults.get(order.row) for order in orders)


def _by_order(
    faults: list[Fault], orders: list[Record] | None
) -> tuple[dict[int, list[Fault]], list[Fault]]:
    """The faults within each of a table's orders, and the rest."""
    by_order, others = defaultdict(list), []
    for fault in faults:
        if orders and fault.at[:1] == ("orders",) and fault.at[1:]:
            by_order[int(fault.at[1])].append(Fault(fault.message, fault.remedy, fault.at[2:]))
        else:
            others.append(fault)
    return by_order, others
