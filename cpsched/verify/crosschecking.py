"""`crosscheck`: independent solvers on the same scenarios must tell the same story."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain, count, cycle
from math import inf
from os import PathLike
from pathlib import Path
from random import Random
from shlex import quote
from threading import Event
from time import monotonic
from typing import NamedTuple

from cpsched.files.scenarios import scenario_text
from cpsched.files.writing import write_atomically
from cpsched.model.base import Frozen
from cpsched.model.errors import InputError, Problem
from cpsched.model.objective import Objective, parse_objectives
from cpsched.model.scenario import Scenario
from cpsched.solvers.cores import available_cores
from cpsched.solvers.interface import Control, exact_time_problems, setting_problems
from cpsched.verify.comparing import WITNESSES, Comparison, Witness, compare
from cpsched.verify.mid_size import mid_size_scenario
from cpsched.verify.minimising import shrink
from cpsched.verify.random_days import random_scenario
from cpsched.verify.random_fleets import random_fleet

_MID_SIZE_WITNESSES = (*(name for name in WITNESSES if name != "graph"), "cpsat+1", "cpsat+2")
_MID_SIZE_LISTS = ("value", "value,vehicles", "quantity,value", "value", "count,on-time,vehicles")
_LISTS = tuple(map(parse_objectives, ("value,vehicles", "count,vehicles", "on-time,vehicles")))
_MOST_SAVED = 5
_SECONDS_TO_SHRINK = 60
_MOST_SECONDS = 7 * 24 * 3600.0


class Crosscheck(Frozen):
    """A comparison for each scenario and list of objectives."""

    scenarios: int
    comparisons: tuple[Comparison, ...]

    @property
    def disagreements(self) -> tuple[Comparison, ...]:
        return tuple(each for each in self.comparisons if each.verdict == "disagree")

    @property
    def agreed(self) -> bool:
        """Whether two methods proved the same answer in every comparison."""
        return {each.verdict for each in self.comparisons} == {"agree"}


def crosscheck(
    scenarios: Scenario | Iterable[Scenario] = (),
    *,
    random: int = 0,
    fleets: int = 0,
    mid_size: int = 0,
    seed: int = 0,
    objectives: str | Iterable[str] | None = None,
    solvers: Iterable[str] | None = None,
    time_limit: float = 10,
    workers: int | None = None,
    save_to: str | PathLike[str] | None = None,
    on_comparison: Callable[[Comparison], None] | None = None,
    stop: Event | None = None,
) -> Crosscheck:
    """Solve the `scenarios`, and `random` more, with every solver, and compare plans and bounds.

    `fleets` adds that many random scenarios of real fleets. Unless `objectives` gives one list,
    each scenario is solved for value, count and on-time, each followed by vehicles, and for every
    objective in a random order. Each technique of the fast solver is forced on one of those lists,
    in turn.

    `mid_size` adds that many of 15 to 60 orders. Each has one list, for which every technique of
    the fast solver, three of its seeds and the integer programme are held against one another.

    `time_limit` is for each run. The first five scenarios with a disagreement are shrunk and
    written to the folder `save_to`, if it is given.
    """
    given = [scenarios] if isinstance(scenarios, Scenario) else list(scenarios)
    names = None if solvers is None else list(dict.fromkeys(solvers))
    chosen = None if objectives is None else parse_objectives(objectives)
    counts = {"random": random, "fleets": fleets, "mid size": mid_size}
    problems = [
        *setting_problems(time_limit=time_limit, workers=workers, seed=seed),
        *dict.fromkeys(x for day in given for x in exact_time_problems(day, "the cross-check")),
        *_problems(len(given), counts, WITNESSES if names is None else names),
    ]
    if problems:
        raise InputError(problems)
    control = Control(inf, workers=workers or available_cores(), seed=seed, stop=stop or Event())
    examiner = _Examiner(control, min(time_limit, _MOST_SECONDS), save_to)
    _warm_up(names or WITNESSES)
    small = chain(
        given,
        (random_scenario(seed, number) for number in range(random)),
        (random_fleet(seed, number) for number in range(fleets)),
    )
    done, comparisons = 0, []
    for trial in chain(_small_trials(small, seed), _mid_size_trials(mid_size, seed)):
        if control.stop.is_set():
            break
        asked = trial._replace(
            lists=[chosen] if chosen else trial.lists, solvers=names or trial.solvers
        )
        for comparison in examiner.examine(asked, turn=done):
            comparisons.append(comparison)
            if on_comparison:
                on_comparison(comparison)
        done += 1
    return Crosscheck(scenarios=done, comparisons=tuple(comparisons))


class _Trial(NamedTuple):
    """A scenario, with the lists of objectives and the solvers that it is put to."""

    scenario: Scenario
    lists: Sequence[Sequence[Objective]]
    solvers: Sequence[str]
    mid_size: bool = False


def _small_trials(scenarios: Iterable[Scenario], seed: int) -> Iterator[_Trial]:
    for number, scenario in enumerate(scenarios):
        mixed = tuple(Random(f"{seed} {number}").sample(list(Objective), len(Objective)))
        yield _Trial(scenario, [*_LISTS, mixed], WITNESSES)


def _mid_size_trials(how_many: int, seed: int) -> Iterator[_Trial]:
    for number, names in zip(range(how_many), cycle(_MID_SIZE_LISTS)):
        scenario = mid_size_scenario(seed, number)
        has_quantities = any(order.quantity for order in scenario.orders)
        objectives = parse_objectives(
            names if has_quantities else names.replace("quantity", "count")
        )
        yield _Trial(scenario, [objectives], _MID_SIZE_WITNESSES, mid_size=True)


def _problems(given: int, counts: Mapping[str, int], solvers: Sequence[str]) -> Iterator[Problem]:
    for field, number in counts.items():
        if number < 0:
            yield Problem(f"{number} is too few", "give 1 or more", field=field)
    if not given and not any(counts.values()):
        yield Problem("there is nothing to check", "name a scenario, or ask for --random 100")
    remedy = f"choose two or more of {', '.join(WITNESSES)}; cpsat+1 is cpsat with the next seed"
    for name in solvers:
        if Witness.named(name) is None:
            yield Problem(f"{name!r} is not a solver", remedy, field="solver")
    if len(solvers) < 2:
        yield Problem("one solver has none to agree with", remedy, field="solver")


def _warm_up(solvers: Sequence[str]) -> None:
    """Compiling the fast solver's kernels is no part of any run's time."""
    if any(name.startswith("cpsat") for name in solvers):
        from cpsched.solvers.fast.jit import warm_up

        warm_up()


class _Examiner:
    def __init__(
        self, control: Control, time_limit: float, folder: str | PathLike[str] | None
    ) -> None:
        self._control, self._time_limit, self._folder = control, time_limit, folder
        self._saved = 0

    def examine(self, trial: _Trial, turn: int) -> Iterator[Comparison]:
        """A comparison for each list. `turn` moves the forced techniques on to other lists."""
        scenario, lists, solvers, mid_size = trial
        shown = self._folder is None or self._saved >= _MOST_SAVED
        spread = sum(":" not in name for name in solvers) > 1  # else there are only techniques
        for index, objectives in enumerate(lists):
            names = [
                name
                for place, name in enumerate(solvers)
                if ":" not in name or not spread or (place + turn) % len(lists) == index
            ]
            comparison = compare(
                scenario, objectives, names, self._control, self._time_limit, mid_size=mid_size
            )
            if comparison.faults and not shown:
                saved, shown = self._save(scenario, comparison), True
                comparison = comparison.model_copy(update={"saved": str(saved)})
            yield comparison
            if self._control.stop.is_set():
                return

    def _save(self, scenario: Scenario, comparison: Comparison) -> Path:
        """Write the least scenario found that sets the same solvers at odds."""
        fault, objectives = comparison.faults[0], comparison.objectives
        until, faults = monotonic() + _SECONDS_TO_SHRINK, [fault]

        def shows(smaller: Scenario) -> bool:
            found = compare(smaller, objectives, fault.solvers, self._control, self._time_limit)
            faults.extend(each for each in found.faults if each.solvers == fault.solvers)
            return any(each.solvers == fault.solvers for each in found.faults)

        least = shrink(
            scenario, shows, lambda: monotonic() < until and not self._control.stop.is_set()
        )
        assert self._folder is not None
        paths = (Path(self._folder, f"disagreement-{number}.yaml") for number in count(1))
        path = next(path for path in paths if not path.exists())
        again = f"cpsched crosscheck {quote(path.name)} --objective {','.join(objectives)}"
        if set(fault.solvers).difference(WITNESSES):  # other seeds are not run unless named
            again += f" --solver {','.join(dict.fromkeys([*fault.solvers, 'cpsat']))}"
        lines = [
            *faults[-1].message.splitlines(),
            f"To see it: {again} --seed {self._control.seed}",
        ]
        heading = "".join(f"# {''.join(filter(str.isprintable, line))}\n" for line in lines)
        write_atomically(path, heading + scenario_text(least))
        self._saved += 1
        return path
