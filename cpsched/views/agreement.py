"""A cross-check as lines of text."""

from collections import Counter
from collections.abc import Iterator
from typing import get_args

from cpsched.model.money import plain
from cpsched.verify.comparing import WITNESSES, Comparison, Run, RunStatus
from cpsched.verify.crosschecking import Crosscheck
from cpsched.views.terminal import aligned
from cpsched.views.text import counted, safe


def comparison_lines(comparison: Comparison) -> Iterator[str]:
    """Each solver's figures and time, and any fault."""
    objectives = ",".join(comparison.objectives)
    yield f"{safe(comparison.scenario)}, {objectives}: {comparison.verdict}"
    rows = [
        (run.solver, run.status, f"{run.seconds:.2f} s", _answer(run)) for run in comparison.runs
    ]
    yield from (f"  {line}" for line in aligned(rows, right=[2]))
    for fault in comparison.faults:
        yield from (f"  ! {safe(line)}" for line in fault.message.split("\n"))
    if comparison.saved:
        yield f"  A small scenario that shows it is in {safe(comparison.saved)}"


def summary_lines(result: Crosscheck) -> Iterator[str]:
    """How each solver's runs ended, and the verdict."""
    runs = [run for comparison in result.comparisons for run in comparison.runs]
    statuses = get_args(RunStatus)
    rows = [("solver", "runs", *statuses, "seconds")]
    for solver in dict.fromkeys([*WITNESSES, *(run.solver for run in runs)]):
        if own := [run for run in runs if run.solver == solver]:
            ends = Counter(run.status for run in own)
            figures = (f"{number:,}" for number in (len(own), *(ends[s] for s in statuses)))
            rows.append((solver, *figures, f"{sum(run.seconds for run in own):.2f}"))
    yield from aligned(rows, right=range(1, len(rows[0])))
    verdicts = Counter(comparison.verdict for comparison in result.comparisons)
    consistent = f"{verdicts['consistent']:,} consistent, " if verdicts["consistent"] else ""
    yield ""
    yield (
        f"{counted(result.scenarios, 'scenario')}, {counted(verdicts.total(), 'comparison')}: "
        f"{verdicts['agree']:,} agree, {consistent}{verdicts['disagree']:,} disagree, "
        f"{verdicts['unconfirmed']:,} unconfirmed."
    )
    if consistent:
        yield "Consistent: no plan of a mid-size day beat the bound of another run."
    if verdicts["unconfirmed"]:
        yield "Unconfirmed: nothing was contradicted, but no two methods proved the answer."


def _answer(run: Run) -> str:
    if run.status == "infeasible":
        return safe(f"{', '.join(run.conflict)} cannot be served")
    if run.unsupported:
        return f"cannot take {', '.join(run.unsupported)}"
    if not run.stages:
        return {"skipped": "too large for it", "out of time": "no plan"}.get(run.status, "")
    return ", ".join(
        f"{stage.objective} {plain(stage.value)}"
        + ("" if stage.status == "optimal" else f" (bound {plain(stage.bound)})")
        for stage in run.stages
    )
