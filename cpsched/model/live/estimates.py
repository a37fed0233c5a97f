"""What the tickets show of each crew's pace and of the roads.

Each estimate is the posterior mean of a normal model on logarithms, whose prior is the stated
figure. Estimates move in steps, so that a ticket which says little changes no plan.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import ROUND_FLOOR, Decimal
from math import exp, log, sqrt
from typing import TYPE_CHECKING, NamedTuple

from cpsched.model.events.ticket import Ticket
from cpsched.model.learned import Learned, loose_name
from cpsched.model.noise import Noise
from cpsched.model.order import Order
from cpsched.model.parsing.dates import NEVER
from cpsched.model.plan import Estimate
from cpsched.model.quantities import unloading
from cpsched.model.risk import Risk, Usual, usual_load
from cpsched.model.scenario import Scenario
from cpsched.model.vehicle import Truck

if TYPE_CHECKING:
    from cpsched.model.live.state import State

_PACE_STEP, _DRIVE_STEP = 0.06, 0.1
_MOST_PACE, _MOST_DRIVE = log(4), log(3)
"""A step that took longer than so many times its usual time counts as taking that long."""
_LASTING = 2 / 3
"""How much all roads, one plant's roads and one site's road each differ from their stated times,
as a share of how much single drives do."""
_ROADS_CHANGE_IN = 90
"""The minutes in which what a drive has shown fades to about a third."""
_SETTING_UP = 6
_ONE = Decimal(1)
_USABLE_LIFE = 0.85
"""A load that is made smaller for a slow crew is to be poured within this share of its life."""


class _Seen(NamedTuple):
    """The logarithm of a time over its usual one, and one over the variance of that."""

    mean: float
    weight: float


_NOTHING = _Seen(0.0, 0.0)


class Expected:
    """The day's `orders` and `scenario`, with the times that are now expected.

    The prior is what has been learned, or else what is stated. With no noise, tickets move nothing.
    """

    def __init__(self, state: "State") -> None:
        self._state, self.noise = state, state.noise
        self._now = -NEVER if state.now is None else state.now
        self.orders: Mapping[str, Order] = state.orders
        self.scenario: Scenario = state.scenario
        self.estimates: dict[str, Estimate] = {}
        self._crews: dict[str, float] = {}
        self._plants: dict[str, str] = {}
        self._risks: dict[str, Risk] = {}
        self._habits = state.base.habits
        if self._habits or (self.noise and state.tickets):
            self._estimate(self.noise)

    @property
    def drives_vary(self) -> bool:
        return bool(self.noise or self.scenario.rush_hours or self._habits)

    def risk(self, name: str) -> Risk | None:
        if self.noise and name not in self._risks:
            order, life = self.orders[name], self._state.orders[name].shelf_life
            known = self._crews.get(name), self._plants.get(name)
            self._risks[name] = Risk(self.scenario, order, self.noise, life, *known)
        return self._risks.get(name)

    def _estimate(self, noise: Noise | None) -> None:
        state, tickets = self._state, defaultdict(list)
        known, noise = state.tickets.values() if noise else (), noise or Noise()
        for ticket in known:
            if ticket.is_whole and ticket.order in state.orders and ticket.status != "void":
                tickets[ticket.order or ""].append(ticket)
        for name, own in tickets.items():
            own.sort(key=lambda ticket: ticket.first_time)
            self._plants[name] = self._plant_of(own[-1])
        roads = _Roads(_LASTING * float(noise.drive))
        for name, own in tickets.items():
            roads.add(self._plants[name], name, _pooled(self._drives(own, noise)))
        orders = dict(state.orders)
        for name, order in state.orders.items():
            pace = self._pace(order, tickets[name], noise) if name in tickets else 0.0
            road = roads.of(self._plants.get(name) or _nearest(order), name)
            road *= exp(-max(0, order.requested - self._now - 60) / _ROADS_CHANGE_IN)
            factors = _in_steps(pace, _PACE_STEP), _in_steps(road, _DRIVE_STEP)
            if name in tickets or {*factors} != {1} or self._habits:
                orders[name], seen = self._with(order, *factors)
                if name in tickets or {seen.unload_factor, seen.drive_factor} != {1}:
                    self.estimates[name] = seen
        self.orders = orders
        self.scenario = self.scenario.model_copy(update={"orders": tuple(orders.values())})

    def _usual_pace(self, order: Order) -> Decimal:
        """A pace that the dispatcher has restated takes the place of the learned one."""
        is_restated = self._state.record(order.id).paced_at != -NEVER
        return self._habits.pace_of(order) if self._habits and not is_restated else _ONE

    def _usual_drive(self, order: Order, plant: str) -> Decimal:
        return self._habits.drive_of(order, plant) if self._habits else _ONE

    def _plant_of(self, ticket: Ticket) -> str:
        """Where the ticket says, or else at its truck's home if that may serve it."""
        order, home = self._state.orders[ticket.order or ""], self._truck(ticket).home
        return ticket.plant or (home if order.travel(home) else _nearest(order))

    def _truck(self, ticket: Ticket) -> Truck:
        key = self._state.truck_of(ticket)
        return self.scenario.trucks_by_key.get(key) or Truck(*key)

    def _drives(self, tickets: Iterable[Ticket], noise: Noise) -> Iterator[_Seen]:
        """A drive that is overdue counts for less, since its arrival may only be unreported."""
        state, now = self._state, self._now
        for ticket in tickets:
            order, plant = state.orders[ticket.order or ""], self._plant_of(ticket)
            travel = order.travel(plant)
            is_diverted = state.ticket_records[ticket.ticket or ""].diversion is not None
            if not (travel and travel[0]) or ticket.depart is None or is_diverted:
                continue
            clear = max(1, round(travel[0] * self._usual_drive(order, plant)))
            usual = self.scenario.roads.leaving(clear, ticket.depart)
            end, trust = ticket.deliver, 1.0
            if end is None and _is_at(ticket, "depart") and usual < now - ticket.depart < 2 * usual:
                end, trust = now, 0.5
            if end is not None:
                mean, weight = _seen(end - ticket.depart, usual, float(noise.drive), _MOST_DRIVE)
                yield _Seen(mean, weight * trust * exp(min(0, end - now) / _ROADS_CHANGE_IN))

    def _pace(self, order: Order, tickets: Sequence[Ticket], noise: Noise) -> float:
        """An unloading that is under way, and has taken longer than expected, is taken to go on
        for one deviation more."""
        if not noise.crew:
            return 0.0
        spread, prior = float(noise.unload), _Seen(0.0, 1 / log(1 + float(noise.crew) ** 2))
        known, pending = [prior], []
        for minutes, usual, is_over in self._unloadings(order, tickets):
            if is_over:
                known.append(_seen(minutes, usual, spread, _MOST_PACE))
            else:
                pending.append((minutes, usual))
        for minutes, usual in pending:
            if minutes > usual * exp(_pooled(known).mean):
                known.append(_seen(minutes * (1 + spread / 2), usual, spread, _MOST_PACE))
        if len(known) > 1:
            self._crews[order.id] = sqrt(1 / _pooled(known).weight)
        return _pooled(known).mean

    def _unloadings(
        self, order: Order, tickets: Sequence[Ticket]
    ) -> Iterator[tuple[int, int, bool]]:
        """The minutes that each has taken, its usual ones, and whether it is over.

        One whose beginning is not reported began when the truck came or the one before it left, or
        up to a few minutes after that or after its turn by `spacing`.
        """
        record = self._state.record(order.id)
        leaves = [ticket.leave for ticket in tickets if ticket.leave is not None]
        for ticket in tickets:
            truck, begins = self._truck(ticket), ticket.pour
            end = self._now if _is_at(ticket, "pour") else ticket.leave
            if end is None or ticket.status == "rejected" or truck.unload is not None:
                continue
            if begins is None and ticket.deliver is not None:
                opens = order.window[0] if order.window[0] < end else -NEVER
                begins = max(ticket.deliver, opens, *(time for time in leaves if time < end))
            if begins is None or begins < record.paced_at or record.is_stopped(begins, end):
                continue
            sizes = (order.quantity, order.load_size, truck.size)
            quantity = ticket.quantity or min(filter(None, sizes), default=None)
            poured = quantity and quantity - (ticket.returned or 0)
            if poured != 0 and (usual := unloading(order, truck, poured)):
                usual = max(1, round(usual * self._usual_pace(order)))
                spare = _SETTING_UP if ticket.pour is None else 0
                before = max((time for time in leaves if time < end), default=begins)
                in_turn = ticket.pour is None and end - before <= (order.spacing or 0) + spare
                is_usual = usual <= end - begins and (end - begins <= usual + spare or in_turn)
                yield usual if is_usual else end - begins, usual, ticket.leave is not None

    def _with(self, order: Order, pace: Decimal, drive: Decimal) -> tuple[Order, Estimate]:
        """The order with its prior, and with those factors on top of that."""
        plant = self._plants.get(order.id)
        stated, expected = usual_load(self.scenario, order, plant), order
        pace = round(pace * self._usual_pace(order), 2)
        if self._habits:
            ways = {x.id: way for x in self.scenario.plants if (way := order.travel(x.id))}
            own = plant if plant in ways else min(ways, key=ways.__getitem__, default="")
            drives = {x.id: drive * self._usual_drive(order, x.id) for x in self.scenario.plants}
            changes = _at_plants(order, self._habits, ways, own or "") | _driven(order, drives)
            drive = round(drives.get(own or "", drive), 2)
        else:
            changes = _driven(order, drive)
        if changes := changes | _paced(order, stated, pace):
            expected = _keeping(self.scenario, order.model_copy(update=changes), stated, plant)
        ordered, rate = order.rate, expected.rate
        if ordered is None:
            ordered, rate = _rate(stated), _rate(usual_load(self.scenario, expected, plant))
        factors = {"drive_factor": drive, "unload_factor": pace}
        return expected, Estimate(order=order.id, rate=rate, ordered_rate=ordered, **factors)


class _Roads:
    """A hierarchical model of three levels: all roads, a plant's roads, and the road to a site.
    Each level differs from the one above by that `spread`."""

    def __init__(self, spread: float) -> None:
        self._variance = spread**2
        self._sites: dict[str, dict[str, _Seen]] = defaultdict(dict)
        self._plants: dict[str, _Seen] = {}
        self._day = _NOTHING

    def add(self, plant: str, order: str, seen: _Seen) -> None:
        self._sites[plant][order] = seen
        self._plants[plant] = _pooled(map(self._one_up, self._sites[plant].values()))
        self._day = _pooled(map(self._one_up, self._plants.values()))

    def of(self, plant: str, order: str) -> float:
        mean = 0.0
        for seen in (self._day, self._plants.get(plant), self._sites[plant].get(order)):
            if seen:
                mean += self._variance * self._one_up(seen).weight * (seen.mean - mean)
        return mean

    def _one_up(self, seen: _Seen) -> _Seen:
        """What it shows of the level above."""
        return _Seen(seen.mean, seen.weight / (1 + seen.weight * self._variance))


def _is_at(ticket: Ticket, step: str) -> bool:
    """Whether that is its latest step, and the next will be reported."""
    return (
        ticket.tracked is not False
        and ticket.status in (None, "ok")
        and [*ticket.times()][-1] == step
    )


def _seen(minutes: float, usual: int, spread: float, most: float) -> _Seen:
    """Times are reported to the minute, so a short step says less."""
    mean = max(-most, min(log(max(minutes, 0.5) / usual), most))
    return _Seen(mean, 1 / (log(1 + spread**2) + 1 / usual**2))


def _pooled(each: Iterable[_Seen]) -> _Seen:
    seen = list(each)
    weight = sum(x.weight for x in seen)
    return _Seen(sum(x.mean * x.weight for x in seen) / weight, weight) if weight else _NOTHING


def _in_steps(mean: float, step: float) -> Decimal:
    return round(Decimal(exp(step * round(mean / step))), 2)


def _nearest(order: Order) -> str:
    drives = order.outbound
    return min(drives, key=drives.__getitem__, default="") if isinstance(drives, dict) else ""


def _rate(usual: Usual) -> Decimal | None:
    return round(60 * usual.quantity / usual.step, 1) if usual.quantity and usual.step else None


def _paced(order: Order, stated: Usual, factor: Decimal) -> dict[str, object]:
    """A crew that asked for a rest between trucks gets it, until unloading has used it up."""
    if factor == 1:
        return {}
    changes: dict[str, object] = {"unload": round(order.unload * factor)}
    if order.rate:
        changes["rate"] = round(order.rate / factor, 2 - min(1, (order.rate / factor).adjusted()))
    if order.spacing is not None and order.spacing <= stated.unloading:
        changes["spacing"] = round(order.spacing * factor)
    elif order.spacing is not None and order.spacing < stated.unloading * factor:
        changes["spacing"] = None
    return changes


def _driven(order: Order, factor: Decimal | Mapping[str, Decimal]) -> dict[str, object]:
    """`factor` is for all plants, or for each."""
    if isinstance(factor, Mapping) and len({*factor.values()}) == 1:
        factor = next(iter(factor.values()))
    if factor == 1:
        return {}

    def longer(given: int | dict[str, int]) -> int | dict[str, int]:
        if isinstance(factor, Mapping):
            minutes = dict.fromkeys(factor, given) if isinstance(given, int) else given
            return {plant: round(x * factor.get(plant, 1)) for plant, x in minutes.items()}
        if isinstance(given, int):
            return round(given * factor)
        return {plant: round(minutes * factor) for plant, minutes in given.items()}

    return {"outbound": longer(order.outbound), "return_": order.return_ and longer(order.return_)}


def _at_plants(order: Order, habits: Learned, plants: Iterable[str], own: str) -> dict[str, object]:
    """Loading takes each plant's learned time, and washing that of the order's `own` plant."""
    washing, loading = (
        {loose_name(line.plant): line.minutes for line in lines}
        for lines in (habits.washing, habits.loading)
    )
    wash = washing.get(loose_name(own), order.wash)
    changes: dict[str, object] = {} if wash == order.wash else {"wash": wash}
    minutes = {x: loading.get(loose_name(x), order.making(x)) for x in plants}
    if any(order.making(plant) != each for plant, each in minutes.items()):
        is_alike = isinstance(order.manufacture, int) and len({*minutes.values()}) == 1
        changes["manufacture"] = minutes[own] if is_alike else minutes
    return changes


def _keeping(scenario: Scenario, order: Order, stated: Usual, plant: str | None) -> Order:
    """An estimate never rules an order out. If its usual load would no longer keep, loads are made
    smaller; if that will not do, they are planned all the same, and have an alert."""
    life, usual = order.shelf_life, usual_load(scenario, order, plant)
    if life is None or not stated.lead + stated.unloading <= life < usual.lead + usual.unloading:
        return order
    if order.rate and usual.quantity and order.loads is None:
        minutes = int(_USABLE_LIFE * life) - usual.lead - order.unload
        size = (order.rate * minutes / 30).to_integral_value(ROUND_FLOOR) / 2
        if size >= max(order.min_load, usual.quantity / 3):
            return order.model_copy(update={"load_size": size})
    return order.model_copy(update={"shelf_life": usual.lead + usual.unloading})
