"""A day's plan as a table, a workbook or a page."""

from pathlib import Path
from tempfile import TemporaryDirectory

from cpsched.service.tasks.snapshot import DayView


def plan_file(view: DayView, suffix: str) -> bytes:
    """The file that `--output` writes."""
    from cpsched.views.outputs import save_plan

    assert view.plan
    with TemporaryDirectory(prefix="cpsched-") as folder:
        path = Path(folder, f"plan.{suffix}")
        save_plan(view.state.base, view.plan, path)
        return path.read_bytes()
