"""Drivers' breaks: before a day, on its way out, after one of its trips, or after the day."""

from collections.abc import Iterator

from ortools.sat.python.cp_model import IntVar, LinearExpr

from cpsched.solvers.fast.cpsat.routed.day_variables import DayVariables
from cpsched.solvers.problem.routes import Pause, Shift
from cpsched.solvers.problem.spans import UNBOUNDED


class BreakVariables:
    """Whether the break was `had` before a trip, or is `taken` at the stop that follows it.

    `detour` is the minutes of transfer from that stop to where the truck is heading.
    """

    def __init__(self, day: DayVariables) -> None:
        self.day, self.trip, self.model = day, day.trip, day.trip.model
        self.had = self.model.new_bool_var("")
        self.taken = self.model.new_int_var(0, int(bool(self.trip.pauses)), "")
        self.detour: LinearExpr | int = 0
        if self.trip.pauses:
            self._take_at_the_stop()
        for number, shift in self.trip.shifts.items():
            if shift.pause and self.trip.node.may_open:
                self._before_the_first_trip(shift, shift.pause, day.opens.flags[number])
            if shift.pause and self.trip.node.may_close:
                self._owe(shift.pause, self.trip.shift_class.flags[number])

    def follow(self, before: "BreakVariables", arc: IntVar) -> None:
        """The break has been had only if it was had before the last trip, or taken after it."""
        self.model.add_bool_or([~arc, ~self.had, before.had, before.taken])

    def _take_at_the_stop(self) -> None:
        model, trip, onward = self.model, self.trip, self.day.onward
        trip.shift_class.require(trip.pauses, self.taken)
        model.add_implication(self.taken, ~self.had)
        self._drive_on()
        for number, (minutes, earliest, latest) in trip.pauses.items():
            taken = [self.taken, trip.shift_class.flags[number]]
            model.add(trip.reaches <= latest).only_enforce_if(taken)
            model.add(onward >= trip.reaches + minutes + self.detour).only_enforce_if(taken)
            model.add(onward >= earliest + minutes + self.detour).only_enforce_if(taken)

    def _drive_on(self) -> None:
        """The truck stops short of its heading only for the break, and drives on when free."""
        model, trip = self.model, self.trip
        self.detour = model.new_int_var(0, self.day.farthest, "")
        model.add(self.detour == 0).only_enforce_if(~self.taken)
        free = max(shift.free for shift in trip.shifts.values())
        for plant, heading in trip.heading.flags.items():
            trip.stop.require([plant], heading, ~self.taken)
            ways = {stop: trip.network.way(stop, plant) for stop in trip.stop.flags}
            ways = {stop: way for stop, way in ways.items() if way < UNBOUNDED}
            trip.stop.require(ways, heading)
            way = trip.stop.total(lambda stop: ways.get(stop, 0))  # noqa: B023
            model.add(self.detour == way).only_enforce_if(heading)
            if trip.node.job is None and free > trip.node.soonest_end:
                moves = [heading, *(~f for stop, f in trip.stop.flags.items() if stop == plant)]
                model.add(self.day.onward >= free + self.detour).only_enforce_if(moves)

    def _before_the_first_trip(self, shift: Shift, pause: Pause, opens: IntVar) -> None:
        """A day's first trip has had the break if it fits before the day, or on the way out."""
        on_the_way = [~flag for flag in self._on_the_way_out(shift, pause, opens)]
        at_home = self.model.add(self.day.begin >= pause.earliest + pause.minutes)
        at_home.only_enforce_if([opens, self.had, *on_the_way])

    def _on_the_way_out(self, shift: Shift, pause: Pause, opens: IntVar) -> Iterator[IntVar]:
        """A flag for each plant at which the break may be taken before the day's first trip."""
        model, day, since = self.model, self.day, self.trip.since
        for plant in range(len(self.trip.network.roads.minutes)) if shift.roams else ():
            if self._helps(shift, pause, plant):
                there = model.new_bool_var("")
                out, on = (
                    self.trip.network.way(shift.home, plant),
                    day.way_from(shift, plant, there),
                )
                model.add_implication(there, opens)
                for rule in (
                    day.outward >= out + on,
                    day.begin + out <= pause.latest,
                    since >= day.begin + day.outward + pause.minutes,
                    since >= pause.earliest + pause.minutes + on,
                    day.begin >= max(shift.free, day.begin.domain.min()),
                ):
                    model.add(rule).only_enforce_if(there)
                yield there

    def _helps(self, shift: Shift, pause: Pause, plant: int) -> bool:
        """Whether the trip may start after a break at that plant, but too soon for one at home."""
        node, way, over = self.trip.node, self.trip.network.way, pause.earliest + pause.minutes
        return way(shift.home, plant) < UNBOUNDED and any(
            max(node.earliest - held, over + way(plant, origin))
            <= min(node.latest - held, over + way(shift.home, origin) - 1)
            for origin, held in node.held.items()
        )

    def _owe(self, pause: Pause, on_shift: IntVar) -> None:
        """A day that has had no break ends in time for one."""
        in_time = self.model.add(self.day.onward <= pause.latest)
        in_time.only_enforce_if([on_shift, self.day.closes, ~self.had, ~self.taken])
