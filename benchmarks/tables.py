"""The comparison as Markdown. Every figure is the median over the seeds."""

from collections.abc import Iterable, Sequence
from math import inf, isfinite

from benchmarks.records import Record, gap_between, middle
from cpsched.views.text import percent

Field = dict[str, list[Record]]
"""One case's records, by solver."""

NAMES = {
    "cpsched": "cpsched",
    "textbook": "textbook",
    "highs": "HiGHS",
    "jobshop": "PyJobShop",
    "fleet": "fleet model",
}
_NONE = "–"


def markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def amount(figure: float) -> str:
    return f"{figure:,.1f}".removesuffix(".0") if isfinite(figure) else _NONE


def seconds(figure: float) -> str:
    return f"{figure:.1f}" if isfinite(figure) else _NONE


def share(gap: float) -> str:
    return "proved" if gap == 0 else percent(gap) if isfinite(gap) else _NONE


def best_bound(field: Field) -> float:
    """The tightest bound from any run that no checked plan contradicts."""
    every = [record for records in field.values() for record in records]
    bounds = (record.bound for record in every if not _false_bound(record, field))
    return min((bound for bound in bounds if bound is not None), default=inf)


def _false_bound(record: Record, field: Field) -> bool:
    values = (other.value for records in field.values() for other in records)
    best = max((value for value in values if value is not None), default=-inf)
    return record.bound is not None and record.bound < best and gap_between(best, record.bound) > 0


def against_peers(cases: dict[str, Field]) -> str:
    header = ["case", "limit, s", "value", "proved gap", "gap ÷ loss", "best peer"]
    header += ["value ÷ best peer's"]
    header += ["bound ÷ best peer's", "times sooner to 1%", "times sooner to proof"]
    rows = [_against(case, field) for case, field in cases.items() if "cpsched" in field]
    return (
        f"{markdown(header, rows)}\n\nA figure in **bold** is a loss to a peer. Gap ÷ loss is the "
        "gap as a share of what can be lost: all orders at full value, less the plan's value."
    )


def _against(case: str, field: Field) -> list[str]:
    bound, limit = best_bound(field), field["cpsched"][0].run.time_limit
    values = {name: middle((r.value for r in rs), -inf) for name, rs in field.items()}
    bounds = {name: middle(r.bound for r in rs) for name, rs in field.items()}
    near = {name: middle(r.within(0.01, bound) for r in rs) for name, rs in field.items()}
    proofs = {name: middle(r.proof for r in rs) for name, rs in field.items()}
    value = values.pop("cpsched")
    row = [case, f"{limit:g}", amount(value), share(middle(r.gap for r in field["cpsched"]))]
    row.append(share(middle(r.gap_of_loss for r in field["cpsched"])))
    if not values:
        return row + [_NONE] * 5
    rival = max(values, key=values.__getitem__)
    return [
        *row,
        NAMES[rival] if values[rival] > 0 else "no plan",
        _ratio(value, values[rival], lost=value < values[rival]),
        _ratio(ours := bounds.pop("cpsched"), theirs := min(bounds.values()), lost=ours > theirs),
        _sooner(near.pop("cpsched"), min(near.values()), limit),
        _sooner(proofs.pop("cpsched"), min(proofs.values()), limit),
    ]


def _ratio(ours: float, theirs: float, lost: bool) -> str:
    if not 0 < theirs < inf:
        return _NONE
    text = f"{ours / theirs:.4f}" if isfinite(ours) else "none"
    return f"**{text}**" if lost and gap_between(ours, theirs) != 0 else text


def _sooner(ours: float, theirs: float, limit: float) -> str:
    if ours == inf:
        return _NONE if theirs == inf else "**never**"
    if theirs == inf:
        return f"over {limit / ours:.1f}"
    return f"**{theirs / ours:.2f}**" if theirs < ours else f"{theirs / ours:.1f}"


def troubles(cases: dict[str, Field]) -> str:
    """Runs that were killed, crashed, broke a rule or claimed a false bound."""
    return "\n".join(
        f"- {case}, {NAMES[solver]}, seed {record.run.seed}: {' '.join(trouble.split())}"
        for case, field in cases.items()
        for solver, records in field.items()
        for record in records
        if (trouble := "a false bound" if _false_bound(record, field) else record.trouble)
    )
