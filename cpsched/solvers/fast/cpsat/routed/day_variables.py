"""What a trip knows of its truck's day: whether it opens or closes it, and when it began."""

from ortools.sat.python.cp_model import IntVar, LinearExpr

from cpsched.solvers.fast.cpsat.choices import Choice
from cpsched.solvers.fast.cpsat.routed.trip_variables import TripVariables
from cpsched.solvers.problem.routes import Shift
from cpsched.solvers.problem.spans import UNBOUNDED


class DayVariables:
    """`opens` has the class whose day this trip is the first of. That day begins at `begin`, and
    has `outward` minutes of transfers before the trip. After any trip that is not the first,
    `begin` is carried on from the one before, where the day's length matters.

    `onward` is when the truck's next trip starts, or when it is home if this trip `closes` its day.
    """

    def __init__(self, trip: TripVariables, dawn: int, farthest: int) -> None:
        """No day begins before `dawn`, and no transfer takes longer than `farthest`."""
        self.trip, self.farthest = trip, farthest
        model, node = trip.model, trip.node
        opens = model.new_bool_var("")
        self.opens = Choice.among(model, node.classes if node.may_open else (), opens)
        self.closes = model.new_int_var(0, int(node.may_close), "")
        self.begin = model.new_int_var(dawn, trip.since.domain.max(), "")
        self.outward = model.new_int_var(0, 2 * farthest, "")
        self.onward = model.new_int_var(trip.reaches.domain.min(), self._latest_onward(), "")
        model.add(self.onward >= trip.reaches)
        model.add(self.begin + self.outward <= trip.since)
        model.add(self.outward == 0).only_enforce_if(~opens)
        for number, flag in self.opens.flags.items():
            model.add_implication(flag, trip.shift_class.flags[number])
            self._begin_at_home(trip.shifts[number], flag)
        for number, flag in trip.shift_class.flags.items():
            self._end_at_home(trip.shifts[number], flag)

    @property
    def limited(self) -> bool:
        """Whether the trip may be in a day whose length is limited, or bends its pay."""
        return self.has_minimum or any(
            shift.rests or min(shift.longest, shift.ordinary) < UNBOUNDED
            for shift in self.trip.shifts.values()
        )

    @property
    def has_minimum(self) -> bool:
        return any(shift.least_paid for shift in self.trip.shifts.values())

    def way_from(self, shift: Shift, plant: int, condition: IntVar) -> LinearExpr | int:
        """The minutes from the plant to the trip's origin. The condition requires a way."""
        origin, drive = self.trip.origin, self.trip.network.roads.drive
        ways = {to: way for to in origin.flags if (way := drive(shift, plant, to)) < UNBOUNDED}
        if len(ways) < len(origin.flags):
            origin.require(ways, condition)
        return origin.figure(lambda to: ways.get(to, 0))

    def _latest_onward(self) -> int:
        trip = self.trip
        latest = max([trip.reaches.domain.max(), *(n.latest_start for n in trip.node.successors)])
        for number, pause in trip.pauses.items():
            leaves = max(pause.latest + pause.minutes, trip.shifts[number].free)
            latest = max(latest, leaves + self.farthest)
        transfer = max((way.transfer for way in trip.exit.flags), default=0)
        for rests in {shift.rests for shift in trip.shifts.values() if shift.rests}:
            leaves = max(trip.reaches.domain.max(), *(rest.earliest for rest in rests))
            latest = max(latest, leaves + sum(rest.minutes for rest in rests) + transfer)
        return latest

    def _begin_at_home(self, shift: Shift, opens: IntVar) -> None:
        """The day begins within the shift, and with no transfer before the truck is free."""
        model, node = self.trip.model, self.trip.node
        model.add(self.outward >= self.way_from(shift, shift.home, opens)).only_enforce_if(opens)
        booked_at_home = node.job is None and shift.home in node.held
        soonest = shift.starts if booked_at_home else max(shift.starts, shift.free)
        if soonest > self.begin.domain.min():
            model.add(self.begin >= soonest).only_enforce_if(opens)

    def _end_at_home(self, shift: Shift, on_shift: IntVar) -> None:
        """The day ends at home, within the shift, and is no longer than it may be."""
        model = self.trip.model
        if self.trip.node.may_close:
            self.trip.heading.require([shift.home], on_shift, self.closes)
        if shift.ends < self.onward.domain.max():
            model.add(self.onward <= shift.ends).only_enforce_if(on_shift)
        if shift.longest < UNBOUNDED:
            model.add(self.onward - self.begin <= shift.longest).only_enforce_if(on_shift)
