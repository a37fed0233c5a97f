"""The gaps in the trucks' routes that have room for one of a job's loads, and what each costs."""

from cpsched.solvers.fast.kernels.compiling import fragment, inlined
from cpsched.solvers.fast.kernels.routing.driving import (
    after_break,
    link_cost,
    potential,
    premium,
    uniform,
)
from cpsched.solvers.fast.kernels.routing.journal import blend
from cpsched.solvers.fast.kernels.routing.pushing import leeway
from cpsched.solvers.fast.kernels.routing.records import (
    BREAK_AFTER,
    BREAK_BEFORE,
    FAR,
    IDLE_SEEN,
    NO_BREAK,
    SHIFTS_WORKED,
    Record,
    Workspace,
)

_BUSY_SHIFTS, _IDLE_SHIFTS = 40, 12
"""How many are looked at for one load. A larger pour gets more."""


@inlined
def leave_for_break(shift: Record, way: Record, due: int) -> int:
    """The latest that a truck can set out on a way, have its break, and be there when `due`."""
    leave, start = -FAR, min(shift.latest, due - shift.pause - (way.minutes - way.back))
    if start >= shift.earliest:
        leave = start - way.back
    start = min(shift.latest, due - shift.pause)
    return max(leave, start - way.minutes) if start >= shift.earliest else leave


@inlined
def gap_ends(w: Workspace, s: int, gap: int) -> tuple[int, int, int, int, int]:
    """The site at which a gap begins, when the truck is idle there and when it may set out; and
    the plant at which the gap ends, and when."""
    shift = w.shifts[s]
    site, idle_from, done, onto, due = (
        shift.site,
        shift.idle_from,
        shift.ready,
        shift.home,
        shift.ends,
    )
    if gap:
        before = w.loads[w.routes[s, gap - 1]]
        site, idle_from, done = before.site, before.done, before.done
    if gap < shift.count:
        onto, due = w.loads[w.routes[s, gap]].plant, w.loads[w.routes[s, gap]].since
    return site, idle_from, done, onto, due


@inlined
def within_the_day(
    shift: Record, first: bool, last: bool, ahead: int, onward: int
) -> tuple[int, int, int]:
    """The earliest arrival, latest leaving and longest unloading that the longest day allows a load
    in the `first` or the `last` gap. Its truck is out `ahead` minutes before and `onward` after."""
    since = shift.end - shift.longest + ahead if first and not last else -FAR
    until = shift.begin + shift.longest - onward if last and not first else FAR
    return since, until, shift.longest - ahead - onward if first and last else FAR


@inlined
def minute_cost(w: Workspace, s: int, first: bool, last: bool, since: int, until: int) -> float:
    """What each minute costs that a trip over about [since, until) adds to the day, in its `first`
    or its `last` gap. That is less while the day is under its minimum, and more in overtime."""
    shift, tariff = w.shifts[s], w.tariffs[blend(w), s]
    length, more = 0, until - since
    if not (first and last):
        end = shift.end if shift.count else shift.ready
        length, more = end - shift.begin, shift.begin - since if first else until - end
    more = max(1, more)
    extra = premium(shift, tariff, length + more) - premium(shift, tariff, length)
    return float((1.0 - w.params[0].guidance) * (tariff.minute + extra / more))


@inlined
def driving_cost(w: Workspace, j: int, s: int, source: Record, site: int, onto: int) -> float:
    """Of going from a site to the source, on to job j's site, and on to a plant."""
    m, roams, transfer = blend(w), w.shifts[s].roams, w.tariffs[blend(w), s].transfer
    cost = link_cost(w, m, site, w.ways[roams, site, source.plant], transfer)
    cost += w.terms[m, j].travel * source.driving
    return float(cost + link_cost(w, m, j, w.ways[roams, j, onto], transfer))


@fragment
def _costs(
    w: Workspace, j: int, r: int, s: int, gap: int, arrival: int
) -> tuple[float, float, float]:
    """An opening's `cost` and `again`, and the cost of a minute more in the day, for a load that
    comes at about that time."""
    source, shift, params = w.sources[r], w.shifts[s], w.params[0]
    site, _, done, onto, due = gap_ends(w, s, gap)
    into, out = w.ways[shift.roams, site, source.plant], w.ways[shift.roams, j, onto]
    first, last = gap == 0 and shift.began == FAR, gap == shift.count
    ahead, onward = into.minutes + source.held, w.jobs[j].wash + out.minutes
    m, tariff, direct = blend(w), w.tariffs[blend(w), s], w.ways[shift.roams, site, onto]
    loaded, own = w.terms[m, j].travel * source.driving, 1.0 - params.guidance
    cost = driving_cost(w, j, s, source, site, onto)
    if direct.minutes < FAR:
        cost -= link_cost(w, m, site, direct, tariff.transfer)
    minute = minute_cost(w, s, first, last, arrival - ahead, arrival + w.jobs[j].quickest + onward)
    dual_cost = 0.0
    if first and last:
        cost += own * (tariff.fixed + premium(shift, tariff, 0)) + minute * (ahead + onward)
        cost += 0.0 if w.lists[SHIFTS_WORKED, shift.truck] else params.hire
    elif first:
        cost += minute * (shift.begin + ahead)
    else:
        cost += minute * (onward - done - direct.minutes) if last else 0.0
        dual_cost = potential(w, shift.pool, onto, done + direct.minutes)
        dual_cost -= potential(w, shift.pool, source.plant, done + into.minutes)
    if first:
        start = arrival - source.held
        dual_cost = potential(w, shift.pool, shift.home, start - into.minutes)
        dual_cost -= potential(w, shift.pool, source.plant, start)
        if not last:
            dual_cost += potential(w, shift.pool, onto, due)
            dual_cost -= potential(w, shift.pool, shift.home, shift.begin)
    again = loaded + link_cost(w, m, j, w.ways[shift.roams, j, source.plant], tariff.transfer)
    return cost + params.guidance * dual_cost, again, minute


@fragment
def _add_gap(w: Workspace, j: int, r: int, s: int, gap: int, give: int) -> None:
    """Add the openings of one gap. Its neighbours are taken to yield by `give` minutes."""
    job, source, shift, params = w.jobs[j], w.sources[r], w.shifts[s], w.params[0]
    site, idle_from, done, onto, due = gap_ends(w, s, gap)
    into, out = w.ways[shift.roams, site, source.plant], w.ways[shift.roams, j, onto]
    first, last = gap == 0 and shift.began == FAR, gap == shift.count
    ahead, onward = into.minutes + source.held, job.wash + out.minutes
    sooner = min(give, leeway(w, w.routes[s, gap - 1], -1)) if give and gap else 0
    later = min(give, leeway(w, w.routes[s, gap], 1)) if give and not last else 0
    earliest = max(done + ahead - sooner, source.ready, job.earliest)
    leave_by = min(due - onward + later, job.finish_by)
    longest = job.shelf_life - source.lead
    since, until, most = within_the_day(shift, first, last, ahead, onward)
    earliest, leave_by, longest = max(earliest, since), min(leave_by, until), min(longest, most)
    if earliest + job.quickest > leave_by or earliest > source.last or longest < job.quickest:
        return

    cost, again, minute = _costs(w, j, r, s, gap, min(max(job.requested, earliest), leave_by))
    owed = shift.pause and (shift.rests == 0 or (shift.rests == 1 and shift.rest_gap == gap))
    for pause in range(BREAK_BEFORE if owed else NO_BREAK, BREAK_AFTER + 1 if owed else 1):
        low, high = earliest, leave_by
        if pause == BREAK_BEFORE and first:
            low = max(low, shift.earliest + shift.pause + ahead)
        elif pause == BREAK_BEFORE:
            low = max(low, after_break(shift, into, idle_from, done) + source.held)
        elif pause == BREAK_AFTER and last:
            high = min(high, shift.latest - onward)
        elif pause == BREAK_AFTER:
            high = min(high, leave_for_break(shift, out, due) - job.wash)
        if low + job.quickest <= high and low <= source.last and params.openings < len(w.openings):
            new = w.openings[params.openings]
            params.openings += 1
            new.shift, new.gap, new.source, new.carrier = s, gap, r, w.carriers[j, shift.type]
            new.earliest, new.leave_by, new.longest, new.pause = low, high, longest, pause
            new.onward, new.next_plant, new.again = onward, onto, again
            new.clear_from, new.clear_until = done + ahead, due - onward
            new.cost = cost
            new.per_arrival, new.per_leave = -minute if first else 0.0, minute if last else 0.0


@inlined
def takes_shift(
    w: Workspace, job: Record, shift: Record, busy: int, idle: int
) -> tuple[bool, int, int]:
    """Whether to look at a shift, and how many more `busy` and `idle` ones may follow. Trucks of
    one kind that are not in use are counted in `IDLE_SEEN`, and only a few of them are taken."""
    params = w.params[0]
    if shift.count or shift.began < FAR:
        return True, busy - 1, idle
    if w.lists[SHIFTS_WORKED, shift.truck]:
        return True, busy, idle
    spare = idle > 0 and params.trucks < params.most_trucks
    if not spare or w.lists[IDLE_SEEN, shift.kind] > job.fewest or uniform(params) < 0.1:
        return False, busy, idle
    w.lists[IDLE_SEEN, shift.kind] += 1
    return True, busy, idle - 1


@inlined
def forget_idle(w: Workspace, plant: int, looked: int) -> None:
    """Clear `IDLE_SEEN`, after so many of the plant's nearest shifts have been looked at."""
    for n in range(looked):
        w.lists[IDLE_SEEN, w.shifts[w.near_shifts[plant, n]].kind] = 0


@fragment
def gather(w: Workspace, j: int, r: int) -> None:
    """Add the openings for job j's loads from source r, on the trucks whose homes are nearest."""
    job, source, params = w.jobs[j], w.sources[r], w.params[0]
    give = params.give
    soonest = max(job.earliest, source.ready) + job.quickest + job.wash - give
    busy, idle = _BUSY_SHIFTS + 3 * job.fewest, _IDLE_SHIFTS + 2 * job.fewest
    looked = 0
    for n in range(w.near_shifts.shape[1]):
        s = w.near_shifts[source.plant, n]
        if s < 0 or busy == 0:
            break
        shift, looked = w.shifts[s], n + 1
        if w.carriers[j, shift.type] < 0 or shift.ends < soonest or shift.ready > source.last:
            continue
        taken, busy, idle = takes_shift(w, job, shift, busy, idle)
        if not taken:
            continue
        done = shift.ready
        for gap in range(shift.count + 1):
            if done - give + source.held > source.last:
                break
            due = w.loads[w.routes[s, gap]].since if gap < shift.count else shift.ends
            if due >= soonest and due - done + 2 * give >= source.held + job.quickest + job.wash:
                params.work += 2
                _add_gap(w, j, r, s, gap, give)
            if gap < shift.count:
                done = w.loads[w.routes[s, gap]].done
    params.work += 3 + looked
    forget_idle(w, source.plant, looked)
