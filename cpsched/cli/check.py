"""`cpsched check`."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cpsched.cli import common
from cpsched.views.text import counted, safe, totals_in_words

if TYPE_CHECKING:
    from cpsched.model.plan import Plan
    from cpsched.model.scenario import Scenario


def command(
    path: common.ScenarioArgument,
    plan_path: Annotated[
        Path | None,
        typer.Argument(
            metavar="[PLAN]",
            help="A saved plan, or a table with order, arrival and perhaps plant and vehicle.",
        ),
    ] = None,
    orders: common.OrdersOption = None,
    date: common.DateOption = None,
    plan_columns: common.PlanColumnsOption = None,
    as_json: common.JsonOption = False,
) -> None:
    """Check a scenario, or list every rule that a plan breaks.

    Exits with 1 if the plan breaks a rule, and with 2 if a file cannot be read.
    """
    scenario = common.load_scenario(path, orders, date)
    if plan_path is None:
        _describe(path, scenario, as_json)
    elif not _judge(scenario, common.load_plan(plan_path, scenario, plan_columns), as_json):
        raise typer.Exit(1)


def _describe(path: Path, scenario: "Scenario", as_json: bool) -> None:
    sizes = {
        "order": len(scenario.orders),
        "load": sum(order.load_count for order in scenario.orders),
        "plant": len(scenario.plants),
        "vehicle": sum(plant.fleet_size for plant in scenario.plants),
    }
    if as_json:
        common.print_json({"ok": True} | {f"{noun}s": size for noun, size in sizes.items()})
        return
    counts = {noun: counted(size, noun) for noun, size in sizes.items()}
    if "size" in scenario.fleet_features:  # the trucks that are chosen decide how many there are
        del counts["load"]
    if scenario.pumps:
        counts["pump"] = counted(sum(scenario.pumps.values()), "pump")
    common.say(safe(f"{path} is valid: {', '.join(counts.values())}."))
    if statuses := Counter(order.status for order in scenario.orders if order.status != "firm"):
        common.say(f"Not firm: {', '.join(f'{n:,} {name}' for name, n in statuses.items())}.")
    if times := [order.requested for order in scenario.orders]:
        first, last = scenario.show_time(min(times)), scenario.show_time(max(times))
        span = f"for {first}" if first == last else f"from {first} to {last}"
        common.say(f"Requested {span}{f' on {scenario.date}' if scenario.date else ''}.")


def _judge(scenario: "Scenario", plan: "Plan", as_json: bool) -> bool:
    from cpsched.checker.checker import check
    from cpsched.views.day import Day
    from cpsched.views.run_sheets import driver_totals, run_sheets

    verdict = check(scenario, plan)
    if as_json:
        common.print_json({"ok": verdict.ok, **dict(verdict)})
    elif verdict.ok:
        common.say("The plan keeps every rule.")
        day = Day(scenario, plan)
        if day.is_real_fleet:
            common.say(driver_totals(run_sheets(day)).in_words())
        common.say(totals_in_words(verdict.totals, len(day.wanted), plan.stages, day.ahead_of_time))
    else:
        common.say(f"The plan breaks {counted(len(verdict.violations), 'rule')}:")
        common.say("\n".join(safe(f"  {x.rule}: {x.message}") for x in verdict.violations))
    return verdict.ok
