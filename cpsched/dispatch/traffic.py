"""The drives that a search gives each order, where traffic varies by the hour.

A search needs one drive for an order and a plant. So it takes the drives of the order's next load
at the time that it aims for, and a first load may arrive only when they would be no longer.
"""

from collections.abc import Callable, Iterable
from math import ceil
from typing import TYPE_CHECKING, NamedTuple

from cpsched.model import rules
from cpsched.model.order import Order
from cpsched.model.parsing.dates import DAY
from cpsched.model.work import Load

if TYPE_CHECKING:
    from cpsched.dispatch.rest_of_day import RestOfDay

Window = tuple[int, int]


class Aim(NamedTuple):
    """A load arrives at that `time` from that plant, or the nearest, and ends at `to`.

    If it `is_fixed`, it may move only to where its drives are just as long.
    """

    time: int
    plant: str | None = None
    to: str | None = None
    is_fixed: bool = False


def aim_of(load: Load, is_fixed: bool = False) -> Aim:
    return Aim(load.deliver, load.plant, load.to, is_fixed)


class Drives:
    """`order` has the drives of the search, which hold for first arrivals in the `window`. With no
    aim that is the whole of the order's, and each drive is the longest that it could be."""

    def __init__(self, day: "RestOfDay", order: Order, whole: Window, aim: Aim | None) -> None:
        self._roads, self._clear = day.scenario.roads, order
        self._has_started, self._worst = (
            order.id in day.started,
            max(day.scenario.rush_hours.values()),
        )
        ways = {plant: way[0] for plant in day.plants if (way := order.travel(plant))}
        backs = {x: back for x in day.plants if (back := order.return_from_site(x)) is not None}
        self._stays = self._minutes_on_site(day)
        self.window = whole
        if aim and ways:
            plant = aim.plant if aim.plant in ways else min(ways, key=ways.__getitem__)
            self._way = ways[plant], backs.get(aim.to or plant, ways[plant])
            self.window = (aim.time, aim.time) if self._has_started else self._around(aim, whole)
        self.is_narrowed = not self._has_started and self.window != whole
        low, high = self.window
        leaves = low + self._stays[0], high + self._stays[1]
        out = {x: self._roads.longest(minutes, low, high, -1) for x, minutes in ways.items()}
        home = {x: self._roads.longest(minutes, *leaves, 1) for x, minutes in backs.items()}
        self.order = order.model_copy(update={"outbound": out, "return_": home}) if ways else order

    def as_planned(self, loads: Iterable[Load]) -> Order:
        """The order with the drives that a plan gives these loads, where those will still do."""
        order, clear, worst = self.order, self._clear, self._worst
        if not (isinstance(order.outbound, dict) and isinstance(order.return_, dict)):
            return order
        least, out, home = (
            clear if self._has_started else order,
            {**order.outbound},
            {**order.return_},
        )
        for load in loads:
            there, back = load.deliver - load.depart, load.back - load.leave - clear.wash
            if _out(least, load.plant) <= there <= ceil(worst * _out(clear, load.plant)):
                out.update({load.plant: there} if load.plant in out else {})
            if _home(least, load.to) <= back <= ceil(worst * _home(clear, load.to)):
                home.update({load.to: back} if load.to in home else {})
        return order.model_copy(update={"outbound": out, "return_": home})

    def is_exact_for(self, load: Load) -> bool:
        return (load.deliver - load.depart, load.back - load.leave - self._clear.wash) == (
            self._roads.arriving(_out(self._clear, load.plant), load.deliver),
            self._way_back(_home(self._clear, load.to), load.deliver),
        )

    def _minutes_on_site(self, day: "RestOfDay") -> Window:
        """The least and the most for the order's next load, on any truck."""
        order, made = self._clear, day.started.get(self._clear.id, ())
        kinds = {(truck.size, truck.unload): truck for truck in day.scenario.truck_kinds}.values()
        times = [rules.unloading(order, x, *rules.carried(order, [x], made)) for x in kinds]
        return min(times, default=0), max(times, default=0)

    def _way_back(self, minutes: int, arrival: int) -> int:
        return self._roads.longest(minutes, arrival + self._stays[0], arrival + self._stays[1], 1)

    def _at(self, arrival: int) -> tuple[int, int]:
        return self._roads.arriving(self._way[0], arrival), self._way_back(self._way[1], arrival)

    def _around(self, aim: Aim, whole: Window) -> Window:
        time = min(max(aim.time, whole[0]), whole[1])
        out, home = aimed = self._at(time)

        def holds(arrival: int) -> bool:
            there = self._at(arrival)
            return there == aimed if aim.is_fixed else there[0] <= out and there[1] <= home

        sooner = range(time - 1, max(whole[0], time - DAY) - 1, -1)
        later = range(time + 1, min(whole[1], time + DAY) + 1)
        return _last(holds, time, sooner), _last(holds, time, later)


def _out(order: Order, plant: str) -> int:
    return (order.travel(plant) or (0, 0))[0]


def _home(order: Order, plant: str) -> int:
    return order.return_from_site(plant) or 0


def _last(holds: Callable[[int], bool], time: int, others: Iterable[int]) -> int:
    for other in others:
        if not holds(other):
            break
        time = other
    return time
