"""Putting one job into the plan: several randomised greedy tries over its openings."""

from cpsched.solvers.fast.kernels.compiling import inlined, inner
from cpsched.solvers.fast.kernels.routing.driving import (
    after_break,
    below,
    change_gain,
    first_gain,
    is_barred,
    potential,
    price,
    uniform,
)
from cpsched.solvers.fast.kernels.routing.journal import blend, confirm, lay, lift
from cpsched.solvers.fast.kernels.routing.openings import gather
from cpsched.solvers.fast.kernels.routing.records import (
    BREAK_AFTER,
    BREAK_BEFORE,
    DONE,
    FAR,
    SHIFTS_WORKED,
    UNFIT,
    Record,
    Workspace,
)

_NOTHING = -1e30
_LONGEST_WAIT_FOR_A_BAY = 90
_LONGEST_PUSH = 20


@inlined
def _bay_is_free(w: Workspace, source: Record, arrival: int, drafted: int) -> bool:
    """Whether a load can be made for that arrival, beside the loads drafted so far."""
    start, own = arrival - source.lead, 0
    for i in range(max(0, drafted - 4), drafted):
        other = w.sources[w.drafts[1, i].source]
        apart = abs(w.drafts[1, i].arrival - other.lead - start)
        own += other.bay == source.bay and apart < source.making
    for t in range(start + source.making - 1, start - 1, -1):
        if w.free[source.bay, t] <= own:
            return False
    return not is_barred(w, source, arrival)


@inlined
def _nearest_free(w: Workspace, source: Record, wish: int, low: int, high: int, i: int) -> int:
    """The arrival nearest to `wish` at which the plant can make load i, or FAR."""
    for away in range(min(max(high - wish, wish - low), _LONGEST_WAIT_FOR_A_BAY) + 1):
        if wish - away >= low and _bay_is_free(w, source, wish - away, i):
            return wish - away
        if away and wish + away <= high and _bay_is_free(w, source, wish + away, i):
            return wish + away
    return FAR


@inlined
def _load_cost(w: Workspace, j: int, i: int, opening: Record, arrival: int, leave: int) -> float:
    """What load i costs in that opening, apart from the opening's constant."""
    source, pool, terms = (
        w.sources[opening.source],
        w.shifts[opening.shift].pool,
        w.terms[blend(w), j],
    )
    toll = potential(w, pool, source.plant, arrival - source.held)
    toll -= potential(w, pool, opening.next_plant, leave + opening.onward)
    if source.making:
        toll += price(w, source.bay, arrival - source.lead, arrival - source.lead + source.making)
    cost = w.dials[0].guidance * toll + opening.per_arrival * arrival + opening.per_leave * leave
    cost -= change_gain(terms, w.loads[w.jobs[j].load + i], source.plant, arrival)
    return float(cost - first_gain(w, blend(w), j, arrival) if i == 0 else cost)


@inlined
def _ready_again(w: Workspace, j: int, opening: Record, earlier: Record) -> int:
    """The soonest arrival in a gap that already has the earlier load of the same pour."""
    source, shift = w.sources[opening.source], w.shifts[opening.shift]
    way = w.ways[shift.roams, j, source.plant]
    done = earlier.arrival + earlier.unloading + w.jobs[j].wash
    if opening.pause == BREAK_BEFORE and w.openings[earlier.opening].pause == BREAK_AFTER:
        return int(after_break(shift, way, done, done) + source.held)
    return int(done + way.minutes + source.held)


@inner
def _try_pour(w: Workspace, j: int, target: int, unit: float) -> tuple[float, int]:
    """Draft job j's loads one after another in the second line of `drafts`, the first near the
    `target`. A load that is still due is taken to cost `unit`. Returns the gain and the loads."""
    job, dials, gap_cost = w.jobs[j], w.dials[0], w.terms[blend(w), j].gap
    dials.tries += 1
    whole, pull = uniform(dials), dials.minute * uniform(dials) * dials.tune[2]
    snug, noise = (
        dials.minute * uniform(dials) * dials.tune[3],
        unit * uniform(dials) * dials.tune[4],
    )
    node, soonest, latest, total, trucks = 0, job.earliest, job.latest, 0.0, dials.trucks
    for i in range(job.most):
        draft, least, chosen, paid = w.drafts[1, i], -_NOTHING, -1, 0.0
        wish = soonest if i else target
        if w.loads[job.load + i].planned_at < FAR and uniform(dials) < 0.7:
            wish = w.loads[job.load + i].planned_at
        dials.work += 2 + dials.openings // 2
        for o in range(dials.openings):
            opening = w.openings[o]
            if opening.earliest > latest or opening.leave_by < soonest:
                continue
            arc = w.arcs[job.arc + node * job.carriers + opening.carrier]
            source, shift = w.sources[opening.source], w.shifts[opening.shift]
            free_from, fixed = opening.earliest, opening.cost
            if shift.drafted == dials.tries & 0xFFFFFFF:
                earlier = w.drafts[1, shift.draft]
                if w.openings[earlier.opening].gap == opening.gap:
                    free_from = max(free_from, _ready_again(w, j, opening, earlier))
                    fixed = opening.again - opening.per_leave * (
                        earlier.arrival + earlier.unloading
                    )
                    fixed -= opening.per_arrival * max(free_from, soonest)
            elif trucks >= dials.most_trucks and not w.lists[SHIFTS_WORKED, shift.truck]:
                continue
            low = max(free_from, soonest if i else source.earliest)
            high = min(
                latest, source.last if i else source.latest, opening.leave_by - arc.unloading
            )
            if low > high or arc.to == UNFIT or arc.unloading > opening.longest:
                continue
            ahead = unit * (whole * arc.loads_left + (1 - whole) * arc.share_left)
            ahead += noise * uniform(dials)
            arrival = min(max(wish, low), high)
            for checked in range(2):
                cost = fixed + _load_cost(w, j, i, opening, arrival, arrival + arc.unloading)
                waste = min(arrival - free_from, opening.leave_by - arc.unloading - arrival, 60)
                rank = cost + ahead + snug * waste + pull * abs(arrival - wish)
                rank += gap_cost * (arrival - soonest) if i else 0.0
                if rank >= least:
                    break
                free = arrival if checked else _nearest_free(w, source, arrival, low, high, i)
                if free == arrival:
                    least, chosen, paid = rank, o, cost
                    draft.arrival, draft.latest = arrival, high
                if free in (arrival, FAR):
                    break
                arrival = free
        if chosen < 0:
            break
        opening = w.openings[chosen]
        arc = w.arcs[job.arc + node * job.carriers + opening.carrier]
        source, shift = w.sources[opening.source], w.shifts[opening.shift]
        draft.opening, draft.source, draft.shift, draft.node = (
            chosen,
            opening.source,
            opening.shift,
            node,
        )
        draft.unloading, draft.spacing = arc.unloading, arc.spacing
        total -= paid + (first_gain(w, blend(w), j, draft.arrival) if i == 0 else 0.0)
        if shift.drafted != dials.tries & 0xFFFFFFF:
            trucks += not w.lists[SHIFTS_WORKED, shift.truck]
        shift.draft, shift.drafted = i, dials.tries & 0xFFFFFFF
        if arc.to == DONE:
            return total + _close_up(w, j, i + 1), i + 1
        if source.making or source.barred < source.barred_end:
            reach = draft.arrival
            while reach < min(draft.latest, draft.arrival + _LONGEST_PUSH):
                if not _bay_is_free(w, source, reach + 1, 0):
                    break
                reach += 1
            draft.latest = reach
        node, soonest = arc.to, draft.arrival + arc.spacing
        latest = draft.latest + arc.spacing + job.max_gap
    return _NOTHING, 0


@inlined
def _close_up(w: Workspace, j: int, count: int) -> float:
    """Put off the drafted loads that would leave too long a gap before the next. Returns what the
    first arrival and the gaps gain, or `_NOTHING` if a truck or the pump is then not free."""
    job, gaps, leaves = w.jobs[j], 0, 0
    for i in range(count - 1, -1, -1):
        draft = w.drafts[1, i]
        if i < count - 1:
            in_step = w.drafts[1, i + 1].arrival - draft.spacing
            if draft.arrival < in_step - job.max_gap:
                draft.arrival = in_step - job.max_gap
                for later in range(i + 1, count):
                    other = w.drafts[1, later]
                    if other.shift == draft.shift:
                        if other.arrival < _ready_again(w, j, w.openings[other.opening], draft):
                            return _NOTHING
                        break
            gaps += in_step - draft.arrival
        leaves = max(leaves, draft.arrival + draft.unloading)
    first = w.drafts[1, 0].arrival
    if job.pump >= 0:
        since = first - job.setup if job.pump_since == FAR else job.pump_since
        for t in range(since, leaves + job.teardown):
            if w.free[job.pump, t] <= 0:
                return _NOTHING
    return float(first_gain(w, blend(w), j, first) - w.terms[blend(w), j].gap * gaps)


@inlined
def _target(w: Workspace, j: int) -> int:
    """A time to aim the first load at: as requested, at either end of an opening, or at random."""
    job, dials = w.jobs[j], w.dials[0]
    opening, kind = w.openings[below(dials, dials.openings)], uniform(dials)
    target = job.earliest + below(dials, job.latest - job.earliest + 1)
    if kind < 0.25:
        return int(job.requested)
    if kind < 0.75:
        arc = w.arcs[job.arc + opening.carrier]
        edge = opening.earliest if kind < 0.55 else opening.leave_by - arc.unloading
        edge -= arc.spacing * below(dials, job.fewest)
        if job.earliest <= edge <= job.latest:
            return int(edge)
    return int(job.requested + (target - job.requested) * uniform(dials) ** dials.tune[5])


@inner
def _best_try(w: Workspace, j: int, best: float, count: int) -> tuple[float, int]:
    """Try the openings a few times. A draft that beats `best` goes to the first line."""
    job, dials = w.jobs[j], w.dials[0]
    source = w.sources[w.openings[0].source]
    trip = source.held + source.driving + job.quickest + job.wash
    unit = dials.minute * trip + 2 * w.terms[blend(w), j].travel * source.driving
    for _ in range(int(dials.tune[6])):
        gain, loads = _try_pour(w, j, _target(w, j), unit * (0.2 + 1.3 * uniform(dials)))
        if loads and gain > best:
            best, count = gain, loads
            for i in range(loads):
                w.drafts[0, i] = w.drafts[1, i]
    return best, count


@inner
def insert(w: Workspace, j: int, least: float) -> bool:
    """Add job j, if a way is found that gains more than `least`. Its sources come best first."""
    job, dials = w.jobs[j], w.dials[0]
    best, count, tried, dials.openings = least, 0, 0, 0
    for r in range(job.source, job.source + job.sources):
        last = r == job.source + job.sources - 1
        if job.split:
            if tried < 4 or uniform(dials) < 0.2:
                gather(w, j, r, 0)
                tried += 1
            if not last:
                continue
        elif uniform(dials) < (dials.tune[7] ** tried if count else 0.9 if not last else 1.0):
            dials.openings, tried = 0, tried + 1
            gather(w, j, r, 0)
        else:
            continue
        if dials.openings:
            best, count = _best_try(w, j, best, count)
    if count and not (lay(w, j, count) and confirm(w, j)):
        lift(w, j)
    return bool(job.count)
