"""cpsched against its peers, one after another on the same cores, maximising value.

Each finished run is recorded, so the command may be stopped and given again. The report covers
every recorded run of the given days, whichever of them this command ran. In the results' folder,
compare.md has the summaries, compare.csv has every solver's figures, and better/ has each plan that
beats a published value.
"""

import re
import sys
from collections.abc import Iterator, Sequence
from decimal import Decimal
from pathlib import Path

from benchmarks import long_table, plot, published, tables
from benchmarks.session import Session, options
from cpsched import Scenario, generate
from cpsched.files.writing import write_atomically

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
    add("--published", type=Path, metavar="CSV", help="has instance, best_value and best_bound")
    add("--day-seed", type=int, default=0, help="seed of the generated days")
    given = parser.parse_args(words)
    paths = day_files(given.data)
    if missing := [str(path) for path in paths if not path.is_file()]:
        parser.error(f"no scenario at {', '.join(missing)}")
    if len({path.stem for path in paths}) < len(paths):
        parser.error("two scenarios have the same file name")
    try:
        figures = published.read(given.published) if given.published else {}
    except published.TableError as error:
        parser.error(str(error))
    if figures and paths and not any(path.stem in figures for path in paths):
        parser.error(f"no instance in {given.published} is named like one of these scenarios")
    session = Session(given)
    paths = paths or [session.save_day(*day) for day in generated_days(given.day_seed)]
    try:
        cases = _cases(session, paths, running=True)
    except KeyboardInterrupt:
        print("Interrupted. Give the same command to go on from here.", file=sys.stderr)
        if cases := _cases(session, paths, running=False):
            _report(session, cases, figures)
        sys.exit(130)
    if not cases:
        parser.error("no run matches these options")
    _report(session, cases, figures)


def _cases(session: Session, paths: Sequence[Path], running: bool) -> dict[str, tables.Field]:
    given = session.given
    cases: dict[str, tables.Field] = {}
    for path in paths:
        case = path.stem
        limit = dict(given.limit).get(case, given.time_limit or _LONGER.get(case, _USUAL_LIMIT))
        for solver in tables.NAMES:
            wanted = running and session.wants(case) and solver in given.solvers
            records = session.records(path, solver, limit, wanted=wanted)
            if records and not records[0].unsupported:
                cases.setdefault(case, {})[solver] = records
    return cases


def _report(
    session: Session, cases: dict[str, tables.Field], figures: dict[str, published.Figures]
) -> None:
    out = session.given.out
    plot.draw(cases, out / "gap-against-time.png")
    long_table.write(cases, figures, out / "compare.csv")
    for record in published.winners(cases, figures):
        if (plan := session.plan_path(record.run)).exists():
            (out / "better").mkdir(exist_ok=True)
            write_atomically(out / "better" / f"{record.run.case}.json", plan.read_bytes())
    summary = published.summary(cases, figures)
    session.publish("compare.md", [tables.against_peers(cases), summary, tables.troubles(cases)])


if __name__ == "__main__":
    main()
