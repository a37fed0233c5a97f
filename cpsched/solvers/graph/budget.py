"""The limit on the graph's size."""

from dataclasses import dataclass

from cpsched.model.errors import LimitError
from cpsched.solvers.interface import Control
from cpsched.solvers.reference import check_time

DEFAULT_MAX_STATES = 500_000
TRIES_PER_STATE = 20


@dataclass
class Budget:
    """Counts states kept and branches tried, since either can make a graph too slow to build."""

    control: Control
    max_states: int
    states: int = 0
    tries: int = 0

    @classmethod
    def of(cls, control: Control, max_states: int | None) -> "Budget":
        return cls(control, DEFAULT_MAX_STATES if max_states is None else max_states)

    def spend(self, *, states: int = 0, tries: int = 0) -> None:
        self.states += states
        self.tries += tries
        if self.states > self.max_states or self.tries > TRIES_PER_STATE * self.max_states:
            raise LimitError(
                f"the state graph is too large for its limit of {self.max_states:,} states, as "
                "its orders overlap too much or have too many ways to be served; "
                "solve with --solver cpsat, or raise --max-states"
            )
        check_time(self.control)
