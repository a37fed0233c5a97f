"""Growing the graph, one level at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from cpsched.solvers.graph.budget import Budget
from cpsched.solvers.graph.ledger import Ledger, Page
from cpsched.solvers.graph.levels import Branch, Level

State = tuple[int, tuple[Branch, ...]]
"""The ledger's packed use, and the orders in progress where states are named."""

SOURCE: State = (0, ())


class Step(NamedTuple):
    """An arc between two layers' states, by number. No `branch` means that the order is skipped.

    `peak` is the most vehicles in use at the branch's plant while the order is under way.
    """

    tail: int
    head: int
    branch: Branch | None
    peak: int


@dataclass
class Layer:
    """A level's states, the steps into them, and (tail, branch, what it lacks) for each dropped."""

    level: Level
    states: list[State] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)
    dropped: list[tuple[int, Branch, str]] = field(default_factory=list)


def grow(
    levels: Sequence[Level], ledger: Ledger, budget: Budget, *, named: bool = False
) -> Iterator[Layer]:
    """Each layer in turn. One with no states means that the required orders conflict.

    States merge when they leave the same room for the orders to come. `named` states are the
    paper's, which merge only when the same orders are in progress at the same offsets.
    """
    tails = [SOURCE]
    for index, level in enumerate(levels):
        budget.spend(tries=len(tails) * (level.branch_count + 1))
        page, layer = Page(ledger, index), Layer(level)
        entries = [page.entry(branch) for branch in level.branches()]
        horizon = levels[index + 1].earliest_start if index + 1 < len(levels) else float("inf")
        heads: dict[State, int] = {}
        for tail, (use, in_progress) in enumerate(tails):
            known = len(heads)
            kept = tuple(branch for branch in in_progress if branch.ends > horizon)
            for entry in entries:
                total = use + entry.use
                if not page.overloads(total):
                    state = page.carry_over(total), (*kept, entry.branch) if named else ()
                    head = heads.setdefault(state, len(heads))
                    layer.steps.append(Step(tail, head, entry.branch, page.peak(total, entry)))
                elif named:
                    layer.dropped.append((tail, entry.branch, page.short_of(total)))
            if not level.order.must_serve:
                head = heads.setdefault((page.carry_over(use), kept), len(heads))
                layer.steps.append(Step(tail, head, None, 0))
            budget.spend(states=len(heads) - known)
        layer.states = tails = list(heads)
        yield layer
