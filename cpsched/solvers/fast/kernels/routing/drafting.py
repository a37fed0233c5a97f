"""One greedy try at a pour: each load in turn takes the opening that ranks best.

A load's rank is its cost, and these, which the params set at random for each try: a `unit` for each
load that it leaves due, counted in `whole` loads or as a fraction; a `pull` for each minute from
the time wished for; `snug` for each minute that it leaves idle beside it; and `noise`.
"""

from cpsched.solvers.fast.kernels.compiling import fragment, inlined
from cpsched.solvers.fast.kernels.routing.driving import (
    after_break,
    change_gain,
    first_gain,
    is_barred,
    potential,
    price,
    risk_of,
    staying_gain,
    uniform,
)
from cpsched.solvers.fast.kernels.routing.journal import blend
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

NO_POUR = -1e30
"""The gain of a try that fails."""
_LONGEST_WAIT_FOR_A_BAY = 90
_LONGEST_DELAY = 20
_LAST_TRY = 2**30 - 1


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


@fragment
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
    dual_cost = potential(w, pool, source.plant, arrival - source.held)
    dual_cost -= potential(w, pool, opening.next_plant, leave + opening.onward)
    if source.making:
        dual_cost += price(
            w, source.bay, arrival - source.lead, arrival - source.lead + source.making
        )
    cost = (
        w.params[0].guidance * dual_cost + opening.per_arrival * arrival + opening.per_leave * leave
    )
    cost += terms.risk * risk_of(w, source, leave - arrival)
    cost -= change_gain(terms, w.loads[w.jobs[j].load + i], source.plant, arrival)
    cost -= staying_gain(w, blend(w), w.loads[w.jobs[j].load + i], opening.shift)
    pushes = max(0, opening.clear_from - arrival) + max(0, leave - opening.clear_until)
    cost += pushes * w.params[0].minute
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


@inlined
def _is_drafted(w: Workspace, shift: Record) -> bool:
    return bool(shift.drafted == w.params[0].tries & _LAST_TRY)


@fragment
def _choose(
    w: Workspace, j: int, i: int, wish: int, soonest: int, latest: int, spare: bool
) -> float:
    """Give draft i the opening and the arrival that rank best, or no opening. Returns its cost.
    Only with a `spare` may it take a truck that is not in use."""
    job, params, draft = w.jobs[j], w.params[0], w.drafts[1, i]
    gap_cost = w.terms[blend(w), j].gap if i else 0.0
    draft.opening, least, paid = -1, -NO_POUR, 0.0
    params.work += 2 + params.openings // 2
    for o in range(params.openings):
        opening = w.openings[o]
        if opening.earliest > latest or opening.leave_by < soonest:
            continue
        arc = w.arcs[job.arc + draft.node * job.carriers + opening.carrier]
        source, shift = w.sources[opening.source], w.shifts[opening.shift]
        free_from, free_until, fixed = (
            opening.earliest,
            opening.leave_by - arc.unloading,
            opening.cost,
        )
        if _is_drafted(w, shift):
            earlier = w.drafts[1, shift.draft]
            if w.openings[earlier.opening].gap == opening.gap:
                free_from = max(free_from, _ready_again(w, j, opening, earlier))
                fixed = opening.again - opening.per_leave * (earlier.arrival + earlier.unloading)
                fixed -= opening.per_arrival * max(free_from, soonest)
        elif not spare and not w.lists[SHIFTS_WORKED, shift.truck]:
            continue
        low = max(free_from, soonest if i else source.earliest)
        high = min(
            latest, source.last if i else source.latest, free_until, job.finish_by - arc.lasts
        )
        if low > high or arc.to == UNFIT or arc.unloading > opening.longest:
            continue
        ahead = params.unit * (params.whole * arc.loads_left + (1 - params.whole) * arc.share_left)
        ahead += params.noise * uniform(params)
        clear = max(min(wish, opening.clear_until - arc.unloading), opening.clear_from)
        arrival = min(max(clear, low), high)
        for checked in range(2):  # the bay is looked at only for a load that would rank best
            cost = fixed + _load_cost(w, j, i, opening, arrival, arrival + arc.unloading)
            rank = cost + ahead + params.snug * min(arrival - free_from, free_until - arrival, 60)
            rank += params.pull * abs(arrival - wish) + gap_cost * (arrival - soonest)
            if rank >= least:
                break
            free = arrival if checked else _nearest_free(w, source, arrival, low, high, i)
            if free == arrival:
                least, paid, draft.opening, draft.arrival, draft.latest = (
                    rank,
                    cost,
                    o,
                    arrival,
                    high,
                )
            if free in (arrival, FAR):
                break
            arrival = free
    return paid


@fragment
def try_pour(w: Workspace, j: int, target: int) -> tuple[float, int]:
    """Draft job j's loads in the second line of `drafts`, the first near the `target`. Returns
    what they gain, and how many they are."""
    job, params = w.jobs[j], w.params[0]
    params.tries += 1
    node, soonest, latest, total, trucks = 0, job.earliest, job.latest, 0.0, params.trucks
    for i in range(job.most):
        draft, wish = w.drafts[1, i], soonest if i else target
        if w.loads[job.load + i].planned_at < FAR and uniform(params) < 0.7:
            wish = w.loads[job.load + i].planned_at
        draft.node = node
        total -= _choose(w, j, i, wish, soonest, latest, trucks < params.most_trucks)
        if draft.opening < 0:
            break
        opening = w.openings[draft.opening]
        arc = w.arcs[job.arc + node * job.carriers + opening.carrier]
        source, shift = w.sources[opening.source], w.shifts[opening.shift]
        draft.source, draft.shift = opening.source, opening.shift
        draft.unloading, draft.spacing = arc.unloading, arc.spacing
        total -= first_gain(w, blend(w), j, draft.arrival) if i == 0 else 0.0
        trucks += not (_is_drafted(w, shift) or w.lists[SHIFTS_WORKED, shift.truck] > 0)
        shift.draft, shift.drafted = i, params.tries & _LAST_TRY
        if arc.to == DONE:
            return total + _close_up(w, j, i + 1), i + 1
        if source.making or source.barred < source.barred_end:
            reach, limit = draft.arrival, min(draft.latest, draft.arrival + _LONGEST_DELAY)
            while reach < limit and _bay_is_free(w, source, reach + 1, 0):
                reach += 1
            draft.latest = reach
        node, soonest = arc.to, draft.arrival + arc.spacing
        latest = draft.latest + arc.spacing + job.max_gap
    return NO_POUR, 0


@fragment
def _close_up(w: Workspace, j: int, count: int) -> float:
    """Put off the drafted loads that would leave too long a gap before the next. Returns what the
    first arrival and the gaps gain, or `NO_POUR` if a truck or the pump is then not free."""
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
                            return NO_POUR
                        break
            gaps += in_step - draft.arrival
        leaves = max(leaves, draft.arrival + draft.unloading)
    first = w.drafts[1, 0].arrival
    if job.pump >= 0:
        since = first - job.setup if job.pump_since == FAR else job.pump_since
        for t in range(since, leaves + job.teardown):
            if w.free[job.pump, t] <= 0:
                return NO_POUR
    return float(first_gain(w, blend(w), j, first) - w.terms[blend(w), j].gap * gaps)
