"""`learn`: how long crews, drives and plants have really taken."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from math import ceil

import numpy as np

from cpsched.files.history import load_history
from cpsched.files.writing import StrPath
from cpsched.model.errors import InputError, Problem
from cpsched.model.learned import Learned, Pace
from cpsched.model.parsing.notes import noting
from cpsched.office.fitting import Fitting
from cpsched.office.learning import Learning
from cpsched.office.samples import Samples, samples_of

_HELD_OUT, _MOST_HELD_OUT = 1 / 4, 30
_MOST_BAD_ROWS = 1 / 5
"""With more than this share, it is likelier that the table is misread than that rows are wrong."""
_BAD_ROWS_TOLD = 20
_SPREADS = {"drive": "One drive", "unload": "One unloading", "crew": "A pour's pace"}


def learn(
    path: StrPath,
    *,
    orders: Sequence[StrPath] = (),
    tickets: Sequence[StrPath],
    columns: Mapping[str, str] | None = None,
    on_note: Callable[[str], None] | None = None,
) -> Learning:
    """Fit the days of exported orders and tickets, which the scenario at `path` says how to read.

    A row of tickets that cannot be used is set aside, and `on_note` is told where it is. If over a
    fifth cannot, InputError is raised.
    """
    history = load_history(path, orders, tickets, columns=columns, on_note=on_note)
    with noting(on_note):
        days = [samples_of(*day) for day in history.days()]
    problems = sorted(history.problems, key=lambda each: (each.file or "", each.line or 0))
    bad = len({(problem.file, problem.line) for problem in problems})
    if bad > _MOST_BAD_ROWS * history.rows:
        raise InputError(problems)
    if not days:
        file = str(tickets[0]) if tickets else None
        raise InputError(Problem("there are no tickets to learn from", "check the export", file))
    if on_note and problems:
        for line in InputError(problems).shown(_BAD_ROWS_TOLD):
            on_note(f"set aside: {line}")
    return learn_from(days, {"rows with times out of order, a bad cell or an unknown order": bad})


def learn_from(samples: Iterable[Samples], set_aside: Mapping[str, int] | None = None) -> Learning:
    """The days come in order of date. The latest quarter of them is held out."""
    days = [day for day in samples if day.tickets]
    aside = sum((day.set_aside for day in days), Counter(set_aside))
    held_out = min(ceil(_HELD_OUT * len(days)), _MOST_HELD_OUT) if len(days) > 1 else 0
    fitting = Fitting(days, held_out) if held_out else None
    if fitting and fitting.trials:
        findings = list(_findings(fitting, days[-1])) or ["Nothing beat the stated figures."]
    else:
        findings = ["There are too few days or reported times to learn from."]
    dates = [day.date for day in days if day.date]
    return Learning(
        days=len(days),
        since=min(dates, default=None),
        until=max(dates, default=None),
        tickets=sum(day.tickets for day in days),
        held_out=held_out,
        findings=tuple(findings),
        trials=tuple(fitting.trials if fitting else ()),
        set_aside=dict((+aside).most_common()),
        learned=fitting.learned if fitting else Learned(),
    )


def _over(loads: int | None) -> str:
    return f"over {loads:,} load{'s' * (loads != 1)}."


def _longer(factor: Decimal) -> str:
    return f"{factor - 1:.0%} longer" if factor > 1 else f"{1 - factor:.0%} less time"


def _findings(fitting: Fitting, last: Samples) -> Iterator[str]:
    learned = fitting.learned
    for hours in learned.traffic or ():
        span = hours.hours.replace("-", " to ")
        yield f"Driving from {span} takes {_longer(hours.factor)}, {_over(hours.loads)}"
    if learned.traffic == ():
        yield "No hour is slower than the others, so the stated traffic is not used."
    for step in ("loading", "washing"):
        for time in getattr(learned, step):
            rows, (names, codes) = fitting.rows[step], fitting.groups["plant"]
            own = rows["stated" if step == "loading" else "wash"]
            stated = own[codes[rows.pour] == names.index(time.plant)].mean()
            what = f"{step.capitalize()} at {time.plant} takes {time.minutes} min"
            yield f"{what}, where {stated:.0f} are stated, {_over(time.loads)}"
    for name, what in _SPREADS.items():
        if learned.noise and (share := getattr(learned.noise, name)) is not None:
            assumed = getattr(last.noise, name)
            yield f"{what} strays by {share:.0%}, where {assumed:.0%} was assumed."
    for drive in learned.drives:
        way = f"from {drive.plant}" if drive.plant else f"to {drive.place}" if drive.place else ""
        what = f"Drives {way}" if way else "All drives"
        yield f"{what} take {_longer(drive.factor)} than stated, {_over(drive.loads)}"
    yield from (_pace_in_words(pace, fitting, last.unit) for pace in learned.pace)


def _pace_in_words(pace: Pace, fitting: Fitting, unit: str) -> str:
    """The two rates are of its own loads, from the start of pouring until the truck leaves."""
    rows, (kind, _) = fitting.rows["unloading"], pace.subject
    who = {"all": "The average crew", "customer": f"Customer {pace.customer}"}
    subject = who.get(kind, f"Work of the kind {pace.work}")
    is_own = ~np.isnan(rows["quantity"])
    if kind != "all":
        names, codes = fitting.groups[kind]
        is_own &= codes[rows.pour] == names.index(getattr(pace, kind))
    if not is_own.any():
        return f"{subject} takes {_longer(pace.factor)} to unload, {_over(pace.loads)}"
    quantity = 60 * rows["quantity"][is_own].sum()
    ordered, placed = (quantity / rows[name][is_own].sum() for name in ("stated", "minutes"))
    verbs = ("is ordered at", "placed at") if kind == "work" else ("orders", "places")
    rates = f"{verbs[0]} {ordered:.0f} {unit}/h and {verbs[1]} {placed:.0f}"
    return f"{subject} {rates}, {_over(pace.loads)}"
