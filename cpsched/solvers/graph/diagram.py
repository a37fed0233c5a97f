"""The graph as nodes and arcs, in full or reduced.

Reduction removes the nodes that start no order, joining their predecessors to their successors,
and the nodes from which a required order cannot be reached. It removes an arc to the sink only
where serving one more order is strictly better, so every optimal plan is still a path.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from cpsched.model.objective import Objective
from cpsched.solvers.graph.layers import Layer, Step
from cpsched.solvers.graph.levels import Branch
from cpsched.solvers.graph.paths import Label, LongestPaths

Place = tuple[int, int]
"""A column, from 0 for the source, and a state's number in it."""

_SOURCE = (0, 0)


class Size(NamedTuple):
    """The source and the sink count as nodes. Dropped states do not."""

    nodes: int
    arcs: int


@dataclass(frozen=True)
class Node:
    """`state` is each order in progress, as `A(1)`. A dropped state `lacks` a bay or a vehicle."""

    place: Place
    state: tuple[str, ...]
    starts_order: bool
    lacks: str | None = None


@dataclass(frozen=True)
class Arc:
    """`weights` has a figure for each objective but vehicles, and is empty if no order starts."""

    tail: Place
    head: Place
    weights: tuple[Decimal, ...]
    optimal: bool
    fewest_vehicles: bool


@dataclass(frozen=True)
class Diagram:
    """`levels` are the orders of columns 1 on. The first node is the source, the last the sink."""

    levels: tuple[str, ...]
    nodes: tuple[Node, ...]
    arcs: tuple[Arc, ...]


class _Onward(NamedTuple):
    """What a node reaches by skipping none or more orders."""

    starts: int = 0
    sink: bool = False
    gain: bool = False

    @property
    def keeps_sink_arc(self) -> bool:
        return self.sink and not self.gain

    @property
    def arcs(self) -> int:
        return self.starts + self.keeps_sink_arc


class PathNetwork:
    """Layers of named states, with their longest paths and the one with the fewest vehicles."""

    def __init__(
        self,
        layers: Sequence[Layer],
        paths: LongestPaths,
        leanest: Sequence[Step],
        objectives: Sequence[Objective],
    ) -> None:
        self._layers, self._paths, self._leanest = layers, paths, leanest
        self._weighed = [each for each in objectives if each is not Objective.VEHICLES]
        self._sink = (len(layers) + 1, 0)
        self._widths = [1, *(len(layer.states) for layer in layers)]
        self._starting = {
            (column, step.head)
            for column, layer in enumerate(layers, 1)
            for step in layer.steps
            if step.branch
        }
        self._onward = self._look_onward()

    def size(self) -> Size:
        steps = sum(len(layer.steps) for layer in self._layers)
        return Size(sum(self._widths) + 1, steps + self._widths[-1])

    def reduced_size(self) -> Size:
        kept = self._kept()
        return Size(len(kept) + 1, sum(self._onward[column][n].arcs for column, n in kept))

    def path_count(self) -> int:
        counts = [1]
        for layer in self._layers:
            before, counts = counts, [0] * len(layer.states)
            for step in layer.steps:
                counts[step.head] += before[step.tail]
        return sum(counts)

    def diagram(self, *, reduced: bool, dropped: bool) -> Diagram:
        everywhere = [(c, n) for c, width in enumerate(self._widths) for n in range(width)]
        places = self._kept() if reduced else everywhere
        nodes = [Node(place, self._state(place), place in self._starting) for place in places]
        links = list(self._links(places, reduced=reduced, dropped=dropped, nodes=nodes))
        optimal = self._optimal_pairs(reduced)
        lean = [(c, step.head) for c, step in enumerate(self._leanest, 1)]
        lean = [place for place in lean if place in self._starting or not reduced]
        marked = set(pairwise([_SOURCE, *lean, self._sink]))
        arcs = [
            Arc(
                tail,
                head,
                tuple(branch.weight(each) for each in self._weighed) if branch else (),
                (tail, head) in optimal,
                (tail, head) in marked,
            )
            for tail, head, branch in links
        ]
        levels = tuple(layer.level.order.id for layer in self._layers)
        return Diagram(levels, (*nodes, Node(self._sink, (), False)), tuple(arcs))

    def _look_onward(self) -> list[list[_Onward]]:
        gains = cache(self._paths.always_gains)
        columns = [[_Onward(sink=True)] * self._widths[-1]]
        for layer, width in zip(self._layers[::-1], self._widths[-2::-1], strict=True):
            starts, sink, gain = [0] * width, [False] * width, [False] * width
            for tail, head, branch, _ in layer.steps:
                after = columns[-1][head]
                if branch is None:
                    starts[tail] += after.starts
                    sink[tail] = after.sink
                    gain[tail] |= after.gain
                elif after.arcs:
                    starts[tail] += 1
                    gain[tail] |= gains(branch)
            columns.append(list(map(_Onward, starts, sink, gain)))
        return columns[::-1]

    def _kept(self) -> list[Place]:
        return [_SOURCE, *sorted(place for place in self._starting if self._leads_on(place))]

    def _leads_on(self, place: Place) -> bool:
        return self._onward[place[0]][place[1]].arcs > 0

    def _links(
        self, places: Sequence[Place], *, reduced: bool, dropped: bool, nodes: list[Node]
    ) -> Iterator[tuple[Place, Place, Branch | None]]:
        """The arcs out of these places. Each dropped state that they reach joins `nodes`."""
        out: dict[Place, list[tuple[Place, Branch | None]]] = defaultdict(list)
        for column, layer in enumerate(self._layers):
            for step in layer.steps:
                head = column + 1, step.head
                if not reduced or self._leads_on(head):
                    out[column, step.tail].append((head, step.branch))
            for number, (tail, branch, lacks) in enumerate(layer.dropped if dropped else (), 1):
                if not reduced or self._leads_on((column, tail)):
                    state = (*self._state((column, tail)), self._name(branch))
                    nodes.append(Node((column + 1, -number), state, True, lacks))
                    out[column, tail].append((nodes[-1].place, None))
        for place in places:
            waiting = list(out[place])
            for head, start in waiting:
                if reduced and start is None and head[1] >= 0:
                    waiting += out[head]
                else:
                    yield place, head, start
            last = place[0] == len(self._layers)
            if self._onward[place[0]][place[1]].keeps_sink_arc if reduced else last:
                yield place, self._sink, None

    def _optimal_pairs(self, reduced: bool) -> set[tuple[Place, Place]]:
        """Walk the labels back from the sink, each with the next drawn nodes of its paths."""
        pairs: set[tuple[Place, Place]] = set()
        heads: dict[Label, set[Place]] = {label: {self._sink} for label in self._paths.best()}
        for column in reversed(range(len(self._widths))):
            earlier: dict[Label, set[Place]] = defaultdict(set)
            for label, following in heads.items():
                place = column, label.state
                drawn = not reduced or place in self._starting or place == _SOURCE
                if drawn:
                    pairs.update((place, head) for head in following)
                for before, _ in label.came_by:
                    earlier[before] |= {place} if drawn else following
            heads = earlier
        return pairs

    def _state(self, place: Place) -> tuple[str, ...]:
        column, number = place
        return tuple(map(self._name, self._layers[column - 1].states[number][1])) if column else ()

    def _name(self, branch: Branch) -> str:
        served, scenario = branch.assignment, self._layers[0].level.scenario
        plant = f"@{served.plant}" if len(scenario.plants) > 1 else ""
        return f"{served.order}({','.join(map(str, branch.offsets))}){plant}"
