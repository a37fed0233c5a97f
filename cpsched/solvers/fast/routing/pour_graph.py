"""A pour as a graph: a node for each state in which a load is due, and an arc for each carrier."""

from typing import NamedTuple

from cpsched.solvers.fast.kernels.routing.records import FAR
from cpsched.solvers.problem.portions import FINISHED, Portion, Portions

_MOST_ARCS = 20_000


class PourGraph(NamedTuple):
    """`arcs[node][carrier]` is that load, if such a truck can take it. Node 0 is the first, and
    arcs lead to later nodes. Types of truck that do the same for the pour are one carrier.

    A graph that is not `complete` lacks some types of truck, since it would be too large.
    """

    nodes: dict[int, int]
    """The node of each state."""
    arcs: list[list[Portion | None]]
    carrier_of: dict[int, int]
    complete: bool
    shortest: list[int]
    """For each node, the fewest minutes from its load's arrival until all loads have left."""

    def lasts(self, arc: Portion) -> int:
        """The same, if the load is that one."""
        rest = 0 if arc.left == FINISHED else arc.spacing + self.shortest[self.nodes[arc.left]]
        return min(max(arc.unloading, rest), FAR)


def graph_of(portions: Portions, types: list[int]) -> PourGraph:
    """The graph for these types of truck, of which the last are the first to be left out."""
    able = [each for each in types if each in portions.carriers]
    kept = len(able)
    while (graph := _graph(portions, able[:kept], kept == len(able))) is None:
        kept //= 2
    return graph


def _graph(portions: Portions, types: list[int], complete: bool) -> PourGraph | None:
    most = max(portions.shares or (portions.first,))
    most = max(min(most, portions.load_size or most), portions.reserve or 0)

    def effect(truck_type: int) -> tuple[int, int | None]:
        size, unload = portions.carriers[truck_type]
        return min(size or most, most), unload

    examples = {effect(each): each for each in types}
    numbers = {key: number for number, key in enumerate(examples)}
    found: dict[int, list[Portion | None]] = {}
    waiting = {portions.first}
    while waiting:
        state = waiting.pop()
        found[state] = [portions.portion(state, each) for each in examples.values()]
        waiting.update(x.left for x in found[state] if x and x.left not in found)
        waiting.discard(FINISHED)
        if len(examples) > 1 and len(found) * len(examples) > _MOST_ARCS:
            return None
    states = sorted(found, reverse=True)
    nodes = {state: node for node, state in enumerate(states)}
    carrier_of = {each: numbers[effect(each)] for each in types}
    graph = PourGraph(
        nodes, [found[each] for each in states], carrier_of, complete, [0] * len(nodes)
    )
    for node in reversed(range(len(nodes))):
        graph.shortest[node] = min(map(graph.lasts, filter(None, graph.arcs[node])), default=FAR)
    return graph
