"""Every solver's figures on every case, as CSV. Each is the median over the seeds."""

import csv
import io
from collections.abc import Mapping, Sequence
from math import inf, isfinite
from pathlib import Path

from benchmarks import published
from benchmarks.records import Record, middle
from benchmarks.tables import NAMES, Field, best_bound
from cpsched.files.writing import write_atomically

_PUBLISHED = ("published_value", "published_bound", "against_published", "contradiction")


def write(cases: Mapping[str, Field], figures: Mapping[str, published.Figures], path: Path) -> None:
    """A figure that a run never reached is an empty cell."""
    rows = []
    for case, field in cases.items():
        for solver, records in field.items():
            row = {"case": case, "solver": NAMES[solver], **_measured(records, best_bound(field))}
            if known := figures.get(case):
                faults = "; ".join(published.contradictions({solver: records}, known))
                cells = *known, published.verdict(records, known), faults
                row |= dict(zip(_PUBLISHED, cells, strict=True))
            rows.append({name: _cell(cell) for name, cell in row.items()})
    text = io.StringIO()
    table = csv.DictWriter(text, max(rows, key=len), lineterminator="\n")
    table.writeheader()
    table.writerows(rows)
    write_atomically(path, text.getvalue())


def _measured(records: Sequence[Record], bound: float) -> dict[str, float | str]:
    return {
        "seeds": len(records),
        "limit_s": records[0].run.time_limit,
        "value": middle((record.value for record in records), -inf),
        "bound": middle(record.bound for record in records),
        "gap_percent": 100 * middle(record.gap for record in records),
        "gap_of_loss_percent": 100 * middle(record.gap_of_loss for record in records),
        "first_plan_s": middle(record.first_plan for record in records),
        "within_1_percent_s": middle(record.within(0.01, bound) for record in records),
        "within_0.1_percent_s": middle(record.within(0.001, bound) for record in records),
        "proof_s": middle(record.proof for record in records),
        "ran_s": middle(record.seconds for record in records),
        "peak_mb": middle(record.megabytes for record in records),
    }


def _cell(cell: float | str) -> str:
    """Text that a spreadsheet would take for a formula is marked as text."""
    if isinstance(cell, str):
        return f"'{cell}" if cell.startswith(("=", "+", "-", "@")) else cell
    return f"{cell:.4f}".rstrip("0").rstrip(".") if isfinite(cell) else ""
