"""Overlaps between a truck's loads, and shortening them by swapping tails of routes (2-opt*)."""

from cpsched.solvers.fast.kernels.compiling import fragment, inlined
from cpsched.solvers.fast.kernels.routing.journal import net_change, review, set_count, touch_shift
from cpsched.solvers.fast.kernels.routing.records import TOUCHED_SHIFTS, Workspace
from cpsched.solvers.fast.kernels.routing.route_moves import trips_before

_PARTNERS = 30
"""So many of the nearest shifts are looked at for a swap."""


@inlined
def overlap(w: Workspace, x: int, y: int) -> int:
    """By how many minutes a truck that takes load x would be late for load y."""
    before, after = w.loads[x], w.loads[y]
    return int(max(0, before.done + w.ways[1, before.site, after.plant].minutes - after.since))


@fragment
def _swap_tails(w: Workspace, one: int, a: int, two: int, c: int) -> None:
    """Swap one's trips from a on with two's from c on. Doing so again undoes it."""
    touch_shift(w, one)
    touch_shift(w, two)
    first, second = w.shifts[one].count - a, w.shifts[two].count - c
    for n in range(max(first, second)):
        x = w.routes[one, a + n] if n < first else -1
        y = w.routes[two, c + n] if n < second else -1
        if x >= 0:
            w.routes[two, c + n], w.loads[x].shift = x, two
        if y >= 0:
            w.routes[one, a + n], w.loads[y].shift = y, one
    set_count(w, w.shifts[one], a + second)
    set_count(w, w.shifts[two], c + first)
    review(w, one)
    review(w, two)


@inlined
def _best_partner(w: Workspace, one: int, a: int) -> tuple[int, int]:
    """The shift of the same type, and the gap in it, with which a swap at gap a would take away the
    most overlap. The shift is -1 if none would."""
    shift, x, y = w.shifts[one], w.routes[one, a - 1], w.routes[one, a]
    late, best, two, c = overlap(w, x, y), 0, -1, 0
    for near in range(min(w.near_shifts.shape[1], _PARTNERS) if late else 0):
        s = w.near_shifts[w.loads[y].plant, near]
        if s < 0 or s == one or w.shifts[s].type != shift.type or w.shifts[s].booked:
            continue
        count, at = w.shifts[s].count, trips_before(w, s, w.loads[y].since + 1)
        w.params[0].work += 2
        if at == 0 or max(a + count - at, at + shift.count - a) > w.routes.shape[1]:
            continue
        gain = late - overlap(w, w.routes[s, at - 1], y)
        if at < count:
            gain += overlap(w, w.routes[s, at - 1], w.routes[s, at]) - overlap(
                w, x, w.routes[s, at]
            )
        if gain > best:
            best, two, c = gain, s, at
    return two, c


@fragment
def untangle(w: Workspace) -> None:
    """Try a swap at each overlap on the routes that the move has touched, and keep those that gain.

    Like trucks are interchangeable, so a load often fits the fleet when it fits no one route.
    """
    n = 0
    while n < w.params[0].shifts_touched:
        one, a = w.lists[TOUCHED_SHIFTS, n], 1
        shift, n = w.shifts[one], n + 1
        while shift.over and not shift.booked and a < shift.count:
            two, c = _best_partner(w, one, a)
            if two >= 0:
                before = net_change(w)
                _swap_tails(w, one, a, two, c)
                if net_change(w) < before:
                    _swap_tails(w, one, a, two, c)
            a += 1
