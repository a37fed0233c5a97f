"""A scenario's objectives as measures: money and quantities in whole points of an exact unit."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate, islice
from math import ceil, floor, gcd
from operator import add
from typing import NamedTuple
from weakref import WeakKeyDictionary

from cpsched.model.money import exactly
from cpsched.model.objective import Objective
from cpsched.model.order import Order, Step
from cpsched.model.parsing.spelling import DAY
from cpsched.model.risk import NEXT_GAP_BENDS, Risk
from cpsched.solvers.problem.compile import Compiler
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.fleet import Costs, costs_of, with_hours
from cpsched.solvers.problem.jobs import Job
from cpsched.solvers.problem.objectives import Fleet, Hinges, Measure, Score, Terms, assigned_trucks
from cpsched.solvers.problem.past import Underway
from cpsched.solvers.problem.routes import Shift, Tariff

LARGEST_SUM = 2**50
"""Sums of scores stay below this, so that floating point holds them exactly."""

_SHARE_PLACES = 6
_MOST_RISK = 10**6
"""No load is expected to lose more of its order's units of risk, beyond its own value."""
_ZERO = Decimal(0)

_Rates = Sequence[tuple[int, Decimal]]
"""(after, rate) pairs: past `after` minutes, each costs that rate in place of the one before."""


class _Amounts(NamedTuple):
    """A job's `Terms` in money or quantity."""

    base: Decimal = _ZERO
    early: _Rates = ()
    late: _Rates = ()
    gap: Decimal = _ZERO
    travel: Decimal = _ZERO
    per: int = 1
    kept: Decimal = _ZERO
    unfinished: dict[int, Decimal] | None = None
    stays: Decimal = _ZERO
    risk: Decimal = _ZERO

    def less(self, cost: Callable[[int], Decimal], bends: Collection[int]) -> "_Amounts":
        """With a cost of the first load's minutes late, which is straight between its bends."""

        def steeper(rates: _Rates, side: int) -> _Rates:
            own = dict(rates)
            afters = sorted({0, *own, *(side * bend for bend in bends if side * bend > 0)})
            before = accumulate(afters, lambda rate, after: own.get(after, rate), initial=_ZERO)
            rises = (cost(side * (after + 1)) - cost(side * after) for after in afters)
            return list(zip(afters, map(add, islice(before, 1, None), rises), strict=True))

        early, late = steeper(self.early, -1), steeper(self.late, 1)
        return self._replace(base=self.base - cost(0), early=early, late=late)


_FIRST_ARRIVALS = WeakKeyDictionary[Risk, tuple[_Amounts, _Amounts]]()
"""The terms of an order's first arrival, without its risk and with it. A replan's searches all use
the same `Risk`."""


class ChangeCosts(NamedTuple):
    """What it costs an order to leave the running plan.

    `load` is for each load that moves or is dropped, and `truck` for each that leaves its truck.
    `first` gives more for moving its first arrival by so many minutes, and is straight between
    `bends`.
    """

    load: Decimal = _ZERO
    truck: Decimal = _ZERO
    first: Callable[[int], Decimal] | None = None
    bends: Sequence[int] = ()


def measure_of(objective: Objective, compiler: Compiler, problem: CompiledProblem) -> Measure:
    """The objective over the whole day: the problem's jobs, and the orders that have started."""
    if objective is Objective.VEHICLES:
        return _fleet(compiler)
    if objective is Objective.VALUE:
        return value_score(compiler, problem)
    if objective is Objective.QUANTITY:
        return _quantity_score(compiler, problem)
    orders, within = compiler.scenario.orders, compiler.scenario.on_time_within
    fresh, rest = Terms(1) if objective is Objective.COUNT else Terms(on_time=1), Terms()
    terms = {job.key: rest if job.started else fresh for job in problem.jobs}
    late = (
        past.loads[0].deliver - orders[compiler.keys[name]].requested
        for name, past in compiler.state.started.items()
    )
    counted = sum(objective is Objective.COUNT or abs(each) <= within for each in late)
    return Score(objective.value, terms, within, offset=Decimal(counted))


def value_score(
    compiler: Compiler, problem: CompiledProblem, changes: Mapping[int, ChangeCosts] | None = None
) -> Score:
    """The day's value, less its risk and what its `changes` cost."""
    orders, amounts = compiler.scenario.orders, {}
    with exactly():
        offset = -_cost_of_the_past(compiler)
        jobs = {job.key: job for job in problem.jobs}
        rests = {}
        for name, past in compiler.state.started.items():
            key = compiler.keys[name]
            rests[key] = _Rest(orders[key], past, jobs.get(key), orders[key].full_value)
            offset += rests[key].settled - past.cost
        for job in problem.jobs:
            order = orders[job.key]
            gap = order.gap_penalty if job.loads > 1 or job.pour else _ZERO
            per = _driving_unit(job) if order.travel_cost else 1
            value, unfinished = order.full_value, None
            early, late = _rates(order.early_penalty, value), _rates(order.late_penalty, value)
            if rest := rests.get(job.key):
                # The wait for the next load is a gap too, and counts from the job's request.
                value, unfinished = rest.open, rest.unfinished
                early, late = (), [(0, order.gap_penalty)]
            own = _Amounts(value, early, late, gap, order.travel_cost * per, per, _ZERO, unfinished)
            if risk := compiler.margin(order).risk:
                own = _with_risk(own, job, compiler, risk)
            if changes and job.key in changes:
                own = _with_changes(own, job, changes[job.key])
            amounts[job.key] = own
        for key, costs in (changes or {}).items():
            planned = sum(map(bool, compiler.planned.get(orders[key].id, ())))
            offset -= costs.load * planned + costs.truck * assigned_trucks(compiler.job(key))
        tariffs = compiler.roster.costs if compiler.roster else []
        return _in_points("value", problem, amounts, tariffs, offset)


def _with_risk(own: _Amounts, job: Job, compiler: Compiler, risk: Risk) -> _Amounts:
    """Each load's mode has the risk of a gap before it at the usual wait. A pour's first load has
    no gap, and the next load of one under way has a wait of its own."""
    order = compiler.scenario.orders[job.key]
    wait, first = compiler.margin(order)[:2] if job.pour else (0, 0)
    if job.started:
        own = own.less(lambda late: risk.money(risk.next_gap(first, max(0, late))), NEXT_GAP_BENDS)
    else:
        plain = _Amounts(own.base, own.early, own.late)
        if (known := _FIRST_ARRIVALS.get(risk)) is None or known[0] != plain:
            timed = plain.less(lambda late: risk.money(risk.lateness(late)), risk.bends)
            known = _FIRST_ARRIVALS[risk] = plain, timed
        own = own._replace(base=known[1].base, early=known[1].early, late=known[1].late)
    base, gap = own.base + risk.money(risk.gap(wait)), own.gap + risk.money(risk.gap_rate)
    return own._replace(base=base, gap=gap, risk=risk.unit)


def _with_changes(own: _Amounts, job: Job, costs: ChangeCosts) -> _Amounts:
    own = own._replace(kept=costs.load, stays=costs.truck if job.pour else _ZERO)
    first, was = costs.first, job.planned[0] if job.planned else None
    if first is None or was is None or job.started:
        return own
    at = was[1] - job.requested
    bends = [at + side * bend for bend in (0, *costs.bends) for side in (-1, 1)]
    return own.less(lambda late: first(abs(late - at)), bends)


def _quantity_score(compiler: Compiler, problem: CompiledProblem) -> Score:
    orders, jobs = compiler.scenario.orders, {job.key: job for job in problem.jobs}
    amounts = {key: _Amounts(orders[key].quantity or _ZERO) for key in jobs}
    offset = _ZERO
    with exactly():
        for name, past in compiler.state.started.items():
            key = compiler.keys[name]
            rest = _Rest(orders[key], past, jobs.get(key), orders[key].quantity or _ZERO)
            offset += rest.settled
            amounts[key] = _Amounts(rest.open, unfinished=rest.unfinished)
        return _in_points("quantity", problem, amounts, [], offset)


def _fleet(compiler: Compiler) -> Fleet:
    """Trucks that were used and are out of service count, though the problem does not have them.
    A like truck that is away takes a unit of its fleet, but counts only if it has been used."""
    state, scenario = compiler.state, compiler.scenario
    known = scenario.trucks_by_key if state.trips else {}
    lost = sum(key in state.gone or key not in known for key in state.trips)
    idle = 0 if compiler.roster else len(state.away.keys() - state.trips.keys())
    return Fleet(offset=Decimal(lost - idle))


class _Rest:
    """How a started order's `whole` value or quantity divides. `settled` is earned in any plan.
    `open` is earned by its job, less the `unfinished` entry for what the job leaves due."""

    def __init__(self, order: Order, past: Underway, job: Job | None, whole: Decimal) -> None:
        self._order, self._whole = order, whole
        self._due = [Decimal(1) if order.quantity is None else q or _ZERO for q in past.due]
        self._due += [_ZERO] * past.reserve
        self.open, self.unfinished = _ZERO, None
        if job is None or job.started is None or not job.sources:
            self.settled = whole - self._forgone(len(self._due))
        elif not job.started.may_stop:
            self.settled = whole - self._forgone(job.started.short)
        else:
            costs = dict(self._costs(job, job.started.short))
            self.open, self.unfinished = self._forgone(len(self._due)), costs
            self.settled = whole - self.open

    def _costs(self, job: Job, short: int) -> Iterator[tuple[int, Decimal]]:
        if job.pour is None:
            yield from ((left, self._forgone(short + left)) for left in range(job.loads))
            return
        portions = job.pour.portions
        for state in portions.states():
            if portions.shares is None:
                yield state, self._share(portions.quantity_left(state) * portions.unit)
            else:
                yield state, self._forgone(portions.fewest_loads(state))

    def _forgone(self, loads: int) -> Decimal:
        """What is lost if so many loads, the last ones, are never made."""
        return self._share(sum(self._due[len(self._due) - loads :], _ZERO))

    def _share(self, undelivered: Decimal) -> Decimal:
        ordered = self._order.quantity or Decimal(self._order.load_count - self._order.plus)
        share = self._whole * undelivered / ordered
        exact = Fraction(self._whole) * Fraction(undelivered) / Fraction(ordered)
        return share if share == exact else round(share, _SHARE_PLACES)


def _rates(steps: Sequence[Step], value: Decimal) -> _Rates:
    return [(s.after, s.rate * abs(value) / 100 if s.share else s.rate) for s in steps]


def _cost_of_the_past(compiler: Compiler) -> Decimal:
    """The trucks' costs that no shift of the problem counts: past transfers, and the days of
    trucks that are out of service."""
    roster, state, cost = compiler.roster, compiler.state, _ZERO
    for key, trips in state.trips.items():
        if truck := compiler.scenario.trucks_by_key.get(key):
            fixed, minute, transfer, overtime = costs_of(truck)
            cost += transfer * sum(trip.until - trip.since for trip in trips if trip.empty)
            for _, booked in roster.days(truck, ()) if roster and key in state.gone else ():
                shift = with_hours(Shift(0, 0, 0, 0, truck.roams), truck)
                length = max(x.until for x in booked) - booked[0].since
                cost += fixed + minute * Tariff(minute=1).pay(shift, length)
                cost += overtime * Tariff(overtime=1).pay(shift, length)
    return cost


def _driving_unit(job: Job) -> int:
    """The largest number that divides the minutes of driving of all the job's modes."""
    backs = job.pour.returns.values() if job.pour else (0,)
    return gcd(*(source.mode.driving + back for source in job.sources for back in backs)) or 1


def _in_points(
    name: str,
    problem: CompiledProblem,
    amounts: dict[int, _Amounts],
    costs: Sequence[Costs],
    offset: Decimal,
) -> Score:
    """Gains are rounded up and costs down, where the unit cannot be fine enough to be exact."""
    figures = {_ZERO, *(figure for each in costs for figure in each)}
    for job in problem.jobs:
        each = amounts[job.key]
        figures.update((each.base, each.gap, each.travel, each.kept, each.stays, each.risk))
        figures.update(rate for _, rate in (*each.early, *each.late))
        figures.update(each.unfinished.values() if each.unfinished else ())
    places = max(-int(figure.normalize().as_tuple().exponent) for figure in figures)
    unit = Decimal(gcd(*(int(figure.scaleb(places)) for figure in figures)) or 1).scaleb(-places)
    largest = sum(_extent(job, amounts[job.key]) for job in problem.jobs if job.sources)
    largest += _extent_of_shifts(problem, costs)
    exact = largest <= unit * LARGEST_SUM
    if not exact:
        unit = Decimal(1).scaleb((Decimal(largest) / LARGEST_SUM).adjusted() + 1)
    up = {figure: ceil(figure / unit) for figure in figures}
    down = {figure: floor(figure / unit) for figure in figures}

    def hinges(rates: _Rates) -> Hinges:
        found, before = [], 0
        for after, rate in rates:
            if down[rate] != before:
                found.append((after, down[rate] - before))
            before = down[rate]
        return tuple(found)

    def terms(each: _Amounts) -> Terms:
        base, early, late, gap, travel, per, kept, unfinished, stays, risk = each
        short = {left: down[cost] for left, cost in unfinished.items()} if unfinished else None
        gains = up[base], hinges(early), hinges(late), 0
        return Terms(
            *gains, down[gap], down[travel], per, up[kept], 0, 0, short, up[stays], down[risk]
        )

    tariffs = tuple(Tariff(*(down[figure] for figure in each)) for each in costs)
    by_key = {job.key: terms(amounts[job.key]) for job in problem.jobs}
    return Score(name, by_key, 0, tariffs if any(map(any, tariffs)) else (), unit, offset, exact)


def _extent(job: Job, amounts: _Amounts) -> Decimal:
    """At least the size of any sum of the job's terms."""
    asked, loads = job.requested, job.most_loads
    reach = max(max(s.last, asked) - min(s.earliest, asked) for s in job.sources)
    slopes = amounts.gap + 2 * sum(abs(rate) for _, rate in (*amounts.early, *amounts.late))
    extent = abs(amounts.base) * 2 + slopes * reach + (amounts.kept + amounts.stays) * loads
    if amounts.risk:
        extent += abs(amounts.base) * loads + _MOST_RISK * amounts.risk * loads
    if amounts.travel:
        driving = max(source.mode.driving for source in job.sources)
        driving += max(job.pour.returns.values()) if job.pour else 0
        extent += amounts.travel * (driving * loads // amounts.per)
    return extent


def _extent_of_shifts(problem: CompiledProblem, costs: Sequence[Costs]) -> Decimal:
    spans = [source.span for job in problem.jobs for source in job.sources] if costs else []
    reach = max((b for _, b in spans), default=0) - min((a for a, _ in spans), default=0)
    total = _ZERO
    for shift in problem.shifts if costs else ():
        fixed, minute, transfer, overtime = costs[shift.tariff]
        minutes = min(shift.ends - shift.starts, shift.longest, 2 * reach + DAY)
        minutes = max(minutes, shift.least_paid, minutes - shift.ordinary)
        total += fixed + (minute + transfer + overtime) * minutes
    return total
