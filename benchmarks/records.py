"""What a run measured, kept as JSON lines so that a benchmark can stop and resume."""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from math import inf
from pathlib import Path
from statistics import median


@dataclass(frozen=True)
class Run:
    """`digest` is that of the case's file, so that a changed day is never taken as measured."""

    case: str
    digest: str
    solver: str
    seed: int
    time_limit: float
    cores: int
    objective: str = "value"


@dataclass
class Record:
    """`value` is the checker's. `trace` has (seconds, value, bound) at each improvement.
    `full_value` is that of all the day's orders, with no penalty or cost."""

    run: Run
    seconds: float = 0
    imported: float = 0
    megabytes: float = 0
    value: float | None = None
    bound: float | None = None
    stages: list[tuple[str, float, float]] = field(default_factory=list)
    trace: list[tuple[float, float | None, float | None]] = field(default_factory=list)
    unsupported: str | None = None
    trouble: str | None = None
    full_value: float | None = None

    @property
    def gap(self) -> float:
        return gap_between(self.value, self.bound)

    @property
    def gap_of_loss(self) -> float:
        """The gap as a share of what the plan loses from the full value. Revenue does not flatter
        this, as it does the plain gap."""
        if self.gap in (0, inf) or self.value is None or self.bound is None:
            return self.gap
        lost = -inf if self.full_value is None else self.full_value - self.value
        return (self.bound - self.value) / lost if lost > 0 else inf

    @property
    def first_plan(self) -> float:
        """Seconds to a plan that serves something."""
        return min((when for when, value, _ in self.trace if value), default=inf)

    @property
    def proof(self) -> float:
        """The whole command's seconds, if it proved its plan."""
        return self.seconds if self.gap == 0 else inf

    def within(self, share: float, bound: float) -> float:
        """Seconds to a plan within that share of the bound."""
        near = (when for when, value, _ in self.trace if gap_between(value, bound) <= share)
        return min(near, default=inf)


def gap_between(value: float | None, bound: float | None) -> float:
    if value is None or bound is None or bound == inf:
        return inf
    size = max(abs(bound), abs(value), 1)
    return 0 if abs(bound - value) <= 1e-8 * size else abs(bound - value) / size


def middle(figures: Iterable[float | None], missing: float = inf) -> float:
    """The median, with `missing` standing for a run that has no such figure."""
    return median(missing if figure is None else figure for figure in figures)


class Results:
    """A file of records. The last one for a run is the one that counts.

    A line that an interruption cut short is ignored, and the next record replaces it.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.records: dict[Run, Record] = {}
        lines = (path.read_bytes() if path.exists() else b"").split(b"\n")[:-1]
        for line in lines:
            fields = json.loads(line)
            record = Record(**fields | {"run": Run(**fields["run"])})
            self.records[record.run] = record

    def add(self, record: Record) -> None:
        self.records[record.run] = record
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with self.path.open("a+b") as file:
            file.seek(0)
            file.truncate(file.read().rfind(b"\n") + 1)
            file.write(json.dumps(asdict(record)).encode() + b"\n")
