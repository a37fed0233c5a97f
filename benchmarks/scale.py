"""cpsched alone, where size or shape could hurt: later stages, ten days, long times, one core."""

from collections.abc import Callable, Iterator, Sequence
from math import inf
from typing import Any, NamedTuple

from benchmarks.records import Record, middle
from benchmarks.session import Session, options
from benchmarks.tables import amount, markdown, seconds, share, troubles
from cpsched import Order, Scenario, generate
from cpsched.model.parsing.spelling import DAY

_TIMES = (
    *("requested", "earliest", "latest", "max_early", "max_late", "release", "finish_by"),
    *("manufacture", "outbound", "unload", "return_", "wash", "spacing", "max_gap", "shelf_life"),
)


class Trial(NamedTuple):
    case: str
    make: Callable[[], Scenario]
    time_limit: float = 20
    objective: str = "value"
    cores: int | None = None


def with_orders(day: Scenario, change: Callable[[Order], dict[str, Any]]) -> Scenario:
    orders = tuple(order.model_copy(update=change(order)) for order in day.orders)
    return day.model_copy(update={"orders": orders, "defaults": {}})


def stretched(day: Scenario, ragged: bool = False) -> Scenario:
    """Every time × 60, and every value too, so that penalties by the minute weigh as before.

    With `ragged`, the trips no longer share a factor that could be divided out.
    """

    def change(order: Order) -> dict[str, Any]:
        given = {name: getattr(order, name) for name in _TIMES}
        longer: dict[str, Any] = {
            name: {k: 60 * v for k, v in time.items()} if isinstance(time, dict) else 60 * time
            for name, time in given.items()
            if time is not None
        }
        longer["wash"] += ragged * (order.requested % 59)
        return longer | {"value": 60 * order.full_value, "unit_value": None}

    return with_orders(day, change)


def week_wide(day: Scenario) -> Scenario:
    return with_orders(day, lambda order: {"latest": None, "max_late": 7 * DAY})


def trials() -> Iterator[Trial]:
    def single() -> Scenario:
        return generate(200)

    def region() -> Scenario:
        return generate(100, plants=4, pours=True)

    for first in ("value", "count", "on-time"):
        yield Trial("single-200-fleet-x3", lambda: generate(200, fleet=3), 30, f"{first},vehicles")
    yield Trial("one-day-2000", lambda: generate(2000), 60)
    yield Trial("ten-days-20000", lambda: generate(20_000, days=10), 60)
    yield Trial("region-600", lambda: generate(600, plants=24, pours=True), 30, "value,vehicles")
    yield Trial("region-2000", lambda: generate(2000, plants=80, pours=True))
    yield Trial("region-6000", lambda: generate(6000, plants=240, pours=True), 60)
    yield Trial("single-200-x60", lambda: stretched(single()))
    yield Trial("single-200-x60-ragged", lambda: stretched(single(), ragged=True))
    yield Trial("single-200-week", lambda: week_wide(single()))
    yield Trial("region-100-x60", lambda: stretched(region()))
    yield Trial("region-100-week", lambda: week_wide(region()))
    for cores in (1, None):
        yield Trial("single-200", single, cores=cores)
        yield Trial("region-100", region, cores=cores)


def _row(trial: Trial, records: list[Record]) -> list[str]:
    later = [record.stages[-1] for record in records if len(record.stages) > 1]
    fleet = [amount(middle(stage[part] for stage in later)) for part in (1, 2) if later]
    return [
        trial.case,
        trial.objective,
        str(records[0].run.cores),
        amount(middle((record.value for record in records), -inf)),
        share(middle(record.gap for record in records)),
        " ≥ ".join(fleet),
        seconds(middle(record.first_plan for record in records)),
        f"{seconds(middle(record.seconds for record in records))} of {records[0].run.time_limit:g}",
        f"{middle(record.megabytes for record in records):,.0f}",
    ]


def _growth(measured: dict[str, list[Record]]) -> str:
    if not {"one-day-2000", "ten-days-20000"} <= measured.keys():
        return ""
    small, large = (
        middle(record.first_plan - record.imported for record in measured[case])
        for case in ("one-day-2000", "ten-days-20000")
    )
    return (
        f"Reading and a first plan, imports apart, take {large:.2f} s for 20,000 orders and "
        f"{small:.2f} s for 2,000: {large / small:.1f} times as long."
    )


def main(words: Sequence[str] | None = None) -> None:
    parser = options(__doc__)
    parser.add_argument("--time-limit", type=float, help="seconds, in place of each case's own")
    given = parser.parse_args(words)
    session = Session(given)
    rows = []
    measured: dict[str, list[Record]] = {}
    for trial in trials():
        records = session.records(
            session.save_day(trial.case, trial.make()),
            "cpsched",
            given.time_limit or trial.time_limit,
            wanted=session.wants(trial.case),
            cores=trial.cores,
            objective=trial.objective,
        )
        if records:
            rows.append(_row(trial, records))
            if trial.objective == "value":
                measured.setdefault(trial.case, []).extend(records)
    header = ["case", "objective", "cores", "figure", "proved gap", "vehicles ≥ bound"]
    header += ["first plan, s", "ran, s", "peak MB"]
    faults = troubles({case: {"cpsched": records} for case, records in measured.items()})
    session.publish("scale.md", [markdown(header, rows), _growth(measured), faults])


if __name__ == "__main__":
    main()
