"""Longest paths under any order of objectives, with every tie kept so that optima can be counted.

The sums (all but vehicles) are folded into one whole number, in which a unit of an earlier
objective outweighs all of the later ones. Vehicles are a peak and not a sum, so a state has a
label for each list of plants' peaks with which it can be reached, and they are charged at the end.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from math import ceil

from cpsched.model.money import exactly
from cpsched.model.objective import Objective
from cpsched.model.order import Order
from cpsched.model.scenario import Scenario
from cpsched.solvers.graph.budget import Budget
from cpsched.solvers.graph.layers import Layer, Step
from cpsched.solvers.graph.levels import Branch
from cpsched.solvers.reference import decimal_places

Peaks = tuple[int, ...]
_STEPS_BETWEEN_CHECKS = 4096


@dataclass(slots=True, eq=False, repr=False)
class Label:
    """The best paths to a state with these peaks: their score, number and last steps."""

    state: int
    peaks: Peaks
    score: int
    paths: int
    came_by: list[tuple["Label", Step]]


class LongestPaths:
    def __init__(self, scenario: Scenario, objectives: Sequence[Objective], budget: Budget) -> None:
        self._budget, self._places = budget, _places(scenario)
        self._plant = {plant.id: index for index, plant in enumerate(scenario.plants)}
        loads = sum(order.load_count for order in scenario.orders)
        self._unit: dict[Objective, int] = {}
        unit = 1
        for objective in reversed(objectives):
            self._unit[objective] = unit
            unit *= 1 + sum(self._spread(order, objective) for order in scenario.orders)
        self._vehicle = self._unit.get(Objective.VEHICLES, 0)
        self._most_saved = self._vehicle * loads
        self.source = Label(0, (0,) * len(scenario.plants), 0, 1, [])
        self._labels = [[self.source]]

    def score(self, branch: Branch | None) -> int:
        if branch is None:
            return 0
        with exactly():
            return sum(
                unit * int(branch.weight(each).scaleb(self._places.get(each, 0)))
                for each, unit in self._unit.items()
            )

    def always_gains(self, branch: Branch) -> bool:
        """Whether a plan is better with this branch than without, whatever vehicles it takes."""
        return self.score(branch) > self._most_saved

    def extend(self, layer: Layer) -> None:
        """Carry the labels on to the next layer's states."""
        scores = {branch: self.score(branch) for branch in {step.branch for step in layer.steps}}
        self._budget.spend(tries=sum(len(self._labels[step.tail]) - 1 for step in layer.steps))
        found: list[dict[Peaks, Label]] = [{} for _ in layer.states]
        for number, step in enumerate(layer.steps):
            if not number % _STEPS_BETWEEN_CHECKS:
                self._budget.spend()
            tail, head, branch, peak = step
            plant = self._plant[branch.assignment.plant] if branch else 0
            for label in self._labels[tail]:
                score, peaks = label.score + scores[branch], label.peaks
                if self._vehicle and peak > peaks[plant]:
                    peaks = (*peaks[:plant], peak, *peaks[plant + 1 :])
                rival = found[head].get(peaks)
                if rival is None or score > rival.score:
                    found[head][peaks] = Label(head, peaks, score, label.paths, [(label, step)])
                elif score == rival.score:
                    rival.paths += label.paths
                    rival.came_by.append((label, step))
        kept = [self._hopeful(list(labels.values())) for labels in found]
        self._budget.spend(states=sum(map(len, kept)) - len(kept))  # each extra label is a state
        self._labels = kept

    def best(self) -> list[Label]:
        """The labels of the last layer that end an optimal path."""
        labels = [label for labels in self._labels for label in labels]
        totals = [label.score - self._vehicle * sum(label.peaks) for label in labels]
        most = max(totals)
        return [label for label, total in zip(labels, totals, strict=True) if total == most]

    def _hopeful(self, labels: list[Label]) -> list[Label]:
        """Drop the labels that trail by more than any saving in vehicles could make up."""
        floor = max(label.score for label in labels) - self._most_saved
        return [label for label in labels if label.score >= floor]

    def _spread(self, order: Order, objective: Objective) -> int:
        """The most that two outcomes of the order can differ by, in the objective's least unit."""
        if objective is Objective.QUANTITY:
            with exactly():
                return ceil((order.quantity or Decimal(0)).scaleb(self._places[objective]))
        if objective is not Objective.VALUE:
            return order.load_count
        earliest, latest = order.window
        drives = [sum(travel) for plant in self._plant if (travel := order.travel(plant))]
        with exactly():
            value = abs(order.full_value)
            rates = sum(
                step.rate * value / 100 if step.share else step.rate
                for step in (*order.early_penalty, *order.late_penalty)
            )
            each_load = order.gap_penalty * order.max_gap + order.travel_cost * sum(drives)
            most = value + rates * (latest - earliest) + each_load * order.load_count
            return 1 + ceil(most.scaleb(self._places[objective]))


def _places(scenario: Scenario) -> dict[Objective, int]:
    """Decimal places enough to write any worth of the scenario exactly, and any quantity."""
    money: list[Decimal] = []
    for order in scenario.orders:
        money += order.full_value, order.gap_penalty, order.travel_cost
        with exactly():
            for step in (*order.early_penalty, *order.late_penalty):
                money.append(step.rate * order.full_value / 100 if step.share else step.rate)
    quantities = (order.quantity for order in scenario.orders if order.quantity)
    return {Objective.VALUE: decimal_places(money), Objective.QUANTITY: decimal_places(quantities)}


def paths_to(ends: Sequence[Label]) -> Iterator[list[Step]]:
    """Every best path to these labels, one at a time, from the source on."""
    for end in ends:
        if not end.came_by:
            yield []
        steps: list[Step] = []
        choices = [iter(end.came_by)]
        while choices:
            choice = next(choices[-1], None)
            del steps[len(choices) - 1 :]
            if choice is None:
                choices.pop()
                continue
            label, step = choice
            steps.append(step)
            if label.came_by:
                choices.append(iter(label.came_by))
            else:
                yield steps[::-1]
