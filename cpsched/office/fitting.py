"""Fitting each step's figures to many days, and trying them on the latest."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from math import exp, log, sqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cpsched.model.learned import Drive, Learned, Pace, PlantTime, RushHour, Spreads, loose_name
from cpsched.office import effects, rush_hours
from cpsched.office.effects import Codes, Fit, Floats, Pours
from cpsched.office.learning import Trial
from cpsched.office.samples import COLUMNS, Samples

_LEAST_TO_FIT, _LEAST_TO_TRY = 20, 5
"""Loads."""
_ENOUGH_FOR_HOURS = 50_000
"""With more drives than this, the hours are fitted to those of every so many pours."""
_KINDS = ("customer", "work", "plant", "place")
_DEVIATIONS = 3
_LEAST_SPREAD = 0.05
"""With no spread at all, a day's own tickets would move no estimate."""
_BETTER_FIT = 3
"""The log-likelihood by which a spread must beat the stated one."""


class Groups(NamedTuple):
    """The names of one kind, of which the first is none, and each pour's place among them."""

    names: list[str]
    codes: Codes


@dataclass
class Rows:
    """One step's loads, with the columns of `samples.COLUMNS` and their `day`."""

    columns: dict[str, Floats]

    def __getitem__(self, name: str) -> Floats:
        return self.columns[name]

    def __len__(self) -> int:
        return len(self["day"])

    @property
    def pour(self) -> Codes:
        return self["pour"].astype(np.intp)

    def where(self, kept: NDArray[np.bool_]) -> "Rows":
        return Rows({name: column[kept] for name, column in self.columns.items()})


class _Roads(NamedTuple):
    """`hours` has each hour's factor, or is None for the stated traffic."""

    fit: Fit
    hours: Floats | None


class Fitting:
    """`learned` has the figures that did better than the stated ones on the days `held_out`. They
    are fitted to the days before for that trial, and then to all."""

    def __init__(self, days: Sequence[Samples], held_out: int) -> None:
        self._days, self._split = days, len(days) - held_out
        self._stated_traffic = rush_hours.by_minute(days[-1].traffic)
        self.groups = {kind: self._groups(kind) for kind in _KINDS}
        firsts = np.cumsum([0, *(len(day.pours) for day in days)]).tolist()
        crews = (firsts[n] + pour.crew for n, day in enumerate(days) for pour in day.pours)
        self._crews = np.fromiter(crews, np.intp)
        self.rows = {step: self._rows(step, firsts) for step in COLUMNS}
        self.trials: list[Trial] = []
        self._spreads: dict[str, Any] = {}
        self._roads: tuple[_Roads, _Roads] | None = None
        pace, roads = tuple(self._pace()), self._drives()
        loading, washing = tuple(self._at_plants("loading")), tuple(self._at_plants("washing"))
        loads = max(len(self.rows["unloading"]), len(self.rows["driving"]))
        noise = Spreads(**self._spreads, loads=loads) if self._spreads else None
        self.learned = Learned(pace=pace, loading=loading, washing=washing, noise=noise, **roads)

    def _groups(self, kind: str) -> Groups:
        places, names = {"": 0}, [""]
        codes = []
        for name in (getattr(pour, kind) for day in self._days for pour in day.pours):
            codes.append(places.setdefault(loose_name(name), len(places)))
            names += [name] * (len(names) < len(places))
        return Groups(names, np.array(codes, np.intp))

    def _rows(self, step: str, firsts: Sequence[int]) -> Rows:
        tables = [day.steps[step] for day in self._days]
        day = np.repeat(np.arange(len(tables)), [len(table) for table in tables])
        columns = dict(zip(COLUMNS[step], np.concatenate(tables).T, strict=True))
        columns["pour"] = columns["pour"] + np.array(firsts)[day]
        return Rows(columns | {"day": day.astype(float)})

    def _parts(self, step: str) -> tuple[Rows, Rows, Rows] | None:
        """All its rows, the earlier and the latest, unless they are too few."""
        rows = self.rows[step]
        earlier, latest = (
            rows.where(rows["day"] < self._split),
            rows.where(rows["day"] >= self._split),
        )
        is_enough = len(earlier) >= _LEAST_TO_FIT and len(latest) >= _LEAST_TO_TRY
        return (rows, earlier, latest) if is_enough else None

    def _wins(
        self, step: str, latest: Rows, expected: Floats, stated: Floats | None = None
    ) -> bool:
        """`stated` is what it must beat, if that is not the rows' own."""
        errors = [
            sqrt(float(np.mean((latest["minutes"] - each) ** 2)))
            for each in (latest["stated"] if stated is None else stated, expected)
        ]
        was, now = (round(error, 2) for error in errors)
        trial = Trial(step=step, loads=len(latest), stated=was, learned=now, is_used=now < was)
        self.trials.append(trial)
        return trial.is_used

    def _levels(self, rows: Rows, kinds: Sequence[str]) -> list[Codes]:
        pour = rows.pour
        return [np.ones(len(rows), np.intp), *(self.groups[kind].codes[pour] for kind in kinds)]

    def _fit(self, rows: Rows, pours: Pours, kinds: Sequence[str]) -> Fit:
        sizes = [2, *(len(self.groups[kind].names) for kind in kinds)]
        return effects.fit(pours, self._levels(rows, kinds), sizes)

    def _lines(self, found: Fit, rows: Rows, kinds: Sequence[str]) -> Iterator[dict[str, Any]]:
        """Each effect that is kept. Those of one kind come with the most loads first."""
        levels = zip(("", *kinds), found.effects, self._levels(rows, kinds), strict=True)
        for kind, own, codes in levels:
            loads = np.bincount(codes, minlength=len(own))
            for group in sorted(np.flatnonzero(own).tolist(), key=lambda x: -loads[x]):
                name = {kind: self.groups[kind].names[group]} if kind else {}
                factor = _rounded(min(max(exp(own[group]), 0.1), 10))
                yield name | {"factor": factor, "loads": int(loads[group])}

    def _crews_of(self, rows: Rows) -> Pours:
        return effects.by_pour(self._crews[rows.pour], rows["minutes"], rows["stated"])

    def _pace(self) -> Iterator[Pace]:
        if not (parts := self._parts("unloading")):
            return
        (rows, earlier, latest), kinds = parts, ("work", "customer")
        before, after, every = (self._crews_of(each) for each in (earlier, latest, rows))
        tried, whole = self._fit(earlier, before, kinds), self._fit(rows, every, kinds)
        levels = self._levels(latest, kinds)
        effect = tried.of(levels)
        is_used = self._wins("unloading", latest, latest["stated"] * np.exp(effect))
        if is_used:
            whole = effects.still_holding(whole, after, levels)
            yield from (Pace(**line) for line in self._lines(whole, rows, kinds))
        if before.within is None or after.within is None:
            return
        freedom = len(latest) - len(after.mean)
        self._spread("unload", np.full(freedom, after.within), 0.0, tried.within, whole.within)
        off = (after.mean + tried.between / 2 - effect[after.first] * is_used) ** 2
        self._spread("crew", off, tried.within / after.loads, tried.between, whole.between)

    def _spread(
        self, name: str, squares: Floats, known: Floats | float, tried: float, whole: float
    ) -> None:
        """Keep the `whole` variance if the `tried` one, on top of the `known`, makes the latest
        days' squared deviations clearly likelier than the stated one does."""

        def unlikeliness(variance: float) -> float:
            total = np.maximum(known + variance, 0.02**2)
            return float(np.sum(np.log(total) + squares / total)) / 2

        stated = log(1 + float(getattr(self._days[-1].noise, name)) ** 2)
        if unlikeliness(tried) + _BETTER_FIT < unlikeliness(stated):
            self._spreads[name] = _rounded(min(1.0, max(sqrt(exp(whole) - 1), _LEAST_SPREAD)))

    def _drives(self) -> dict[str, Any]:
        if not (parts := self._parts("driving")):
            return {}
        (rows, earlier, latest), kinds = parts, ("plant", "place")
        tried, whole = self._fit_roads(earlier, kinds), self._fit_roads(rows, kinds)
        found: dict[str, Any] = {}
        if self._wins("driving", latest, self._driven(latest, tried)):
            pours = self._on_roads(latest, whole.hours)
            holding = effects.still_holding(whole.fit, pours, self._levels(latest, kinds))
            self._roads = tried, (whole := whole._replace(fit=holding))
            found["drives"] = tuple(Drive(**line) for line in self._lines(holding, rows, kinds))
            if whole.hours is not None:
                found["traffic"] = tuple(self._rush_hours(rows, whole.hours))
        before, after, every = (
            np.log(each["minutes"] / self._driven(each, self._roads and roads)) ** 2
            - 1 / (12 * each["minutes"] ** 2)
            for each, roads in ((earlier, tried), (latest, tried), (rows, whole))
        )
        self._spread("drive", after, 0.0, *(max(0.0, float(x.mean())) for x in (before, every)))
        return found

    def _traffic(self, hours: Floats | None) -> Floats:
        return self._stated_traffic if hours is None else np.repeat(hours, 60)

    def _driven(self, rows: Rows, roads: _Roads | None) -> Floats:
        """The minutes that the rows' drives are expected to take."""
        if roads is None:
            return rows["stated"] - rows.columns.get("wash", 0)
        clear = rows["clear"] * np.exp(roads.fit.of(self._levels(rows, ("plant", "place"))))
        return rush_hours.driven(clear, rows["clock"], self._traffic(roads.hours))

    def _on_roads(self, rows: Rows, hours: Floats | None) -> Pours:
        """Each pour's drives, as they would have been on clear roads."""
        covered = rush_hours.covered(rows["minutes"], rows["clock"], self._traffic(hours))
        return effects.by_pour(rows.pour, covered, rows["clear"])

    def _fit_roads(self, rows: Rows, kinds: Sequence[str]) -> _Roads:
        """Hours and places are fitted in turn. Stated traffic stays unless the hours fit better."""
        _, own, loads = np.unique(rows.pour, False, True, True)
        some = own % (len(rows) // _ENOUGH_FOR_HOURS + 1) == 0
        stated = roads = _Roads(self._fit(rows, self._on_roads(rows, None), kinds), None)
        for _ in range(2):
            clear = rows["clear"] * np.exp(roads.fit.of(self._levels(rows, kinds)))
            columns = rows["minutes"], clear, rows["clock"], 1 / loads[own]
            hours = rush_hours.fit_hours(*(column[some] for column in columns))
            roads = _Roads(self._fit(rows, self._on_roads(rows, hours), kinds), hours)
        was, now = (
            np.var(np.log(rows["minutes"] / self._driven(rows, x))) for x in (stated, roads)
        )
        return roads if now < 0.98 * was else stated

    def _rush_hours(self, rows: Rows, hours: Floats) -> Iterator[RushHour]:
        for begin, end, factor in rush_hours.stretches(hours):
            is_in = (rows["clock"] < 60 * end) & (rows["clock"] + rows["minutes"] > 60 * begin)
            text = f"{begin}:00-{end % 24}:00"
            yield RushHour(hours=text, factor=_rounded(factor), loads=int(is_in.sum()))

    def _at_plants(self, step: str) -> Iterator[PlantTime]:
        """Washing is what the way back takes beyond its drive."""
        if not (parts := self._parts(step)):
            return
        rows, earlier, latest = parts
        tried, whole = self._roads or (None, None)

        def own(some: Rows, roads: _Roads | None) -> tuple[Floats, Floats]:
            """The step's minutes, and those stated."""
            if step == "loading":
                return some["minutes"], some["stated"]
            return some["minutes"] - self._driven(some, roads), some["wash"]

        minutes, stated = own(latest, tried)
        learned = self._plant_times(earlier, *own(earlier, tried))[0]
        expected = learned[self.groups["plant"].codes[latest.pour]]
        drive = latest["minutes"] - minutes
        expected = drive + np.where(np.isnan(expected), stated, expected)
        if self._wins(step, latest, expected, drive + stated):
            learned, loads = self._plant_times(rows, *own(rows, whole))
            for plant in np.flatnonzero(~np.isnan(learned)).tolist():
                name = self.groups["plant"].names[plant]
                yield PlantTime(plant=name, minutes=int(learned[plant]), loads=int(loads[plant]))

    def _plant_times(self, rows: Rows, minutes: Floats, stated: Floats) -> tuple[Floats, Codes]:
        """Each plant's minutes, or NaN where they are not clearly other than stated, and its loads.
        What a plant takes beyond the stated minutes is shrunk toward what all plants do."""
        names, codes = self.groups["plant"]
        plant, size, beyond = codes[rows.pour], len(names), minutes - stated
        loads = np.bincount(plant, minlength=size)
        mean, usual = (np.bincount(plant, x, size) / np.maximum(loads, 1) for x in (beyond, stated))
        pours = np.bincount(codes[np.unique(rows.pour)], minlength=size)
        doubt = float(np.var(beyond - mean[plant])) / np.maximum(pours, 1) + 1e-9
        among = float(np.var(mean[loads > 0]))
        shrunk = beyond.mean() + (mean - beyond.mean()) * among / (among + doubt)
        is_clear = np.abs(mean) >= np.maximum(_DEVIATIONS * np.sqrt(doubt), 1)
        learned = np.maximum(0, np.round(usual + shrunk))
        return np.where(is_clear & (pours >= 3), learned, np.nan), loads


def _rounded(number: float) -> Decimal:
    return Decimal(f"{number:.2f}")
