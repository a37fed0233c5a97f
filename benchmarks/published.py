"""cpsched against a table of published values and bounds."""

import csv
from collections.abc import Iterator, Mapping, Sequence
from math import inf, isfinite, isnan
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from benchmarks.records import Record, gap_between, middle
from benchmarks.tables import NAMES, Field, amount, markdown, share

_COLUMNS = ("instance", "best_value", "best_bound")


class TableError(Exception):
    """The table cannot be read."""


class Figures(NamedTuple):
    """The best published value and bound. An instance is open if they differ."""

    value: float
    bound: float

    @property
    def is_open(self) -> bool:
        return _above(self.bound, self.value)


def read(path: Path) -> dict[str, Figures]:
    """Other columns are ignored. An empty `best_bound` means that none is published."""
    try:
        rows = csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines(), restval="")
    except (OSError, UnicodeError) as error:
        raise TableError(f"{path}: cannot read it as a CSV file in UTF-8 ({error})") from None
    if missing := [name for name in _COLUMNS if name not in (rows.fieldnames or ())]:
        raise TableError(f"{path}:1: add the column {', '.join(missing)}")
    figures = {}
    for row in rows:
        where, name = f"{path}:{rows.line_num}", row["instance"].strip()
        if name in figures:
            raise TableError(f"{where}: instance: {name} is there twice; keep one row")
        value = _number(row["best_value"], f"{where}: best_value")
        bound = _number(row["best_bound"].strip() or "inf", f"{where}: best_bound")
        if value > bound:
            raise TableError(f"{where}: best_value is above best_bound; correct one of them")
        figures[name] = Figures(value, bound)
    return figures


def _number(text: str, where: str) -> float:
    try:
        if not isnan(number := float(text)):
            return number
    except ValueError:
        pass
    raise TableError(f"{where}: {text!r} is not a number; write it like 1234.5")


def _above(one: float | None, other: float | None) -> bool:
    """Whether both are known, and one is larger by more than rounding."""
    if one is None or other is None or one <= other:
        return False
    return not isfinite(one - other) or gap_between(other, one) > 0


def verdict(records: Sequence[Record], known: Figures) -> str:
    """Whether the median value is a win, a tie or a loss."""
    value = _value(records)
    return "win" if _above(value, known.value) else "loss" if _above(known.value, value) else "tie"


def _value(records: Sequence[Record]) -> float:
    return middle((record.value for record in records), -inf)


def winners(cases: Mapping[str, Field], figures: Mapping[str, Figures]) -> Iterator[Record]:
    """For each case, cpsched's best run, if its plan beats the published value."""
    for case, field in cases.items():
        if case in figures and "cpsched" in field:
            best = max(field["cpsched"], key=lambda record: _value([record]))
            if _above(best.value, figures[case].value):
                yield best


def contradictions(field: Field, known: Figures) -> Iterator[str]:
    """Each of these is a fault, in a solver or in the published figure."""
    for solver, records in field.items():
        for record in records:
            who = f"{NAMES[solver]}, seed {record.run.seed}"
            if _above(record.value, known.bound):
                yield f"{who}: a plan of {record.value} is above the published bound {known.bound}"
            if _above(known.value, record.bound):
                yield f"{who}: a bound of {record.bound} is below the published value {known.value}"


class _Case(NamedTuple):
    name: str
    field: Field
    known: Figures

    @property
    def ours(self) -> list[Record]:
        return self.field["cpsched"]

    @property
    def gap(self) -> float:
        return middle(record.gap for record in self.ours)

    @property
    def is_confirmed(self) -> bool:
        """Whether cpsched and a peer each proved the same optimum."""
        peers = (r for name, runs in self.field.items() if name != "cpsched" for r in runs)
        same = (r.gap == 0 and gap_between(r.value, _value(self.ours)) == 0 for r in peers)
        return self.gap == 0 and any(same)


def summary(cases: Mapping[str, Field], figures: Mapping[str, Figures]) -> str:
    """Counts and means for the open instances and the rest, then every loss and contradiction."""
    listed = [_Case(name, field, figures[name]) for name, field in cases.items() if name in figures]
    ran = [case for case in listed if "cpsched" in case.field]
    opened = [case for case in ran if case.known.is_open]
    groups = {"open": opened, "closed": [c for c in ran if not c.known.is_open], "all": ran}
    header = ["published", "cases", "wins", "ties", "losses", "proved", "tighter bound"]
    header += ["mean proved gap", "mean gap ÷ loss", "mean published gap"]
    rows = [[name, *_counts(group)] for name, group in groups.items() if group]
    notes = [
        f"- **Loss** on {name}: {amount(_value(field['cpsched']))} against {amount(known.value)}"
        for name, field, known in ran
        if verdict(field["cpsched"], known) == "loss"
    ]
    notes += [
        f"- **Contradiction** on {name}, {text}"
        for name, field, known in listed
        for text in contradictions(field, known)
    ]
    if confirmed := [case.name for case in opened if case.is_confirmed]:
        notes.append(f"- Newly proved, and proved by a peer too: {', '.join(confirmed)}")
    return "\n\n".join(filter(None, [markdown(header, rows) if rows else "", "\n".join(notes)]))


def _counts(group: Sequence[_Case]) -> list[str]:
    verdicts = [verdict(case.ours, case.known) for case in group]
    counts = [len(group), *map(verdicts.count, ("win", "tie", "loss"))]
    counts.append(sum(case.gap == 0 for case in group))
    counts.append(sum(_above(c.known.bound, middle(r.bound for r in c.ours)) for c in group))
    means = [
        fmean(case.gap for case in group),
        fmean(middle(record.gap_of_loss for record in case.ours) for case in group),
        fmean(gap_between(*case.known) for case in group),
    ]
    return [*map(str, counts), *map(share, means)]
