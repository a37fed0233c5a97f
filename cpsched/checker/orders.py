"""The rules for each order: when its loads arrive, where from, and at what pace."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from math import ceil

from cpsched.checker import contents
from cpsched.checker.pours import Pour
from cpsched.checker.violation import Violation, broke
from cpsched.model import rules, underway
from cpsched.model.plan import Breach, Plan
from cpsched.model.plant import Plant
from cpsched.model.scenario import Scenario
from cpsched.model.work import Load


def violations(scenario: Scenario, plan: Plan, pours: Sequence[Pour]) -> Iterator[Violation]:
    plants = {plant.id: plant for plant in scenario.plants}
    served = {pour.order.id: pour for pour in pours}
    firsts = {name: pour.loads[0] for name, pour in served.items()}
    for load in plan.loads:
        if load.order not in firsts:
            firsts[load.order] = load
            yield broke("order", load, "is not in the scenario")
    breaches = defaultdict(list)
    for breach in plan.breaches:
        breaches[breach.order].append(breach)
    for name, pour in served.items():
        yield from _pour(pour, breaches.get(name, ()) if pour.started else ())
        yield from _loads(pour, plants)
    # What has been reported may rule out a required order, and the day must still be planned.
    excused = {x.order for x in plan.alerts if x.kind == "short" and plan.carries_state}
    for order in scenario.orders:
        if order.must_serve and order.id not in served and order.id not in excused:
            message = f"order {order.id} is required but not served"
            yield Violation(rule="required", message=message, order=order.id)
    for entry in plan.unserved:
        if entry.order in firsts:
            yield broke("unserved", firsts[entry.order], "is also listed as unserved")
    for breach in plan.breaches:
        if breach.order not in served or not served[breach.order].started:
            message = f"order {breach.order} is listed among the breaches but is not under way"
            yield Violation(rule="breach", message=message, order=breach.order, load=breach.load)


def _pour(pour: Pour, listed: Sequence[Breach]) -> Iterator[Violation]:
    yield from contents.violations(pour, any(each.kind == "unfinished" for each in listed))
    if listed:
        yield from _breaches_are_so(pour, listed)
    if not pour.plan.has_started(pour.loads[0]):
        yield from _first_arrival(pour)
    if pour.started:
        yield from _not_before_the_window(pour)
    if len(pour.loads) > 1:
        yield from _one_plant(pour)
        yield from _pace(pour, {each.load for each in listed if each.kind == "gap"})
    if pour.order.finish_by is not None and pour.waiting:
        yield from _finish(pour, pour.order.finish_by)


def _breaches_are_so(pour: Pour, listed: Sequence[Breach]) -> Iterator[Violation]:
    over = {
        b.load: max(0, rules.gap_between(pour.order, a, b) - pour.order.max_gap)
        for a, b in pairwise(pour.loads)
    }
    for breach in listed:
        true = over.get(breach.load, 0)
        if breach.kind == "gap" and (breach.minutes != true or not true):
            message = (
                f"order {breach.order}, load {breach.load} is listed as {breach.minutes} min "
                f"past max_gap, but is {true} min past"
            )
            yield Violation(rule="breach", message=message, order=breach.order, load=breach.load)


def _first_arrival(pour: Pour) -> Iterator[Violation]:
    show, first, pin = pour.scenario.show_time, pour.loads[0], pour.order.pin
    earliest, latest = pour.order.window
    is_told = any((x.kind, x.order) == ("late", first.order) for x in pour.plan.alerts)
    is_excused = is_told and first.deliver > pour.order.deadline
    if not earliest <= first.deliver <= latest and not is_excused:
        what = f"arrives at {show(first.deliver)}, outside {show(earliest)} to {show(latest)}"
        yield broke("window", first, what)
    if pin and pin.time is not None and first.deliver != pin.time and not is_excused:
        what = f"arrives at {show(first.deliver)} but is pinned to {show(pin.time)}"
        yield broke("pin", first, what)
    if pin and pin.plant is not None and not pour.started:
        for load in pour.loads if pour.order.split else (first,):
            if load.plant != pin.plant:
                yield broke("pin", load, f"comes from {load.plant} but is pinned to {pin.plant}")


def _not_before_the_window(pour: Pour) -> Iterator[Violation]:
    """The rest of a pour waits if its order is put off after it has started."""
    show = pour.scenario.show_time
    opens = underway.not_before(pour.order, pour.started, pour.put_off_at)
    for load in pour.waiting:
        if load.deliver < opens and load is not pour.loads[0]:
            what = f"arrives at {show(load.deliver)}, but is not wanted until {show(opens)}"
            yield broke("window", load, what)


def _one_plant(pour: Pour) -> Iterator[Violation]:
    """A pour whose plant stops may be finished from another, if an alert says so."""
    order, plan, plant = pour.order, pour.plan, (pour.started or pour.loads)[0].plant
    strays = [] if order.split else [load for load in pour.waiting if load.plant != plant]
    if strays and pour.started and plan.now is not None:
        is_told = any((x.kind, x.order) == ("other-plant", order.id) for x in plan.alerts)
        if is_told and underway.may_change_plant(pour.scenario, order, pour.started, plan.now):
            return
    for load in strays:
        yield broke("one_plant", load, f"comes from {load.plant}, but the pour began from {plant}")


def _pace(pour: Pour, excused: set[int]) -> Iterator[Violation]:
    has_started = pour.plan.has_started
    for before, load in pairwise(pour.loads):
        if has_started(before) and has_started(load):
            continue
        since = before.ready
        step, least = load.ready - since, rules.next_arrival(pour.order, before) - since
        most = least + pour.order.max_gap
        if least <= step <= most:
            continue
        verb = "arrives" if load.ready == load.deliver else "pours"
        what = f"{verb} at {pour.scenario.show_time(load.ready)}, {step} min after the load before"
        if step < least:
            yield broke("spacing", load, f"{what}; the least is {least}")
        elif load.load not in excused:
            yield broke("max_gap", load, f"{what}; the most is {most}")


def _finish(pour: Pour, limit: int) -> Iterator[Violation]:
    show, last = pour.scenario.show_time, max(reversed(pour.waiting), key=lambda load: load.leave)
    if last.leave > limit:
        what = f"is unloaded at {show(last.leave)}, after finish_by {show(limit)}"
        yield broke("finish_by", last, what, last.leave)


def _loads(pour: Pour, plants: Mapping[str, Plant]) -> Iterator[Violation]:
    order = pour.order
    for load in pour.started:
        if not load.ticket and (load.plant not in plants or not order.travel(load.plant)):
            yield broke("plant", load, f"may not come from plant {load.plant}")
    for load, unloading in zip(pour.waiting, pour.unloadings(), strict=True):
        to = None if load.to == load.plant else load.to
        if load.plant not in plants or not order.travel(load.plant):
            yield broke("plant", load, f"may not come from plant {load.plant}")
        elif to is not None and (to not in plants or order.return_from_site(to) is None):
            yield broke("to", load, f"may not end at plant {to}", load.back)
        else:
            stay = max(0, load.begins - load.deliver) + unloading
            trip = rules.trip(order, load.plant, load.deliver, to=to, unloading=stay)
            trip = _in_traffic(pour, load, trip) if pour.scenario.rush_hours else trip
            yield from _load(pour, plants[load.plant], load, trip)


def _in_traffic(pour: Pour, load: Load, clear: rules.TripTimes) -> rules.TripTimes:
    """The times on `clear` roads, with the load's own drives where those will do.

    An order's first load has at least what its hours need. No drive has more than the worst do.
    """
    scenario, is_first = pour.scenario, load is pour.loads[0]

    def allowed(minutes: int, given: int, time: int, side: int) -> int:
        least = rules.drive_in_traffic(scenario, minutes, time, side) if is_first else minutes
        return max(least, min(given, ceil(minutes * max(scenario.rush_hours.values()))))

    wash = pour.order.wash
    out = allowed(clear.deliver - clear.depart, load.deliver - load.depart, load.deliver, -1)
    home = allowed(clear.back - clear.leave - wash, load.back - load.leave - wash, load.leave, 1)
    depart = clear.deliver - out
    start = depart - (clear.depart - clear.start)
    return clear._replace(start=start, depart=depart, back=clear.leave + home + wash)


def _load(pour: Pour, plant: Plant, load: Load, trip: rules.TripTimes) -> Iterator[Violation]:
    scenario, order, show = pour.scenario, pour.order, pour.scenario.show_time
    if trip != (load.start, load.depart, load.deliver, load.leave, load.back):
        for name, due in trip._asdict().items():
            if (given := getattr(load, name)) != due:
                what = f"has {name} at {show(given)}, but its arrival puts that at {show(due)}"
                yield broke("times", load, what, given)
    if load.begins < load.deliver:
        yield broke("times", load, f"pours at {show(load.begins)}, before it arrives", load.begins)
    if (load.in_hand or 0) < 0:
        yield broke("times", load, f"has {load.in_hand} min in hand", load.back)
    if order.release is not None and load.start < order.release:
        what = f"starts at {show(load.start)}, before its release at {show(order.release)}"
        yield broke("release", load, what, load.start)
    if order.shelf_life is not None and load.leave - load.start > order.shelf_life:
        what = f"is {load.leave - load.start} min old at {show(load.leave)}"
        yield broke("shelf_life", load, f"{what}; it keeps {order.shelf_life}", load.leave)
    if not rules.is_open(scenario, plant, load.start, load.depart):
        what = f"is made from {show(load.start)} to {show(load.depart)}, when {plant.id} is shut"
        yield broke("hours", load, what, load.start)
