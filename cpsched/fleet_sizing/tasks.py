"""One search of a sweep. It travels to another process with all it needs, and reads no file."""

from dataclasses import dataclass
from decimal import Decimal

from cpsched.fleet_sizing.fleets import Basing, ample, resized
from cpsched.model.base import Frozen
from cpsched.model.decisions import Decision
from cpsched.model.plan import Unserved
from cpsched.model.scenario import Scenario


@dataclass(frozen=True)
class Settings:
    time_limit: float
    gap: float
    seed: int


@dataclass(frozen=True, eq=False)
class Task:
    """The most value at one size or, with no `vehicles`, the smallest fleet that serves all.

    With no `plant`, `vehicles` is for all plants together, and their bays stay as they are.
    """

    day: str
    scenario: Scenario
    plant: str | None
    capacity: int
    vehicles: int | None
    settings: Settings
    size: Decimal | None = None
    """That of each truck that is added."""

    @property
    def own_fleets(self) -> Basing:
        """The scenario's own fleet at each plant that varies."""
        return {x.id: x.fleet_size for x in self.scenario.plants if self.plant in (None, x.id)}

    @property
    def ample_fleets(self) -> Basing:
        return ample(self.scenario, self.own_fleets, self.size)

    @property
    def orders(self) -> int:
        """How many there are to serve."""
        return sum(order.wanted for order in self.scenario.orders)

    def with_fleets(self, basing: Basing, bays: int | None = None) -> Scenario:
        bays = self.capacity if bays is None else bays
        return resized(self.scenario, basing, self.size, None if self.plant is None else bays)


class Answer(Frozen):
    """A task's plan, and its bound: the most value, or the fewest trucks that serve all.

    `takes` is the fleets that the plan needs. `at_fault` is what trucks to spare did not serve.
    """

    decisions: tuple[Decision, ...] | None = None
    takes: Basing | None = None
    bound: Decimal | None = None
    impossible: bool = False
    at_fault: tuple[Unserved, ...] = ()
