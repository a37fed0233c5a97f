"""Share loads among a plant's bays or vehicles, leaving as many as possible where they were."""

from bisect import bisect_left, insort
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from math import inf

from cpsched.solvers.problem.data import Span

_LARGEST_MODEL = 3000
_SECONDS_IF_NEEDED = 5.0


@dataclass
class Sharing:
    """Each of `spans` needs one of `units`, and should keep the one in `wishes`.

    A load that changes anyway has no wish, and gets the one in `likes` if that costs nothing.
    `busy` is when each unit is taken already. Using one that is not in `used` is a last resort.
    """

    units: Sequence[str]
    busy: Mapping[str, Sequence[Span]]
    used: Collection[str]
    spans: Sequence[Span]
    wishes: Sequence[str | None]
    likes: Sequence[str | None]
    proved: bool = False

    def share(self, seconds: float) -> list[str] | None:
        """A unit for each span, or None if there is no way. `seconds` may go on improving it."""
        if not self.spans or not self.units:
            self.proved = True
            return None if self.spans else []
        granted = self._grant_wishes()
        floor = len({*self.used, *filter(None, granted)})
        chosen = self._fill_gaps(granted)
        self.proved = chosen is not None and len({*self.used, *chosen}) == floor
        chosen = chosen or self._sweep(granted)
        if chosen is None:
            return self._solve(None, _SECONDS_IF_NEEDED)
        if not self.proved and seconds > 0 and len(chosen) * len(self.units) <= _LARGEST_MODEL:
            return self._solve(chosen, seconds) or chosen
        return chosen

    def _diaries(self) -> dict[str, list[Span]]:
        return {unit: sorted(self.busy.get(unit, ())) for unit in self.units}

    def _in_turn(self) -> list[int]:
        return sorted(range(len(self.spans)), key=self.spans.__getitem__)

    def _grant_wishes(self) -> list[str | None]:
        diaries = self._diaries()
        granted: list[str | None] = [None] * len(self.spans)
        for index in self._in_turn():
            wish = self.wishes[index]
            if wish in diaries and _is_free(diaries[wish], self.spans[index]):
                _book(diaries[wish], self.spans[index])
                granted[index] = wish
        return granted

    def _fill_gaps(self, granted: Sequence[str | None]) -> list[str] | None:
        """Put the others where they disturb nobody."""
        diaries, used = self._diaries(), {*self.used, *granted}
        for span, unit in zip(self.spans, granted, strict=True):
            if unit is not None:
                _book(diaries[unit], span)
        chosen = [unit or "" for unit in granted]
        for index in self._in_turn():
            if granted[index] is None:
                span, liked = self.spans[index], self.likes[index]
                free = [unit for unit in self.units if _is_free(diaries[unit], span)]
                if not free:
                    return None
                unit = min(
                    free, key=lambda u: (u not in used, u != liked, _next_use(diaries[u], span))
                )
                _book(diaries[unit], span)
                used.add(unit)
                chosen[index] = unit
        return chosen

    def _sweep(self, granted: Sequence[str | None]) -> list[str] | None:
        """In order of time. A load that cannot have its own unit takes the one wanted last."""
        diaries, used = self._diaries(), {*self.used, *granted}
        claims: dict[str, list[Span]] = {unit: [] for unit in self.units}
        for span, unit in zip(self.spans, granted, strict=True):
            if unit is not None:
                _book(claims[unit], span)
        chosen = [""] * len(self.spans)
        for index in self._in_turn():
            span, unit = self.spans[index], granted[index]
            if unit is None or not _is_free(diaries[unit], span):
                free = [unit for unit in self.units if _is_free(diaries[unit], span)]
                if not free:
                    return None
                unit = max(
                    free, key=lambda u: (min(span[1], _next_use(claims[u], span)), u in used)
                )
            _book(diaries[unit], span)
            used.add(unit)
            chosen[index] = unit
        return chosen

    def _solve(self, hint: list[str] | None, seconds: float) -> list[str] | None:
        from ortools.sat.python import cp_model

        model, diaries = cp_model.CpModel(), self._diaries()
        options = [
            {unit: model.new_bool_var("") for unit in self.units if _is_free(diaries[unit], span)}
            for span in self.spans
        ]
        extra = {unit: model.new_bool_var("") for unit in self.units if unit not in self.used}
        for unit, flag in extra.items():
            model.add_hint(flag, unit in (hint or ()))
        for index, flags in enumerate(options):
            model.add_exactly_one(flags.values())
            for unit, flag in flags.items():
                model.add_hint(flag, hint is not None and hint[index] == unit)
                if unit in extra:
                    model.add_implication(flag, extra[unit])
        for time in {since for since, _ in self.spans}:
            then = [f for f, (a, b) in zip(options, self.spans, strict=True) if a <= time < b]
            for unit in self.units:
                model.add_at_most_one(flags[unit] for flags in then if unit in flags)
        kept = [f[wish] for f, wish in zip(options, self.wishes, strict=True) if wish in f]
        model.maximize((len(extra) + 1) * cp_model.LinearExpr.sum(kept) - sum(extra.values()))
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds = seconds
        solver.parameters.num_workers = 1
        solver.parameters.linearization_level = 2
        solver.parameters.catch_sigint_signal = False
        status = solver.solve(model)
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return None
        self.proved = status == cp_model.OPTIMAL
        chosen = [next(u for u, flag in flags.items() if solver.value(flag)) for flags in options]
        return max(hint or chosen, chosen, key=self._merit)

    def _merit(self, chosen: Sequence[str]) -> tuple[int, int]:
        kept = sum(unit == wish for unit, wish in zip(chosen, self.wishes, strict=True))
        return kept, -len({*self.used, *chosen})


def _is_free(diary: list[Span], span: Span) -> bool:
    index = bisect_left(diary, (span[1], span[1]))
    return span[0] == span[1] or index == 0 or diary[index - 1][1] <= span[0]


def _next_use(diary: list[Span], span: Span) -> float:
    index = bisect_left(diary, (span[0], span[0]))
    return diary[index][0] if index < len(diary) else inf


def _book(diary: list[Span], span: Span) -> None:
    if span[0] < span[1]:
        insort(diary, span)
