"""What the routes add to a measure: the way back from each site, the shifts' costs, the fleet."""

from collections.abc import Callable, Sequence
from functools import cached_property

from ortools.sat.python.cp_model import IntVar, LinearExpr

from cpsched.solvers.fast.cpsat.choices import Choice, Weighted, weighted_sum
from cpsched.solvers.fast.cpsat.routed.day_variables import DayVariables
from cpsched.solvers.fast.cpsat.routed.route_variables import RouteVariables
from cpsched.solvers.fast.cpsat.routed.trip_variables import Priced
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.objectives import Measure, Score
from cpsched.solvers.problem.routes import Shift
from cpsched.solvers.problem.spans import UNBOUNDED


def priced_by(problem: CompiledProblem, measures: Sequence[Measure]) -> Priced:
    scores = [measure for measure in measures if isinstance(measure, Score)]
    tariffs = [tariff for score in scores for tariff in score.tariffs]
    return Priced(
        driving=any(score.terms[job.key].travel for score in scores for job in problem.jobs),
        minutes=any(tariff.minute or tariff.overtime for tariff in tariffs),
        transfers=any(tariff.transfer for tariff in tariffs),
    )


class RouteCosts:
    """A day's minutes are counted trip by trip, so that each load is seen to cost its own."""

    def __init__(self, routes: RouteVariables) -> None:
        self.routes, self.model, self.network = routes, routes.model, routes.network

    def points(self, score: Score) -> LinearExpr:
        points = weighted_sum([*self._ways_back(score), *self._staying(score)])
        return points - self._shifts(score) if score.tariffs else points

    def trucks(self) -> LinearExpr | int:
        """The trucks in use. Like trucks count as the most routes that they have on one day."""
        shifts, model = self.network.problem.shifts, self.model
        busy = {shift.truck for shift in shifts if shift.booked}
        used: dict[int, IntVar] = {}
        for number, opened in self.routes.opened.items():
            shift, numbers = self.network.classes[number]
            if shift.truck not in busy:
                if shift.truck not in used:
                    used[shift.truck] = model.new_int_var(0, len(numbers), "")
                model.add(used[shift.truck] >= sum(opened))
        return LinearExpr.sum(list(used.values())) + len(busy)

    def _ways_back(self, score: Score) -> Weighted:
        points: Weighted = []
        for node in self.network.loads:
            assert node.job is not None and node.job.pour is not None
            terms, returns = score.terms[node.job.key], node.job.pour.returns
            for way, flag in self.routes.trips[node].exit.flags.items() if terms.travel else ():
                points.append((flag, terms.travel * (-returns[way.to] // terms.per)))
        return points

    def _staying(self, score: Score) -> Weighted:
        points: Weighted = []
        for node in self.network.loads:
            assert node.job is not None
            stays, had = score.terms[node.job.key].stays, node.job.trucks[node.place :][:1]
            for number, flag in self.routes.trips[node].shift_class.flags.items() if stays else ():
                if self.network.classes[number].shift.truck in had:
                    points.append((flag, stays))
        return points

    def _shifts(self, score: Score) -> LinearExpr:
        """A shift whose booked trips are on no route costs what they cost alone."""
        network, tariffs, costs = self.network, score.tariffs, []
        alone = [
            network.roads.cost(shift, shift.booked, tariffs[shift.tariff])
            for shift in network.problem.shifts
        ]
        for number, works in self.routes.works.items():
            costs.append((works, -alone[network.classes[number].numbers[0]]))
        for number, opened in self.routes.opened.items():
            costs += [
                (flag, tariffs[network.classes[number].shift.tariff].fixed) for flag in opened
            ]
        costs += [(minutes, tariffs[tariff].minute) for tariff, minutes in self._paid]
        costs += [(minutes, tariffs[tariff].transfer) for tariff, minutes in self._transfers]
        costs += [(minutes, tariffs[tariff].minute) for tariff, minutes in self._unworked]
        costs += [(minutes, tariffs[tariff].overtime) for tariff, minutes in self._overtime]
        return weighted_sum(costs) + sum(alone)

    @cached_property
    def _unworked(self) -> list[tuple[int, IntVar]]:
        """The minutes by which a day is under its minimum."""
        return self._beyond(lambda shift: shift.least_paid or None, -1)

    @cached_property
    def _overtime(self) -> list[tuple[int, IntVar]]:
        return self._beyond(lambda x: x.ordinary if x.ordinary < UNBOUNDED else None, 1)

    def _beyond(
        self, limit_of: Callable[[Shift], int | None], side: int
    ) -> list[tuple[int, IntVar]]:
        """For each trip that may close a day, the minutes by which that day's length is over its
        shift's limit (side 1) or under it (side -1)."""
        model, found = self.model, []
        for node, day in self.routes.days.items() if self.routes.priced.minutes else ():
            shifts = day.trip.shifts
            terms = {n: (shift.tariff, limit_of(shift)) for n, shift in shifts.items()}
            if not node.may_close or all(limit is None for _, limit in terms.values()):
                continue
            longest = day.onward.domain.max() - day.begin.domain.min()
            for (tariff, limit), flag in day.trip.shift_class.grouped(
                terms.__getitem__
            ).flags.items():
                if limit is not None and (most := longest - limit if side > 0 else limit) > 0:
                    minutes = model.new_int_var(0, most, "")
                    beyond = model.add(minutes >= side * (day.onward - day.begin - limit))
                    beyond.only_enforce_if([flag, day.closes])
                    found.append((tariff, minutes))
        return found

    @cached_property
    def _tariffs(self) -> dict[DayVariables, Choice[int]]:
        classes = self.network.classes
        return {
            day: day.trip.shift_class.grouped(lambda number: classes[number].shift.tariff)
            for day in self.routes.days.values()
        }

    @cached_property
    def _paid(self) -> list[tuple[int, IntVar]]:
        """Each trip's minutes until the next, and from the day's beginning if it is the first."""
        model = self.model
        paid: list[tuple[int, IntVar]] = []
        for node, day in self.routes.days.items() if self.routes.priced.minutes else ():
            trip, most = day.trip, day.onward.domain.max() - day.begin.domain.min()
            minutes = self._by_tariff(day, most)
            total = sum(minutes.values())
            model.add(total >= day.onward - trip.since).only_enforce_if(trip.present)
            model.add(total >= day.onward - day.begin).only_enforce_if(day.opens.present)
            busy = trip.origin.total(node.held.__getitem__) + node.unloading * trip.present
            model.add(total >= day.outward + busy + trip.exit.total(lambda way: way.minutes))
            paid += minutes.items()
        return paid

    @cached_property
    def _transfers(self) -> list[tuple[int, IntVar]]:
        """The minutes of transfer after each trip, and before it if it is the first."""
        transfers: list[tuple[int, IntVar]] = []
        for node, day in self.routes.days.items() if self.routes.priced.transfers else ():
            exits, pause = day.trip.exit, self.routes.breaks.get(node)
            most = 3 * day.farthest + max((way.transfer for way in exits.flags), default=0)
            minutes = self._by_tariff(day, most)
            after = exits.total(lambda way: way.transfer) + (pause.detour if pause else 0)
            self.model.add(sum(minutes.values()) == day.outward + after)
            transfers += minutes.items()
        return transfers

    def _by_tariff(self, day: DayVariables, most: int) -> dict[int, IntVar]:
        """Minutes for each tariff, all 0 but those of the trip's shift."""
        minutes = {}
        for tariff, flag in self._tariffs[day].flags.items():
            minutes[tariff] = self.model.new_int_var(0, most, "")
            self.model.add(minutes[tariff] == 0).only_enforce_if(~flag)
        return minutes
