"""What overtime and a minimum day do to the proof: each day as it is, and with time and a half
after 8 hours and 4 hours' pay for any day that is worked.

Each finished run is recorded, so the command may be stopped and given again.
"""

from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path

from benchmarks.compare import day_files
from benchmarks.records import middle
from benchmarks.session import Session, options
from benchmarks.tables import amount, markdown, share, troubles
from cpsched import Scenario, load
from cpsched.model.vehicle import Overtime


def with_pay(scenario: Scenario) -> Scenario:
    usual = scenario.vehicle_defaults
    overtime = Overtime(after=8 * 60, time_cost=(usual.time_cost or 0) * Decimal("1.5"))
    terms = usual.model_copy(update={"min_paid": 4 * 60, "overtime": overtime})
    return scenario.model_copy(update={"vehicle_defaults": terms})


def main(words: Sequence[str] | None = None) -> None:
    parser = options(__doc__)
    parser.add_argument("data", nargs="+", type=Path, help="scenarios or folders of them")
    parser.add_argument("--time-limit", type=float, default=20.0, help="seconds (default: 20)")
    given = parser.parse_args(words)
    paths = day_files(given.data)
    if missing := [str(path) for path in paths if not path.is_file()]:
        parser.error(f"no scenario at {', '.join(missing)}")
    session, rows, cases = Session(given), [], {}
    for path in paths:
        row = [path.stem]
        for file in (path, session.save_day(f"{path.stem}-pay", with_pay(load(path)))):
            wanted = session.wants(path.stem)
            records = session.records(file, "cpsched", given.time_limit, wanted=wanted)
            cases[file.stem] = {"cpsched": records}
            row += [amount(middle(x.value for x in records)), share(middle(x.gap for x in records))]
        rows.append(row)
    header = ["day", "value", "proved gap", "value with both", "proved gap with both"]
    session.publish("pay.md", [markdown(header, rows), troubles(cases)])


if __name__ == "__main__":
    main()
