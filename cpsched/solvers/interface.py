"""What every solver takes and gives back."""

import math
import os
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from threading import Event

from cpsched.model.decisions import Decision
from cpsched.model.errors import InputError, Problem
from cpsched.model.plan import relative_gap
from cpsched.model.scenario import Scenario
from cpsched.solvers.cores import available_cores

SEEDS = 2**31
_MOST_SECONDS = 7 * 24 * 3600.0  # longer limits overflow the timers of threads and solvers
TECHNIQUES = ("intervals", "prices", "branching", "narrowed", "parts", "benders")
"""The fast solver's techniques that the cross-check forces one at a time."""


@dataclass(frozen=True)
class Progress:
    """The best plan's figure and the bound in the stage under way, `seconds` into the search."""

    objective: str
    value: Decimal | None
    bound: Decimal
    seconds: float

    @property
    def gap(self) -> float | None:
        return None if self.value is None else relative_gap(self.value, self.bound)


@dataclass(frozen=True)
class Control:
    """When a search ends and whom it tells. `deadline` is on the `time.monotonic` clock.

    `technique` forces one of `TECHNIQUES`. A bound that a plan contradicts is dropped, but under
    `strict` it raises `SolverError`.
    """

    deadline: float
    gap: float = 0.0
    workers: int = field(default_factory=available_cores)
    seed: int = 0
    stop: Event = field(default_factory=Event)
    on_progress: Callable[[Progress], None] | None = None
    technique: str | None = None
    strict: bool = field(default_factory=lambda: bool(os.environ.get("CPSCHED_STRICT")))

    @property
    def remaining(self) -> float:
        return 0.0 if self.stop.is_set() else max(0.0, self.deadline - time.monotonic())

    def overdue(self, grace: float) -> Callable[[], bool]:
        """A test that turns true when the search is over, but not for `grace` seconds from now."""
        soonest = time.monotonic() + grace
        return lambda: time.monotonic() > soonest and self.remaining <= 0


@dataclass(frozen=True)
class Outcome:
    """A solver's decision for each load, and a true bound for each objective that it was given."""

    decisions: tuple[Decision, ...]
    bounds: tuple[Decimal, ...]


class ConflictError(Exception):
    """The required jobs with these `keys` do not fit together, for lack of what is `scarce`."""

    def __init__(self, keys: Sequence[int], scarce: Sequence[str] = ()) -> None:
        super().__init__(keys, scarce)
        self.keys, self.scarce = keys, scarce


def setting_problems(
    *, time_limit: float, gap: float = 0, workers: int | None = None, seed: int = 0
) -> Iterator[Problem]:
    """What is wrong with the settings that every search takes."""
    if math.isnan(time_limit) or time_limit <= 0:
        yield Problem(f"{time_limit:g} is no time", "give seconds above 0", field="time limit")
    if not 0 <= gap <= 1:
        yield Problem(f"{gap:g} is not a gap", "give a fraction from 0 to 1", field="gap")
    if workers is not None and not 1 <= workers <= 1024:
        yield Problem(f"{workers} is out of range", "give 1 to 1,024", field="workers")
    if not 0 <= seed < SEEDS:
        yield Problem(f"{seed} is out of range", f"give 0 to {SEEDS - 1:,}", field="seed")


def exact_time_problems(scenario: Scenario, what: str) -> Iterator[Problem]:
    """What a method that needs exact times cannot take of the scenario."""
    if scenario.habits:
        yield Problem(f"{what} takes times as they are stated", "leave it out", field="learned")
    elif scenario.stated_noise:
        yield Problem(f"{what} plans with no margins", "write noise: none", field="noise")
    if scenario.traffic:
        remedy = "leave it out, and give each order's outbound for its hour"
        yield Problem(f"{what} needs drives that are the same all day", remedy, field="traffic")


def control_for(
    time_limit: float,
    workers: int | None,
    *,
    gap: float = 0,
    seed: int = 0,
    stop: Event | None = None,
) -> Control:
    if problems := list(
        setting_problems(time_limit=time_limit, gap=gap, workers=workers, seed=seed)
    ):
        raise InputError(problems)
    deadline = time.monotonic() + min(time_limit, _MOST_SECONDS)
    return Control(deadline, gap, workers or available_cores(), seed, stop or Event())
