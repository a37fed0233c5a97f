"""Drivers' rests: the breaks of a list, and those that count from the day's beginning."""

from collections.abc import Sequence

from ortools.sat.python.cp_model import IntervalVar, IntVar

from cpsched.solvers.fast.cpsat.routed.day_variables import DayVariables
from cpsched.solvers.problem.routes import Rest


class RestVariables:
    """For each list of rests that a trip's classes have, whether each rest was `had` before the
    trip, or is `taken` at the plant where it ends."""

    def __init__(self, day: DayVariables) -> None:
        self.day, self.trip, self.model = day, day.trip, day.trip.model
        trip = self.trip
        self.had: dict[tuple[Sequence[Rest], int], IntVar] = {}
        self.taken: dict[tuple[Sequence[Rest], int], IntVar] = {}
        self._idle_from = trip.leaves + trip.exit.figure(lambda way: trip.node.back[way.to])
        self._transfer = trip.exit.figure(lambda way: way.transfer)
        for rests, applies in trip.shift_class.grouped(
            lambda n: trip.shifts[n].rests
        ).flags.items():
            intervals = [self._add(rests, number, applies) for number in range(len(rests))]
            if len(intervals) > 1:
                self.model.add_no_overlap(intervals)

    def follow(self, before: "RestVariables", arc: IntVar) -> None:
        """A rest has been had only if it was had before the last trip, or taken after it."""
        for key in (key for key in self.had if key in before.had):
            self.model.add_bool_or([~arc, ~self.had[key], before.had[key], before.taken[key]])

    def _add(self, rests: Sequence[Rest], number: int, applies: IntVar) -> IntervalVar:
        model, day, rest = self.model, self.day, rests[number]
        had = self.had[rests, number] = model.new_bool_var("")
        taken = self.taken[rests, number] = model.new_bool_var("")
        model.add_implication(had, applies)
        model.add_implication(taken, applies)
        soonest = self.trip.leaves.domain.min()
        start = model.new_int_var(soonest, max(soonest, day.onward.domain.max()), "")
        latest = day.begin + rest.latest if rest.floats else rest.latest
        model.add(start >= self._idle_from).only_enforce_if(taken)
        model.add(start <= latest).only_enforce_if(taken)
        model.add(day.onward >= start + rest.minutes + self._transfer).only_enforce_if(taken)
        if rest.earliest > soonest:
            waits = self._idle_from if rest.floats else start
            model.add(waits >= rest.earliest).only_enforce_if(taken)
        if rest.floats:
            model.add_implication(day.opens.present, ~had)
        else:
            before_the_day = model.add(day.begin >= rest.earliest + rest.minutes)
            before_the_day.only_enforce_if([day.opens.present, had])
        model.add(day.onward <= latest).only_enforce_if([applies, day.closes, ~had, ~taken])
        return model.new_optional_fixed_size_interval_var(start, rest.minutes, taken, "")
