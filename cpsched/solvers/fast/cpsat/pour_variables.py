"""One job's variables in the CP-SAT interval model, when each truck has a route of its own."""

from collections.abc import Iterator, Sequence

from ortools.sat.python.cp_model import CpModel, Domain, IntVar, LinearExpr

from cpsched.solvers.fast.cpsat.choices import Choice, Numbered, Weighted
from cpsched.solvers.fast.cpsat.job_variables import Holding, JobVariables
from cpsched.solvers.fast.cpsat.layers import Layer, Transition
from cpsched.solvers.fast.cpsat.running import Values
from cpsched.solvers.problem.jobs import Job, Placement, Pump
from cpsched.solvers.problem.objectives import Terms, unplanned
from cpsched.solvers.problem.portions import FINISHED
from cpsched.solvers.problem.routes import Shift


class PourVariables(JobVariables):
    """Each load's arrival, plant and move. The moves are a path through the pour's states.

    Which truck takes a load, and where it goes next, is left to the routes. A load that is not made
    rests at the start of its window, or at the requested time if it is the first.
    """

    def __init__(
        self, model: CpModel, job: Job, layers: Sequence[Layer], hint: Placement | None
    ) -> None:
        super().__init__(model, job, hint)
        assert job.pour is not None
        self.pour, self.layers = job.pour, layers
        self.sources = {source.plant: source for source in job.sources}
        self.hinted += [layer.earliest for layer in layers[len(self.hinted) :]]
        self.made = [self.served]
        self.moves: list[Choice[Transition]] = []
        self.plants: list[Numbered] = []
        self.leaves: list[IntVar] = []
        """When each load leaves the site."""
        self.state: LinearExpr | int = self.pour.portions.number(self.pour.portions.first)
        """The number of the pour's state after the loads that are made."""
        for load in range(len(layers)):
            self._add_load(load)
        self._serve_or_rest()
        self._steady_pace()
        if not self.pour.split:
            self._one_plant()
        if job.started and job.started.breach:
            self._limit_breaches(job.started)

    def placement(
        self, values: Values, carried: Sequence[tuple[int, int, int]], shifts: Sequence[Shift]
    ) -> Placement:
        """`carried` has, for each load that is made, its shift and the plants at its two ends."""
        pour, state, modes = self.pour, self.pour.portions.first, []
        for number, plant, to in carried:
            portion = pour.portions.portion(state, shifts[number].type)
            mode = portion and pour.mode(self.sources[plant], portion, to, number, shifts[number])
            assert portion and mode
            modes.append(mode)
            state = portion.left
        arrivals = tuple(map(values, self.arrivals[: len(modes)]))
        return Placement(arrivals, tuple(modes), state, pour.pump)

    def holdings(self, units: Sequence[int]) -> Iterator[Holding]:
        new_interval = self.model.new_optional_fixed_size_interval_var
        for arrival, plants, layer in zip(self.arrivals, self.plants, self.layers, strict=True):
            for plant, flag in plants.flags.items():
                for resource, lead, length in self.sources[plant].mode.uses:
                    span = layer.earliest - lead, layer.latest - lead + length
                    yield Holding(resource, span, [new_interval(arrival - lead, length, flag, "")])
        if self.pour.pump:
            yield from self._hold_pump(self.pour.pump)

    def _add_load(self, load: int) -> None:
        model, layer, made = self.model, self.layers[load], self.made[load]
        rests = layer.earliest if load else self.job.requested
        ends = min(rests, layer.earliest), max(rests, layer.latest)
        self.arrivals.append(self._number(*ends, self.hinted[load]))
        if load:
            model.add(self.arrivals[load] == rests).only_enforce_if(~made)
        self.moves.append(Choice.among(model, layer.moves, made))
        self._choose_plant(load)
        self._follow_the_states(load)
        self._go_on_until_finished(load)
        self._unload_in_time(load)

    def _choose_plant(self, load: int) -> None:
        windows = self.layers[load].windows
        plants = Numbered.of(Choice.among(self.model, windows, self.made[load]))
        for plant, flag in plants.flags.items():
            self._within_reach(load, self.sources[plant], windows[plant], flag)
        self.plants.append(plants)

    def _follow_the_states(self, load: int) -> None:
        """A move is made only from a state that has it, and leads to the next state."""
        model, moves, number = self.model, self.moves[load], self.pour.portions.number
        for move, states in self.layers[load].moves.items() if load else ():
            numbers = Domain.from_values([*map(number, states)])
            allowed = model.add_linear_expression_in_domain(self.state, numbers)
            allowed.only_enforce_if(moves.flags[move])
        after = model.new_int_var(-1, max(0, number(self.pour.portions.first)), "")
        model.add(after == self.state - moves.total(lambda move: move.fall))
        self.state = after

    def _go_on_until_finished(self, load: int) -> None:
        """Another load is made if some is still due, unless the pour may stop short."""
        model, moves = self.model, self.moves[load]
        due = [flag for move, flag in moves.flags.items() if not move.finishes]
        if load + 1 == len(self.layers):
            if not self.may_stop:
                model.add_bool_and([~flag for flag in due])
        elif len(due) == len(moves.flags) and not self.may_stop:
            self.made.append(self.made[load])
        else:
            self.made.append(more := self._flag(self._hinted_made(load + 1)))
            model.add(more <= sum(due) if self.may_stop else more == sum(due))

    def _unload_in_time(self, load: int) -> None:
        """A load is unloaded within its shelf life, and by the time that the pour must finish."""
        model, pour, moves, arrival = self.model, self.pour, self.moves[load], self.arrivals[load]
        low, high = arrival.domain.min(), arrival.domain.max()
        times = [move.unloading for move in moves.flags]
        latest = max(min(high + max(times), pour.finish_by), self.hinted[0] + min(times))
        if not load:
            latest = max(latest, self.job.requested + min(times))
        leaves = model.new_int_var(low + min(times), latest, "")
        model.add(leaves == arrival + moves.figure(lambda move: move.unloading))
        if latest > pour.finish_by:
            model.add(leaves <= pour.finish_by).only_enforce_if(self.made[load])
        self.leaves.append(leaves)
        for plant, flag in self.plants[load].flags.items():
            if (most := pour.shelf_life - self.sources[plant].lead) < max(times):
                moves.require((move for move in moves.flags if move.unloading <= most), flag)

    def _steady_pace(self) -> None:
        """Each step is the earlier load's spacing and a gap."""
        job, model = self.job, self.model
        most = job.max_gap + (job.started.breach if job.started else 0)
        for load in range(1, len(self.layers)):
            gap, made = model.new_int_var(0, most, ""), self.made[load]
            step = self.arrivals[load] - self.arrivals[load - 1]
            spacing = self.moves[load - 1].figure(lambda move: move.spacing)
            model.add(step == spacing + gap).only_enforce_if(made)
            model.add(gap == 0).only_enforce_if(~made)
            self.gaps.append(gap)

    def _one_plant(self) -> None:
        for plants in self.plants[1:]:
            for plant, flag in plants.flags.items():
                self.plants[0].require([plant], flag)

    def _hold_pump(self, pump: Pump) -> Iterator[Holding]:
        """The pump is held until every load has left, unless that is no time at all."""
        model = self.model
        since = self.arrivals[0] - pump.setup if pump.since is None else pump.since
        soonest = self.arrivals[0].domain.min() - pump.setup if pump.since is None else pump.since
        latest = max(leaves.domain.max() for leaves in self.leaves) + pump.teardown
        if soonest >= latest:
            return
        until, held = model.new_int_var(soonest, latest, ""), self.served
        for leaves, made in zip(self.leaves, self.made, strict=True):
            model.add(until >= leaves + pump.teardown).only_enforce_if(made)
        unloading = min(move.unloading for move in self.layers[0].moves)
        if pump.since is not None or not pump.setup + unloading + pump.teardown:
            held = model.new_bool_var("")
            model.add(until <= since).only_enforce_if([self.served, ~held])
            model.add_implication(held, self.served)
        length = model.new_int_var(1, latest - soonest, "")
        interval = model.new_optional_interval_var(since, length, until, held, "")
        yield Holding(pump.resource, (soonest, latest), [interval])

    def _points_for_loads(self, terms: Terms) -> Weighted:
        """The way back from the site is left to the routes, which round its share up."""
        job, points = self.job, [(self.served, terms.base)]
        for load, plants in enumerate(self.plants):
            added = terms.added * (unplanned(job, load + 1) - unplanned(job, load))
            points.append((self.made[load], -added))
            points += plants.weighted(
                lambda plant: -terms.travel * (self.sources[plant].mode.driving // terms.per)
            )
            points += self._risks(load, terms.risk) if terms.risk else ()
        if unfinished := terms.unfinished:
            points += self._last_state().weighted(lambda state: -unfinished.get(state, 0))
        return points

    def _risks(self, load: int, rate: int) -> Weighted:
        """A load's risk depends on its plant and on its minutes at the site together."""
        moves, points = self.moves[load], []
        for plant, made_there in self.plants[load].flags.items():
            risks = {x: self.pour.risk_of(self.sources[plant], x.unloading) for x in moves.flags}
            least, most = min(risks.values()), max(risks.values())
            points.append((made_there, -rate * least))
            if least < most:
                more = self.model.new_int_var(0, most - least, "")
                above = LinearExpr.weighted_sum([*moves.flags.values()], [*risks.values()]) - least
                self.model.add(more >= above).only_enforce_if(made_there)
                points.append((more, -rate))
        return points

    def _last_state(self) -> Choice[int]:
        states = [FINISHED]
        for layer in self.layers if self.may_stop else ():
            states += (state - move.drop for move, each in layer.moves.items() for state in each)
        last = Choice.among(self.model, states, self.served)
        for state, flag in last.flags.items():
            self.model.add(self.state == self.pour.portions.number(state)).only_enforce_if(flag)
        return last

    def _made_at(self, load: int, plant: int) -> IntVar | None:
        return self.plants[load].flags.get(plant)

    def _leaves_plant(self, load: int) -> tuple[LinearExpr | int, int, int]:
        outbound = {plant: self.sources[plant].outbound for plant in self.plants[load].flags}
        hinted = least = min(outbound.values())
        if self.hint and self._hinted_made(load):
            hinted = self.sources[self.hint.modes[load].plant].outbound
        leaves = self.arrivals[load] - self.plants[load].figure(outbound.__getitem__)
        return leaves, self.layers[load].latest - least, self.hinted[load] - hinted
