"""The rules for one order at one plant, as limits on when its loads arrive."""

from collections.abc import Sequence
from typing import NamedTuple

from cpsched.model.order import Order
from cpsched.model.scenario import Scenario
from cpsched.solvers.problem.data import Resource
from cpsched.solvers.problem.hours import Barred, Hours
from cpsched.solvers.problem.jobs import Mode, Source, Use
from cpsched.solvers.problem.spans import UNBOUNDED, Window


class Site(NamedTuple):
    """A plant: its place among the scenario's, its hours, and which resources are its own.

    It has no `fleet` where trucks have routes.
    """

    number: int
    id: str
    hours: Hours
    bays: int
    fleet: int | None


def first_window(order: Order, now: int | None) -> Window:
    """When the first load may arrive. The window is empty if a pin lies outside it."""
    earliest, latest = order.window
    if order.pin and order.pin.time is not None:
        earliest, latest = max(earliest, order.pin.time), min(latest, order.pin.time)
    if order.status == "will-call" and now is not None:
        earliest = max(earliest, now + order.notice)
    return earliest, latest


def plain_source(
    scenario: Scenario, order: Order, site: Site, now: int | None, window: Window
) -> Source | None:
    """The limits that the order and the plant's hours set, even if they leave no time at all.

    None if the order does not name the plant. The shelf life is not looked at.
    """
    travel, making = order.travel(site.id), order.making(site.id)
    if travel is None or making is None:
        return None
    (out, home), hours, plant = travel, site.hours, site.number
    lead = making + out
    held = lead if scenario.vehicle_during_manufacture else out
    uses: tuple[Use, ...] = (Use(site.bays, lead, making),) if making else ()
    if site.fleet is None:
        mode = Mode(plant, plant, uses, held, 0, 0, out, 0)
    else:
        back = order.unload + home + order.wash
        uses += (Use(site.fleet, held, held + back),)
        mode = Mode(plant, plant, uses, held, order.unload, back, out + home, order.least_step)
    ready, last = hours.opens + lead, hours.closes + out
    for limit in (order.release, now):
        if limit is not None and limit + lead > ready:
            ready = limit + lead
    if order.finish_by is not None:
        last = min(last, order.finish_by - mode.unloading)
    barred = Barred(hours, lead, making) if hours.ever_shut else None
    earliest, latest = max(window[0], ready), min(window[1], last)
    return Source(
        mode, lead, out, ready, earliest, latest, last, mode.spacing, order.max_gap, barred
    )


def too_old(order: Order, source: Source) -> bool:
    """Whether a load from the source would outlast its shelf life."""
    return order.shelf_life is not None and source.lead + source.mode.unloading > order.shelf_life


def tightened(source: Source, loads: int, resources: Sequence[Resource]) -> Source | None:
    """The source less the times at which the job would not fit even alone; None if it never would.

    A pour competes with itself: with n bays or trucks, load k + n waits for load k's.
    """
    step, longest = source.step, source.step + source.slack
    for resource, _, length in source.mode.uses:
        if loads > (units := resources[resource].capacity):
            if units * longest < length:
                return None
            step = max(step, length - (units - 1) * longest)
    earliest, latest = source.earliest, min(source.latest, source.last - (loads - 1) * step)
    if source.barred and earliest <= latest:
        earliest = source.barred.next_open(earliest, latest)
        latest = source.barred.last_open(latest, earliest)
    if earliest > latest:
        return None
    last = min(source.last, latest + (loads - 1) * longest, UNBOUNDED)
    slack = longest - step if loads > 1 else 0
    return Source(*source[:4], earliest, latest, last, step, slack, source.barred)
