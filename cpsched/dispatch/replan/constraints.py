"""The facts and the dispatcher's instructions, as constraints on the rest of the day.

1. Loads are sent ahead of delayed ones, and are then as good as started.
2. Orders that are assigned or frozen are held where they are.
3. The rest of each started pour must be made, at the best pace that there is.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate
from time import monotonic

from cpsched.dispatch import pace
from cpsched.dispatch.moves import stops
from cpsched.dispatch.neighbours import neighbours
from cpsched.dispatch.ranking import new_orders
from cpsched.dispatch.replan.assigned import assigned, standing_by
from cpsched.dispatch.replan.gap_filling import gaps_ahead, with_gaps_filled
from cpsched.dispatch.replan.started_pours import Settling
from cpsched.dispatch.replan.warm_start import promised, repaired, with_delays
from cpsched.dispatch.rest_of_day import RestOfDay
from cpsched.model.decisions import Decision
from cpsched.solvers.interface import Control
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.greedy import what_fits
from cpsched.solvers.problem.jobs import Schedule

_NEIGHBOURING_LOADS, _FEWEST_FOR_ONE = 40, 6
_SHARE_TO_SETTLE = 0.15
"""Of the time, for started pours whose breach another search could mend by dropping margins."""
_GRACE = 0.7


class Constraints:
    """`problem` is what is left to decide of the `whole`, around the orders that are `held`.

    `running` is the running plan, or the `hint`, with small delays passed on. In a repair it is
    mended too, and the jobs that were `tried` found no room in it. Unless `is_exact`, something was
    decided by rule, so that a search of the problem proves nothing of the day.
    """

    def __init__(
        self,
        day: RestOfDay,
        freeze: int,
        reshuffle: bool,
        control: Control,
        hint: Sequence[Decision] = (),
        may_drop_margins: bool = False,
    ) -> None:
        self._control, hurry = control, control.overdue(_GRACE)
        self.day = self._with_pumps_shared(with_gaps_filled(day))
        compiler, planned = self.day.compiler, self.day.as_planned()
        self.held = assigned(self.day, planned, hurry)
        self.is_exact = reshuffle and not (self.held or _has_choices(day))
        self.held |= self._frozen(planned, freeze)
        waits = standing_by(self.day, self.held) if day.cautious else ()
        taken = self.held | {-1 - number: wait for number, wait in enumerate(waits)}
        if hint:
            self.running = compiler.schedule(self.day.undecided(hint))
        else:
            self.running = planned | self._at_the_new_pace(planned)
        self.tried: set[int] = set()
        has_costs = any(
            truck.cost or truck.time_cost or truck.overtime for truck in day.scenario.truck_kinds
        )
        if not reshuffle and compiler.roster and not day.keeps_margins:
            around = self._around(taken)
            kept = repaired(compiler, around, self.running, hurry)
            fresh = {job.key for job in around.jobs if not job.started}
            self.tried = set() if hurry() else fresh & self.running.keys() - kept.keys()
            self.running |= kept
        elif (day.state.noise and not day.keeps_margins) or (reshuffle and has_costs):
            self.running = with_delays(compiler, self._around(taken), self.running, hurry)
        settling = Settling(compiler, self.running, taken, control, reshuffle)
        self.pours = settling.settle(_SHARE_TO_SETTLE) if may_drop_margins else settling.settle()
        jobs = (self.pours.jobs.get(key) or compiler.job(key) for key in compiler.open_keys())
        self.whole = compiler.problem(jobs)
        free = (pace.rigid_if_it_can_be(compiler, j) for j in self.whole.jobs if j.key not in taken)
        self.problem = self.whole.around(list(free), taken)

    def hold_the_undisturbed(self, start: Schedule) -> None:
        """For a repair: every order is held but those that the news has disturbed."""
        day = self.day
        keys = set() if day.keeps_margins else disturbed(day, self.problem, start, day.as_planned())
        self.held = {key: placed for key, placed in start.items() if key not in keys} | self.held
        self.problem = self.problem.around([j for j in self.problem.jobs if j.key in keys], start)

    def _around(self, held: Schedule) -> CompiledProblem:
        compiler = self.day.compiler
        jobs = [compiler.job(key) for key in compiler.open_keys() if key not in held]
        return compiler.problem(jobs).around(jobs, held)

    def _at_the_new_pace(self, planned: Schedule) -> Schedule:
        """The pours that are off their pace, with each load on its truck as soon as it is due."""
        day, paced = self.day, Schedule()
        for key in {day.compiler.keys[name] for name in day.margins.off_pace} & planned.keys():
            job, was = day.compiler.job(key), planned[key]
            if source := job.source(was.plant):
                steps = (mode.spacing for mode in was.modes[:-1])
                paced[key] = was._replace(arrivals=(*accumulate(steps, initial=source.earliest),))
        return paced

    def _with_pumps_shared(self, day: RestOfDay) -> RestOfDay:
        """Pours that are short of a pump go on as if each had one, and end when that lets them."""
        if not day.compiler.short_of_a_pump:
            return day
        ends = {name: max(load.leave for load in made) for name, made in day.started.items()}
        soon = replace(self._control, deadline=monotonic() + self._control.remaining / 2, gap=0)
        pours = Settling(day.compiler, day.as_planned(), {}, soon).settle()
        for key, placed in pours.schedule.items():
            leaves = (arrival + mode.unloading for arrival, mode in placed.loads())
            ends[day.scenario.orders[key].id] = max(leaves)
        return replace(day, leave_by=ends)

    def _frozen(self, planned: Schedule, minutes: int) -> Schedule:
        """The orders that start a load soon, of those that still fit as they are planned."""
        if not minutes:
            return {}
        day, fits = self.day, what_fits(self._around(self.held), planned)
        until, waiting = (day.now or 0) + minutes, day.waiting.items()
        soon = {
            name for name, own in waiting if any(x.start < until and not x.reserved for x in own)
        }
        soon -= day.margins.off_pace
        return {key: x for key, x in fits.items() if day.scenario.orders[key].id in soon}


def _has_choices(day: RestOfDay) -> bool:
    """On like trucks of one plant there is just one way to fill a gap as soon as possible."""
    has_gaps = any(any(gaps_ahead(day, name)) for name in day.started)
    many_ways = bool(day.scenario.fleet_features) or day.may_mix_plants or bool(day.compiler.roster)
    is_limited = any(drives.is_narrowed for drives in day.drives.values())
    is_limited |= bool(day.late) and not (day.is_small and day.booked <= day.late.keys())
    is_limited |= day.is_narrowed or bool(day.compiler.short_of_a_pump)
    return is_limited or (has_gaps and many_ways)


def disturbed(
    day: RestOfDay, problem: CompiledProblem, start: Schedule, running: Schedule
) -> set[int]:
    """The jobs that are new or off their planned or promised times, and those nearest to them.

    A new order that has found room needs nobody to move.
    """
    orders, new, found = day.scenario.orders, new_orders(day), {}
    with_promises = promised(day.compiler)
    for job in (job for job in problem.jobs if job.sources):
        name, was, placed = orders[job.key].id, running.get(job.key), start.get(job.key)
        promise = day.promises.get(name)
        is_wanted = bool(job.started or job.required or promise) or name in day.booked
        if not (was and placed):
            is_off = is_wanted or job.key in new
        else:
            is_off = stops(was) != stops(placed) or promise not in (None, placed.arrivals[0])
        if is_off:
            found[job.key] = promise or (was.arrivals[0] if was else job.requested)
    keys, share = set(found), _NEIGHBOURING_LOADS // max(1, len(found))
    pressed = (key for key in found if key not in start or key in running or key in with_promises)
    worst = sorted(pressed, key=lambda key: key in start)[: _NEIGHBOURING_LOADS // _FEWEST_FOR_ONE]
    for key in worst:
        candidates = [job.key for job in problem.jobs if job.key in running and job.key not in keys]
        keys.update(
            neighbours(day, key, found[key], running, candidates, max(share, _FEWEST_FOR_ONE))
        )
    return keys
