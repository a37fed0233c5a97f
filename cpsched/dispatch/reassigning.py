"""Naming a plant's like bays or trucks anew, leaving as many loads as possible where they were."""

from collections.abc import Mapping, Sequence
from typing import Generic, NamedTuple

from cpsched.model.naming import Naming, Unit

_LARGEST_MODEL = 3000
_LARGEST_IF_NEEDED, _SECONDS_IF_NEEDED = 20_000, 1.0


class Named(NamedTuple, Generic[Unit]):
    """`proved` is whether no naming grants more wishes or, with as many, uses fewer units."""

    names: list[Unit]
    proved: bool


def reassign(
    naming: Naming[Unit], seconds: float, forced: Mapping[int, Unit] | None = None
) -> Named[Unit] | None:
    """A unit for each span, or None if no way was found. `seconds` may go on improving it.

    The spans whose indices are in `forced` get those units.
    """
    if forced:
        return _around(naming, seconds, forced)
    names, size = naming.names(), len(naming.spans) * len(naming.units)
    if names is None:
        return _solve(naming, None, _SECONDS_IF_NEEDED) if size <= _LARGEST_IF_NEEDED else None
    granted = naming.granted()
    if _merit(naming, names) >= (len(granted), -len({*naming.used, *granted.values()})):
        return Named(names, True)
    improved = _solve(naming, names, seconds) if seconds > 0 and size <= _LARGEST_MODEL else None
    return improved or Named(names, False)


def _around(naming: Naming[Unit], seconds: float, forced: Mapping[int, Unit]) -> Named[Unit] | None:
    busy, diaries = {unit: list(spans) for unit, spans in naming.busy.items()}, naming.diaries()
    for index, unit in forced.items():
        if not diaries[unit].is_free(naming.spans[index]):
            return None
        diaries[unit].book(naming.spans[index])
        busy.setdefault(unit, []).append(naming.spans[index])
    free = [index for index in range(len(naming.spans)) if index not in forced]
    wishes, likes = (
        {place: units[index] for place, index in enumerate(free) if index in units}
        for units in (naming.wishes, naming.likes)
    )
    spans, used = [naming.spans[index] for index in free], {*naming.used, *forced.values()}
    if (rest := reassign(Naming(naming.units, spans, busy, used, wishes, likes), seconds)) is None:
        return None
    names = dict(zip(free, rest.names, strict=True)) | dict(forced)
    return Named([names[index] for index in range(len(naming.spans))], rest.proved)


def _merit(naming: Naming[Unit], names: Sequence[Unit]) -> tuple[int, int]:
    kept = sum(names[index] == wish for index, wish in naming.wishes.items())
    return kept, -len({*naming.used, *names})


def _solve(naming: Naming[Unit], hint: list[Unit] | None, seconds: float) -> Named[Unit] | None:
    """The assignment problem in CP-SAT: a flag for each span and each unit that is free for it."""
    from ortools.sat.python import cp_model

    model, diaries, spans = cp_model.CpModel(), naming.diaries(), naming.spans
    options = [
        {unit: model.new_bool_var("") for unit in naming.units if diaries[unit].is_free(span)}
        for span in spans
    ]
    extra = {unit: model.new_bool_var("") for unit in naming.units if unit not in naming.used}
    for unit, flag in extra.items():
        model.add_hint(flag, unit in (hint or ()))
    for index, flags in enumerate(options):
        model.add_exactly_one(flags.values())
        for unit, flag in flags.items():
            model.add_hint(flag, hint is not None and hint[index] == unit)
            if unit in extra:
                model.add_implication(flag, extra[unit])
    for time in {since for since, _ in spans}:
        then = [flags for flags, (a, b) in zip(options, spans, strict=True) if a <= time < b]
        for unit in naming.units:
            model.add_at_most_one(flags[unit] for flags in then if unit in flags)
    kept = [options[i][wish] for i, wish in naming.wishes.items() if wish in options[i]]
    model.maximize((len(extra) + 1) * cp_model.LinearExpr.sum(kept) - sum(extra.values()))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    solver.parameters.catch_sigint_signal = False
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    chosen = [next(u for u, flag in flags.items() if solver.value(flag)) for flags in options]
    best = max(hint or chosen, chosen, key=lambda names: _merit(naming, names))
    return Named(best, status == cp_model.OPTIMAL)
