"""cpsched against its peers, one after another on the same cores, maximising value.

Each finished run is recorded, so the command may be stopped and given again. The report covers
every recorded run of the given days, whichever of them this command ran.
"""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from pathlib import Path

from benchmarks import plot, tables
from benchmarks.session import Session, options
from cpsched import Scenario, generate

_LONGER = {"region-600": 30.0}
_USUAL_LIMIT = 20.0


def generated_days(seed: int) -> Iterator[tuple[str, Scenario]]:
    for orders in (50, 100, 200, 500, 1000, 2000):
        yield f"single-{orders}", generate(orders, seed=seed)
    for orders in (100, 600):
        yield f"region-{orders}", generate(orders, seed=seed, plants=orders // 25, pours=True)
    day = generate(30, seed=seed, pours=True, fleet=0.6)
    free = {"early_penalty": (), "late_penalty": (), "gap_penalty": Decimal(0)}
    unpenalised = tuple(order.model_copy(update=free) for order in day.orders)
    yield "no-penalties-30", day.model_copy(update={"orders": unpenalised, "defaults": {}})


def day_files(given: Sequence[Path]) -> list[Path]:
    def naturally(path: Path) -> str:
        return re.sub(r"\d+", lambda number: number[0].zfill(9), str(path))

    folders = (sorted(path.rglob("*.yaml"), key=naturally) or [path] for path in given)
    return [path for paths in folders for path in paths]


def case_limit(text: str) -> tuple[str, float]:
    case, _, limit = text.rpartition("=")
    return case, float(limit)


def main(words: Sequence[str] | None = None) -> None:
    parser = options(__doc__)
    add = parser.add_argument
    add("data", nargs="*", type=Path, help="scenarios or folders of them (default: generated days)")
    add("--solvers", nargs="+", choices=tables.NAMES, default=list(tables.NAMES))
    add("--time-limit", type=float, help="seconds for each run (default: 20; region-600, 30)")
    add("--limit", type=case_limit, action="append", default=[], metavar="CASE=SECONDS")
    add("--day-seed", type=int, default=0, help="seed of the generated days")
    given = parser.parse_args(words)
    paths = day_files(given.data)
    if missing := [str(path) for path in paths if not path.is_file()]:
        parser.error(f"no scenario at {', '.join(missing)}")
    if len({path.stem for path in paths}) < len(paths):
        parser.error("two scenarios have the same file name")
    session = Session(given)
    paths = paths or [session.save_day(*day) for day in generated_days(given.day_seed)]
    cases: dict[str, tables.Field] = {}
    for path in paths:
        case = path.stem
        limit = dict(given.limit).get(case, given.time_limit or _LONGER.get(case, _USUAL_LIMIT))
        for solver in tables.NAMES:
            wanted = session.wants(case) and solver in given.solvers
            records = session.records(path, solver, limit, wanted=wanted)
            if records and not records[0].unsupported:
                cases.setdefault(case, {})[solver] = records
    if not cases:
        parser.error("no run matches these options")
    plot.draw(cases, given.out / "gap-against-time.png")
    sections = tables.against_peers(cases), tables.details(cases), tables.troubles(cases)
    session.publish("compare.md", sections)


if __name__ == "__main__":
    main()
