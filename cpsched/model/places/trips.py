"""Working out orders' `outbound` and `return` from their zones or coordinates."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from cpsched.model.order import Order
from cpsched.model.parsing.degrees import Point
from cpsched.model.parsing.faults import MISSING, Fault, did_you_mean, quoted
from cpsched.model.parsing.notes import note
from cpsched.model.parsing.stored import is_stored
from cpsched.model.places.doubts import far_sites
from cpsched.model.places.drives import Drives, Measurer, Search
from cpsched.model.places.settings import TravelSettings
from cpsched.model.places.zones import ZoneNames
from cpsched.model.plant import Plant

_ZONES_TO_SUGGEST = 2_000


class Trips:
    """`unplaced` gathers the plants that an order needs and that have no coordinates."""

    def __init__(
        self, settings: TravelSettings, plants: Sequence[Plant], measurer: Measurer
    ) -> None:
        self._settings, self._measurer = settings, measurer
        self._farthest = float(settings.farthest)
        self._zones = ZoneNames(settings.zones)
        self._all = tuple(plant.id for plant in plants)
        self._points = {plant.id: plant.point for plant in plants if plant.point}
        self._bays = {plant.id for plant in plants if plant.capacity} or {*self._all}
        self._yards = tuple(x for x in self._all if x in self._points and x not in self._bays)
        self._searches: dict[Any, tuple[Search, ...]] = {}
        self._by_zone: dict[Any, dict[str, int]] = {}
        self.unplaced: set[str] = set()

    def complete(self, orders: Mapping[int, Order]) -> Iterator[tuple[int, Order | Fault]]:
        """Each of the orders with its minutes, or its fault. Raises a Fault of `travel` itself."""
        searches: dict[int, tuple[Search, ...]] = {}
        points: dict[int, Point] = {}
        for index, order in orders.items():
            if zone := order.zone and self._zones.find(order.zone):
                yield index, self._from_zone(order, zone) if order.awaits_outbound else order
            elif order.point and (self._points or not self._settings.zones):
                if order.zone and self._settings.zones:
                    note("these zones are not in `zones`, so coordinates were used", order.zone)
                searches[index] = self._searches_for(order)
                points[index] = order.point
            else:
                yield index, self._no_place(order) if order.awaits_outbound else order
        if self.unplaced:
            return
        if self._points and not is_stored():
            live = {i: point for i, point in points.items() if orders[i].status != "cancelled"}
            for index, fault in far_sites(live, [*self._points.values()], self._farthest):
                del searches[index]
                yield index, fault
        sites: dict[Search, list[Point]] = defaultdict(list)
        for index, own in searches.items():
            for search in own:
                sites[search].append(points[index])
        found = {search: iter(each) for search, each in self._measurer.drives(sites).items()}
        for index, own in searches.items():
            yield index, self._from_drives(orders[index], [next(found[search]) for search in own])

    def _no_place(self, order: Order) -> Fault:
        zones = self._settings.zones
        if order.zone and zones:
            remedy = "add it there, or give the order its outbound"
            if len(zones) <= _ZONES_TO_SUGGEST:
                remedy = did_you_mean(order.zone, zones, remedy)
            return Fault(f"{quoted(order.zone)} is not among the `zones`", remedy, ("zone",))
        if order.zone:
            remedy = "add `zones` under `travel`, or give the order lat and lon"
            return Fault("cannot be looked up, since there are no zones", remedy, ("zone",))
        return Fault(MISSING, "give it, or give the plants lat and lon", ("zone",))

    def _may_serve(self, order: Order) -> Search:
        """A plant that cannot make the order takes none of the places among the nearest."""
        names = order.plants or self._all
        makers = [(name, order.making(name)) for name in names]
        able = [
            name for name, x in makers if x == 0 or (x and (order.plants or name in self._bays))
        ]
        if order.plants:
            return Search(tuple(able), len(able))
        return Search(tuple(able), self._settings.nearest, self._farthest)

    def _from_zone(self, order: Order, zone: str) -> Order:
        key = zone, _what_decides_the_plants(order)
        if key not in self._by_zone:
            given, (able, count, _) = self._settings.zones[zone], self._may_serve(order)
            if isinstance(given, int):
                given, count = dict.fromkeys(able, given), len(able)
            serving = sorted(filter(given.__contains__, able), key=given.__getitem__)
            chosen = serving[:count] + [name for name in serving[count:] if name == _pinned(order)]
            self._by_zone[key] = {name: given[name] for name in chosen}
            if self._settings.scale != 1 or self._settings.extra:
                note("the minutes in `zones` are used as they are, without `scale` and `extra`")
        minutes = self._by_zone[key]
        return _with_minutes(order, minutes, None if minutes else {})

    def _searches_for(self, order: Order) -> tuple[Search, ...]:
        """The last finds the yards, at which a load may only end. The others find its plants."""
        named = (*order.outbound,) if isinstance(order.outbound, dict) else None
        key = named, _what_decides_the_plants(order)
        if key not in self._searches:
            able, count, within = Search(named, len(named)) if named else self._may_serve(order)
            pinned = tuple(name for name in able if name == _pinned(order))
            if order.awaits_outbound:
                self.unplaced.update(name for name in able if name not in self._points)
            searches = [
                search._replace(plants=tuple(x for x in search.plants if x in self._points))
                for search in (
                    Search(able, count, within),
                    Search(pinned, 1),
                    Search(self._yards, self._settings.nearest),
                )
            ]
            self._searches[key] = (*(x for x in searches[:-1] if x.plants), searches[-1])
        return self._searches[key]

    def _from_drives(self, order: Order, found: list[Drives]) -> Order | Fault:
        if fault := order.point and self._measurer.off_road_fault(order.point):
            return fault
        out: dict[str, int] = {}
        back: dict[str, int] = {}
        for drives in found[:-1]:
            out |= drives.out
            back |= drives.back
        if not order.awaits_outbound:
            return _with_minutes(order, order.outbound, found[-1].back | back or None)
        return _with_minutes(order, out, back | found[-1].back if out else {})


def _pinned(order: Order) -> str | None:
    return order.pin.plant if order.pin else None


def _what_decides_the_plants(order: Order) -> tuple[Any, ...]:
    making = order.manufacture
    return order.plants, _pinned(order), (*making.items(),) if type(making) is dict else not making


def _with_minutes(order: Order, out: int | dict[str, int], back: dict[str, int] | None) -> Order:
    """An order that no plant reaches has an empty `return` too, which marks it as worked out."""
    if out == {}:
        note("no plant can reach these orders, so they cannot be served", order.id)
    elif "return_" in order.model_fields_set:
        return order.model_copy(update={"outbound": out})
    return order.model_copy(update={"outbound": out, "return_": back})
