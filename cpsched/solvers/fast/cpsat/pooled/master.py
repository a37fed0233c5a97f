"""The master problem: pours on classes of shifts, with no routes, breaks or longest days."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from ortools.sat.python.cp_model import IntVar, LinearExpr

from cpsched.solvers.fast.cpsat.building import NO_DEADLINE, Deadline
from cpsched.solvers.fast.cpsat.choices import Choice, weighted_sum
from cpsched.solvers.fast.cpsat.intervals import IntervalModel
from cpsched.solvers.fast.cpsat.layers import layers_of
from cpsched.solvers.fast.cpsat.pooled.pool import Haul, PooledFleet
from cpsched.solvers.fast.cpsat.pour_variables import PourVariables
from cpsched.solvers.fast.cpsat.routed.network import classes_of
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.objectives import Measure, Score


class PooledModel(IntervalModel):
    """A relaxation of a problem that has no booked trips. It charges nothing for shifts."""

    jobs: list[PourVariables]

    def __init__(
        self,
        problem: CompiledProblem,
        measures: Sequence[Measure],
        floors: Sequence[int],
        deadline: Deadline = NO_DEADLINE,
    ) -> None:
        super().__init__(problem)
        assert problem.roads is not None
        self._scores = [measure for measure in measures if isinstance(measure, Score)]
        by_truck = len(self._scores) < len(measures)
        self._classes = classes_of(problem.shifts, range(len(problem.shifts)), by_truck)
        self._hauls: dict[int, list[Haul]] = defaultdict(list)
        self._add_pours(deadline)
        self._used: dict[int, IntVar] = {}
        """How many are used of each set of like trucks, by the first of them."""
        self.pools = [
            PooledFleet(
                self.model, problem.roads, self._classes[n], hauls, self._units(n, by_truck)
            )
            for n, hauls in deadline.each(self._hauls.items())
        ]
        self._share_resources()
        self._aim(measures, floors)
        # The pours hint an empty plan, which would only mislead the search.
        self.model.clear_hints()  # type: ignore[no-untyped-call]

    def _add_pours(self, deadline: Deadline) -> None:
        types = sorted({each.shift.type for each in self._classes})
        self.jobs = []
        for job in deadline.each(self.problem.jobs):
            if job.sources and (layers := layers_of(job, types, deadline)):
                self.jobs.append(pour := PourVariables(self.model, job, layers, None))
                for load in range(len(layers)):
                    self._add_hauls(pour, load)
            elif job.required:
                self.model.add_bool_or([])

    def _add_hauls(self, pour: PourVariables, load: int) -> None:
        """A load that is made has one haul, which suits its move and its plant."""
        moves, plants = pour.moves[load], pour.plants[load]
        hauls = Choice.among(self.model, self._options(pour, load), pour.made[load])
        type_of = {number: self._classes[number].shift.type for number, _, _ in hauls.flags}
        for (number, origins, unloading), flag in hauls.flags.items():
            self._hauls[number].append(Haul(pour, load, origins, unloading, flag))
            suited = (m for m in moves.flags if type_of[number] in m.types)
            moves.require((move for move in suited if move.unloading == unloading), flag)
            if len(origins) < len(plants.flags):
                plants.require(origins, flag)
        for move, flag in moves.flags.items():
            able = (haul for haul in hauls.flags if type_of[haul[0]] in move.types)
            hauls.require((haul for haul in able if haul[2] == move.unloading), flag)

    def _options(
        self, pour: PourVariables, load: int
    ) -> Iterator[tuple[int, tuple[int, ...], int]]:
        """The class, origins and unloading of each haul."""
        layer = pour.layers[load]
        plants = tuple(layer.windows)
        groups = [plants] if self._any_plant_will_do(pour, load) else [(p,) for p in plants]
        for number, (shift, _) in enumerate(self._classes):
            at_home = shift.home in plants and shift.home in pour.pour.returns
            times = {move.unloading for move in layer.moves if shift.type in move.types}
            if layer.latest >= max(shift.starts, shift.free) and layer.earliest <= shift.ends:
                for origins in groups if shift.roams else [(shift.home,)] * at_home:
                    yield from ((number, origins, unloading) for unloading in sorted(times))

    def _any_plant_will_do(self, pour: PourVariables, load: int) -> bool:
        """Whether the load's plant matters only to its truck, and so can be left to the routes."""
        layer, job = pour.layers[load], pour.job
        terms = (score.terms[job.key] for score in self._scores)
        if job.started or any(each.travel or each.kept or each.risk for each in terms):
            return False
        longest = max(move.unloading for move in layer.moves)
        return (
            (pour.pour.split or len(pour.layers) == 1)
            and len(set(layer.windows.values())) == 1
            and not any(source.mode.uses or source.barred for source in job.sources)
            and all(source.lead + longest <= pour.pour.shelf_life for source in job.sources)
        )

    def _units(self, number: int, counted: bool) -> int | IntVar:
        shift, numbers = self._classes[number]
        if counted and shift.truck not in self._used:
            self._used[shift.truck] = self.model.new_int_var(0, len(numbers), "")
        return self._used[shift.truck] if counted else len(numbers)

    def _trucks(self) -> LinearExpr:
        return LinearExpr.sum(list(self._used.values()))

    def _points(self, score: Score) -> LinearExpr:
        """Each load is charged for the shortest way back from its site."""
        backs = []
        for pour in self.jobs:
            terms = score.terms[pour.job.key]
            back = terms.travel * (-min(pour.pour.returns.values()) // terms.per)
            backs += [(made, back) for made in pour.made]
        return super()._points(score) + weighted_sum(backs)
